# The driver process. There is one for SparkR's session and one for each connection, and requests go
# to `state$driver`.

state <- new.env(parent = emptyenv())

#' The session below embr's interfaces
#'
#' @description
#' These are exported for the package embr.sparkr, and change along with it. Scripts should use that
#' package or [spark_connect()].
#'
#' A session is one driver: the process that plans queries and hands them to the cluster.
#'
#' @param settings,changes A named list of settings, each with one value.
#' @param method The name of a request that the driver knows.
#' @param ... The request's arguments, by name.
#' @return `session_active()` gives `TRUE` or `FALSE`, `session_settings()` a named list of strings,
#'   and `driver_request()` the driver's answer. The others give `NULL`, invisibly.
#' @keywords internal
#' @name session_start
#' @order 1
#' @examples
#' session_start(list(spark.master = "local[2]"))
#' session_active()
#' session_settings(list(spark.sql.shuffle.partitions = 4))$spark.sql.shuffle.partitions
#' driver_request("slots")
#' session_stop()
NULL

#' @description `session_active()` tells whether there is a session.
#' @rdname session_start
#' @order 2
#' @export
session_active <- function() !is.null(state$driver)

#' @description `session_start()` starts a driver, to which all later requests go.
#' @rdname session_start
#' @order 3
#' @export
session_start <- function(settings) {
  state$driver <- start_driver()
  started <- FALSE
  on.exit(if (!started) session_stop())
  state$driver$settings <- exchange("start", list(settings = as_settings(settings)))
  started <- TRUE
  if (grepl("^(yarn|slurm)", state$driver$settings$spark.master)) notice_fatal_errors()
  invisible()
}

# YARN and Slurm record whether an application has failed. R tells a finalizer nothing of why it
# ends, so this stands in for what R does after an error in a script.
notice_fatal_errors <- function() {
  if (!interactive() && is.null(getOption("error"))) {
    options(error = function() {
      state$has_failed <- TRUE
      message("Execution halted")
      quit(save = "no", status = 1L, runLast = FALSE)
    })
  }
}

#' @description `session_settings()` applies changes to the settings, and gives all of them.
#' @rdname session_start
#' @order 4
#' @export
session_settings <- function(changes = list()) {
  driver <- current_driver()
  driver$settings <- exchange("configure", list(settings = as_settings(changes)))
  driver$settings
}

#' @description `session_stop()` ends the driver, and waits until it has cleaned up.
#' @rdname session_start
#' @order 5
#' @export
session_stop <- function() {
  driver <- state$driver
  state$driver <- NULL
  if (!is.null(driver)) stop_driver(driver)
  invisible()
}

current_driver <- function() {
  driver <- state$driver
  if (is.null(driver)) abort("there is no session; start one with sparkR.session()")
  if (driver$pid != Sys.getpid()) abort("a session cannot be used from a forked R process")
  if (!is_open(driver$requests) || !is_open(driver$replies)) {
    session_stop()
    abort("the session's connections were closed; start a new session")
  }
  driver
}

as_settings <- function(settings) {
  if (length(settings) > 0L && (is.null(names(settings)) || !all(nzchar(names(settings))))) {
    abort("every setting needs a name")
  }
  as_text <- function(value, name) {
    if (!is.atomic(value) || length(value) != 1L || is.na(value)) {
      abort(sprintf("the setting %s must be one value", name))
    }
    if (is.logical(value)) tolower(value) else format(value, scientific = FALSE, digits = 15L)
  }
  Map(as_text, as.list(settings), names(settings))
}

find_binary <- function() {
  recorded <- system.file("binary", package = "embr")
  candidates <- c(Sys.getenv("EMBR_BINARY"), if (nzchar(recorded)) readLines(recorded))
  found <- candidates[file.access(candidates, 1L) == 0L]
  binary <- if (length(found) > 0L) found[[1L]] else Sys.which("embr")[[1L]]
  if (!nzchar(binary)) {
    abort("the embr program was not found; put it on the PATH, or name it in EMBR_BINARY")
  }
  binary
}

# Base R has no two-way pipe, so the replies come through a FIFO.
start_driver <- function() {
  binary <- find_binary()
  path <- tempfile("embr-replies-", tempdir(check = TRUE))
  close(fifo(path, "w+b"))
  on.exit(unlink(path))
  # The workers of local mode run this R, whichever is on the PATH.
  command <- sprintf(
    "EMBR_RSCRIPT=${EMBR_RSCRIPT:-%1$s} EMBR_BINARY=%2$s exec %2$s r-backend > %3$s",
    shQuote(file.path(R.home("bin"), "Rscript")), shQuote(binary), shQuote(path)
  )
  driver <- new.env(parent = emptyenv())
  driver$requests <- pipe(command, "wb")
  driver$replies <- file(path, "rb", raw = TRUE)
  driver$pid <- Sys.getpid()
  driver$last_id <- 0
  driver$released <- list()
  driver$scopes <- new.env(parent = emptyenv())
  driver$last_scope <- 0L
  driver$first_variables <- unclass(Sys.getenv())
  reg.finalizer(driver, stop_driver, onexit = TRUE)
  driver
}

# The message, after its length, which says that the session has ended in good order.
farewell <- c(writeBin(1, raw()), charToRaw("."))

# Closing the requests ends the driver, and waits until it has cleaned up.
stop_driver <- function(driver) {
  if (driver$pid != Sys.getpid()) {
    return()
  }
  if (!isTRUE(state$has_failed) && is_open(driver$requests)) {
    # The driver may be gone already.
    try(suppressWarnings(writeBin(farewell, driver$requests)), silent = TRUE)
  }
  for (connection in list(driver$replies, driver$requests)) {
    if (is_open(connection)) try(suppressWarnings(close(connection)), silent = TRUE)
  }
}

# R reuses the number of a closed connection, so the number alone proves nothing.
is_open <- function(connection) {
  connection %in% getAllConnections() &&
    identical(attr(getConnection(connection), "conn_id"), attr(connection, "conn_id"))
}
