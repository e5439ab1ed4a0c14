# Errors, as ?embr_error describes them.

abort <- function(message) stop(errorCondition(message, class = "embr_error"))

as_condition <- function(failure) {
  fields <- failure[names(failure) != "condition"]
  if (length(failure$condition) == 0L) {
    return(structure(c(fields, list(call = NULL)), class = c("embr_error", "error", "condition")))
  }
  original <- unserialize(failure$condition)
  call <- if (!is.null(original$call)) tryCatch(str2lang(original$call), error = function(e) NULL)
  # Such a class would build the message from fields that have stayed on the worker.
  writes_message <- function(class) {
    !is.null(utils::getS3method("conditionMessage", class, optional = TRUE))
  }
  classes <- setdiff(original$class, c("simpleError", "error", "condition"))
  classes <- Filter(Negate(writes_message), classes)
  structure(
    c(fields, list(call = call), original$fields[setdiff(names(original$fields), names(fields))]),
    class = c(classes, "embr_r_error", "embr_error", "error", "condition")
  )
}
