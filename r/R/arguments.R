# A function's arguments, as the command takes them. What they mean, and whether they are right, is for it to say.

given_arguments <- function(fun, frame) {
  defaults <- formals(fun)
  given <- list()
  for (name in setdiff(names(defaults), c("data", "progress"))) {
    is_absent <- eval(as.call(list(base::missing, as.name(name))), frame)
    value <- if (!is_absent) frame[[name]]
    if (!is.null(value)) {
      given[[name]] <- plain_value(value, name)
    } else if (is.name(defaults[[name]])) { # it has no default
      refuse("`", name, "` must be given.")
    }
  }
  given
}

request_for <- function(name, arguments, first = NULL) {
  spelled <- paste(names(arguments), "=", vapply(arguments, spell, ""), recycle0 = TRUE)
  list(
    "function" = name,
    arguments = lapply(arguments, as_vector),
    call = utf8(sprintf("casesquared::cs_%s(%s)", name, paste(c(first, spelled), collapse = ", ")))
  )
}

# Text, numbers or truth values, or a list of such, with no attribute but names.
plain_value <- function(value, name) {
  if (is.list(value) && !is.object(value)) {
    plain <- lapply(Filter(Negate(is.null), value), plain_value, name)
    return(with_names(plain, names(plain), name))
  }
  cells <- plain_cells(value)
  if (!typeof(cells) %in% c("character", "double", "integer", "logical")) {
    refuse("`", name, "` takes text in quotes, numbers or dates, not a ", class(value)[1], ".")
  }
  attributes(cells) <- NULL
  with_names(if (is.character(cells)) valid_text(cells, name) else cells, names(value), name)
}

# Each type is spelled as a column of that type is read.
plain_cells <- function(value) {
  if (is.factor(value) || inherits(value, "Date")) {
    as.character(value)
  } else if (inherits(value, "POSIXt")) {
    moments <- .POSIXct(round(as.double(on_the_clock(value)), 3) + 1e-4, "UTC") # `format` cuts digits off
    sub("( 00:00:00)?[.]0+$", "", sub("([.][0-9]{3})$", "\\1000", format(moments, "%Y-%m-%d %H:%M:%OS3")))
  } else if (inherits(value, "difftime")) {
    as.double(value, units = "secs") / 86400
  } else if (inherits(value, "integer64")) {
    digits <- bit64::as.character.integer64(value)
    if (all(nchar(digits) < 16, na.rm = TRUE)) as.double(digits) else digits
  } else {
    unclass(value)
  }
}

with_names <- function(value, given, name) {
  names(value) <- if (!is.null(given)) valid_text(replace(given, is.na(given), ""), name)
  value
}

valid_text <- function(text, name) {
  text <- utf8(text)
  if (!all(validUTF8(text))) {
    refuse("`", name, "` has text in an unknown encoding; convert it with `iconv()`.")
  }
  text
}

# Text of no known encoding keeps its bytes, where `enc2utf8` would put a code such as "<e9>" in place of a letter.
utf8 <- function(text) {
  is_native <- Encoding(text) == "unknown"
  native <- text[is_native]
  converted <- if (l10n_info()[["UTF-8"]]) native else iconv(native, "", "UTF-8")
  converted[is.na(converted)] <- native[is.na(converted)]
  if (length(converted) > 0) Encoding(converted) <- ifelse(validUTF8(converted), "UTF-8", "unknown")
  text[is_native] <- converted
  text[!is_native] <- enc2utf8(text[!is_native])
  text
}

as_vector <- function(value) {
  list(
    values = if (is.list(value)) unname(lapply(value, as_vector)) else as_json_array(value),
    names = I(if (is.null(names(value))) character(length(value)) else names(value))
  )
}

# jsonlite would round numbers to 15 digits.
as_json_array <- function(cells) {
  if (!is.double(cells)) {
    return(I(unname(cells)))
  }
  digits <- replace(sub("Inf", "Infinity", sprintf("%.17g", cells)), is.na(cells), "null")
  structure(paste0("[", paste(digits, collapse = ","), "]"), class = "json")
}

# R code that gives the value again, for the report to show.
spell <- function(value) {
  numbers <- as.double(rapply(list(value), identity, "numeric"))
  numbers <- numbers[is.finite(numbers)]
  needs_digits <- any(as.double(sprintf("%.15g", numbers)) != numbers)
  deparse1(value, collapse = "", control = c("niceNames", "showAttributes", if (needs_digits) "digits17"))
}

is_one_text <- function(value) {
  is.character(value) && length(value) == 1 && !is.na(value) && nzchar(value)
}

in_quotes <- function(text) {
  encodeString(text, quote = "\"")
}
