test_that("a restored result writes its report in another R process", {
  needs_command()
  result <- quietly(cs_analyze(deaths, "manner", "violent", narrow = "suicide", balanced = TRUE, covariates = "age"))
  folder <- withr::local_tempdir()
  saveRDS(result, file.path(folder, "result.rds"))
  code <- "library(casesquared); result <- readRDS('result.rds'); print(result); cs_report(result, 'a b')"
  libraries <- c("current", R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  printed <- processx::run(file.path(R.home("bin"), "Rscript"), c("-e", code), wd = folder, env = libraries)$stdout
  expect_match(printed, sprintf("at\\s+least\\s+%d\\s", glance(result)$at_least))

  written <- function(name) file.path(folder, "a b", name)
  expect_true("word/document.xml" %in% unzip(written("report.docx"), list = TRUE)$Name)
  page <- readLines(written("report.html"), warn = FALSE)
  expect_match(page, "casesquared::cs_analyze(data, ", fixed = TRUE, all = FALSE)
  expect_identical(jsonlite::read_json(written("results.json"), simplifyVector = TRUE), c(unclass(result)))
  expect_identical(read.csv(written("matched.csv")), cs_matched(result), ignore_attr = "row.names")
  expect_true("balanced = true" %in% readLines(written("study.toml")))

  writeLines("edited", written("report.docx"))
  expect_warning(path <- cs_report(result, written("report.docx")), "the new report is report.new.docx")
  expect_true(file.exists(path))
  expect_identical(c(basename(path), readLines(written("report.docx"))), c("report.new.docx", "edited"))
})

test_that("the guide's analysis runs in R Markdown, and leaves the random numbers alone", {
  needs_command()
  skip_if_not(file.exists(in_clone("docs")), "set CASESQUARED_CLONE to the clone")
  guide <- readLines(in_clone("docs", "r.md"), encoding = "UTF-8")
  guide <- guide[-seq_len(match("library(casesquared)", guide))]
  chunk <- c(guide[seq_len(match("```", guide) - 1)], "summary(result)", "knitr::kable(tidy(result))")
  withr::local_dir(withr::local_tempdir())
  withr::local_seed(1)
  seed <- .Random.seed
  page <- knitr::knit(text = c("```{r curve, error = FALSE}", chunk, "```"), quiet = TRUE, envir = environment())
  expect_match(page, "\n**Conclusion**\n\n", fixed = TRUE)
  expect_match(page, "\n| Γ | Caused at least |", fixed = TRUE)
  expect_match(page, "sensitivity_value", fixed = TRUE)
  expect_match(page, "| at_least|", fixed = TRUE)
  expect_gt(file.size("figure/curve-1.png"), 5000) # a blank page is a tenth of that
  expect_true(file.exists("report.docx"))
  expect_identical(.Random.seed, seed)
})

test_that("glance keeps an infinite odds ratio, and no option is ignored", {
  needs_command()
  result <- cs_table(30, 5, 0, 40, gamma = 1)
  expect_identical(glance(result)$odds_ratio, Inf)
  expect_identical(coef(result), c(exposure = Inf))
  expect_error(tidy(result, conf.level = 0.99), "`alpha`", class = "casesquared_error")
  expect_error(plot(result, main = "Title"), "only `which`", class = "casesquared_error")
})
