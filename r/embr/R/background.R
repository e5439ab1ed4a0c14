# What foreach, future and parallel share: the application that they run in, and jobs that go on
# while R does something else.

# The driver of `sc`. Without one it is SparkR's, the newest connection's, or else one of our own,
# so that code which knows nothing of Spark needs no session.
driver_for <- function(sc) {
  if (!is.null(sc)) {
    return(using(sc, current_driver()))
  }
  if (session_active()) {
    return(current_driver())
  }
  for (sc in rev(state$connections)) {
    if (spark_connection_is_open(sc)) {
      return(sc@driver)
    }
  }
  if (!is_running(state$implicit_driver)) {
    on.exit(state$driver <- NULL)
    session_start(list())
    state$implicit_driver <- state$driver
  }
  state$implicit_driver
}

is_running <- function(driver) {
  !is.null(driver) && driver$pid == Sys.getpid() && is_open(driver$requests)
}

# Evaluates `code` with its requests going to `driver`. Its jobs are named after the user's call of
# one of `parallel_packages`.
with_driver <- function(driver, code) {
  if (!is_running(driver)) abort("the session has ended, or belongs to another R process")
  earlier <- state$driver
  on.exit({
    state$driver <- earlier
    state$calling_packages <- NULL
  })
  state$driver <- driver
  state$calling_packages <- parallel_packages
  code
}

parallel_packages <- c("foreach", "doRNG", "future", "future.apply", "furrr", "parallel", "boot")

count_slots <- function(sc) as.integer(with_driver(driver_for(sc), exchange("slots")))

as_count <- function(count, name) {
  if (!is.numeric(count) || length(count) != 1L || !isTRUE(count >= 1 && count %% 1 == 0)) {
    abort(paste(name, "must be a whole number of at least 1"))
  }
  as.integer(count)
}

# Starts `func` on each of `tasks`, and gives the job's id. Both travel as they are, without the
# globals that they name: future and parallel have their own rules for those, and for seeds.
# `lasting` has those of the `lasting_calls` that they make.
launch_job <- function(tasks, func, lasting = character()) {
  program <- as_bytes(func)
  # A worker replaces its process after a function that has such calls in its code.
  mentions <- lapply(lasting, function(name) call(name))
  run <- function(task) {
    force(mentions)
    list(unserialize(program)(unserialize(task)))
  }
  run <- portable(run, program = program, mentions = mentions)
  handle <- element_frame(lapply(tasks, as_bytes), run, asks = "never", seeded = FALSE)
  driver_request("launch_job", frame = handle$id)
}

# Those of the `lasting_calls` that this code, or the user's functions among these values, name.
lasting_in <- function(values) {
  names_in <- function(value) {
    is_users <- is.function(value) && !isNamespace(topenv(environment(value)))
    code <- if (is_users) body(value) else value
    if (is.call(code)) setdiff(all.names(code), all.vars(code))
  }
  intersect(lasting_calls, unlist(lapply(values, names_in)))
}

# R warns of each attached package that an object refers to.
as_bytes <- function(object) suppressWarnings(serialize(object, NULL, xdr = FALSE))

# Those of `jobs` that are over, once there is one or the time is up.
wait_for_jobs <- function(jobs, milliseconds = NULL) {
  unlist(driver_request("wait_for_jobs", jobs = as.list(unname(jobs)), milliseconds = milliseconds))
}

# Waits for the job, and gives the value of each task.
collect_job <- function(job) {
  results <- gather_objects("collect_job", list(job = job))
  # Where embr.r.onError is "skip", a task whose process died gives NULL.
  if (any(vapply(results, is.null, NA))) abort("a task has failed; embr::failed_groups() says why")
  lapply(results, `[[`, 1L)
}

abandon_jobs <- function(jobs) {
  if (length(jobs) > 0L && is_running(state$driver)) {
    driver_request("abandon_jobs", jobs = as.list(unname(jobs)))
  }
}
