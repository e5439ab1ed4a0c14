# Makes the function that runs one task, and gives its serialized output or R's message, and its
# time. With `keeps_objects`, the output has each of the task's variables serialized alone, so that
# its JSON can be chosen later.
function(keeps_objects) { # nolint: cyclocomp_linter. A file, not a function.
  # Only R knows the time zone, so dates and times become text here.
  for_json <- function(x, other = identity) {
    if (inherits(x, "POSIXt")) {
      format(x, "%Y-%m-%d %H:%M:%S")
    } else if (inherits(x, "Date") || is.complex(x)) {
      as.character(x)
    } else if (is.list(x)) {
      `attributes<-`(lapply(unclass(x), for_json, other), attributes(x))
    } else if (is.null(x) || is.atomic(x)) {
      x
    } else {
      other(x)
    }
  }

  is_data <- function(x) {
    is.null(x) || is.atomic(x) || (is.list(x) && all(vapply(unclass(x), is_data, NA)))
  }

  pack <- function(x) serialize(x, NULL, xdr = FALSE, version = 2L)

  # As jsonlite does, this gives a function as its code, and needs `force` for the rest that is not
  # data. `unfit` is the class that it would complain of.
  as_object <- function(x) {
    unfit <- character()
    as_data <- function(part) {
      if (is.function(part)) {
        return(deparse(part))
      }
      unfit <<- class(if (is.object(x)) x else part)[[1L]]
      NULL
    }
    list(bytes = pack(without_code(for_json(x, as_data))), unfit = unfit)
  }

  # An attribute such as `terms` would bring its whole environment along.
  without_code <- function(x) {
    if (is.list(x)) x <- `attributes<-`(lapply(unclass(x), without_code), attributes(x))
    for (name in names(Filter(Negate(is_data), attributes(x)))) attr(x, name) <- NULL
    x
  }

  # OpenCPU attaches a package, and so those that it depends on. Doing so for each task would be
  # slow, so they stay until a task of another package comes.
  current <- NULL
  use_package <- function(package) {
    if (identical(package, current) && all(sprintf("package:%s", package) %in% search())) {
      return()
    }
    for (name in search()) {
      is_ours <- isTRUE(attr(as.environment(name), "for_tasks"))
      if (is_ours) suppressWarnings(detach(name, character.only = TRUE, force = TRUE))
    }
    before <- search()
    on.exit(for (name in setdiff(search(), before)) {
      attached <- as.environment(name)
      attr(attached, "for_tasks") <- TRUE
    })
    for (name in package) {
      suppressPackageStartupMessages(library(name, character.only = TRUE, warn.conflicts = FALSE))
    }
    current <<- package
  }

  run_script <- function(task) {
    path <- if (length(task$package) == 0L) {
      spark.getSparkFiles(task$script)
    } else {
      file.path(find.package(task$package), task$script)
    }
    if (!utils::file_test("-f", path)) stop("there is no script ", task$script)
    variables <- list2env(task$arguments, new.env(parent = globalenv()))
    source(path, local = variables, encoding = "UTF-8")
    if (length(task$output) == 0L) {
      all <- mget(ls(variables), variables)
      return(if (keeps_objects) all else Filter(is_data, all))
    }
    if (!exists(task$output, variables, inherits = FALSE)) {
      stop("the script ", task$script, " has not set ", task$output)
    }
    variables[[task$output]]
  }

  run_function <- function(task) {
    func <- getExportedValue(task$package, task$name)
    # do.call() would take a string for the name of some other function.
    if (!is.function(func)) stop(task$package, "::", task$name, " is not a function")
    value <- do.call(func, task$arguments, envir = globalenv())
    if (keeps_objects) list(.val = value) else value
  }

  run <- function(task) {
    if (!is.null(task$problem)) stop(task$problem)
    use_package(task$package)
    output <- if (length(task$name) == 0L) run_script(task) else run_function(task)
    if (keeps_objects) lapply(output, as_object) else for_json(output)
  }

  function(task) {
    started <- unclass(Sys.time())
    reply <- tryCatch(
      list(output = pack(run(task))),
      error = function(error) list(error = paste(conditionMessage(error), collapse = "\n"))
    )
    reply$seconds <- unclass(Sys.time()) - started
    reply
  }
}
