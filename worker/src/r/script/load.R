# Loads a function, with all that it takes along.

func <- NULL
# What belongs to that function, and is dropped with it.
current <- new.env(parent = emptyenv())
loads <- 0L

load_function <- function(request) {
  # Compiling this code would take longer than it ever runs.
  .Internal(enableJIT(0L))
  on.exit(.Internal(enableJIT(pristine$jit)))
  func <<- NULL
  position <<- 0L
  note_definitions()
  restore()
  # Functions of one job take turns, and must not replace the process each time.
  is_used <- loads > 0L && !identical(request$job, current$job)
  loads <<- loads + 1L
  current <<- list2env(list(job = request$job, id = c(own_pid, loads)), parent = emptyenv())
  package <- unserialize(request$package)
  list2env(lapply(request$globals, unserialize), globalenv())
  if (is.null(package$source)) {
    load_package(package, request, is_used)
  } else {
    load_source(package, request)
  }
}

# A function from package_function() on the driver.
load_package <- function(package, request, is_used) {
  body <- unserialize(if (is.raw(package$body)) package$body else fetch_blob(package$body))
  wanted <- read_catalogue(body$catalogue)
  if (is_used && is_stale(body, wanted)) {
    return("stale")
  }
  catalogue <<- wanted
  follow_listing(request, body$sends_packages)
  if (has_wrong_copies()) {
    return("stale")
  }
  replace_in_base("loadNamespace", load_as_driver)
  list2env(body[c("words", "s4", "pointers", "label")], current)
  current$scope <- package$scope
  current$options <- names(body$setting$options)
  current$extras <- extra_packages()
  marks$is_lasting <- marks$is_lasting || body$is_lasting
  marks$methods <- union(marks$methods, body$methods)
  adopt(body$setting, request)
  fetch_for_forks(body$words)
  lapply(body$namespaces, require_package)
  closure <- unserialize(body$closure)
  options(closure$options)
  current$methods <- closure$methods
  current$revive <- closure$revive
  arm_methods()
  expose(closure, request$files)
  define_variables(closure)
  if (length(body$attached) > 0L) {
    lapply(body$attached, attach_package)
    expose(closure, request$files)
  }
  prepare_streams(package$seed)
  func <<- closure$func
  NULL
}

# A function that comes as text, from a driver that is not R. The adapter may wrap it.
load_source <- function(package, request) {
  follow_listing(request, is_session = FALSE)
  if (has_wrong_copies()) {
    return("stale")
  }
  setwd(request$files)
  set_locale(pristine$locale)
  finds_files <- any(grepl("::spark.getSparkFiles", package$source, fixed = TRUE))
  expose(list(finds_files = finds_files), request$files)
  code <- parse(text = package$source, encoding = "UTF-8", keep.source = FALSE)
  fetch_for_forks(all.names(code))
  found <- eval(code, globalenv())
  if (length(package$name) > 0L) {
    found <- get(package$name, globalenv(), mode = "function")
  }
  if (!is.function(found)) {
    stop("the R code must end in a function, or one must be named")
  }
  func <<- eval(parse(text = package$adapter), baseenv())(found)
  NULL
}
