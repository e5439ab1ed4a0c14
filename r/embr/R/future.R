# The back end for future. Each future is a job of one task.
#
# Up to version 1.34, future calls the strategy to make each future. From 1.40 it calls the
# strategy's factory once, and asks the resulting back end to launch them.

#' Run futures on the cluster
#'
#' `spark_future` is a strategy for [future::plan()]; you do not call it yourself. Under it each
#' future is a job of one task, which runs while R does other things. That serves future.apply and
#' furrr too. Globals, seeds and conditions follow future's own rules, and the workers need the
#' version of future that this session has.
#'
#' @param ... The future's expression and options, which the package future passes.
#' @param sc A connection from [spark_connect()]. `NULL` takes the session of SparkR or the newest
#'   open connection, or else starts an application.
#' @param workers The most futures to run at a time. `NULL` means one for each core of the cluster.
#' @param envir The environment in which the future's globals are looked up.
#' @return A future, of class `SparkFuture`.
#' @seealso [registerDoSpark()] and [spark_cluster()].
#' @examplesIf requireNamespace("DBI", quietly = TRUE) && requireNamespace("future", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' future::plan(spark_future, sc = sc)
#' slope <- future::future(coef(lm(mpg ~ wt, mtcars))[["wt"]])
#' future::value(slope)
#' future::plan(future::sequential)
#' spark_disconnect(sc)
#' @export
spark_future <- function(..., sc = NULL, workers = NULL, envir = parent.frame()) {
  future <- future::MultiprocessFuture(..., envir = envir)
  class(future) <- c("SparkFuture", class(future))
  future$target <- future_target(sc, workers)
  if (!future$lazy) future <- future::run(future)
  invisible(future)
}

future_backend <- function(sc = NULL, workers = NULL, ...) {
  # Older versions lack these generics, so the NAMESPACE cannot name them.
  for (generic in c("launchFuture", "interruptFuture", "listFutures", "stopWorkers")) {
    method <- get(paste0(generic, ".SparkFutureBackend"))
    registerS3method(generic, "SparkFutureBackend", method, asNamespace("future"))
  }
  backend <- from_future("FutureBackend")(target = future_target(sc, workers), ...)
  backend$futureClasses <- c("SparkFuture", "MultiprocessFuture", backend$futureClasses)
  class(backend) <- c("SparkFutureBackend", "MultiprocessFutureBackend", class(backend))
  backend
}

attributes(spark_future) <- list(
  class = c("spark_future", "multiprocess", "future", "function"),
  init = TRUE,
  factory = future_backend,
  tweakable = c("sc", "workers", "earlySignal", "gc", "interrupts", "maxSizeOfObjects")
)

from_future <- function(name) getExportedValue("future", name)

# Where futures run, and how many at a time.
future_target <- function(sc, workers) {
  if (is.function(workers)) workers <- workers()
  list(sc = sc, workers = if (!is.null(workers)) as_count(workers, "workers"))
}

target_of <- function(strategy) {
  arguments <- lapply(formals(strategy)[c("sc", "workers")], eval, globalenv())
  future_target(arguments$sc, arguments$workers)
}

# ---- Launching

#' @exportS3Method future::run SparkFuture
run.SparkFuture <- function(future, ...) {
  if (future$state != "created") {
    stop(future::FutureError("a future can only be launched once", future = future))
  }
  launch_future(future, future$target, standalone_expression(future))
}

launchFuture.SparkFutureBackend <- function(backend, future, ...) {
  launch_future(future, backend$target, future::getExpression(future, mc.cores = 1L))
}

# Older versions put the whole plan into the expression, and workers lack this package.
standalone_expression <- function(future) {
  strategies <- future::plan("list")
  set_plan <- function(strategies) {
    future::plan(strategies, substitute = FALSE, .cleanup = FALSE, .init = FALSE)
  }
  on.exit(set_plan(strategies))
  set_plan(c(list(future::sequential), strategies[-1L]))
  future::getExpression(future, mc.cores = 1L)
}

# `expression` is a promise, so that it is made without what only the driver has.
launch_future <- function(future, target, expression) {
  future$packages <- setdiff(future$packages, own_packages)
  is_ours <- vapply(unclass(future$globals), is_own_function, NA)
  if (any(is_ours)) future$globals <- future$globals[!is_ours]
  # Newer versions keep the globals in the expression.
  task <- list(expression = expression, is_captured = !is.null(future$conditions))
  if (is.null(future$backend)) task$globals <- lapply(unclass(future$globals), identity)
  driver <- driver_for(target$sc)
  workers <- count_workers(target)
  while (length(driver$futures) >= workers) settle_futures(driver, driver$futures)
  future$job <- with_driver(driver, {
    if (!is.null(future$label)) {
      earlier <- driver_request("describe_jobs", description = future$label[[1L]])
    }
    lasting <- lasting_in(c(list(future$expr), unclass(future$globals)))
    job <- launch_job(list(task), portable(evaluate_future), lasting)
    if (!is.null(future$label)) driver_request("describe_jobs", description = earlier)
    job
  })
  future$driver <- driver
  future$state <- "running"
  driver$futures <- c(driver$futures, list(future))
  invisible(future)
}

# SparkR masks functions such as sd(); a worker uses the ones behind them.
is_own_function <- function(value) {
  is.function(value) && environmentName(topenv(environment(value) %||% baseenv())) == "embr.sparkr"
}

# This runs on a worker.
evaluate_future <- function(task) {
  loadNamespace("future")
  list2env(as.list(task$globals), globalenv())
  # Older versions let the conditions that they have captured go on, and they would show twice.
  result <- withCallingHandlers(
    eval(task$expression, globalenv()),
    message = function(message) if (task$is_captured) tryInvokeRestart("muffleMessage"),
    warning = function(warning) if (task$is_captured) tryInvokeRestart("muffleWarning")
  )
  # Newer ones take it that immediate conditions have been relayed already.
  for (index in seq_along(result$conditions)) result$conditions[[index]]$signaled <- 0L
  result
}

# ---- Results

# Waits until one of these running futures is over or the time is up, and notes their results.
settle_futures <- function(driver, futures, milliseconds = NULL) {
  jobs <- vapply(futures, function(future) future$job, 0)
  over <- if (is_running(driver)) with_driver(driver, wait_for_jobs(jobs, milliseconds)) else jobs
  for (future in futures[jobs %in% over]) {
    result <- tryCatch(with_driver(driver, collect_job(future$job))[[1L]], error = function(error) {
      future::FutureError(conditionMessage(error), future = future)
    })
    finish_future(future, result)
  }
}

finish_future <- function(future, result) {
  driver <- future$driver
  driver$futures <- Filter(function(other) !identical(other, future), driver$futures)
  future$driver <- NULL
  future$job <- NULL
  future$result <- result
  future$state <- if (inherits(result, "FutureResult")) "finished" else "failed"
  backend <- future$backend
  if (!is.null(backend)) backend$counters[["finished"]] <- backend$counters[["finished"]] + 1L
}

#' @exportS3Method future::resolved SparkFuture
resolved.SparkFuture <- function(x, ...) {
  if (!is.null(x$job)) settle_futures(x$driver, list(x), milliseconds = 0)
  is.null(x$job) && utils::getS3method("resolved", "Future", envir = asNamespace("future"))(x, ...)
}

#' @exportS3Method future::result SparkFuture
result.SparkFuture <- function(future, ...) {
  if (future$state == "created") future <- future::run(future)
  if (!is.null(future$job)) settle_futures(future$driver, list(future))
  if (inherits(future$result, "error")) stop(future$result)
  future$result
}

interruptFuture.SparkFutureBackend <- function(backend, future, ...) {
  if (!is.null(future$job)) {
    if (is_running(future$driver)) with_driver(future$driver, abandon_jobs(future$job))
    error <- from_future("FutureInterruptError")("the future was cancelled", future = future)
    finish_future(future, error)
  }
  future
}

# ---- Workers

count_workers <- function(target) target$workers %||% count_slots(target$sc)

running_futures <- function(target) {
  driver <- driver_for(target$sc)
  if (length(driver$futures) > 0L) settle_futures(driver, driver$futures, milliseconds = 0)
  as.list(driver$futures)
}

count_free_workers <- function(target) {
  max(0L, count_workers(target) - length(running_futures(target)))
}

#' @exportS3Method future::nbrOfWorkers spark_future
nbrOfWorkers.spark_future <- function(evaluator) count_workers(target_of(evaluator))

#' @exportS3Method future::nbrOfWorkers SparkFutureBackend
nbrOfWorkers.SparkFutureBackend <- function(evaluator) count_workers(evaluator$target)

#' @exportS3Method future::nbrOfFreeWorkers spark_future
nbrOfFreeWorkers.spark_future <- function(evaluator, background = FALSE, ...) {
  count_free_workers(target_of(evaluator))
}

#' @exportS3Method future::nbrOfFreeWorkers SparkFutureBackend
nbrOfFreeWorkers.SparkFutureBackend <- function(evaluator, background = FALSE, ...) {
  count_free_workers(evaluator$target)
}

listFutures.SparkFutureBackend <- function(backend, ...) {
  futures <- running_futures(backend$target)
  list2DF(list(
    counter = vapply(futures, function(future) as.integer(future$job), 0L),
    start = vapply(futures, function(future) future$start, 0),
    label = vapply(futures, function(future) future$label %||% NA_character_, ""),
    resolved = logical(length(futures)),
    future = lapply(futures, list)
  ))
}

# The cluster outlasts the plan, and so do its futures.
stopWorkers.SparkFutureBackend <- function(backend, ...) TRUE
