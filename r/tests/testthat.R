library(testthat)
library(casesquared)

results <- as.data.frame(test_check("casesquared", stop_on_warning = TRUE))
if (nzchar(Sys.getenv("CI")) && any(results$skipped)) {
  stop("No test may be skipped in CI.")
}
