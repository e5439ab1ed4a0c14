# Packs a function together with what it needs, so that it means on a worker what it means here.
#
# Globals go into the worker's global environment, where formulas and S3 dispatch find them too.
# Enclosing environments are copied with just the variables that are used. Of packages only the
# names travel, and a worker asks for one that it lacks. It also asks for variables that the code
# does not name; see closure-scope.R.

# Functions that turn strings into names or code, or give an environment to read by name.
string_readers <- c(
  "get", "get0", "mget", "exists", "parse", "str2lang", "str2expression", "as.name", "as.symbol",
  "as.formula", "formula", "reformulate", "sym", "glue", "glue_data", "str_glue",
  "globalenv"
)
default_packages <- c("base", "stats", "graphics", "grDevices", "utils", "datasets", "methods")
own_packages <- c("embr", "embr.sparkr", "SparkR", "sparklyr")
# Functions that change R or a package in a way that a worker cannot undo.
lasting_calls <- c(
  "setClass", "setClassUnion", "setRefClass", "setGeneric", "setMethod", "setOldClass", "setAs",
  "setValidity", "removeMethod", "registerS3method", ".S3method", "assignInNamespace",
  "unlockBinding", "unloadNamespace", "load_all", "install.packages", "trace", "setHook",
  "setTimeLimit", "setSessionTimeLimit", "mem.maxVSize", "palette", "theme_set", "theme_update",
  "setDTthreads", "setNumericRounding", "icuSetCollate", "stri_locale_set", "setDefaults"
)
# A larger function is a blob of its own, which is not sent again just because its seed is new.
most_inline_bytes <- 16384L

new_bag <- function(follows_names = TRUE) {
  list2env(parent = emptyenv(), list(
    globals = list(), imports = list(), driver_only = list(), namespaces = character(),
    classes = character(), calls = character(), strings = character(), texts = character(),
    words = character(), pointers = character(), has_s4 = FALSE, computes_names = FALSE,
    originals = list(), copies = list(), enclosures = list(), quoting = list(), visited = list(),
    holder = "the function", follows_names = follows_names
  ))
}

# `arguments` are values that the function will get, which may need globals themselves. `globals`
# take the place of this session's, and `packages` are attached. If `seeded`, each call gets a
# stream from this session's random state. `asks` tells when workers may put questions to this
# session: "later", "never", or "now", which is until close_scope(). `label` is a stack_label().
# `sends_packages` overrules the setting embr.r.sendPackages.
package_function <- function(func, arguments = NULL, asks = "later", seeded = TRUE,
                             globals = list(), packages = character(), label = NULL,
                             sends_packages = NULL) {
  if (!is.function(func)) abort(sprintf("a function is needed, not %s", class(func)[[1L]]))
  if (is_bound_to_process(func)) abort(travel_problem(func, "func"))
  is_local_mode <- startsWith(current_driver()$settings$spark.master, "local")
  bag <- new_bag()
  bag$globals <- globals
  bag$globals[names(globals)] <- Map(pack_named_value, globals, names(globals), list(bag))
  func <- pack_function(func, bag, prune = TRUE)
  bag$holder <- "an element"
  inspect(arguments, bag)
  bag$holder <- "an option or method"
  catalogue <- package_catalogue(is_local_mode)
  if (!is_local_mode && !isFALSE(sends_packages)) offer_packages(catalogue)
  closure <- pack_surroundings(func, catalogue$methods, asks, bag)
  setting <- driver_setting(bag, is_local_mode)
  variables <- setting$variables$offered
  setting$variables$offered <- if (asks != "never") names(variables)
  body <- serialize(connection = NULL, xdr = FALSE, list(
    setting = setting,
    catalogue = catalogue_blob(catalogue),
    namespaces = setdiff(bag$namespaces, own_packages),
    attached = setdiff(packages, own_packages),
    words = c(bag$calls, bag$words, bag$classes, bag$namespaces, unlist(bag$imports), packages),
    methods = vapply(closure$methods, function(method) paste(method$home, method$name), ""),
    s4 = s4_version(),
    is_lasting = any(lasting_calls %in% bag$calls),
    pointers = bag$pointers,
    label = label,
    sends_packages = sends_packages,
    closure = serialize(closure, NULL, xdr = FALSE)
  ))
  serialize(connection = NULL, xdr = FALSE, list(
    body = if (length(body) > most_inline_bytes) exchange("put_blob", data = body) else body,
    seed = if (seeded) stream_seed(),
    scope = if (asks != "never") open_scope(bag, closure$offered, variables, asks == "later")
  ))
}

# Gives the packed `func` with all that shares environments with it.
pack_surroundings <- function(func, methods, asks, bag) {
  options <- pack_options(bag)
  methods <- lapply(methods, function(method) {
    method$func <- pack_value(method$func, bag)
    method
  })
  pack_methods(bag)
  offered <- if (asks == "never") list(character()) else offered_names(bag)
  c(mget(c("globals", "imports", "driver_only"), bag), list(
    func = func,
    options = options,
    methods = methods,
    offered = offered,
    enclosures = lapply(bag$enclosures, copy_of, bag),
    revive = if ("data.table" %in% bag$classes) portable(revive_tables),
    finds_files = any(startsWith(bag$calls, "spark.getSparkFiles"))
  ))
}

# Whether serialize() writes the contents of an environment, and not just its name.
is_local <- function(env) {
  !identical(env, globalenv()) && !identical(env, emptyenv()) && !identical(env, baseenv()) &&
    !isNamespace(env) && !startsWith(environmentName(env), "package:")
}

position_of <- function(env, envs) {
  Position(function(other) identical(other, env), envs, nomatch = 0L)
}

# The stand-in for a local environment. It starts empty.
copy_of <- function(env, bag) {
  if (!is_local(env)) {
    return(env)
  }
  index <- position_of(env, bag$originals)
  if (index > 0L) {
    return(bag$copies[[index]])
  }
  copy <- new.env(parent = copy_of(parent.env(env), bag))
  bag$originals <- c(bag$originals, env)
  bag$copies <- c(bag$copies, copy)
  copy
}

# The copy of an environment that code will run in, and whose other variables it may ask for.
enclose <- function(env, bag) {
  outer <- env
  while (is_local(outer) && position_of(outer, bag$enclosures) == 0L) {
    bag$enclosures <- c(bag$enclosures, outer)
    outer <- parent.env(outer)
  }
  copy_of(env, bag)
}

# A closure that a package made, like an ecdf, keeps its whole environment: its methods read it.
pack_function <- function(func, bag, prune = FALSE) {
  env <- environment(func)
  if (is.null(env)) {
    return(func)
  }
  top <- topenv(env, NULL)
  if (isNamespace(top)) bag$namespaces <- c(bag$namespaces, getNamespaceName(top))
  if (isNamespace(env)) {
    return(func)
  }
  is_users <- prune || !isNamespace(top) || position_of(env, bag$originals) > 0L
  if (is_users && !is.object(func)) {
    environment(func) <- enclose(env, bag)
    attr(func, "srcref") <- NULL
  } else {
    inspect(env, bag)
  }
  pack_names(func, env, bag)
  func
}

pack_names <- function(code, env, bag) {
  found <- outside_names(code)
  calls <- sub("^::", "", found$calls)
  bag$calls <- union(bag$calls, calls)
  bag$strings <- union(bag$strings, found$strings)
  words <- names_in_text(found$strings)
  bag$words <- union(bag$words, words)
  note_quoted_dots(found$dot_takers, env, bag)
  for (name in found$embraced) pack_embraced(name, env, bag)
  values <- found$values
  if (any(calls %in% string_readers) || any(values %in% c(".GlobalEnv", "get"))) {
    bag$computes_names <- TRUE
    values <- c(values, words)
  }
  if (any(calls %in% c("get", "get0", "mget"))) {
    # As in get(paste0("model_", key)).
    values <- c(values, unlist(lapply(words, function(word) {
      names(globalenv())[startsWith(names(globalenv()), word) & nchar(word) > 2L]
    })))
  }
  for (name in unique(values)) pack_name(name, env, bag)
  for (name in union(found$calls, words)) pack_name(name, env, bag, is_call = TRUE)
}

# Follows R's own look-up of `name` from `env`, and packs what it finds.
pack_name <- function(name, env, bag, is_call = FALSE) {
  on_search_path <- FALSE
  while (!identical(env, emptyenv()) && !isNamespace(env)) {
    on_search_path <- on_search_path || identical(env, globalenv())
    if (pack_binding(name, env, on_search_path, bag, is_call)) {
      return()
    }
    env <- parent.env(env)
  }
  # Past a namespace and its imports, R goes on to the global environment.
  if (isNamespace(env) && !is_in_package(name, env)) pack_name(name, globalenv(), bag, is_call)
}

is_in_package <- function(name, namespace) {
  exists(name, namespace, inherits = FALSE) ||
    exists(name, parent.env(namespace), inherits = FALSE) || exists(name, baseenv())
}

# Packs what `env` itself has under `name`. Gives whether the look-up ends here.
pack_binding <- function(name, env, on_search_path, bag, is_call) {
  if (!exists(name, env, inherits = FALSE)) {
    FALSE
  } else if (identical(env, baseenv())) {
    TRUE
  } else if (startsWith(environmentName(env), "package:")) {
    pack_import(name, env, substring(environmentName(env), 9L), bag, is_call)
  } else if (name == "...") {
    if (!on_search_path) pack_dots(env, copy_of(env, bag), bag)
    TRUE
  } else {
    pack_variable(name, env, if (!on_search_path) copy_of(env, bag), bag, is_call)
  }
}

# Our own packages mask functions such as filter() and sd(); a worker gets the ones behind them.
pack_import <- function(name, env, package, bag, is_call) {
  if (package %in% own_packages || (is_call && !is.function(env[[name]]))) {
    return(FALSE)
  }
  if (!package %in% default_packages && is.null(bag$imports[[name]])) bag$imports[[name]] <- package
  TRUE
}

# Puts a variable into `copy`, or among the globals. Gives whether the look-up ends here.
pack_variable <- function(name, env, copy, bag, is_call) {
  is_packed <- name %in% names(copy %||% bag$globals)
  if (is_packed && !is_call) {
    return(TRUE)
  }
  read <- try_read(name, env)
  if (is_call && !is.function(read$value)) {
    return(FALSE)
  }
  problem <- read$problem %||% travel_problem(read$value, name)
  if (is.null(copy)) {
    pack_global(name, read$value, problem, bag)
  } else if (!is_packed) {
    pack_local(name, read$value, problem, copy, bag)
  }
  TRUE
}

# A promise that fails, or a missing argument, is an error only if the function gets to it.
try_read <- function(name, env) {
  tryCatch(
    list(value = without_restart_warning(get(name, env))),
    error = function(error) list(problem = conditionMessage(error))
  )
}

# The name is marked first, so that a function that calls itself is packed once.
pack_global <- function(name, value, problem, bag) {
  if (name %in% c(names(bag$globals), ".Random.seed")) {
    return()
  }
  if (is.null(problem)) {
    bag$globals[name] <- list(NULL)
    value <- pack_named_value(value, name, bag)
    bag$globals[name] <- list(value)
  } else {
    bag$driver_only[[name]] <- problem
  }
}

pack_local <- function(name, value, problem, copy, bag) {
  assign(name, NULL, copy)
  if (is.null(problem)) {
    assign(name, pack_named_value(value, name, bag), copy)
  } else {
    do.call(delayedAssign, list(name, call("stop", problem, call. = FALSE), baseenv(), copy))
  }
}

pack_named_value <- function(value, name, bag) {
  outer <- bag$holder
  on.exit(bag$holder <- outer)
  bag$holder <- sQuote(name, FALSE)
  pack_value(value, bag)
}

pack_value <- function(value, bag) {
  if (is.function(value) && !is.object(value)) {
    value <- pack_function(value, bag)
  } else if (is.list(value) && !is.object(value) && any(vapply(value, is.function, NA))) {
    value[] <- lapply(value, pack_value, bag)
  } else {
    inspect(value, bag)
  }
  value
}
