test_that("the paper's table gives the command's numbers, to the last digit", {
  needs_command()
  withr::local_options(OutDec = ",", digits = 3, scipen = -10)
  result <- cs_table(247, 1118, 183, 2547, gamma = c(1, 1.5, 2, 7 / 3))
  expected <- by_command("table", "247", "1118", "183", "2547", "--gamma=1,1.5,2,2.3333333333333335")
  expect_commands_numbers(result, expected)
  expect_identical(tidy(result)$at_least[1:3], c(147L, 101L, 54L))
  expect_identical(tidy(result)$gamma[4], 7 / 3)
  expect_identical(eval(str2lang(result$source$command)$gamma), c(1, 1.5, 2, 7 / 3))
  expect_error(cs_matched(result), "no matched rows", class = "casesquared_error")
})

test_that("the FARS study gives the command's numbers, and clogit its sets' odds ratio", {
  needs_command()
  file <- real_data("fars_2012.csv")
  covariates <- c("body", "age_from", "model_year", "area", "road", "time", "weekend", "speeding")
  fars <- read.csv(file, stringsAsFactors = TRUE)
  result <- quietly(cs_analyze(fars,
    id = "id", case = "ejection", narrow = "ejected", marginal = "not ejected", exposure = "restraint",
    exposed = "not used", unexposed = "used", exact = "role", covariates = covariates, ratio = 2
  ))
  expect_commands_numbers(result, by_command(
    "analyze", file, "--id=id", "--case=ejection", "--narrow=ejected", "--marginal=not ejected", "--exposure=restraint",
    "--exposed=not used", "--unexposed=used", "--exact=role", "--covariates", toString(covariates), "--ratio=2"
  ))

  withr::local_package("survival")
  fit <- clogit(ejection == "ejected" ~ I(restraint == "not used") + strata(matched_set), cs_matched(result))
  expect_equal(exp(unname(coef(fit))), result$odds_ratio$estimate, tolerance = 1e-6)
  expect_identical(glance(result)$odds_ratio, result$headline$odds_ratio$estimate)
  expect_identical(fit$n, glance(result)$nobs)
  expect_identical(nobs(result), fit$n)
})

test_that("the outbreak gives the command's numbers for each food", {
  needs_command()
  skip_if_not(file.exists(in_clone("examples")), "set CASESQUARED_CLONE to the clone")
  file <- withr::local_tempfile(fileext = ".csv")
  processx::run(file.path(dirname(real_command), "python"), c(in_clone("examples", "outbreak.py"), file))
  foods <- c("sprouts", "chicken", "eggs", "melon", "peanuts", "tomatoes")
  result <- quietly(cs_analyze(read.csv(file, na.strings = ""),
    case = "strain", narrow = "outbreak", exposure = foods, exposed = "Y", unexposed = NA,
    bands = list(age = c(0, 18, 65)), exact = "age"
  ))
  expected <- by_command(
    "analyze", file, "--case=strain", "--narrow=outbreak", paste0("--exposure=", foods), "--exposed=Y", "--unexposed=",
    "--bands=age=0,18,65", "--exact=age"
  )
  expect_s3_class(result, "cs_comparison")
  expect_commands_numbers(result, expected)
  each <- expected$results
  expect_identical(glance(result)$exposure, foods)
  expect_identical(glance(result)$adj.p.value, each$holm_p_value)
  expect_identical(glance(result)$odds_ratio, each$result$odds_ratio$estimate)
  expect_identical(tidy(result)$at_least, unlist(lapply(each$result$bounds, `[[`, "at_least")))
  sprouts <- result$results[[1]]$result
  expect_identical(sprouts$bounds, each$result$bounds[[1]])
  expect_output(print(sprouts), "Conclusion")
})

test_that("a power question gives the command's numbers", {
  needs_command()
  result <- cs_power(exposed_share = 0.3, odds_ratio = 3, power = 0.8, matched = TRUE, gamma = c(1, 1.5))
  expected <- by_command("power", "--exposed-share=0.3", "--odds-ratio=3", "--power=0.8", "--matched", "--gamma=1,1.5")
  expect_commands_numbers(result, expected)
  expect_identical(tidy(result), expected$plans)
  expect_identical(glance(result)$sought, "narrow_cases")
  expect_output(print(result), as.character(expected$plans$narrow_cases[2]))
})
