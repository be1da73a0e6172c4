cs_app <- function(data = NULL, port = NULL, browser = interactive()) {
  flags <- app_flags(port, browser)
  in_private_folder(function(folder) {
    file <- if (is.data.frame(data)) save_columns(data, folder) else if (!is.null(data)) existing_file(data)
    ask("app", list(flags = as.list(c(file, flags))), folder)
  })
  invisible()
}

app_flags <- function(port, browser) {
  if (!is.null(port) && !(is.numeric(port) && isTRUE(port %in% 0:65535))) {
    refuse("`port` must be a whole number from 0 to 65535.")
  }
  if (!isTRUE(browser) && !isFALSE(browser)) {
    refuse("`browser` must be TRUE or FALSE.")
  }
  c(sprintf("--port=%d", as.integer(port)), if (!browser) "--no-browser")
}
