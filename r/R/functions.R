# The arguments are the keywords of the Python functions, and .ci/r_help.py writes them. Only those that the caller
# gives are passed on, so the defaults here are for the reader.

cs_analyze <- function(data, case, exposure, narrow = NULL, marginal = NULL, exposed = NULL, unexposed = NULL,
                       protective = FALSE, each_level = FALSE, by = NULL, where = NULL, missing = NULL, id = NULL,
                       count = NULL, bands = NULL, balanced = FALSE, covariates = NULL, exact = NULL,
                       categorical = NULL, ratio = 1, caliper = NULL, set = NULL, min_marginal = 5, max_smd = 0.01,
                       describe = NULL, seed = 0, gamma = NULL, theta = NULL, delta = NULL, alpha = 0.05,
                       bound = NULL, method = "exact", violators = 0, two_sided = FALSE, calibrate = FALSE,
                       cluster = NULL, label = NULL, label_marginal = NULL, label_values = NULL,
                       suppress_below = NULL, sheet = NULL, encoding = NULL, delimiter = NULL, decimal = NULL,
                       header_row = NULL, date_order = NULL, progress = NULL, each_type = FALSE, adjusted = FALSE,
                       weight = NULL, imputation = NULL, any_of = NULL) {
  is_first <- !base::missing(data) && inherits(data, "formula")
  by_formula <- is_first || (!base::missing(case) && inherits(case, "formula"))
  code <- if (is_first) substitute(case) else substitute(data)
  if (by_formula) spell_out_formula(environment(), names(match.call()))
  study("analyze", data, given_arguments(cs_analyze, environment()), progress, code, by_formula)
}

cs_match <- function(data, case, narrow = NULL, marginal = NULL, where = NULL, missing = NULL, id = NULL,
                     count = NULL, bands = NULL, balanced = FALSE, covariates = NULL, exact = NULL,
                     categorical = NULL, ratio = 1, caliper = NULL, set = NULL, min_marginal = 5, max_smd = 0.01,
                     describe = NULL, seed = 0, label = NULL, label_marginal = NULL, label_values = NULL,
                     suppress_below = NULL, sheet = NULL, encoding = NULL, delimiter = NULL, decimal = NULL,
                     header_row = NULL, date_order = NULL, progress = NULL, any_of = NULL) {
  if (inherits(data, "formula") || (!base::missing(case) && inherits(case, "formula"))) {
    refuse("`cs_match()` never sees the exposure, so it takes no formula; give `case` and `covariates`.")
  }
  study("match", data, given_arguments(cs_match, environment()), progress, substitute(data))
}

cs_table <- function(exposed_narrow, unexposed_narrow, exposed_marginal, unexposed_marginal, gamma = NULL,
                     theta = NULL, delta = NULL, alpha = 0.05, bound = NULL, method = "exact", violators = 0,
                     two_sided = FALSE, suppress_below = NULL) {
  calculate("table", given_arguments(cs_table, environment()))
}

cs_power <- function(exposed_share, narrow_cases = NULL, odds_ratio = NULL, power = NULL, ratio = 1, matched = FALSE,
                     correlation = NULL, gamma = NULL, theta = NULL, delta = NULL, alpha = 0.05) {
  calculate("power", given_arguments(cs_power, environment()))
}

calculate <- function(name, arguments) {
  request <- request_for(name, arguments)
  origin <- list(name = name, arguments = arguments, by_formula = FALSE)
  as_result(in_private_folder(function(folder) ask("calculate", request, folder)), request, origin = origin)
}

# `code` is what the caller wrote for `data`.
study <- function(name, data, arguments, progress, code, by_formula = FALSE) {
  origin <- list(name = name, arguments = arguments, data = data_origin(code, data), by_formula = by_formula)
  if (by_formula) arguments <- with_design(arguments)
  request <- request_for(name, arguments, first = "data")
  if (inherits(data, "mids")) {
    data <- imputed_copies(data, arguments)
    request$arguments$imputation <- as_vector(".imp")
  }
  if (is.data.frame(data)) {
    request$columns <- I(column_names(data))
  } else {
    request$file <- existing_files(data)
  }
  value <- in_private_folder(function(folder) {
    ask("study", request, folder, progress, function(wanted) save_columns(data, folder, wanted$places, wanted$names))
  })
  as_result(value, request, matched_rows(data, value$matched), origin)
}

cs_matched <- function(result) {
  matched <- kept(result)$matched
  if (is.null(matched)) {
    refuse("This result has no matched rows; they come from `cs_match()`, or from `cs_analyze()` with sets.")
  }
  # A data.table can be changed in place, which must not reach the result's own rows.
  is_data_table <- inherits(matched, "data.table") && requireNamespace("data.table", quietly = TRUE)
  if (is_data_table) data.table::copy(matched) else matched
}

cs_report <- function(result, path) {
  request <- kept(result)$request
  if (!is_one_text(path)) {
    refuse("`path` must be the name of one folder, or of a file such as \"report.docx\".")
  }
  request$path <- utf8(path.expand(path))
  matched <- kept(result)$matched
  needs_rows <- !is.null(matched) && !grepl("[.]docx$", path, ignore.case = TRUE)
  written <- in_private_folder(function(folder) {
    save_json(result, folder)
    if (needs_rows) save_columns(matched, folder)
    ask("report", request, folder)
  })
  invisible(if (is.null(written)) path else file.path(dirname(path), written))
}

existing_files <- function(paths) {
  if (!is.character(paths) || !is.null(dim(paths)) || length(paths) == 0 || !all(vapply(paths, is_one_text, NA))) {
    refuse("`data` must be a data frame, a `mids` object, or the paths of files.")
  }
  vapply(paths, existing_file, "", USE.NAMES = FALSE)
}

existing_file <- function(path) {
  if (!is_one_text(path)) {
    refuse("`data` must be a data frame, or the path of one file.")
  }
  if (!file.exists(path)) {
    refuse("There is no file ", in_quotes(path), "; check `data`.")
  }
  utf8(file.path(normalizePath(dirname(path), winslash = "/"), basename(path)))
}
