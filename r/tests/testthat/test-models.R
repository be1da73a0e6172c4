test_that("a formula gives the command's adjusted analysis, and answers as a model does", {
  needs_command()
  result <- cs_analyze(manner ~ violent + age + sex, deaths, narrow = "suicide", alpha = 0.1)
  expected <- by_command(
    "analyze", simulated_file, "--case=manner", "--narrow=suicide", "--exposure=violent", "--covariates=age,sex",
    "--adjusted", "--alpha=0.1"
  )
  expect_commands_numbers(result, expected)
  ratio <- expected$headline$odds_ratio
  expect_identical(coef(result), c(violent = log(ratio$estimate)))
  limits <- matrix(log(c(ratio$low, ratio$high)), 1, dimnames = list("violent", c("5 %", "95 %")))
  expect_identical(confint(result), limits)
  expect_identical(confint(result, "violent", level = 0.9), limits)
  expect_error(confint(result, level = 0.95), "only at `level = 0.9`", class = "casesquared_error")
  expect_error(confint(result, "age"), "Covariates have no coefficients")
  expect_error(coef(result, exponentiate = TRUE), "takes a result alone")
  expect_identical(nobs(result), nrow(deaths))
  expect_identical(as.data.frame(result), tidy(result))
  expect_identical(data.frame(result), tidy(result))

  # The odds ratio of an absence is named so, and naming another design ends the adjusted one.
  changed <- quietly(update(result, . ~ . - age, protective = TRUE, ratio = 2, alpha = NULL))
  expect_identical(c(changed$design$kind, changed$design$covariates), c("matched", "sex"))
  expect_identical(dimnames(confint(changed)), list("absence of violent", c("2.5 %", "97.5 %")))
  expect_lt(coef(changed), 0)

  expect_error(update(result, . ~ . - violent + alcohol_misuse), "That would make \"age\" the exposure")
  expect_error(update(result, gam = 2), "whole name of an argument")
  expect_error(update(result, 2), "by its name")
})

test_that("a formula is spelled out wherever it stands, and anything but plain columns is refused", {
  asked <- function(code) {
    request <- withr::local_tempfile()
    local_command(sprintf("cp \"$3/request.json\" %s; exit 1", shQuote(request)))
    expect_error(code, "status 1")
    sub("casesquared::cs_analyze\\(data, (.*)\\)", "\\1", jsonlite::read_json(request)$call)
  }
  spelled <- "case = \"a\", exposure = \"b c\", covariates = c(\"d\", \"e\")"
  model <- a ~ `b c` + d + e
  adjusted <- paste0(spelled, ", adjusted = TRUE")
  expect_identical(asked(cs_analyze(model, deaths)), adjusted)
  expect_identical(asked(cs_analyze(model, data = deaths)), adjusted)
  expect_identical(asked(deaths |> cs_analyze(model)), adjusted)
  expect_identical(asked(lapply(list(model), function(...) cs_analyze(...), deaths)), adjusted)
  expect_identical(asked(cs_analyze(deaths, "a", "b c", covariates = c("d", "e"))), spelled)
  expect_identical(asked(cs_analyze(model, deaths, adjusted = FALSE)), paste0(spelled, ", adjusted = FALSE"))
  expect_no_match(asked(cs_analyze(model, deaths, balanced = TRUE)), "adjusted")
  expect_match(asked(cs_analyze(model, deaths, balanced = FALSE, exact = "f")), "adjusted = TRUE")

  for (model in c(a ~ ., a ~ b * c, a ~ b + log(c), a ~ b - 1, a ~ b + 0, a == 1 ~ b, a ~ +b, a ~ b | c)) {
    expect_error(cs_analyze(model, deaths), "only names of columns", class = "casesquared_error")
  }
  expect_error(cs_analyze(~b, deaths), "case type on its left")
  expect_error(cs_analyze(a ~ b), "`data` must be given")
  expect_error(cs_analyze(a ~ b, deaths, "suicide"), "by its name")
  expect_error(cs_analyze(a ~ b, deaths, covariates = "c"), "leave out")
  expect_error(cs_match(a ~ b, deaths), "takes no formula")
})

test_that("a result never keeps the frame, even one that do.call wrote into the call", {
  expect_identical(data_origin(quote(deaths[deaths$age > 18, ]), deaths), quote(deaths[deaths$age > 18, ]))
  expect_null(data_origin(deaths, deaths))
  expect_null(data_origin(call("head", deaths), deaths))
})

test_that("coef gives the headline's odds ratio where the sets leave imbalance", {
  needs_command()
  result <- quietly(cs_analyze(manner ~ violent + risk, badly_paired, narrow = "suicide", set = "pair", gamma = 1))
  expect_identical(coef(result), c(violent = log(result$imbalance$odds_ratio$estimate)))
  expect_gt(log(result$odds_ratio$estimate), coef(result) + 0.1)
  expect_identical(unname(confint(result)[, 1]), log(result$imbalance$odds_ratio$low))
})

test_that("a mids object gives what its stacked copies do, with weights and clusters", {
  needs_command()
  skip_if_not_installed("mice")
  frame <- with(deaths, data.frame(manner, violent, age = replace(age, 1:60, NA), w = id %% 3 + 1, psu = id %% 40))
  frame[1:2] <- lapply(frame[1:2], factor)
  imputed <- withr::with_seed(1, mice::mice(frame, m = 3, maxit = 1, printFlag = FALSE))
  file <- withr::local_tempfile(fileext = ".csv")
  write.csv(mice::complete(imputed, "long"), file, row.names = FALSE)
  result <- quietly(cs_analyze(manner ~ violent + age, imputed, narrow = "suicide", weight = "w", cluster = "psu"))
  expect_commands_numbers(result, by_command(
    "analyze", file, "--case=manner", "--narrow=suicide", "--exposure=violent", "--covariates=age", "--adjusted",
    "--imputation=.imp", "--weight=w", "--cluster=psu"
  ))
  expect_identical(c(result$design$imputations, nobs(result)), c(3L, nrow(frame)))
  expect_error(update(result, balanced = TRUE), "Only the adjusted analysis")
  expect_error(update(result, imputation = "psu"), "numbers its own copies")
})

test_that("each type has its own coefficient, and a comparison knits", {
  needs_command()
  types <- transform(deaths, manner = ifelse(manner == "suicide", c("firearm", "hanging"), manner))
  result <- quietly(cs_analyze(manner ~ violent + age, types,
    narrow = c("firearm", "hanging"), marginal = "accident", each_type = TRUE, gamma = 1
  ))
  ratios <- vapply(result$results, function(each) each$result$headline$odds_ratio$estimate, 0)
  expect_identical(coef(result), setNames(log(ratios), c("violent: firearm", "violent: hanging")))
  expect_identical(confint(result, 2)[1, ], confint(result$results[[2]]$result)[1, ])
  expect_identical(unname(nobs(result)), c(sum(types$manner != "hanging"), sum(types$manner != "firearm")))
  expect_length(result$type_heterogeneity$p_value, 1)
  expect_error(update(result$results[[1]]$result, gamma = 2), "update the whole one")
  page <- knitr::knit(text = c("```{r}", "result", "```"), quiet = TRUE, envir = environment())
  expect_match(page, "\n\\|[^\n]*hanging[^\n]*\\|\n")
})

# Release 0.3.0 made these from `badly_paired`, with `set = "pair"`, `covariates = "risk"` and `gamma = 1`.
stored <- readRDS(test_path("stored", "release-0.3.0.rds"))

test_that("results of release 0.3.0 print and answer as models, without the command", {
  withr::local_envvar(CASESQUARED_COMMAND = "/no/such/command")
  expect_output(print(stored$table), "at\\s+least\\s+29\\s")
  expect_output(knitr::knit_print(stored$table), "Conclusion")
  expect_equal(exp(confint(stored$table)[1, ]), c("2.5 %" = 40.08443, "97.5 %" = Inf), tolerance = 1e-6)
  expect_identical(c(nobs(stored$table), nobs(stored$several)), c(75L, violent = 98L, alcohol_misuse = 98L))
  expect_identical(as.data.frame(stored$table)$at_least, 29L)
  # The discordant pairs are 13 and 6.
  expect_warning(expect_equal(coef(stored$sets), c(violent = log(13 / 6))), "does not allow for the imbalance")
  expect_warning(expect_output(print(stored$several), "Conclusion"), "may be too small")
  expect_error(glance(stored$several), "Cannot run the command")
  expect_error(update(stored$sets, gamma = 2), "give them, as in")
})

test_that("results of release 0.3.0 are corrected, reported and updated", {
  needs_command()
  expect_lt(kept(stored$several)$glance$adj.p.value[1], 0.2)
  rows <- glance(stored$several)
  expect_equal(rows$adj.p.value, c(1, 2) * rows$p.value)
  report <- cs_report(stored$sets, withr::local_tempfile(fileext = ".docx"))
  expect_true("word/document.xml" %in% unzip(report, list = TRUE)$Name)
  again <- quietly(update(stored$sets, data = badly_paired, gamma = 2))
  expect_identical(c(again$odds_ratio$estimate, tidy(again)$gamma), c(stored$sets$odds_ratio$estimate, 2))
})
