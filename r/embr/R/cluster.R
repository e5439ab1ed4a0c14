# A cluster for the package parallel.
#
# Its nodes are no processes. A node is a state that is kept here, such as the variables that were
# exported to it. Its calls run in any R process of the cluster, which takes on that state and
# sends back the changes, so nothing is lost with a worker. cluster-node.R has that side.

#' Make a cluster for the package parallel
#'
#' @description
#' `spark_cluster()` takes the place of [parallel::makeCluster()], so that [parallel::parLapply()]
#' and its relatives run on embr's workers. As on any such cluster, a node sees only the variables
#' that were exported to it.
#'
#' A node is not a process. This session keeps each node's variables, packages and random seed, and
#' any R process of the cluster takes them on to run the node's calls. So nothing is lost with a
#' worker.
#'
#' @param sc A connection from [spark_connect()]. `NULL` takes the session of SparkR or the newest
#'   open connection, or else starts an application.
#' @param nodes The number of nodes. `NULL` means one for each core of the cluster.
#' @return A cluster, of the classes `spark_cluster` and `cluster`.
#' @seealso [registerDoSpark()] and [spark_future()].
#' @examplesIf requireNamespace("DBI", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' cluster <- spark_cluster(sc)
#' rate <- 1.05
#' parallel::clusterExport(cluster, "rate", environment())
#' parallel::parSapply(cluster, 1:4, function(years) 100 * rate^years)
#' parallel::stopCluster(cluster)
#' spark_disconnect(sc)
#' @export
spark_cluster <- function(sc = NULL, nodes = NULL) {
  loadNamespace("parallel")
  count <- if (is.null(nodes)) count_slots(sc) else as_count(nodes, "nodes")
  new_node <- function(rank) {
    fields <- list(sc = sc, rank = rank, host = "embr", state = list(), is_stopped = FALSE)
    structure(list2env(fields, parent = emptyenv()), class = "spark_node")
  }
  cluster <- structure(lapply(seq_len(count), new_node), class = c("spark_cluster", "cluster"))
  for (node in cluster) node$cluster <- cluster
  cluster
}

#' @export
print.spark_cluster <- function(x, ...) {
  cat(sprintf("embr cluster with %d node(s)\n", length(x)))
  invisible(x)
}

#' @export
print.spark_node <- function(x, ...) {
  cat(sprintf("node %d of an embr cluster\n", x$rank))
  invisible(x)
}

# ---- What parallel asks of a node

#' @exportS3Method parallel::sendData spark_node
sendData.spark_node <- function(node, data) {
  if (node$is_stopped) abort("the cluster has been stopped")
  map <- enclosing_map(sys.parent(3L), sys.parent(4L))
  if (!is.null(map)) {
    map$sent <- map$sent + 1L
    node$replies <- list(reply_of(map$values[[map$sent]], map$sent))
  } else if (data$type == "EXEC") {
    node$calls <- c(node$calls, list(data$data))
  }
  invisible()
}

#' @exportS3Method parallel::recvData spark_node
recvData.spark_node <- function(node) {
  if (length(node$replies) == 0L) run_waiting_calls(node$cluster)
  if (length(node$replies) == 0L) abort("the node has not been sent a call")
  reply <- node$replies[[1L]]
  node$replies <- node$replies[-1L]
  reply
}

#' @exportS3Method parallel::recvOneData spark_cluster
recvOneData.spark_cluster <- function(cl) {
  place <- Position(function(node) length(node$replies) > 0L, cl)
  if (is.na(place)) place <- Position(function(node) length(node$calls) > 0L, cl, nomatch = 1L)
  list(node = place, value = recvData.spark_node(cl[[place]]))
}

#' @exportS3Method parallel::closeNode spark_node
closeNode.spark_node <- function(node) {
  node$is_stopped <- TRUE
  node$state <- list()
}

reply_of <- function(value, tag) {
  list(type = "VALUE", value = value, success = !inherits(value, "try-error"), tag = tag)
}

# ---- Calls one at a time

# parallel sends to all nodes before it waits for the first, so their calls make one job.
run_waiting_calls <- function(cluster) {
  nodes <- Filter(function(node) length(node$calls) > 0L, unclass(cluster))
  calls <- lapply(nodes, function(node) node$calls[[1L]])
  for (node in nodes) node$calls <- node$calls[-1L]
  is_export <- function(call) identical(call$fun, environment(parallel::clusterExport)$gets)
  values <- if (all(vapply(calls, is_export, NA))) {
    export_variables(nodes, calls)
  } else {
    batches <- lapply(calls, function(call) {
      batch <- batch_of(call$fun, list(call$args))
      # Such effects cannot be copied, but an installation needs no copying.
      batch$must_repeat <- any(batch$lasting != "install.packages")
      batch
    })
    lapply(run_batches(nodes, batches), `[[`, 1L)
  }
  for (index in seq_along(nodes)) {
    node <- nodes[[index]]
    node$replies <- c(node$replies, list(reply_of(values[[index]], calls[[index]]$tag)))
  }
}

# clusterExport() needs no job, and its nodes share one copy.
export_variables <- function(nodes, calls) {
  for (index in seq_along(nodes)) {
    node <- nodes[[index]]
    arguments <- calls[[index]]$args
    if (index == 1L || !identical(arguments, calls[[index - 1L]]$args)) {
      bytes <- as_bytes(arguments[[2L]])
    }
    node$state$variables[arguments[[1L]]] <- list(bytes)
  }
  vector("list", length(nodes))
}

# ---- Maps

# parallel's maps send a node its next call when the last has come back, which would take a job for
# each element. So the first call that one of them sends runs the whole map, and the rest only fetch
# their values. `...` are the numbers of the frames in which such a map would be.
enclosing_map <- function(...) {
  for (number in c(...)) {
    map <- sys.frame(number)$.embr_map
    if (!is.null(map)) {
      return(map)
    }
  }
  internals <- asNamespace("parallel")
  for (number in c(...)) {
    caller <- if (number > 0L) sys.function(number)
    is_static <- identical(caller, internals$staticClusterApply)
    if (is_static || identical(caller, internals$dynamicClusterApply)) {
      frame <- sys.frame(number)
      frame$.embr_map <- run_map(frame, is_static)
      return(frame$.embr_map)
    }
  }
  NULL
}

run_map <- function(frame, is_static) {
  nodes <- unclass(frame$cl)
  is_known <- is.function(frame$argfun) && is.numeric(frame$n) && !anyDuplicated(nodes) &&
    all(vapply(nodes, inherits, NA, "spark_node"))
  if (!is_known) {
    return(NULL)
  }
  # An interrupt may have left these.
  for (node in nodes) node$calls <- node$replies <- NULL
  nodes <- utils::head(nodes, frame$n)
  make_batch <- function(places) batch_of(frame$fun, lapply(places, frame$argfun))
  values <- (if (is_static) map_in_turns else map_balanced)(nodes, frame$n, make_batch)
  list2env(list(values = values, sent = 0L))
}

# The nodes take turns, as in parallel, so each draws the random numbers that it would draw there.
map_in_turns <- function(nodes, count, make_batch) {
  places <- unname(split(seq_len(count), (seq_len(count) - 1L) %% length(nodes)))
  values <- vector("list", count)
  values[unlist(places)] <- do.call(c, run_batches(nodes, lapply(places, make_batch)))
  values
}

# A node that is free takes the next calls: one at first, and then about `batch_seconds` of them.
map_balanced <- function(nodes, count, make_batch, batch_seconds = 0.2) {
  values <- vector("list", count)
  largest <- ceiling(count / (4 * length(nodes)))
  given <- 0L
  jobs <- rep(NA_real_, length(nodes))
  places <- vector("list", length(nodes))
  give <- function(index, size) {
    places[[index]] <<- given + seq_len(min(size, largest, count - given))
    given <<- given + length(places[[index]])
    jobs[[index]] <<- launch_batches(nodes[index], list(make_batch(places[[index]])))
  }
  driver <- driver_for(nodes[[1L]]$sc)
  on.exit(if (is_running(driver)) with_driver(driver, abandon_jobs(jobs[!is.na(jobs)])))
  with_driver(driver, {
    for (index in seq_along(nodes)) give(index, 1L)
    while (!all(is.na(jobs))) {
      index <- match(wait_for_jobs(jobs[!is.na(jobs)])[[1L]], jobs)
      outcome <- collect_batches(nodes[index], jobs[[index]])[[1L]]
      jobs[[index]] <- NA
      values[places[[index]]] <- outcome$values
      rate <- length(outcome$values) / max(outcome$seconds, 1e-6)
      if (given < count) give(index, max(1, floor(batch_seconds * rate)))
    }
  })
  values
}

# ---- Batches: calls of one function, in order, on one node

# An argument that is the same in all calls travels once.
batch_of <- function(fun, calls) {
  first <- calls[[1L]]
  varies <- function(place) {
    !is.na(Position(function(call) !identical(call[[place]], first[[place]]), calls))
  }
  varying <- Filter(varies, seq_along(first))
  batch <- list(fun = fun, first = first, varying = varying, calls = lapply(calls, `[`, varying))
  list(bytes = as_bytes(batch), lasting = lasting_in(c(list(fun), first)))
}

# Gives the values of each batch.
run_batches <- function(nodes, batches) {
  driver <- driver_for(nodes[[1L]]$sc)
  job <- with_driver(driver, launch_batches(nodes, batches))
  on.exit(if (is_running(driver)) with_driver(driver, abandon_jobs(job)))
  lapply(with_driver(driver, collect_batches(nodes, job)), `[[`, "values")
}

# Variables that all nodes have alike go with the function, which each worker fetches once.
launch_batches <- function(nodes, batches) {
  first <- as.list(nodes[[1L]]$state$variables)
  is_common <- function(name) {
    is_alike <- function(node) identical(node$state$variables[[name]], first[[name]])
    name != ".Random.seed" && all(vapply(nodes, is_alike, NA))
  }
  common <- first[Filter(is_common, names(first))]
  task <- function(node, batch) {
    own <- node$state
    own$variables <- own$variables[setdiff(names(own$variables), names(common))]
    list(state = own, batch = batch$bytes, must_repeat = isTRUE(batch$must_repeat))
  }
  for (index in seq_along(nodes)) {
    node <- nodes[[index]]
    node$lasting <- union(node$lasting, batches[[index]]$lasting)
  }
  lasting <- unique(unlist(lapply(nodes, `[[`, "lasting")))
  launch_job(unname(Map(task, nodes, batches)), node_program(common), lasting)
}

collect_batches <- function(nodes, job) {
  outcomes <- collect_job(job)
  for (index in seq_along(nodes)) {
    node <- nodes[[index]]
    outcome <- outcomes[[index]]
    node$state <- changed_state(node$state, outcome)
    if (is.raw(outcome$values)) outcomes[[index]]$values <- unserialize(outcome$values)
  }
  outcomes
}

changed_state <- function(state, outcome) {
  if (!is.null(outcome$step)) {
    before <- state[names(state) != "steps"]
    state$steps <- c(state$steps, list(list(state = before, batch = outcome$step)))
  }
  variables <- as.list(state$variables)
  variables[names(outcome$variables)] <- outcome$variables
  state$variables <- variables[outcome$kept]
  state[names(outcome$session)] <- outcome$session
  state
}
