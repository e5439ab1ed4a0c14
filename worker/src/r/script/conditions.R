# Describes an error for the driver.

most_calls <- 40L

one_line <- function(call) {
  lines <- deparse(call, width.cutoff = 120L, nlines = 2L)
  if (length(lines) > 1L || nchar(lines, "bytes") > 200L) {
    lines <- paste(strtrim(lines[[1L]], 200L), "...")
  }
  lines
}

# The user's calls: those from the function down to where the error was raised.
user_calls <- function(calls) {
  heads <- vapply(calls, function(call) one_line(call[[1L]]), "")
  first <- match("call_function", heads) + 1L
  last <- length(calls) - 1L - (heads[length(calls) - 1L] == ".handleSimpleError")
  if (is.na(first) || position == 0L || last < first) {
    return(character())
  }
  calls <- calls[first:last]
  if (length(calls) > most_calls) {
    calls <- c(calls[1:10], quote(...), utils::tail(calls, most_calls - 10L))
  }
  vapply(calls, one_line, "")
}

describe <- function(error, stack) {
  call <- conditionCall(error)
  fields <- Filter(is.atomic, unclass(error)[setdiff(names(error), c("message", "call"))])
  condition <- list(
    class = class(error), call = if (!is.null(call) && position > 0L) one_line(call),
    fields = fields
  )
  list(
    message = with_hint(paste(conditionMessage(error), collapse = "\n")),
    stack = stack, index = position, condition = serialize(condition, NULL)
  )
}

# Many objects work without their pointer, so one is mentioned only when the function has failed.
with_hint <- function(message) {
  if (length(current$pointers) == 0L) {
    return(message)
  }
  hint <- sprintf(
    "%s came with an external pointer, which is void on a worker; if that is the cause, %s",
    toString(current$pointers), "make the object inside the function"
  )
  sub("(\n|$)", sprintf(" (%s)\\1", gsub("\\", "\\\\", hint, fixed = TRUE)), message)
}
