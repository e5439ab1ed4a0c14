# The back end for foreach's %dopar%.

#' Run foreach loops on the cluster
#'
#' After `registerDoSpark()`, each `%dopar%` loop of the package foreach is one job on the cluster.
#' The loop's body takes along the variables that it uses, so `.export` and `.packages` are seldom
#' needed. After [set.seed()], each iteration has a random stream of its own.
#'
#' @param spark_conn A connection from [spark_connect()]. `NULL` takes the session of SparkR or the
#'   newest open connection, or else starts an application.
#' @param parallelism The most iterations to run at a time. `NULL` or 0 uses every core of the
#'   cluster.
#' @param ... Must be empty. An unknown argument is an error.
#' @param nocompile Has no effect.
#' @return `NULL`, invisibly.
#' @seealso [spark_future()] and [spark_cluster()].
#' @examplesIf requireNamespace("DBI") && requireNamespace("foreach")
#' library(foreach)
#' sc <- spark_connect(master = "local[2]")
#' registerDoSpark(sc)
#' foreach(n = c(10, 100, 1000), .combine = c) %dopar% sum(seq_len(n))
#' registerDoSEQ()
#' spark_disconnect(sc)
#' @export
registerDoSpark <- function(spark_conn = NULL, parallelism = NULL, ..., nocompile = FALSE) {
  refuse_more(...)
  needs(c("foreach", "iterators"))
  # To sparklyr, 0 is the default too.
  parallelism <- if (!isTRUE(parallelism == 0)) parallelism
  if (!is.null(parallelism)) parallelism <- as_count(parallelism, "parallelism")
  driver_for(spark_conn)
  foreach::setDoPar(run_loop, list(sc = spark_conn, parallelism = parallelism), describe_backend)
  invisible()
}

describe_backend <- function(data, item) {
  switch(item,
    name = "doSpark",
    version = as.character(utils::packageVersion("embr")),
    workers = data$parallelism %||% count_slots(data$sc)
  )
}

run_loop <- function(obj, expr, envir, data) {
  if (!inherits(obj, "foreach")) abort("the left side of %dopar% must come from foreach()")
  iterate <- portable(run_iteration, body = loop_body(obj, expr, envir), packages = obj$packages)
  run <- function(arguments) {
    driver <- driver_for(data$sc)
    results <- with_driver(driver, apply_in_chunks(arguments, iterate, data$parallelism))
    # Where embr.r.onError is "skip", an iteration whose process died gives NULL.
    lost <- list(simpleError("R has died; embr::failed_groups() says why"))
    lapply(results, function(result) (result %||% lost)[[1L]])
  }
  if (!makes_plain_list(obj)) {
    return(iterate_and_combine(obj, expr, run))
  }
  sequences <- lapply(obj$args, eval, list(), obj$evalenv)
  obj$args <- lapply(sequences, enquote)
  if (!all(vapply(sequences, is.vector, NA))) {
    return(iterate_and_combine(obj, expr, run))
  }
  # foreach's own iterator and accumulator take longer than a quick body does.
  values <- run(lapply(seq_len(min(lengths(sequences))), function(i) lapply(sequences, `[[`, i)))
  has_error <- any(vapply(values, inherits, NA, "error"))
  if (has_error) iterate_and_combine(obj, expr, function(arguments) values) else values
}

# Whether a loop is one foreach() whose result is just the list of its values.
makes_plain_list <- function(obj) {
  by_default <- foreach::foreach(x = NULL)
  identical(class(obj), "foreach") && identical(obj$combineInfo, by_default$combineInfo) &&
    length(obj$args) > 0L && all(nzchar(obj$argnames)) && !obj$verbose
}

# `run` gives the value of each iteration.
iterate_and_combine <- function(obj, expr, run) {
  iterator <- iterators::iter(obj)
  accumulate <- foreach::makeAccum(iterator)
  arguments <- as.list(iterator)
  values <- run(arguments)
  accumulate(values, seq_along(values))
  error <- foreach::getErrorValue(iterator)
  if (identical(obj$errorHandling, "stop") && !is.null(error)) {
    stop(failed_iteration(error, foreach::getErrorIndex(iterator), expr))
  }
  foreach::getResult(iterator)
}

# list_apply(), but in at most `count` processes at a time.
apply_in_chunks <- function(x, func, count) {
  if (is.null(count) || count >= length(x)) {
    return(list_apply(x, func))
  }
  chunks <- unname(split(x, ceiling(seq_along(x) * count / length(x))))
  results <- list_apply(chunks, portable(function(chunk) lapply(chunk, func), func = func))
  fill_lost <- function(result, chunk) result %||% vector("list", length(chunk))
  do.call(c, Map(fill_lost, results, chunks))
}

# The loop's body as a function of its variables, which takes along what it uses as any function
# does. The names in `.export` join it as code that never runs.
loop_body <- function(obj, expr, envir) {
  for (name in obj$export) {
    if (!exists(name, envir)) abort(sprintf("'%s' is in .export, but does not exist", name))
  }
  if (length(obj$export) > 0L) {
    exported <- as.call(c(quote(list), lapply(obj$export, as.name)))
    expr <- call("{", call("if", FALSE, exported), expr)
  }
  # As a parameter that gets no argument, a variable in `.noexport` stays here.
  withheld <- Filter(function(name) is_users_variable(name, envir), obj$noexport)
  names <- union(obj$argnames[nzchar(obj$argnames)], setdiff(withheld, obj$export))
  parameters <- structure(rep(as.list(formals(identity)), length(names)), names = names)
  as.function(c(parameters, list(expr)), envir)
}

is_users_variable <- function(name, envir) {
  exists(name, envir) && !is.function(get(name, envir))
}

# This runs on a worker. A list tells the value NULL from an iteration that was lost.
run_iteration <- function(arguments) {
  for (package in packages) {
    if (!package %in% .packages()) library(package, character.only = TRUE)
  }
  named <- arguments[nzchar(names(arguments))]
  list(tryCatch(do.call(body, named, quote = TRUE), error = function(error) {
    # Such a call would hold the whole function and its data.
    if (is.function(error$call[[1L]])) error$call <- NULL
    error
  }))
}

# The message is that of foreach's other back ends.
failed_iteration <- function(error, index, expr) {
  message <- sprintf("task %d failed - \"%s\"", index, conditionMessage(error))
  errorCondition(message, parent = error, class = c("embr_error", "simpleError"), call = expr)
}

utils::globalVariables("packages")
