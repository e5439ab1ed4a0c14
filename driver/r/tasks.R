# Runs one task, and gives its serialized output or R's message, and its time.
local({ # nolint: cyclocomp_linter. A file, not a function.
  # Only R knows the time zone, so dates and times become text here.
  for_json <- function(x) {
    if (inherits(x, "POSIXt")) {
      format(x, "%Y-%m-%d %H:%M:%S")
    } else if (inherits(x, "Date") || is.complex(x)) {
      as.character(x)
    } else if (is.list(x)) {
      `attributes<-`(lapply(unclass(x), for_json), attributes(x))
    } else {
      x
    }
  }

  is_data <- function(x) {
    is.null(x) || is.atomic(x) || (is.list(x) && all(vapply(unclass(x), is_data, NA)))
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
      return(Filter(is_data, mget(ls(variables), variables)))
    }
    if (!exists(task$output, variables, inherits = FALSE)) {
      stop("the script ", task$script, " has not set ", task$output)
    }
    variables[[task$output]]
  }

  run <- function(task) {
    if (!is.null(task$problem)) stop(task$problem)
    if (length(task$name) == 0L) {
      return(run_script(task))
    }
    func <- getExportedValue(task$package, task$name)
    # do.call() would take a string for the name of some other function.
    if (!is.function(func)) stop(task$package, "::", task$name, " is not a function")
    do.call(func, task$arguments, envir = globalenv())
  }

  function(task) {
    started <- unclass(Sys.time())
    reply <- tryCatch(
      list(output = serialize(for_json(run(task)), NULL, xdr = FALSE, version = 2L)),
      error = function(error) list(error = paste(conditionMessage(error), collapse = "\n"))
    )
    reply$seconds <- unclass(Sys.time()) - started
    reply
  }
})
