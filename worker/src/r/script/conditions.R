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
  if (!is.null(current$label)) calls <- from_labelled(calls)
  if (length(calls) > most_calls) {
    calls <- c(calls[1:10], quote(...), utils::tail(calls, most_calls - 10L))
  }
  vapply(calls, one_line, "")
}

# ---- The function under the name by which the user passed it; see stack_label() on the driver.

is_labelled <- function(call) {
  is.call(call) && identical(call[[1L]], as.name(current$label$called_as))
}

labelled <- function(call) {
  parameters <- utils::head(current$label$parameters, length(call) - 1L)
  name <- tryCatch(str2lang(current$label$name), error = function(error) quote(anonymous))
  as.call(c(name, lapply(parameters, as.name)))
}

# Leaves out the calls of embr's wrappers, which come before that of the function.
from_labelled <- function(calls) {
  first <- Position(is_labelled, calls)
  if (is.na(first)) list() else c(labelled(calls[[first]]), calls[-seq_len(first)])
}

# A call that is still in the stack is that of another function with the same name.
failed_call <- function(error, stack) {
  call <- conditionCall(error)
  is_ours <- !is.null(current$label) && is_labelled(call) && !one_line(call) %in% stack
  if (is_ours) labelled(call) else call
}

# ---- The description

describe <- function(error, stack) {
  call <- failed_call(error, stack)
  fields <- Filter(is.atomic, unclass(error)[setdiff(names(error), c("message", "call"))])
  condition <- list(
    class = class(error), call = if (!is.null(call) && position > 0L) one_line(call),
    fields = fields
  )
  list(
    message = with_hint(paste0(paste(conditionMessage(error), collapse = "\n"), remedy_for(error))),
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
