# A formula names columns and nothing more: case type ~ exposure + covariates.

formula_arguments <- function(formula) {
  if (length(formula) != 3) {
    refuse("The formula needs the case type on its left, as in `manner ~ violent + age`.")
  }
  columns <- summed_columns(formula[[3]])
  arguments <- list(case = plain_column(formula[[2]]), exposure = columns[1])
  if (length(columns) > 1) arguments$covariates <- columns[-1]
  arguments
}

summed_columns <- function(term) {
  is_sum <- is.call(term) && identical(term[[1]], as.name("+")) && length(term) == 3
  if (is_sum) c(summed_columns(term[[2]]), summed_columns(term[[3]])) else plain_column(term)
}

plain_column <- function(term) {
  if (!is.name(term) || identical(term, as.name("."))) {
    refuse(
      "The formula takes only names of columns, joined by `+`, and not `", deparse1(term), "`. Curves and ",
      "interactions are chosen for you; for anything else, make a column first."
    )
  }
  as.character(term)
}

# `frame` is that of a call to `cs_analyze` in which a formula came before the data, or after them as in a pipe.
# Afterwards its arguments are as if the columns had been named one by one.
spell_out_formula <- function(frame, given) {
  if (!all(c("data", "case") %in% given)) {
    refuse("`data` must be given, as in `cs_analyze(manner ~ violent + age, deaths)`.")
  }
  if (any(c("exposure", "covariates") %in% given)) {
    refuse(
      "The formula names the case type, the exposure and the covariates, so leave out `case`, `exposure` and ",
      "`covariates`. Give any other argument by its name, as in `narrow = \"suicide\"`."
    )
  }
  formula <- frame$case
  if (inherits(frame$data, "formula")) {
    formula <- frame$data
    frame$data <- frame$case
  }
  list2env(formula_arguments(formula), frame)
}

# A formula means the adjusted analysis, unless the arguments name another design.
with_design <- function(arguments) {
  is_named <- isTRUE(arguments[["balanced"]]) || any(c("adjusted", "set", "ratio", "caliper") %in% names(arguments))
  if (is_named) arguments else c(arguments, adjusted = TRUE)
}

# The arguments after a change such as `. ~ . - age`.
with_formula <- function(arguments, change) {
  if (!inherits(change, "formula")) {
    refuse("Give each change by its name, as in `update(result, gamma = 2)`; only a formula needs none.")
  }
  if (length(arguments[["exposure"]]) != 1) {
    refuse("A formula can update only a result with one exposure; give `exposure` or `covariates` by name.")
  }
  columns <- lapply(unlist(arguments[c("exposure", "covariates")], use.names = FALSE), as.name)
  old <- call("~", as.name(arguments[["case"]]), Reduce(function(left, right) call("+", left, right), columns))
  new <- formula_arguments(stats::update.formula(old, change))
  # After `. ~ . - violent + veteran`, the first column is a covariate that nobody chose as the exposure.
  if (new$exposure != arguments[["exposure"]] && new$exposure != all.vars(change[[length(change)]])[1]) {
    refuse("That would make ", in_quotes(new$exposure), " the exposure; give `exposure`, or write the whole formula.")
  }
  c(new, arguments[setdiff(names(arguments), c("case", "exposure", "covariates"))])
}
