test_that("a frame with every kind of NA gives what its CSV does", {
  needs_command()
  size <- nrow(deaths)
  gaps <- function(cells, start, gap = NA) replace(cells, seq(start, size, by = 23), gap)
  step <- seq_len(size)
  plain <- data.frame(
    manner = gaps(deaths$manner, 1),
    violent = gaps(gaps(deaths$violent == "yes", 2), 3),
    age = gaps(deaths$age, 4),
    dose = gaps(gaps(step %% 37 / 8, 5), 6, NaN),
    sex = gaps(deaths$sex, 7),
    ward = gaps(c("a", "b", "c")[step %% 3 + 1], 8),
    onset = gaps(as.Date("2020-01-01") + step %% 90, 9),
    seen = gaps(format(as.POSIXct("2020-01-01", tz = "UTC") + step %% 50 * 6 * 3600), 10),
    stay = gaps(step %% 11 / 2, 11),
    big = gaps(paste0("900719925474099", step %% 2 + 2), 12),
    tagged = gaps(step %% 13, 13),
    declared = gaps(gaps(step %% 17, 14), 15)
  )
  frame <- transform(plain,
    sex = factor(sex),
    ward = addNA(ward),
    seen = as.POSIXct(seen, tz = "Asia/Tokyo"),
    stay = as.difftime(stay * 24, units = "hours"),
    big = bit64::as.integer64(big),
    tagged = gaps(tagged, 13, haven::tagged_na("a")),
    declared = haven::labelled_spss(gaps(gaps(declared, 14, 99), 15, -5), na_values = 99, na_range = c(-9, -1))
  )
  file <- withr::local_tempfile(fileext = ".csv")
  write.csv(plain, file, row.names = FALSE, na = "")
  covariates <- setdiff(names(frame), c("manner", "violent", "big"))

  result <- quietly(cs_analyze(frame, "manner", "violent", narrow = "suicide", exact = "big", covariates = covariates))
  expected <- by_command(
    "analyze", file, "--case=manner", "--exposure=violent", "--narrow=suicide", "--exact=big",
    "--covariates", toString(covariates)
  )
  # The two spell truth values differently.
  expected$labels$exposure <- result$labels$exposure
  expected$columns[2, ] <- result$columns[2, ]
  expected$presentation$common <- sub("FALSE", "False", sub("TRUE", "True", expected$presentation$common))
  expect_commands_numbers(result, expected)
  expect_identical(result$rows$analyzed, sum(!is.na(frame$manner) & !is.na(frame$violent)))
  expect_setequal(result$balance$covariate[result$balance$kind == "missing"], c(covariates, "big"))
})

test_that("odd names and values, labels and times arrive as R shows them, and the rows come back whole", {
  needs_command()
  withr::local_timezone("Pacific/Auckland")
  marker <- withr::local_tempfile()
  narrow <- c("a*, \"b\" \\n", paste0("$(touch ", marker, ")"), iconv("caf\u00e9", "UTF-8", "latin1"), "--json")
  step <- seq_len(nrow(deaths))
  frame <- tibble::tibble(
    type = ifelse(deaths$manner == "suicide", narrow[step %% 4 + 1], c("abc, \"b\" \\n", "other")[step %% 2 + 1]),
    violent = haven::labelled(ifelse(deaths$violent == "yes", 7, 3), c("\u00fcbel" = 7, calm = 3), label = "Violence"),
    age = structure(deaths$age, label = "Age at death"),
    grade = ordered(c("z", "a")[step %% 2 + 1], c("z", "a")),
    # In UTC, both of these are in 2020.
    died = as.POSIXct(c("2020-12-31 23:30", "2021-01-01 00:30", "2021-01-01 00:30")[step %% 3 + 1]),
    address = paste("secret", step),
    visits = as.list(step),
    matched_set = -step
  )
  called <- c("type, \"1\"", "\u66b4\u529b", "age = \\years", "grade's `x`")
  names(frame)[1:4] <- called
  copy <- withr::local_tempfile()
  local_command(sprintf('{ read -r _; cp "$3/data.rds" %s; echo; } | %s "$@"', shQuote(copy), shQuote(real_command)))

  result <- quietly(cs_analyze(frame,
    case = called[1], narrow = factor(narrow), marginal = "*", exposure = called[2], exposed = "\u00fcbel",
    covariates = called[3:4], caliper = setNames(20, called[3]), exact = "died", bands = list(died = "year"),
    label_values = setNames(list(c(z = "low, \"0\"")), called[4])
  ))
  expect_identical(result$crude_table, as.vector(table(deaths$violent != "yes", deaths$manner != "suicide")))
  years <- result$balance[result$balance$covariate == "died" & result$balance$kind == "level", ]
  expect_identical(years$level, c("2020", "2021"))
  expect_identical(years$narrow_before$n + years$marginal_before$n, as.vector(table(format(frame$died, "%Y"))))
  expect_identical(result$balance$level[result$balance$covariate == called[4]], c("z", "a"))
  expect_output(print(result), "Age at death")
  expect_identical(result$presentation$values[[called[4]]], list(z = "low, \"0\""))
  expect_false(file.exists(marker))
  expect_identical(names(readRDS(copy)), c(called, "died", "matched_set"))

  rows <- cs_matched(result)
  own <- frame[-rows$matched_set_input, ]
  names(own)[8] <- "matched_set_input"
  expect_identical(rows[1:8], own)
  expect_identical(nrow(rows), glance(result)$nobs)
  expect_true(all(tapply(rows[[1]] %in% narrow, rows$matched_set, sum) == 1))
  expect_true(all(tapply(rows$died, rows$matched_set, function(times) length(unique(times))) == 1))
})

test_that("a data.table of tallies comes back as one, with a row for each matched case", {
  needs_command()
  tallies <- data.table::as.data.table(aggregate(list(n = rep(1L, nrow(deaths))), deaths[c("manner", "age")], sum))
  data.table::setkeyv(tallies, "age")
  before <- data.table::copy(tallies)
  result <- quietly(cs_match(tallies, case = "manner", narrow = "suicide", count = "n", covariates = "age"))
  rows <- cs_matched(result)
  expect_s3_class(rows, "data.table")
  expect_identical(rows$n, rep(1L, 2 * sum(deaths$manner == "suicide")))
  expect_identical(sort(rows$age[rows$manner == "suicide"]), sort(deaths$age[deaths$manner == "suicide"]))
  expect_identical(tidy(result)$smd_after, result$balance$smd_after)

  expect_silent(data.table::set(rows, j = c("age", "new"), value = list(0L, 1L)))
  expect_gt(min(cs_matched(result)$age), 0)
  expect_identical(tallies, before)
})

test_that("several files are stacked, and their matched rows keep their digits and the text NA", {
  needs_command()
  files <- file.path(withr::local_tempdir(), c("2019.csv", "2020.csv"))
  frame <- transform(deaths,
    code = sprintf("%04d", id), dose = replace(id / 10, 1:50, NA), sex = replace(sex, 1:50, NA),
    country = "NA", region = c("NA", "EU")
  )
  write.csv(frame[1:300, ], files[1], row.names = FALSE)
  write.csv(frame[-(1:300), ], files[2], row.names = FALSE)
  result <- quietly(cs_match(files, case = "manner", narrow = "suicide", exact = "sex"))
  rows <- cs_matched(result)
  expect_equal(rows[names(frame)], frame, tolerance = 0)
  expect_identical(colSums(is.na(rows[names(frame)])), colSums(is.na(frame))) # testthat may take "NA" for NA
  expect_identical(result$source$files$file, basename(files))
  expect_error(cs_report(result, files[2]), "would overwrite the input")
})

test_that("text that looks like a missing value or a number stays text", {
  json <- '[{"a": "NA", "b": ["Inf"], "c": {"NA": "NA"}, "d": null, "e": "say \\"NA\\", then"}]'
  rows <- from_json(json)
  expect_true(identical(list(rows$a, rows$b, rows$c[["NA"]], rows$d), list("NA", list("Inf"), "NA", NA)))
  expect_identical(rows$e, "say \"NA\", then")
  expect_identical(dim(rows), c(1L, 5L))
  expect_identical(from_json('["Inf", 1]', "NA"), c(Inf, 1))
})

test_that("rows of a plain frame keep their labels, row names and repeated column names", {
  frame <- data.frame(a = 1:3, a = structure(4:6, label = "Dose"), row.names = c("x", "y", "z"), check.names = FALSE)
  rows <- matched_rows(frame, list(places = list(1, 3), added = list(matched_set = list(1L, 1L))))
  expect_identical(dimnames(rows), list(c("x", "z"), c("a", "a", "matched_set")))
  expect_identical(rows[[2]], structure(c(4L, 6L), label = "Dose"))
})

test_that("values are spelled as their columns are read", {
  moments <- as.POSIXct(c("2021-03-01 00:00:00", "2021-07-01 10:20:30", "2021-07-01 10:20:30.1", NA), tz = "Asia/Tokyo")
  spelled <- c("2021-03-01", "2021-07-01 10:20:30", "2021-07-01 10:20:30.100000", NA)
  expect_identical(plain_value(moments, "x"), spelled)
  expect_identical(plain_value(as.POSIXlt(moments), "x"), spelled)
  expect_identical(plain_value(list(a = as.Date("2021-11-01")), "x"), list(a = "2021-11-01"))
  expect_identical(plain_value(as.difftime(36, units = "hours"), "x"), 1.5)
  expect_identical(plain_value(bit64::as.integer64("9007199254740993"), "x"), "9007199254740993")
})

test_that("text keeps its letters in the C locale, and its bytes where the encoding is unknown", {
  bytes <- list(as.raw(c(0xc3, 0xa9)), as.raw(0xe9))
  for (locale in c("C", Sys.getlocale("LC_CTYPE"))) {
    text <- withr::with_locale(c(LC_CTYPE = locale), utf8(c(vapply(bytes, rawToChar, ""), NA)))
    expect_identical(lapply(text[1:2], charToRaw), bytes)
    expect_identical(Encoding(text), c("UTF-8", "unknown", "unknown"))
    expect_true(is.na(text[3]))
  }
})

test_that("any_of joins the columns of a frame, and the matched rows come back as they were", {
  needs_command()
  marked <- function(place) ifelse(deaths$violent == "yes" & deaths$id %% 2 == place, "Y09", NA)
  frame <- transform(deaths, record_1 = marked(0), record_2 = factor(marked(1)), record_3 = "R99")
  result <- cs_analyze(frame, "manner", "causes", "suicide",
    exposed = "Y09", unexposed = "*", any_of = list(causes = "record_*"), exact = "sex", gamma = 1
  )
  expect_identical(result$table, as.vector(table(deaths$violent != "yes", deaths$manner != "suicide")))
  expect_identical(cs_matched(result)[names(frame)], frame)
})
