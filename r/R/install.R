cs_install <- function(source, python = NULL) {
  wanted <- requirement(source)
  python <- find_python(python)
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
  install_step("make a Python environment", python, c("-m", "venv", folder))
  pip <- c("-m", "pip", "install", "--quiet", "--no-input", "--disable-pip-version-check")
  install_step("install `source`", program_in(folder, "python"), c(pip, wanted))
  command <- program_in(folder, "casesquared")
  check_command(command)
  is_done <- TRUE
  message("Installed casesquared ", own_version(), ".")
  if (the_command() != command) {
    caution("CASESQUARED_COMMAND names another command, which is used until you unset it.")
  }
  invisible(command)
}

environment_folder <- function() {
  file.path(path.expand(tools::R_user_dir("casesquared", "data")), "python")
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
  usual <- c("python3", "python", "py", paste0("python3.", 14:11))
  for (program in if (is.null(python)) usual else path.expand(python)) {
    if (succeeds(program, c("-c", "import sys; sys.exit(sys.version_info < (3, 11))"), invisible)) {
      return(program)
    }
  }
  refuse("Found no Python 3.11 or later; install one, or give its path as `python`.")
}

install_step <- function(aim, program, arguments) {
  if (!succeeds(program, arguments, message)) {
    refuse("Could not ", aim, "; the lines above say why.")
  }
}

succeeds <- function(program, arguments, use_line) {
  child <- start_child(program, arguments, stdout = "|", stderr = "2>&1")
  if (is.null(child)) {
    return(FALSE)
  }
  on.exit(stop_child(child))
  each_line(child, use_line)
  child$get_exit_status() == 0
}
