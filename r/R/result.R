# A result is the command's JSON as a list. An attribute keeps that JSON word for word, and all else that the methods
# need, as plain values, so that a result which was saved with `saveRDS` works in another session.

as_result <- function(value, request = list(), matched = NULL, origin = NULL) {
  result <- from_json(value$json)
  if (!is.null(value$parts)) {
    result$results <- Map(with_part, jsonlite::parse_json(value$json)$results, value$parts)
  }
  tables <- lapply(value[c("tidy", "glance")], function(json) as.data.frame(from_json(json, "NA|NaN")))
  request$columns <- NULL
  structure(
    result,
    kept = c(value[c("json", "text", "markdown")], tables, list(request = request, matched = matched, origin = origin)),
    class = c(paste0("cs_", value$kind), "casesquared")
  )
}

# jsonlite takes an array of only such `texts` for missing values or numbers, so they are marked while it works.
# The mark is a code that Unicode keeps for a program's own use. In the tables, "Inf" does stand for a number.
from_json <- function(json, texts = "NA|NaN|-?Inf") {
  marked <- gsub(sprintf("(?<=[[ :,])\"(%s)\"(?=[],}])", texts), "\"\\\\ufdd0\\1\"", json, perl = TRUE)
  value <- jsonlite::parse_json(marked, simplifyVector = TRUE)
  if (marked == json) value else unmarked(value)
}

unmarked <- function(value) {
  if (is.character(value)) {
    value[] <- sub("^\ufdd0", "", value)
  } else if (is.list(value)) {
    value <- `attributes<-`(lapply(value, unmarked), attributes(value))
  }
  value
}

with_part <- function(compared, part) {
  if (!is.null(part)) compared$result <- as_result(part)
  compared
}

kept <- function(result) {
  found <- attr(result, "kept", exact = TRUE)
  if (!inherits(result, "casesquared") || is.null(found)) {
    refuse("`result` must be a result of casesquared, such as one from `cs_analyze()`.")
  }
  found
}

# Where an allowance for imbalance mattered and the bounds lacked it, release 0.3.0 left it out of Holm's p-values and
# of the sensitivity value of `glance`. The command corrects both as it opens such a result.
is_outdated <- function(result) {
  parts <- if (inherits(result, "cs_comparison")) lapply(result[["results"]], `[[`, "result") else list(result)
  lacks_allowance <- function(part) isTRUE(part[["imbalance"]]$matters) && !isTRUE(part[["imbalance"]]$included)
  is.null(kept(result)$markdown) && any(vapply(parts, lacks_allowance, NA))
}

corrected <- function(result) {
  if (!is_outdated(result)) {
    return(result)
  }
  in_private_folder(function(folder) {
    save_json(result, folder)
    as_result(ask("reopen", list(call = result[["source"]][["command"]]), folder))
  })
}

save_json <- function(result, folder) {
  writeLines(kept(result)$json, file.path(folder, "results.json"), useBytes = TRUE)
}

print.casesquared <- function(x, ...) {
  shown <- tryCatch(corrected(x), casesquared_error = function(error) {
    caution(paste("An earlier release wrote this, so any Holm's p-values may be too small.", error$message))
    x
  })
  writeLines(kept(shown)$text)
  invisible(x)
}

# A result that was saved before release 0.4.0 has only its text.
knit_print.casesquared <- function(x, ...) { # nolint: object_name_linter.
  markdown <- kept(x)$markdown
  if (is.null(markdown)) print(x) else knitr::asis_output(paste0("\n", markdown))
}

tidy.casesquared <- function(x, ...) {
  refuse_others(...)
  kept(x)$tidy
}

glance.casesquared <- function(x, ...) {
  refuse_others(...)
  kept(corrected(x))$glance
}

# Someone who writes `tidy(result, conf.level = 0.99)` must not take the answer for one at that level.
refuse_others <- function(...) {
  if (...length() > 0) {
    refuse("This takes a result alone; give any option, such as `alpha` or `gamma`, to the function that made it.")
  }
}

summary.casesquared <- function(object, ...) {
  refuse_others(...)
  rows <- tidy(object)
  parts <- list(
    glance = glance(object),
    tidy = rows[setdiff(names(rows), names(object[["assumptions"]]))],
    warnings = as.character(object[["warnings"]])
  )
  structure(parts, class = "summary.casesquared")
}

print.summary.casesquared <- function(x, digits = 4, ...) {
  for (table in x[c("glance", "tidy")]) {
    print(table, digits = digits, row.names = FALSE, ...)
    writeLines("")
  }
  writeLines(strwrap(paste("Warning:", x$warnings, recycle0 = TRUE), exdent = 2))
  invisible(x)
}

plot.casesquared <- function(x, which = NULL, ...) {
  if (...length() > 0 || !(is.null(which) || is_one_text(which))) {
    refuse("The plot takes only `which`, the name of one figure; to draw your own, start from `tidy()`.")
  }
  request <- list(inches = grDevices::dev.size("in") / rev(graphics::par("mfrow")))
  request$which <- which
  picture <- in_private_folder(function(folder) {
    save_json(x, folder)
    size <- ask("plot", request, folder)
    dots <- readBin(file.path(folder, "dots"), "integer", size$height * size$width, size = 4, endian = "little")
    structure(dots, dim = c(size$height, size$width), class = "nativeRaster", channels = 4L)
  })
  before <- graphics::par(mar = rep(0, 4))
  on.exit(graphics::par(before))
  graphics::plot.new()
  graphics::plot.window(c(0, ncol(picture)), c(0, nrow(picture)), xaxs = "i", yaxs = "i", asp = 1)
  graphics::rasterImage(picture, 0, 0, ncol(picture), nrow(picture))
  invisible(x)
}
