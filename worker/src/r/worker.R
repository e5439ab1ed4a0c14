# The R side of a worker's pool: loads a function, then calls it on what each message brings.
# It needs only base R. Everything lives below base, so users' globals cannot mask what it calls.
local(envir = new.env(parent = baseenv()), { # nolint: cyclocomp_linter. A file, not a function.
  most_warnings <- 50L
  most_calls <- 40L
  imports_name <- "embr:imports"

  if (!l10n_info()[["UTF-8"]]) {
    for (locale in c("C.UTF-8", "en_US.UTF-8")) {
      if (nzchar(suppressWarnings(Sys.setlocale("LC_CTYPE", locale)))) break
    }
  }
  pristine <- list(
    search = search(), options = options(), variables = Sys.getenv(), libraries = .libPaths()
  )
  func <- NULL
  position <- 0L
  clock <- numeric()
  mark <- file.path(Sys.getenv("TMPDIR"), "position")
  file.create(mark)

  # ---- Transport. The connections are opened each time, as user code may close all it finds.

  receive <- function() {
    connection <- file("/dev/fd/3", "rb", raw = TRUE)
    on.exit(close(connection))
    size <- readBin(connection, "double")
    if (length(size) == 0L) quit("no")
    unserialize(readBin(connection, "raw", size))
  }

  send <- function(reply) {
    bytes <- serialize(reply, NULL, xdr = FALSE, version = 2L)
    connection <- file("/dev/fd/4", "wb", raw = TRUE)
    on.exit(close(connection))
    writeBin(as.double(length(bytes)), connection)
    writeBin(bytes, connection)
  }

  # ---- Loading a function

  # Undoes what the last function did. Namespaces stay loaded: that is what keeps a process warm.
  restore <- function() {
    rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())
    for (name in setdiff(search(), pristine$search)) {
      suppressWarnings(detach(name, character.only = TRUE, force = TRUE))
    }
    while (sink.number() > 0L) sink()
    now <- options()[names(pristine$options)]
    options(pristine$options[!mapply(identical, now, pristine$options)])
    if (!identical(Sys.getenv(), pristine$variables)) {
      Sys.unsetenv(setdiff(names(Sys.getenv()), names(pristine$variables)))
      do.call(Sys.setenv, as.list(pristine$variables))
    }
  }

  # Makes this process behave like the driver's.
  adopt <- function(setting, request) {
    libraries <- unique(c(setting$libraries, pristine$libraries))
    if (!identical(libraries, .libPaths())) .libPaths(libraries)
    use_files <- request$has_files || is.null(setting$folder) || !dir.exists(setting$folder)
    setwd(if (use_files) request$files else setting$folder)
    options(setting$options)
    if (length(setting$variables) > 0L) do.call(Sys.setenv, setting$variables)
    for (category in names(setting$locale)) {
      if (Sys.getlocale(category) != setting$locale[[category]]) {
        Sys.setlocale(category, setting$locale[[category]])
      }
    }
    if (!identical(RNGkind(), setting$random)) do.call(RNGkind, as.list(setting$random))
    rm(list = intersect(".Random.seed", ls(globalenv(), all.names = TRUE)), envir = globalenv())
  }

  require_package <- function(package) {
    if (!isNamespaceLoaded(package) && !nzchar(system.file(package = package))) {
      stop(errorCondition(
        sprintf(
          "the function needs the package '%s', which is not installed on the host %s",
          package, Sys.info()[["nodename"]]
        ),
        package = package, class = "packageNotFoundError"
      ))
    }
    loadNamespace(package)
  }

  # Names that the driver found in attached packages. Each attaches its package when it is first
  # used, and they stay in front, so they mean here what they meant there.
  expose <- function(closure, files) {
    if (imports_name %in% search()) detach(imports_name, character.only = TRUE)
    imports <- attach(NULL, name = imports_name)
    import <- function(name, package) {
      delayedAssign(name, assign.env = imports, {
        if (!paste0("package:", package) %in% search()) {
          require_package(package)
          library(package, character.only = TRUE, warn.conflicts = FALSE)
          expose(closure, files)
        }
        get(name, paste0("package:", package))
      })
    }
    refuse <- function(name, why) {
      delayedAssign(name, stop(why, call. = FALSE), assign.env = imports)
    }
    Map(import, names(closure$imports), closure$imports)
    Map(refuse, names(closure$driver_only), closure$driver_only)
    imports$spark.getSparkFilesRootDirectory <- function() files
    imports$spark.getSparkFiles <- function(fileName) file.path(files, fileName)
    if (isTRUE(closure$finds_files)) imports$`::` <- qualified_lookup(imports)
  }

  # `::`, except that SparkR::spark.getSparkFiles and its sibling need no SparkR here.
  qualified_lookup <- function(imports) {
    function(pkg, name) {
      package <- as.character(substitute(pkg))
      name <- as.character(substitute(name))
      is_ours <- package %in% c("SparkR", "embr.sparkr") && startsWith(name, "spark.getSparkFiles")
      if (is_ours) get(name, imports) else getExportedValue(package, name)
    }
  }

  # A function that comes as text, from a driver that is not R. The adapter may wrap it.
  load_source <- function(package, request) {
    setwd(request$files)
    finds_files <- any(grepl("::spark.getSparkFiles", package$source, fixed = TRUE))
    expose(list(finds_files = finds_files), request$files)
    found <- eval(
      parse(text = package$source, encoding = "UTF-8", keep.source = FALSE),
      globalenv()
    )
    if (length(package$name) > 0L) {
      found <- get(package$name, globalenv(), mode = "function")
    }
    if (!is.function(found)) {
      stop("the R code must end in a function, or one must be named")
    }
    func <<- eval(parse(text = package$adapter), baseenv())(found)
    NULL
  }

  load_function <- function(request) {
    func <<- NULL
    position <<- 0L
    restore()
    package <- unserialize(request$package)
    list2env(lapply(request$globals, unserialize), globalenv())
    if (!is.null(package$source)) {
      return(load_source(package, request))
    }
    adopt(package$setting, request)
    lapply(package$namespaces, require_package)
    closure <- unserialize(package$closure)
    list2env(closure$globals, globalenv())
    if (any(startsWith(as.character(names(closure$globals)), ".__"))) {
      methods::cacheMetaData(globalenv())
    }
    expose(closure, request$files)
    func <<- closure$func
    NULL
  }

  # ---- Calling it

  # Repeated strings arrive as numbers into their column's levels, which are much faster to read.
  unpack <- function(frames, levels) {
    for (column in which(!vapply(levels, is.null, NA))) {
      strings <- levels[[column]]
      for (i in seq_along(frames)) {
        frame <- unclass(frames[[i]])
        frame[[column]] <- strings[frame[[column]]]
        oldClass(frame) <- "data.frame"
        frames[[i]] <- frame
      }
    }
    frames
  }

  # Only R knows how to turn POSIXlt into an instant.
  without_posixlt <- function(x) {
    if (inherits(x, "POSIXlt")) {
      as.POSIXct(x)
    } else if (is.list(x)) {
      `attributes<-`(lapply(unclass(x), without_posixlt), attributes(x))
    } else {
      x
    }
  }

  columns_of <- function(matrix) lapply(seq_len(ncol(matrix)), function(index) matrix[, index])

  call_function <- function(request) {
    inputs <- unpack(request$inputs, request$levels)
    keys <- request$keys
    if (request$kind == "elements") inputs <- lapply(inputs, unserialize)
    results <- vector("list", length(inputs))
    marked <- request$marked
    times <- numeric(length(inputs) + 1L)
    # Sys.time() takes a microsecond more, to give the number a class.
    times[[1L]] <- .Internal(Sys.time())
    for (i in seq_along(inputs)) {
      position <<- i
      if (marked) Sys.setFileTime(mark, .POSIXct(i - 1L))
      x <- inputs[[i]]
      key <- keys[[i]]
      result <- if (is.null(keys)) forceAndCall(1L, func, x) else forceAndCall(2L, func, key, x)
      if (!is.null(result)) results[[i]] <- result
      times[[i + 1L]] <- .Internal(Sys.time())
    }
    clock <<- times
    position <<- 0L
    if (request$opaque) {
      return(lapply(results, serialize, NULL, xdr = FALSE))
    }
    for (i in which(vapply(results, is.matrix, NA))) results[[i]] <- columns_of(results[[i]])
    columns <- unlist(results, recursive = FALSE, use.names = FALSE)
    if (any(vapply(columns, is.list, NA))) without_posixlt(results) else results
  }

  # ---- Conditions

  one_line <- function(call) {
    lines <- deparse(call, width.cutoff = 120L, nlines = 2L)
    if (length(lines) > 1L || nchar(lines, "bytes") > 200L) {
      lines <- paste(strtrim(lines[[1L]], 200L), "...")
    }
    lines
  }

  # The user's calls: those from the function down to where the error was raised.
  user_calls <- function(calls) {
    heads <- vapply(calls, function(call) one_line(call[[1L]]), "")
    first <- match("call_function", heads) + 1L
    last <- length(calls) - 1L - (heads[length(calls) - 1L] == ".handleSimpleError")
    if (is.na(first) || position == 0L || last < first) {
      return(character())
    }
    calls <- calls[first:last]
    if (length(calls) > most_calls) {
      calls <- c(calls[1:10], quote(...), utils::tail(calls, most_calls - 10L))
    }
    vapply(calls, one_line, "")
  }

  describe <- function(error, stack) {
    call <- conditionCall(error)
    fields <- Filter(is.atomic, unclass(error)[setdiff(names(error), c("message", "call"))])
    condition <- list(
      class = class(error), call = if (!is.null(call) && position > 0L) one_line(call),
      fields = fields
    )
    list(
      message = paste(conditionMessage(error), collapse = "\n"), stack = stack, index = position,
      condition = serialize(condition, NULL)
    )
  }

  answer <- function(request) {
    warnings <- character()
    stack <- character()
    note_warning <- function(warning) {
      # With options(warn = 2) R turns it into an error, and below 0 it says nothing.
      if (getOption("warn") >= 2L) {
        return()
      }
      if (getOption("warn") >= 0L && length(warnings) <= most_warnings) {
        warnings <<- union(warnings, conditionMessage(warning))
      }
      tryInvokeRestart("muffleWarning")
    }
    reply <- tryCatch(
      withCallingHandlers(
        list(
          results = if (request$kind == "load") load_function(request) else call_function(request)
        ),
        warning = note_warning,
        packageStartupMessage = function(message) tryInvokeRestart("muffleMessage"),
        error = function(error) {
          calls <- sys.calls()
          stack <<- user_calls(calls)
        }
      ),
      error = function(error) list(error = describe(error, stack))
    )
    c(reply, list(warnings = warnings, seconds = diff(clock)))
  }

  own_pid <- Sys.getpid()
  repeat {
    reply <- answer(receive())
    # A fork that failed its way out of the function must not answer for its parent.
    if (Sys.getpid() != own_pid) quit("no")
    send(reply)
  }
})
