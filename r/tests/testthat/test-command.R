test_that("errors are R's own, name arguments, and leave nothing behind", {
  needs_command()
  frame <- transform(deaths, visits = I(as.list(id)))
  refusal <- expect_error(cs_analyze(frame, "manner", "violent", covariates = "agee"), class = "casesquared_error")
  expect_match(refusal$message, "no column \"agee\" for `covariates`; did you mean \"age\"\\?$")
  expect_error(cs_analyze(frame, "manner", "violent", exact = "visits"), "\"visits\", whose cells are not single")
  expect_length(private_folders(), 0)

  expect_error(cs_analyze(deaths, "manner"), "`exposure` must be given")
  expect_error(cs_analyze(deaths, "manner", "violent", covariates = ~age), "`covariates` takes text.*not a formula")
  expect_error(cs_analyze(as.matrix(deaths), "manner", "violent"), "`data` must be a data frame")
  expect_error(cs_analyze("-", "manner", "violent"), "There is no file")
  expect_error(cs_report(deaths, "report.docx"), "`result` must be a result")
})

test_that("warnings are R's own, even about a column that is not in use, and progress shows", {
  needs_command()
  twice <- rbind(deaths, deaths)
  said <- capture_messages(expect_warning(
    cs_analyze(twice, "manner", "violent", narrow = "suicide", progress = TRUE),
    "\"id\" looks like an id.*give it to `id`",
    class = "casesquared_warning"
  ))
  expect_match(said, "^\r\\[[0-9]+ s\\] Forming sets", all = FALSE)
  expect_match(said[length(said)], "^\r +\r$")
})

test_that("the saved columns are gone before the analysis begins", {
  needs_command()
  on_disk <- NULL
  look <- function(status) {
    if (status == "Forming sets") on_disk <<- list.files(private_folders())
  }
  quietly(cs_analyze(deaths, "manner", "violent", narrow = "suicide", covariates = "age", progress = look))
  expect_setequal(on_disk, c("errors", "request.json"))
})

test_that("an interrupt stops the child, and removes the private folder", {
  needs_command()
  pid <- withr::local_tempfile()
  local_command(sprintf("echo $$ > %s; exec %s \"$@\"", shQuote(pid), shQuote(real_command)))
  at_work <- NULL
  interrupt <- function(status) {
    at_work <<- list(is_running(pid), format(file.mode(private_folders())))
    press_ctrl_c()
  }
  ending <- tryCatch(
    cs_analyze(deaths, "manner", "violent", narrow = "suicide", covariates = "age", progress = interrupt),
    interrupt = class
  )
  expect_true("interrupt" %in% ending)
  expect_identical(at_work, list(TRUE, "700"))
  expect_false(is_running(pid))
  expect_length(private_folders(), 0)
})

test_that("a missing, mismatched or broken command is explained", {
  withr::local_envvar(CASESQUARED_COMMAND = "/no/such/command")
  expect_error(cs_table(1, 2, 3, 4), "^Cannot run the command \"/no/such/command\"; set CASESQUARED_COMMAND [^.]*[.]$")
  local_command("echo '{\"version\": \"99.0.0\"}'; exit 2")
  expect_error(cs_table(1, 2, 3, 4), "is version 99.0.0, but this R package needs")
  local_command("echo 'Error: invalid choice' >&2; exit 2")
  expect_error(cs_table(1, 2, 3, 4), "is of another version")
  local_command("echo 'No module named numpy' >&2; exit 1")
  expect_error(cs_table(1, 2, 3, 4), "status 1.\nNo module named numpy")
  local_folders()
  withr::local_envvar(PATH = "/no/such/folder")
  expect_false(cs_available())
  expect_error(cs_table(1, 2, 3, 4), "^Cannot run the command \"casesquared\"; call `cs_install\\(\\)` [^.]*[.]$")
})

test_that("a command that is there and cannot start is given its true reason", {
  path <- script("exit 0")
  withr::local_envvar(CASESQUARED_COMMAND = path)
  expect_error(cs_table(1, 2, 3, 4), "did not start, and stopped with status 0.", fixed = TRUE)
  writeLines("#!/no/such/python", path)
  expect_error(cs_table(1, 2, 3, 4), "the Python that it was made with has been moved or removed")
  Sys.chmod(path, "0600")
  expect_error(cs_table(1, 2, 3, 4), "The system says: Permission denied.$")
  withr::local_envvar(CASESQUARED_COMMAND = tempdir())
  expect_error(cs_table(1, 2, 3, 4), "which is a folder")
  local_command("echo 'Blocked by policy' >&2; exit 2")
  expect_error(cs_table(1, 2, 3, 4), "status 2.\nBlocked by policy$")
})

test_that("the command is looked for in the variable, then where it was installed, then on the path", {
  local_folders()
  expect_identical(the_command(), "casesquared")
  earlier <- script("exit 1", program_in(file.path(tools::R_user_dir("casesquared", "data"), "python"), "casesquared"))
  expect_identical(the_command(), earlier)
  script("echo \"installed, with [$PYTHONHOME]\" >&2; exit 1", program_in(environment_folder(), "casesquared"))
  withr::local_envvar(PYTHONHOME = "/another/python")
  expect_error(cs_table(1, 2, 3, 4), "installed, with []", fixed = TRUE)
  withr::local_envvar(CASESQUARED_COMMAND = "/another")
  expect_identical(the_command(), "/another")
})

test_that("Python does not get the system's libraries ahead of its own, as R does", {
  skip_on_os("mac") # which hides this variable from a script
  local_command("echo \"[$LD_LIBRARY_PATH]\" >&2; exit 1")
  withr::local_envvar(LD_LIBRARY_PATH = "/usr/lib/R/lib:/usr/lib/x86_64-linux-gnu:/usr/lib64:/opt/mine/lib")
  expect_error(cs_table(1, 2, 3, 4), "[/usr/lib/R/lib:/opt/mine/lib]", fixed = TRUE)
})

test_that("cs_install takes a clone, a wheel or a git URL, and never a bare name", {
  folder <- normalizePath(withr::local_tempdir())
  expect_error(cs_install(folder), "is no clone, wheel or git URL")
  expect_error(cs_install("casesquared"), "is no clone, wheel or git URL")
  files <- file.path(folder, c("pyproject.toml", "casesquared.whl"))
  file.create(files)
  expect_identical(requirement(folder), folder)
  expect_identical(requirement(files[2]), files[2])
  expect_identical(requirement("https://example.org/a.git@v1"), "git+https://example.org/a.git@v1")
  expect_identical(requirement("git@example.org:a/b.git"), "git+ssh://git@example.org/a/b.git")
  expect_error(cs_install(folder, python = script("exit 1")), "no Python 3.11 or later")
})

test_that("an install that fails leaves the earlier one as it was", {
  local_folders()
  earlier <- script("# earlier", program_in(environment_folder(), "casesquared"))
  python <- script(c(
    "case $2 in",
    "venv) mkdir -p \"$3/bin\"; cp \"$0\" \"$3/bin/python\";;",
    "pip) echo 'No room' >&2; exit 1;;",
    "esac"
  ))
  wheel <- withr::local_tempfile(fileext = ".whl", lines = "")
  said <- capture_messages(expect_error(cs_install(wheel, python), "Could not install `source`"))
  expect_match(said, "No room", all = FALSE)
  expect_identical(list.files(dirname(environment_folder()), recursive = TRUE, full.names = TRUE), earlier)
})

test_that("uv installs into the cache folder, in place of an earlier install, and cs_uninstall removes only ours", {
  local_folders()
  earlier <- script("# earlier", program_in(environment_folder("data"), "casesquared"))
  others <- script("# the user's own", file.path(tools::R_user_dir("casesquared", "data"), "notes"))
  answer <- sprintf("echo '{\"version\": \"%s\"}'; echo '{}' > \"$3/answer.json\"", own_version())
  installed <- shQuote(script(answer))
  uv <- script(path = file.path(withr::local_tempdir(), "uv"), c(
    "for last; do :; done",
    sprintf("if [ $1 = venv ]; then mkdir -p \"$last/bin\"; cp %s \"$last/bin/casesquared\"; fi", installed)
  ))
  withr::local_path(dirname(uv))
  said <- capture_messages(command <- cs_install(withr::local_tempfile(fileext = ".whl", lines = "")))
  expect_true(startsWith(command, tools::R_user_dir("casesquared", "cache")))
  expect_identical(the_command(), command)
  expect_false(file.exists(earlier))
  expect_match(said, "Removed .*data", all = FALSE)

  script("# earlier", earlier)
  expect_length(capture_messages(cs_uninstall()), 2)
  expect_identical(file.exists(c(command, earlier, others)), c(FALSE, FALSE, TRUE))
  expect_message(cs_uninstall(), "has installed nothing")
})

test_that("programs are looked for where a terminal would find them", {
  local_folders()
  python <- script("exit 0", file.path(Sys.getenv("HOME"), ".local", "bin", "python3"))
  withr::local_envvar(PATH = "/no/such/folder")
  expect_identical(find_python(NULL), python)
  expect_true("/opt/homebrew/bin/python3" %in% with_usual_places("python3"))
})
