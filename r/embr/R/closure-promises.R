# Arguments of enclosing functions that must reach a worker unevaluated, as they name columns.
#
# Any other argument is evaluated here, once, as it would be in plain R.

quoting_packages <- c("dplyr", "tidyr", "tidyselect", "rlang", "ggplot2")
quoting_functions <- c(
  "subset", "transform", "with", "within", "substitute", "filter", "mutate", "summarise",
  "summarize", "select", "arrange", "group_by", "count", "distinct", "rename"
)

pack_dots <- function(env, copy, bag) {
  if (exists("...", copy, inherits = FALSE)) {
    return()
  }
  assign("...", NULL, copy)
  count <- eval(quote(...length()), env)
  if (count == 0L) {
    return()
  }
  # Forced here, the arguments no longer hold on to their callers' environments.
  force_dot <- function(index) {
    code <- call("...elt", index)
    tryCatch(list(without_restart_warning(eval(code, env))), error = function(error) NULL)
  }
  is_quoted <- position_of(env, bag$quoting) > 0L
  values <- if (is_quoted) list(NULL) else lapply(seq_len(count), force_dot)
  dots <- list(get("...", env, inherits = FALSE))
  inspect(values, bag)
  if (any(lengths(values) == 0L)) dots <- with_copied_callers(dots, env, bag)
  assign("...", dots[[1L]], copy)
}

# Base R shows the environment of a promise only to serialize(), which can also replace it.
with_copied_callers <- function(dots, env, bag) {
  is_frame <- function(reference) is.environment(reference) && is.null(attributes(reference))
  callers <- unique(Filter(is_frame, references_in(dots, stops_at = is.environment)))
  code <- eval(quote(substitute(list(...))), env)
  for (caller in c(callers, globalenv())) {
    enclose(caller, bag)
    pack_names(code, caller, bag)
  }
  number <- function(reference) {
    index <- position_of(reference, callers)
    if (index > 0L) as.character(index)
  }
  copy <- function(index) copy_of(callers[[as.integer(index)]], bag)
  unserialize(serialize(dots, NULL, refhook = number), copy)
}

# Notes whose `...` the code hands to one of the functions `takers`, if that quotes its arguments.
note_quoted_dots <- function(takers, env, bag) {
  if (any(vapply(takers, quotes_dots, NA, env))) bag$quoting <- c(bag$quoting, home_of("...", env))
}

quotes_dots <- function(taker, env, depth = 3L) {
  parts <- strsplit(taker, "::", fixed = TRUE)[[1L]]
  if (length(parts) == 2L) {
    return(parts[[1L]] %in% quoting_packages || parts[[2L]] %in% quoting_functions)
  }
  func <- tryCatch(get0(taker, env, mode = "function"), error = function(error) NULL)
  if (is.null(func) || is.primitive(func)) {
    return(taker %in% quoting_functions)
  }
  top <- topenv(environment(func), NULL)
  if (isNamespace(top)) {
    return(getNamespaceName(top) %in% quoting_packages || taker %in% quoting_functions)
  }
  takers <- if (depth > 0L) outside_names(body(func))$dot_takers
  any(vapply(takers, quotes_dots, NA, environment(func), depth - 1L))
}

# Packs an argument that the code embraces, as in {{ column }}.
pack_embraced <- function(name, env, bag) {
  home <- home_of(name, env)
  if (is.null(home) || !requireNamespace("rlang", quietly = TRUE)) {
    return()
  }
  copy <- copy_of(home, bag)
  quosure <- eval(as.call(list(rlang::enquo0, as.name(name))), home)
  caller <- rlang::quo_get_env(quosure)
  if (!identical(caller, emptyenv()) && !rlang::quo_is_missing(quosure)) {
    code <- rlang::quo_get_expr(quosure)
    do.call(delayedAssign, list(name, code, enclose(caller, bag), copy))
    pack_names(code, caller, bag)
  }
}

# The local environment in which R would find `name`, if any.
home_of <- function(name, env) {
  while (is_local(env)) {
    if (exists(name, env, inherits = FALSE)) {
      return(env)
    }
    env <- parent.env(env)
  }
}

# R warns when a promise that has failed before is tried again.
without_restart_warning <- function(code) {
  text <- gettext("restarting interrupted promise evaluation", domain = "R")
  withCallingHandlers(code, warning = function(warning) {
    if (identical(conditionMessage(warning), text)) invokeRestart("muffleWarning")
  })
}

# The call list(a = a, b = b), for peek().
list_of_names <- function(names) as.call(c(list, sapply(names, as.name, simplify = FALSE)))

# That call with the values from a local environment in it, but for a promise its code.
peek <- function(list_of_names, env) do.call(substitute, list(list_of_names, env))
