cs_install <- function(source, python = NULL) {
  wanted <- requirement(source)
  uv <- if (is.null(python)) first_that_works(with_usual_places("uv"), "--version")
  if (is.null(uv)) python <- find_python(python)
  folder <- environment_folder()
  dir.create(dirname(folder), showWarnings = FALSE, recursive = TRUE)

  # An environment works only where it was made, so the old one stands aside, and comes back if the new one fails.
  old <- tempfile("old-", dirname(folder))
  if (dir.exists(folder) && !file.rename(folder, old)) {
    refuse("Cannot replace ", folder, "; stop whatever is using it.")
  }
  is_done <- FALSE
  on.exit(suspendInterrupts({
    unlink(if (is_done) old else folder, recursive = TRUE, expand = FALSE)
    if (dir.exists(old) && !is_done) file.rename(old, folder)
  }))

  message("Installing into ", folder)
  if (is.null(uv)) install_with_pip(python, wanted, folder) else install_with_uv(uv, wanted, folder)
  command <- program_in(folder, "casesquared")
  check_command(command)
  is_done <- TRUE
  remove_environment(environment_folder("data"), but = folder)
  message("Installed casesquared ", own_version(), ".")
  if (the_command() != command) {
    caution("CASESQUARED_COMMAND names another command, which is used until you unset it.")
  }
  invisible(command)
}

cs_uninstall <- function() {
  folders <- Filter(dir.exists, unique(environment_folders()))
  for (folder in folders) remove_environment(folder)
  if (length(folders) == 0) message("`cs_install()` has installed nothing.")
  invisible(folders)
}

remove_environment <- function(folder, but = NULL) {
  if (!dir.exists(folder) || normalizePath(folder) %in% normalizePath(as.character(but))) {
    return()
  }
  unlink(folder, recursive = TRUE, force = TRUE, expand = FALSE)
  if (dir.exists(folder)) {
    caution(paste0("Could not remove all of ", folder, "; stop whatever is using it, and delete that folder."))
  } else {
    message("Removed ", folder)
  }
}

environment_folder <- function(kind = "cache") {
  file.path(path.expand(tools::R_user_dir("casesquared", kind)), "python")
}

# Release 0.3.0 installed into the data folder, which on Windows is copied to each computer that the user signs in to.
environment_folders <- function() {
  c(environment_folder("cache"), environment_folder("data"))
}

program_in <- function(folder, name) {
  file.path(folder, sprintf(if (.Platform$OS.type == "windows") "Scripts/%s.exe" else "bin/%s", name))
}

# What pip is given. A bare name is refused, since pip would fetch whatever an index holds under it.
requirement <- function(source) {
  if (!is_one_text(source)) {
    refuse("`source` must be the path of a clone or of a wheel, or a git URL.")
  }
  if (file.exists(file.path(source, "pyproject.toml")) || (file.exists(source) && endsWith(source, ".whl"))) {
    return(normalizePath(source))
  }
  url <- sub("^(git@[^:/]+):", "ssh://\\1/", sub("^git[+]", "", source))
  if (!grepl("^(https|ssh|file)://", url)) {
    refuse(in_quotes(source), " is no clone, wheel or git URL; a clone is the folder that holds pyproject.toml.")
  }
  paste0("git+", url)
}

find_python <- function(python) {
  if (!is.null(python) && !is_one_text(python)) {
    refuse("`python` must be the path of one program.")
  }
  usual <- with_usual_places(c("python3", "python", "py", paste0("python3.", 14:11)))
  is_recent <- c("-c", "import sys; sys.exit(sys.version_info < (3, 11))")
  found <- first_that_works(if (is.null(python)) usual else path.expand(python), is_recent)
  if (is.null(found)) {
    refuse("Found no Python 3.11 or later; install uv or Python, or give the path of one as `python`.")
  }
  found
}

# An R that was started from the desktop lacks the folders that Homebrew and uv add to a terminal's path.
with_usual_places <- function(programs) {
  home <- Sys.getenv(if (.Platform$OS.type == "windows") "USERPROFILE" else "HOME")
  c(programs, outer(c(file.path(home, ".local", "bin"), "/opt/homebrew/bin", "/usr/local/bin"), programs, file.path))
}

first_that_works <- function(programs, arguments) {
  Find(function(program) succeeds(program, arguments, invisible), programs)
}

install_with_pip <- function(python, wanted, folder) {
  install_step("make a Python environment", python, c("-m", "venv", folder))
  pip <- c("-m", "pip", "install", "--quiet", "--no-input", "--no-cache-dir", "--disable-pip-version-check")
  install_step("install `source`", program_in(folder, "python"), c(pip, wanted))
}

# uv fetches a Python if the computer has none. It keeps no cache here, so that `cs_uninstall` frees all the room.
install_with_uv <- function(uv, wanted, folder) {
  quiet <- c("--quiet", "--no-cache")
  way_out <- " To use pip in place of uv, give `python`."
  install_step("make a Python environment", uv, c("venv", quiet, "--no-project", "--python", ">=3.11", folder), way_out)
  target <- c("--compile-bytecode", "--python", program_in(folder, "python"))
  install_step("install `source`", uv, c("pip", "install", quiet, target, wanted), way_out)
}

install_step <- function(aim, program, arguments, way_out = "") {
  if (!succeeds(program, arguments, message)) {
    refuse("Could not ", aim, "; the lines above say why.", way_out)
  }
}

succeeds <- function(program, arguments, use_line) {
  child <- start_child(program, arguments, stdout = "|", stderr = "2>&1")
  if (inherits(child, "error")) {
    use_line(paste0("Cannot run ", in_quotes(program), " (", system_reason(child), ")."))
    return(FALSE)
  }
  on.exit(stop_child(child))
  each_line(child, use_line)
  child$get_exit_status() == 0
}
