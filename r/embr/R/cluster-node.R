# The worker's side of cluster.R: becomes a node, runs a batch of its calls, and says what changed.
# This needs only base R.
#
# A node's state has its global `variables` as bytes, and what it has changed of the session and in
# packages. Some effects cannot be copied, such as opening a connection. A call that had one is
# among the node's `steps`, which run again before each batch, and `remade` names their variables.

node_functions <- c(
  "run_node", "load_packages", "enter_node", "set_variables", "run_batch", "pack_variables",
  "has_pointer", "load_package", "set_session", "read_session", "session_changes",
  "restore_session", "named_packages", "argument_names", "read_package_state", "package_changes",
  "change_packages", "added_libraries"
)

node_program <- function(common) {
  scope <- list2env(list(common = common), parent = baseenv())
  for (name in node_functions) scope[[name]] <- `environment<-`(get(name), scope)
  scope$run_node
}

run_node <- function(task) {
  state <- task$state
  state$variables <- c(common, state$variables)
  own_libraries <- .libPaths()
  .libPaths(c(state$libraries, own_libraries))
  batch <- unserialize(task$batch)
  # parLapply() sends a whole chunk as one call, and that is no preparation.
  may_prepare <- length(batch$calls) == 1L && !identical(batch$fun, lapply)
  named <- load_packages(state, if (may_prepare) named_packages(batch, names(state$packages)))
  watched <- union(state$watched, named)

  outside <- read_session()
  packages_outside <- read_package_state(watched)
  on.exit({
    way_back <- package_changes(read_package_state(watched), packages_outside)
    change_packages(packages_outside, way_back)
    restore_session(outside)
    .libPaths(own_libraries)
  })
  enter_node(state, packages_outside)
  before <- as.list(globalenv(), all.names = TRUE)
  attached_before <- search()
  packages_before <- read_package_state(watched)

  started <- Sys.time()
  values <- run_batch(batch)
  seconds <- as.double(Sys.time() - started, units = "secs")

  packed <- pack_variables(before, state)
  packages_after <- read_package_state(watched)
  is_step <- may_prepare && (
    task$must_repeat || length(packed$new_pointers) > 0L ||
      !all(startsWith(setdiff(search(), attached_before), "package:")) ||
      has_pointer(package_changes(packages_before, packages_after))
  )
  in_packages <- package_changes(packages_outside, packages_after)
  session <- session_changes(outside)
  session$libraries <- added_libraries(own_libraries)
  session$namespaces <- union(state$namespaces, named)
  session$watched <- unique(sub(":::.*", "", names(in_packages)))
  session$in_packages <- serialize(Filter(Negate(has_pointer), in_packages), NULL)
  session$remade <- c(packed$old_pointers, if (is_step) packed$new_pointers)
  # The value of `con <- file(path)` is not meant for use, so its pointer deserves no warning.
  if (is_step) values <- suppressWarnings(serialize(values, NULL))
  list(
    values = values, seconds = seconds, variables = packed$changed, kept = packed$kept,
    session = session, step = if (is_step) task$batch
  )
}

# Packages are loaded first, so that the options which they set are not taken for the node's. Gives
# those of `named` that are there and not R's own.
load_packages <- function(state, named) {
  Map(load_package, names(state$packages), state$packages)
  lapply(state$namespaces, loadNamespace)
  core <- c("base", "stats", "utils", "methods", "graphics", "grDevices", "tools", "parallel")
  setdiff(Filter(function(name) requireNamespace(name, quietly = TRUE), named), core)
}

enter_node <- function(state, packages) {
  adopt <- function(state) {
    set_session(state)
    set_variables(state)
    if (!is.null(state$in_packages)) change_packages(packages, unserialize(state$in_packages))
  }
  for (step in state$steps) {
    adopt(step$state)
    suppressWarnings(suppressMessages(utils::capture.output(
      invisible(run_batch(unserialize(step$batch)))
    )))
  }
  adopt(state)
}

set_variables <- function(state) {
  rm(list = setdiff(names(globalenv()), state$remade), envir = globalenv())
  list2env(lapply(as.list(state$variables), unserialize), globalenv())
  # S4 keeps its classes and methods under such names.
  if (any(startsWith(names(globalenv()), ".__"))) methods::cacheMetaData(globalenv())
}

# An error is a value, in the form that parallel looks for.
run_batch <- function(batch) {
  failed <- function(error) {
    structure(conditionMessage(error), class = c("snow-try-error", "try-error"))
  }
  lapply(batch$calls, function(varying) {
    arguments <- batch$first
    arguments[batch$varying] <- varying
    tryCatch(do.call(batch$fun, arguments, quote = TRUE, envir = globalenv()), error = failed)
  })
}

# The global variables that can be `kept` as bytes, those of them that have `changed` since
# `before`, and the names of those that point into this process.
pack_variables <- function(before, state) {
  now <- as.list(globalenv(), all.names = TRUE)
  names <- as.character(names(now))
  is_same <- vapply(names, function(name) identical(now[name], before[name]), NA)
  is_stored <- is_same & names %in% names(state$variables)
  is_remade <- is_same & !is_stored
  # Anything else may hold an environment, which changes in place.
  is_plain <- vapply(now, function(x) is.atomic(x) || identical(class(x), "data.frame"), NA)
  may_differ <- !is_remade & !(is_stored & is_plain)
  bytes <- suppressWarnings(lapply(now[may_differ], serialize, NULL, xdr = FALSE))
  changed <- Filter(function(name) !identical(bytes[[name]], state$variables[[name]]), names(bytes))
  has_gained_pointer <- function(name) {
    has_pointer(now[[name]]) &&
      !(is_stored[[name]] && has_pointer(unserialize(state$variables[[name]])))
  }
  new_pointers <- Filter(has_gained_pointer, changed)
  list(
    kept = setdiff(names[!is_remade], new_pointers),
    changed = bytes[setdiff(changed, new_pointers)],
    old_pointers = names[is_remade], new_pointers = new_pointers
  )
}

# Whether a value refers to something in this process, as a connection does.
has_pointer <- function(value) {
  is_found <- FALSE
  note <- function(reference) {
    is_found <<- is_found || typeof(reference) == "externalptr"
    NULL
  }
  # A data.table has a pointer that it can do without.
  if (!is.data.frame(value)) suppressWarnings(serialize(value, NULL, xdr = FALSE, refhook = note))
  is_found
}

utils::globalVariables("common")
