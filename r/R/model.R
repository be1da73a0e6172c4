# The methods that R's models have. Each only picks out what the command found.

coef.casesquared <- function(object, ...) {
  refuse_others(...)
  log_odds_ratios(object, "odds_ratio")
}

confint.casesquared <- function(object, parm, level = NULL, ...) {
  refuse_others(...)
  limits <- log_odds_ratios(object, c("odds_ratio_low", "odds_ratio_high"))
  alpha <- stats::na.omit(kept(object)$glance$alpha)[1]
  if (!is.null(level) && !(is.numeric(level) && isTRUE(abs(level - (1 - alpha)) < 1e-12))) {
    refuse(
      "This result has limits only at `level = ", 1 - alpha, "`. For another level, run it again with `alpha`, as in ",
      "`update(result, alpha = 0.01)`."
    )
  }
  colnames(limits) <- paste(format(100 * c(alpha / 2, 1 - alpha / 2), trim = TRUE, scientific = FALSE, digits = 6), "%")
  if (missing(parm)) {
    return(limits)
  }
  known <- if (is.numeric(parm)) seq_len(nrow(limits)) else if (is.character(parm)) rownames(limits)
  if (!all(parm %in% known)) {
    refuse("`parm` must be among ", toString(in_quotes(rownames(limits))), ". Covariates have no coefficients.")
  }
  limits[parm, , drop = FALSE]
}

# The logs of these columns of `glance`: a named vector from one column, and a matrix from two.
log_odds_ratios <- function(result, columns) {
  rows <- kept(result)$glance
  if (!inherits(result, c("cs_result", "cs_comparison"))) {
    refuse("This result has no odds ratio; one comes from `cs_analyze()` or `cs_table()`.")
  }
  if (is_outdated(result)) {
    caution("An earlier release saved this result. Its odds ratio does not allow for the imbalance left; run it again.")
  }
  logs <- log(matrix(as.double(unlist(rows[columns])), nrow(rows), dimnames = list(row_names(result), NULL)))
  if (length(columns) == 1) structure(logs[, 1], names = rownames(logs)) else logs
}

# Such as "violent", or "eggs: Typhimurium" in a comparison. With `protective`, the odds ratio is of the absence.
row_names <- function(result) {
  rows <- kept(result)$glance
  keys <- rows[intersect(c("exposure", "type", "level", "subgroup"), names(rows))]
  if (length(keys) == 0) keys <- list(c(result[["labels"]][["exposure"]][["column"]], "exposure")[1])
  paste0(if (is_protective(result)) "absence of ", do.call(paste, c(unname(keys), sep = ": ")))
}

# Each part of a comparison has the whole call as its source.
is_protective <- function(result) {
  isTRUE(arguments_in(result[["source"]][["command"]])[["protective"]] == 1)
}

nobs.casesquared <- function(object, ...) {
  refuse_others(...)
  cases <- kept(object)$glance[["nobs"]]
  if (is.null(cases)) {
    refuse("A planned study has no observations; `tidy()` gives its numbers of cases.")
  }
  if (inherits(object, "cs_comparison")) structure(cases, names = row_names(object)) else cases
}

# nolint start: object_name_linter. `data.frame` and `write.csv` pass these arguments.
as.data.frame.casesquared <- function(x, row.names = NULL, optional = FALSE, ..., stringsAsFactors = FALSE) {
  refuse_others(...)
  data.frame(as.list(tidy(x)), row.names = row.names, check.names = FALSE, stringsAsFactors = stringsAsFactors)
}
# nolint end

update.casesquared <- function(object, formula., ...) { # nolint: object_name_linter.
  origin <- origin_of(object)
  fun <- get(paste0("cs_", origin$name), topenv())
  changes <- list(...)
  called <- if (is.null(names(changes))) character(length(changes)) else names(changes)
  if (!all(called %in% names(formals(fun))) || anyDuplicated(called)) {
    refuse("Give each change once, by the whole name of an argument of `cs_", origin$name, "()`.")
  }
  arguments <- origin$arguments
  if (!missing(formula.)) {
    # A result that had no design gains the one that a formula means. Any other keeps its own.
    origin$by_formula <- origin$by_formula || !any(c("covariates", "exact") %in% names(arguments))
    arguments <- with_formula(arguments, formula.)
  }
  arguments[called] <- changes
  arguments <- Filter(Negate(is.null), arguments)
  origin$arguments <- arguments[setdiff(names(arguments), c("data", "progress"))]
  if ("data" %in% called) {
    origin$data <- data_origin(match.call()[["data"]], changes[["data"]])
  } else if ("data" %in% names(formals(fun))) {
    arguments$data <- data_again(origin$data, parent.frame())
  }
  result <- do.call(fun, if (origin$by_formula) with_design(arguments) else arguments, quote = TRUE)
  origin$arguments <- Map(plain_value, origin$arguments, names(origin$arguments))
  attr(result, "kept")$origin <- origin
  result
}

# What `update` starts from. A result of release 0.3.0 has only the call that its report shows.
origin_of <- function(result) {
  request <- kept(result)$request
  if (is.null(request$call)) {
    refuse("This result is a part of a comparison; update the whole one.")
  }
  if (!is.null(kept(result)$origin)) {
    return(kept(result)$origin)
  }
  list(name = request[["function"]], arguments = arguments_in(request$call), data = request$file, by_formula = FALSE)
}

# The arguments of the call that a report shows, which holds only plain values.
arguments_in <- function(text) {
  call <- as.list(str2lang(text))
  lapply(call[nzchar(names(call))], eval, baseenv())
}

# How to find the data again: the files' whole paths, or the code that gave the frame. The frame itself is never kept.
data_origin <- function(code, data) {
  if (is.character(data)) existing_files(data) else if (is_typed(code)) code
}

# `do.call` puts the data themselves where the code would be.
is_typed <- function(code) {
  if (is.call(code)) {
    return(all(vapply(as.list(code), is_typed, NA)))
  }
  is.name(code) || is.null(code) || (is.atomic(code) && length(code) == 1)
}

data_again <- function(code, caller) {
  data <- tryCatch(eval(code, caller), error = function(e) NULL)
  if (is.null(data) || is.function(data)) {
    refuse("Cannot find the data of this result again; give them, as in `update(result, data = deaths)`.")
  }
  data
}
