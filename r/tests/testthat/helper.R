# Each run of the command costs a second or two, so a test checks all that it can on one result.

real_command <- unname(Sys.which(the_command()))
has_command <- cs_available()

needs_command <- function() {
  skip_if_not(has_command, "the command is absent: call cs_install(), or set CASESQUARED_COMMAND")
}

# So that no test finds, replaces or removes an install of the user's own.
local_folders <- function(frame = parent.frame()) {
  home <- withr::local_tempdir(.local_envir = frame)
  folders <- c(HOME = home, R_USER_CACHE_DIR = file.path(home, "cache"), R_USER_DATA_DIR = file.path(home, "data"))
  withr::local_envvar(c(folders, CASESQUARED_COMMAND = NA), .local_envir = frame)
}

# `R CMD check` runs the tests away from the clone, so it must be told where that is.
in_clone <- function(...) {
  file.path(Sys.getenv("CASESQUARED_CLONE", normalizePath(test_path("..", "..", ".."))), ...)
}

real_data <- function(name) {
  path <- file.path(Sys.getenv("CASESQUARED_DATA", in_clone("..", "shared", "data")), name)
  skip_if_not(file.exists(path), paste(name, "is absent: set CASESQUARED_DATA to the folder that holds it"))
  path
}

simulated_file <- system.file("extdata", "simulated_cases.csv", package = "casesquared")
deaths <- utils::read.csv(simulated_file)

by_command <- function(...) {
  jsonlite::parse_json(processx::run(real_command, c(..., "--json"))$stdout, simplifyVector = TRUE)
}

# Every key must be identical, but for those that say how it was called, or from what kind of file.
expect_commands_numbers <- function(result, expected) {
  keys <- setdiff(names(expected), c("source", "notes", "warnings", "notices", "results"))
  expect_setequal(names(result), names(expected))
  expect_identical(unclass(result)[keys], expected[keys])
  expect_identical(result$notices$kind, expected$notices$kind)
}

quietly <- function(code) {
  suppressWarnings(code, classes = "casesquared_warning")
}

private_folders <- function() {
  list.files(tempdir(), "^casesquared-", full.names = TRUE)
}

script <- function(lines, path = withr::local_tempfile(.local_envir = parent.frame())) {
  skip_on_os("windows")
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  writeLines(c("#!/bin/sh", lines), path)
  Sys.chmod(path, "0700")
  path
}

local_command <- function(lines, frame = parent.frame()) {
  path <- script(lines, withr::local_tempfile(.local_envir = frame))
  withr::local_envvar(CASESQUARED_COMMAND = path, .local_envir = frame)
}

press_ctrl_c <- function(...) {
  tools::pskill(Sys.getpid(), tools::SIGINT)
  Sys.sleep(10)
}

is_running <- function(pid_file) {
  tools::pskill(as.integer(readLines(pid_file)), 0)
}

# Pairs that ignore `risk`, which is tied to both the case type and the exposure. They need an allowance.
badly_paired <- transform(deaths[1:200, ],
  pair = stats::ave(id, manner, FUN = seq_along),
  risk = id %% 5 + (manner == "suicide") + (violent == "yes")
)
