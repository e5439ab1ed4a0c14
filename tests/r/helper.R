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

# Runs `func` once in each of the two R processes: the first call waits for the second to start.
in_each_process <- function(func) {
  folder <- tempfile()
  dir.create(folder)
  spark.lapply(1:2, function(i) {
    file.create(file.path(folder, i))
    while (length(dir(folder)) < 2L) Sys.sleep(0.002)
    func()
  })
}

# The source folder of a package that exports all its functions.
package_source <- function(name, code, namespace = character(), version = "1.0") {
  folder <- file.path(tempfile(), name)
  dir.create(file.path(folder, "R"), recursive = TRUE)
  write.dcf(list(Package = name, Version = version), file.path(folder, "DESCRIPTION"))
  writeLines(c("exportPattern('^[a-z]+$')", namespace), file.path(folder, "NAMESPACE"))
  writeLines(deparse(code)[-c(1L, length(deparse(code)))], file.path(folder, "R", "code.R"))
  folder
}

# A new library with the package in `source`.
library_with <- function(source) {
  folder <- tempfile()
  dir.create(folder)
  flags <- c("--no-test-load", "--no-byte-compile", "--no-help", "-l", folder)
  system2(file.path(R.home("bin"), "R"), c("CMD", "INSTALL", flags, source), FALSE, FALSE)
  folder
}
