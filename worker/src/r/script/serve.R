# Answers requests until the worker closes the pipe.

most_warnings <- 50L

answer <- function(request) {
  warnings <- character()
  stack <- character()
  note_warning <- function(warning) {
    # With options(warn = 2) R turns it into an error, and below 0 it says nothing.
    if (getOption("warn") >= 2L) {
      return()
    }
    if (getOption("warn") >= 0L && length(warnings) <= most_warnings) {
      warnings <<- union(warnings, conditionMessage(warning))
    }
    tryInvokeRestart("muffleWarning")
  }
  reply <- tryCatch(
    withCallingHandlers(
      list(
        results = if (request$kind == "load") load_function(request) else call_function(request)
      ),
      warning = note_warning,
      packageStartupMessage = function(message) tryInvokeRestart("muffleMessage"),
      error = function(error) {
        calls <- sys.calls()
        stack <<- user_calls(calls)
      }
    ),
    error = function(error) list(error = describe(error, stack))
  )
  warnings <- c(warnings, current$warnings)
  c(reply, list(warnings = warnings, seconds = diff(clock)))
}

repeat {
  request <- unserialize(receive())
  reply <- answer(request)
  # A fork that failed its way out of the function must not answer for its parent.
  if (Sys.getpid() != own_pid) quit("no")
  request <- NULL
  send(serialize(reply, NULL, xdr = FALSE, version = 2L))
}
