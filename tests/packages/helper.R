# The suite runs on two workers that have only the packages which come with R. The second also has
# the library in WORKERS_LIBRARY, which the driver lacks.
source("../r/helper.R", local = TRUE)

host <- Sys.info()[["nodename"]]
drivers_library <- tempfile()
dir.create(drivers_library)
.libPaths(c(drivers_library, .libPaths()))

install <- function(source, library = drivers_library) {
  flags <- c("--no-test-load", "--no-byte-compile", "--no-help", "-l", library)
  log <- system2(
    file.path(R.home("bin"), "R"), c("CMD", "INSTALL", flags, source),
    stdout = TRUE, stderr = TRUE, env = paste0("R_LIBS=", drivers_library)
  )
  if (!is.null(attr(log, "status"))) stop(paste(log, collapse = "\n"))
}

install_on_worker <- function(source) install(source, Sys.getenv("WORKERS_LIBRARY"))

# A package whose only function gives `value`.
constant <- function(name, value, version = "1.0") {
  package_source(name, version = version, bquote({
    value <- function() .(value)
  }))
}

# What `func` gives on the first and on the second worker, or the message of its error.
on_each_worker <- function(func) {
  found <- in_each_process(function() {
    list(worker = Sys.getenv("WORKER"), value = tryCatch(func(), error = conditionMessage))
  })
  lapply(found[order(vapply(found, `[[`, "", "worker"))], `[[`, "value")
}

without_sending <- function(code) {
  with_settings(list(embr.r.sendPackages = FALSE), list(embr.r.sendPackages = TRUE), code)
}
