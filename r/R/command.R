# Finding the command, and asking it one thing. src/casesquared/_front/r/entry.py describes the exchange.

the_command <- function() {
  chosen <- Sys.getenv("CASESQUARED_COMMAND")
  installed <- Filter(file.exists, program_in(environment_folders(), "casesquared"))
  if (nzchar(chosen)) path.expand(chosen) else c(installed, "casesquared")[1]
}

cs_available <- function() {
  !inherits(tryCatch(check_command(the_command()), casesquared_error = identity), "error")
}

own_version <- function() {
  unname(getNamespaceVersion("casesquared"))
}

in_private_folder <- function(work) {
  folder <- tempfile("casesquared-", tempdir(check = TRUE))
  on.exit(suspendInterrupts(unlink(folder, recursive = TRUE, force = TRUE, expand = FALSE)))
  if (!dir.create(folder, showWarnings = FALSE, mode = "0700")) {
    refuse("Cannot make a folder in ", dirname(folder), "; make room there.")
  }
  work(folder)
}

ask <- function(task, request, folder, progress = NULL, on_columns = NULL, command = the_command()) {
  status <- status_line(progress)
  on.exit(status$clear())
  json <- jsonlite::toJSON(c(list(task = task), request), auto_unbox = TRUE, na = "null", json_verbatim = TRUE)
  writeLines(json, file.path(folder, "request.json"), useBytes = TRUE)
  arguments <- c("_r", own_version(), folder)
  child <- start_child(command, arguments, stdin = "|", stdout = "|", stderr = file.path(folder, "errors"))
  if (inherits(child, "error")) {
    refuse("Cannot run the command ", in_quotes(command), why_not_started(command, child))
  }
  on.exit(stop_child(child), add = TRUE, after = FALSE)

  version <- NULL
  each_line(child, function(line) {
    event <- tryCatch(as.list(from_json(line)), error = function(e) list()) # a library may print lines of its own
    if (!is.null(event$version)) version <<- event$version
    if (!is.null(event$progress)) status$show(event$progress)
    if (!is.null(event$message)) message(event$message)
    if (!is.null(event$columns)) {
      on_columns(event$columns)
      child$write_input("\n")
    }
  })
  status$clear()
  check_version(version, child, command, folder)
  if (child$get_exit_status() != 0) fail(child, folder)

  answer <- jsonlite::read_json(file.path(folder, "answer.json"))
  for (text in answer$warnings) caution(text)
  if (!is.null(answer$error)) refuse(answer$error)
  answer$value
}

# Refuses a command that is missing, or of another version.
check_command <- function(command) {
  in_private_folder(function(folder) ask("about", list(), folder, command = command))
}

# No shell is involved. Returns the error if the program cannot be started.
start_child <- function(program, arguments, ...) {
  # Some versions of processx draw random numbers, which would disturb the user's own simulations.
  seed <- globalenv()$.Random.seed
  on.exit({
    if (!is.null(seed)) {
      assign(".Random.seed", seed, globalenv()) # nolint: object_name_linter.
    } else if (!is.null(globalenv()$.Random.seed)) {
      rm(".Random.seed", envir = globalenv())
    }
  })
  own <- variables_for(program)
  tryCatch(
    processx::process$new(program, arguments, ..., env = own, encoding = "UTF-8", windows_hide_window = TRUE),
    error = identity
  )
}

why_not_started <- function(command, error) {
  reason <- system_reason(error)
  if (!file.exists(command) && !nzchar(Sys.which(command))) {
    paste0("; ", way_out())
  } else if (dir.exists(command) && !nzchar(Sys.which(command))) {
    paste0(", which is a folder; ", way_out())
  } else if (grepl("(system error 2,", conditionMessage(error), fixed = TRUE)) {
    paste0(", because the Python that it was made with has been moved or removed; ", way_out())
  } else {
    paste0(". The system says: ", reason, ".")
  }
}

# processx wraps the system's words in its own, as in "... (system error 13, Permission denied) @unix/processx.c:611".
system_reason <- function(error) {
  sub("(?s).*\\(system error -?[0-9]+, (.*?)[.\\s]*\\) @.*", "\\1", conditionMessage(error), perl = TRUE)
}

variables_for <- function(program) {
  variables <- unclass(Sys.getenv())
  # On Linux, R puts the system's libraries first. A Python of the user's own would then load the system's libpython,
  # and break. The loader comes to those folders by itself, last.
  if ("LD_LIBRARY_PATH" %in% names(variables)) {
    folders <- strsplit(variables[["LD_LIBRARY_PATH"]], ":", fixed = TRUE)[[1]]
    is_system <- grepl("^(/usr)?/lib(64)?(/[^/]+-linux-[^/]+)?/?$", folders)
    variables[["LD_LIBRARY_PATH"]] <- paste(folders[!is_system], collapse = ":")
  }
  # Our own environment must not take up the libraries of another Python, such as those that reticulate names.
  is_ours <- any(startsWith(program, environment_folders()))
  variables[!(is_ours & names(variables) %in% c("PYTHONPATH", "PYTHONHOME"))]
}

# Returns once the child has ended. A program that it started, such as a browser, may hold its output open for longer.
each_line <- function(child, use) {
  repeat {
    was_alive <- child$is_alive()
    child$poll_io(if (was_alive) 200 else 0)
    lines <- child$read_output_lines()
    for (line in lines) use(line)
    if (!child$is_incomplete_output() || (!was_alive && length(lines) == 0)) break
  }
  child$wait()
}

# An interrupt comes first, so that the child can remove any file that it has half written.
stop_child <- function(child) {
  suspendInterrupts({
    if (child$is_alive()) {
      child$interrupt()
      child$wait(2000)
    }
    child$kill()
  })
}

check_version <- function(version, child, command, folder) {
  if (identical(version, own_version())) {
    return()
  }
  # A release from before this package refuses the request, with status 2. Any other silence is a failure to start.
  is_early <- child$get_exit_status() == 2 && any(grepl("invalid choice", last_words(folder), fixed = TRUE))
  if (is.null(version) && !is_early) fail(child, folder, paste("The command", in_quotes(command), "did not start, and"))
  refuse(
    "The command ", in_quotes(command), " is ",
    if (is.null(version)) "of another version" else paste("version", version),
    ", but this R package needs ", own_version(), "; ", way_out()
  )
}

way_out <- function() {
  if (nzchar(Sys.getenv("CASESQUARED_COMMAND"))) {
    "set CASESQUARED_COMMAND to the path of the right one, or unset it and call `cs_install()`."
  } else {
    "call `cs_install()` with the clone, wheel or git URL of this version."
  }
}

fail <- function(child, folder, subject = "The command") {
  stopped <- sprintf("%s stopped with status %d.", subject, child$get_exit_status())
  refuse(paste(c(stopped, last_words(folder)), collapse = "\n"))
}

last_words <- function(folder) {
  utils::tail(readLines(file.path(folder, "errors"), warn = FALSE, encoding = "UTF-8"), 10)
}

refuse <- function(...) {
  stop(errorCondition(paste0(...), class = "casesquared_error"))
}

caution <- function(text) {
  warning(warningCondition(text, class = "casesquared_warning"))
}

# One line that overwrites itself, by default only where someone is watching.
status_line <- function(progress) {
  if (is.null(progress)) {
    progress <- (interactive() || isatty(stderr())) && !isTRUE(getOption("knitr.in.progress"))
  }
  if (is.function(progress)) {
    return(list(show = progress, clear = invisible))
  }
  if (!isTRUE(progress) && !isFALSE(progress)) {
    refuse("`progress` must be TRUE, FALSE or a function.")
  }
  started <- proc.time()[["elapsed"]]
  width <- 0
  show <- function(status) {
    line <- strtrim(sprintf("[%.0f s] %s", proc.time()[["elapsed"]] - started, status), getOption("width") - 1)
    message("\r", format(line, width = width), appendLF = FALSE)
    width <<- nchar(line, "width")
  }
  clear <- function() {
    if (width > 0) message("\r", strrep(" ", width), "\r", appendLF = FALSE)
    width <<- 0
  }
  list(show = if (progress) show else invisible, clear = clear)
}
