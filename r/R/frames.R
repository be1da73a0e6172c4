# Data frames on their way to the command, and the matched rows on their way back.

column_names <- function(data) {
  if (length(data) == 0) {
    refuse("`data` has no columns.")
  }
  valid_text(replace(as.character(names(data)), is.na(names(data)), ""), "names(data)")
}

# The copies of a `mids` object, stacked. The column ".imp" numbers the copies, and ".id" the cases.
imputed_copies <- function(imputed, arguments) {
  if (!isTRUE(arguments[["adjusted"]])) {
    refuse("Only the adjusted analysis can pool imputed copies; call `cs_analyze()` with `adjusted = TRUE`.")
  }
  if (!is.null(arguments[["imputation"]]) || any(c(".imp", ".id") %in% names(imputed$data))) {
    refuse("A `mids` object numbers its own copies; leave out `imputation`, and any column \".imp\" or \".id\".")
  }
  if (!requireNamespace("mice", quietly = TRUE)) {
    refuse("A `mids` object needs the package mice; install it.")
  }
  stacked <- mice::complete(imputed, "long")
  for (name in names(imputed$data)) { # stacking drops a column's label
    attr(stacked[[name]], "label") <- attr(imputed$data[[name]], "label", exact = TRUE)
  }
  stacked
}

save_columns <- function(data, folder, places = seq_along(data), called = column_names(data)) {
  columns <- lapply(places, function(place) saved_column(.subset2(data, place)))
  frame <- structure(columns, names = called, class = "data.frame", row.names = .set_row_names(nrow(data)))
  file <- file.path(folder, "data.rds")
  # Version 2 has no compact forms, so each cell is written just as R shows it.
  saveRDS(frame, file, compress = FALSE, version = 2)
  invisible(file)
}

# The cells, and only the attributes that say what they mean. The command leaves out a list, and says so.
saved_column <- function(column) {
  if (inherits(column, "POSIXt")) {
    column <- structure(on_the_clock(column), label = attr(column, "label", exact = TRUE))
  }
  if (!is.atomic(column) || isS4(column) || NCOL(column) > 1) {
    return(list())
  }
  meaning <- c("class", "levels", "labels", "label", "na_values", "na_range", "units", "tzone")
  known <- Filter(is.atomic, attributes(column)[intersect(meaning, names(attributes(column)))])
  attributes(column) <- NULL
  column <- in_utf8(column)
  attributes(column) <- lapply(known, in_utf8)
  column
}

in_utf8 <- function(cells) {
  if (!is.null(names(cells))) names(cells) <- utf8(names(cells))
  if (is.character(cells)) utf8(cells) else cells
}

# The times that R shows, in the column's zone or else the session's, as if that zone were UTC.
on_the_clock <- function(times) {
  shown <- as.POSIXlt(times)
  seconds <- unclass(as.Date(shown)) * 86400 + shown$hour * 3600 + shown$min * 60 + shown$sec
  stored <- as.double(as.POSIXct(times))
  .POSIXct(as.vector(ifelse(is.infinite(stored), stored, seconds), "double"), tz = "UTC")
}

matched_rows <- function(data, matched) {
  if (is.null(matched)) {
    return(NULL)
  }
  if (!is.data.frame(data)) {
    columns <- Map(from_text, matched$texts, matched$codes, matched$names %in% matched$in_use)
    return(list2DF(structure(columns, names = unlist(matched$names))))
  }
  rows <- own_rows(data, unlist(matched$places))
  if (!is.null(matched$count)) {
    rows[[matched$count$place]] <- with_counts(rows[[matched$count$place]], unlist(matched$count$values))
  }
  for (name in names(matched$added)) {
    for (place in which(tolower(trimws(names(rows))) == name)) {
      choices <- paste0(name, "_input", c("", paste0("_", seq_along(rows) + 1)))
      names(rows)[place] <- setdiff(choices, tolower(names(rows)))[1]
    }
    called <- c(names(rows), name)
    rows[[name]] <- unlist(matched$added[[name]])
    names(rows) <- called # adding a column would make repeated names unique
  }
  rows
}

own_rows <- function(data, places) {
  rows <- data[places, , drop = FALSE]
  if (inherits(rows, "data.table")) {
    attr(rows, "sorted") <- attr(rows, "index") <- NULL
  }
  # Taking rows drops a column's label, and the like.
  for (place in seq_along(rows)) {
    column <- .subset2(rows, place)
    known <- attributes(.subset2(data, place))
    lost <- setdiff(names(known), c(names(attributes(column)), "names", "dim", "dimnames", "tsp", "class"))
    if (length(lost) > 0) {
      attributes(column)[lost] <- known[lost]
      rows[[place]] <- column
    }
  }
  names(rows) <- names(data)
  rows
}

# A tallied row that was matched case by case comes once for each, and so with a count of 1.
with_counts <- function(column, counts) {
  if (is.factor(column)) {
    return(factor(counts))
  }
  column[] <- counts
  column
}

# A file's column becomes numbers only if no digit changes, so a code such as "042" stays text. "NA" is missing among
# numbers, and among other values of a column in use, where the analysis took it so. Elsewhere it may mean Namibia.
from_text <- function(texts, codes, is_in_use) {
  texts <- unlist(texts)
  texts[texts == ""] <- NA
  without_na <- if (all(texts %in% c(NA, "NA"))) texts else replace(texts, texts %in% "NA", NA)
  numbers <- suppressWarnings(as.double(without_na))
  is_same <- Reduce(`|`, lapply(15:17, function(digits) sprintf("%.*g", digits, numbers) == without_na))
  is_numbers <- all(is.na(without_na) | (is_same & without_na != "NA"))
  (if (is_numbers) numbers else if (is_in_use) without_na else texts)[unlist(codes)]
}
