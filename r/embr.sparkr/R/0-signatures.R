# Functions that can be called in more than one way. Each shows the parameters of the usual way, for
# help and completion, and hands its arguments on as they were written. Other files use these
# helpers while the package is built.

# A function that is `ours` when `applies` to its first parameter, and else the one that it masks.
masking <- function(package, name, ours, applies = is_ours) {
  force(applies)
  subject <- as.name(names(formals(ours))[[1L]])
  original <- call("::", as.name(package), as.name(name))
  with_parameters_of(ours, bquote(
    if (!missing(.(subject)) && applies(.(subject))) forward(ours) else forward(.(original))
  ))
}

# Spark 1.x took a context as the first argument.
context_optional <- function(func) {
  with_parameters_of(func, quote(forward(without_context(func))))
}

without_context <- function(func) {
  without_first <- function(.context, ...) func(...)
  function(...) {
    if (...length() > 0L && inherits(..1, "embr_context")) without_first(...) else func(...)
  }
}

# The dots take what only the other ways of calling have.
with_parameters_of <- function(func, body) {
  parameters <- formals(func)
  if (!"..." %in% names(parameters)) parameters <- c(parameters, formals(function(...) NULL))
  as.function(c(parameters, body), envir = parent.frame())
}

# Calls `func` with the arguments of the function that calls this, in the order and under the names
# that they were written with. None is evaluated twice, since each is passed as the parameter that
# holds it.
forward <- function(func) {
  caller <- sys.parent()
  written <- match.call(function(...) NULL, sys.call(caller), envir = parent.frame(2L))
  arguments <- as.list(written)[-1L]
  is_given <- !vapply(arguments, identical, NA, substitute())
  arguments[is_given] <- holders(sys.function(caller), arguments)[is_given]
  do.call(func, arguments, envir = parent.frame())
}

# For each argument, the parameter of `func` that R matches it to, such as `x` or `..2`.
holders <- function(func, arguments) {
  numbers <- seq_along(arguments)
  names(numbers) <- names(arguments)
  matched <- as.list(match.call(func, as.call(c(quote(func), numbers)), expand.dots = FALSE))[-1L]
  in_dots <- unlist(matched[["..."]])
  matched[["..."]] <- NULL
  found <- character(length(arguments))
  found[unlist(matched)] <- names(matched)
  found[in_dots] <- sprintf("..%d", seq_along(in_dots))
  lapply(found, as.name)
}

# The user's code for an argument that forward() has passed as `holder`, one of the `parameters`.
written_code <- function(holder, parameters) do.call(substitute, list(holder, parameters))
