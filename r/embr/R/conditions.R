#' Errors from embr
#'
#' @description
#' Every error that embr raises has the class `embr_error`, so that [tryCatch()] can tell it from
#' others.
#'
#' An error in your function on a worker also has the class `embr_r_error`. It keeps its own classes
#' and its atomic fields, so handlers for them work as they do without a cluster. Its message is the
#' original one, followed by where it happened.
#'
#' @usage \special{tryCatch(expr, embr_r_error = handler, embr_error = handler)}
#' @param expr Code that uses embr.
#' @param handler A function, which gets the error.
#' @return The error of a failed job is a condition with these fields:
#' - `cause` is the original message alone.
#' - `key` names the group or element, such as `"group city = Austin"`.
#' - `worker` is the worker's host and port.
#' - `stack` has the calls from your function down to the error, as text. It starts with the name
#'   by which you passed the function, or with `anonymous` if that had none.
#' @seealso [failed_groups()], to go on without the groups that fail.
#' @name embr_error
#' @aliases embr_r_error
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' fit <- function(rows) if (nrow(rows) < 10) stop("too few cars") else nrow(rows)
#' error <- tryCatch(
#'   spark_apply(copy_to(sc, mtcars), fit, group_by = "cyl"),
#'   embr_r_error = identity
#' )
#' error[c("cause", "key", "stack")]
#' spark_disconnect(sc)
NULL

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

# What a worker needs to show the call of `func` as the user knows it, such as `fit(key, rows)`.
# `passed_as` is the code that the user gave for it, and `called_as` the name that embr calls it by.
stack_label <- function(func, passed_as, called_as = "func") {
  if (is.null(passed_as) || !is.function(func)) {
    return(NULL)
  }
  # args() gives NULL for such primitives as `[`.
  parameters <- names(formals(args(func) %||% function(...) NULL))
  # Those after the dots get no argument by position.
  parameters <- utils::head(parameters, match("...", c(parameters, "...")))
  list(name = passed_name(passed_as), parameters = parameters, called_as = called_as)
}

passed_name <- function(code) {
  if (is.character(code) && isTRUE(nzchar(code))) code <- as.name(code)
  operator <- if (is.call(code)) symbol_name(code[[1L]])
  is_lookup <- any(operator %in% c("::", ":::", "$", "@", "[["))
  if (is.name(code) || is_lookup) deparse(code, 500L, backtick = TRUE, nlines = 1L) else "anonymous"
}
