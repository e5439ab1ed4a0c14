# The suite runs under `embr submit`, in a session with two slots.

# Runs code as a script would: at the top level, so that what it defines are globals.
as_script <- function(code) {
  before <- ls(globalenv(), all.names = TRUE)
  on.exit(rm(list = setdiff(ls(globalenv(), all.names = TRUE), before), envir = globalenv()))
  eval(substitute(code), globalenv())
}

on_worker <- function(func) spark.lapply(1L, func)[[1L]]

error_of <- function(code) tryCatch(code, error = identity)

# A file that functions append to, to show how often they ran.
new_tally <- function() {
  path <- tempfile()
  file.create(path)
  list(
    add = function(what = "") cat(paste0(what, "\n"), file = path, append = TRUE),
    lines = function() readLines(path)
  )
}

with_settings <- function(settings, restored, code) {
  sparkR.session(sparkConfig = settings)
  on.exit(sparkR.session(sparkConfig = restored))
  code
}

file_of <- function(bytes) {
  path <- tempfile(fileext = ".csv")
  writeBin(if (is.raw(bytes)) bytes else charToRaw(enc2utf8(bytes)), path)
  path
}
