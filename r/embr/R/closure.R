# Packs a function together with what it needs, so that it means on a worker what it means here.
#
# Globals go into the worker's global environment, where formulas and S3 dispatch find them too.
# Enclosing environments are copied with just the variables that are used. Of packages only the
# names travel.

# Functions that turn strings into names or code.
string_readers <- c(
  "get", "get0", "mget", "exists", "parse", "str2lang", "str2expression", "as.name", "as.symbol",
  "as.formula", "formula", "reformulate", "sym", "glue", "glue_data", "str_glue"
)
default_packages <- c("base", "stats", "graphics", "grDevices", "utils", "datasets", "methods")
own_packages <- c("embr", "embr.sparkr", "SparkR", "sparklyr")
driver_classes <- c(
  "SparkDataFrame", "GroupedData", "Column", "WindowSpec", "structType", "structField",
  "embr_context", "spark_connection", "tbl_spark"
)

# `arguments` are values that the function will get, which may need globals themselves.
package_function <- function(func, arguments = NULL) {
  if (!is.function(func)) abort(sprintf("a function is needed, not %s", class(func)[[1L]]))
  bag <- list2env(parent = emptyenv(), list(
    globals = list(), imports = list(), driver_only = list(), namespaces = character(),
    classes = character(), calls = character(), strings = character(), has_s4 = FALSE,
    originals = list(), copies = list(), visited = list()
  ))
  func <- pack_function(func, bag, prune = TRUE)
  inspect(arguments, bag)
  pack_methods(bag)
  closure <- c(list(func = func), mget(c("globals", "imports", "driver_only"), bag))
  closure$finds_files <- any(startsWith(bag$calls, "spark.getSparkFiles"))
  serialize(connection = NULL, xdr = FALSE, list(
    setting = driver_setting(bag$strings),
    namespaces = setdiff(c(bag$namespaces, method_namespaces(bag)), own_packages),
    closure = serialize(closure, NULL, xdr = FALSE)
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
    environment(func) <- copy_of(env, bag)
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
  values <- found$values
  if (any(calls %in% string_readers)) values <- c(values, words)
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
  problem <- NULL
  # A promise that fails, or a missing argument, is an error only if the function gets to it.
  value <- tryCatch(read_variable(name, env), error = function(e) problem <<- conditionMessage(e))
  if (is_call && !is.function(value)) {
    return(FALSE)
  }
  if (inherits(value, driver_classes)) {
    problem <- sprintf(
      "'%s' is a %s, which exists only on the driver; collect() or join what the function needs",
      name, class(value)[[1L]]
    )
  }
  if (is.null(copy)) {
    if (!is.null(problem)) {
      bag$driver_only[[name]] <- problem
    } else if (!name %in% c(names(bag$globals), ".Random.seed")) {
      # Marked first, so that a function that calls itself is packed once.
      bag$globals[name] <- list(NULL)
      value <- pack_value(value, bag)
      bag$globals[name] <- list(value)
    }
  } else if (!exists(name, copy, inherits = FALSE)) {
    assign(name, NULL, copy)
    if (is.null(problem)) {
      assign(name, pack_value(value, bag), copy)
    } else {
      do.call(delayedAssign, list(name, call("stop", problem, call. = FALSE), baseenv(), copy))
    }
  }
  TRUE
}

read_variable <- function(name, env) {
  if (name != "...") {
    return(get(name, env, inherits = FALSE))
  }
  # Forced here, the arguments no longer hold on to their callers' environments.
  values <- eval(quote(list(...)), env)
  if (length(values) > 0L) get("...", env, inherits = FALSE)
}

pack_value <- function(value, bag) {
  if (typeof(value) == "...") {
    inspect(eval(quote(list(...)), list2env(list(... = value), parent = baseenv())), bag)
  } else if (is.function(value) && !is.object(value)) {
    value <- pack_function(value, bag)
  } else if (is.list(value) && !is.object(value) && any(vapply(value, is.function, NA))) {
    value[] <- lapply(value, pack_value, bag)
  } else {
    inspect(value, bag)
  }
  value
}

# Packs what a value needs that itself travels unchanged.
inspect <- function(value, bag) {
  if (is.object(value)) note_class(value, bag)
  if (is.function(value)) {
    if (!isNamespace(environment(value))) inspect(environment(value), bag)
    pack_function(value, bag)
  } else if (is.environment(value)) {
    inspect_environment(as.environment(value), bag)
  } else if (is.language(value)) {
    pack_names(value, attr(value, ".Environment") %||% globalenv(), bag)
  } else if (is.list(value)) {
    inspect_list(value, bag)
  } else if (is.character(value) && length(value) <= 100L) {
    # A function's name, or a formula as text.
    for (name in names_in_text(value)) pack_name(name, globalenv(), bag, is_call = TRUE)
  }
  if (isS4(value)) lapply(attributes(value), inspect, bag)
  NULL
}

inspect_list <- function(value, bag) {
  elements <- unclass(value)
  is_plain <- vapply(elements, is.atomic, NA) & !vapply(elements, is.object, NA)
  if (length(elements) <= 100L && !is.data.frame(value)) is_plain <- FALSE
  lapply(elements[!is_plain], inspect, bag)
}

inspect_environment <- function(env, bag) {
  if (!is_local(env) || position_of(env, bag$visited) > 0L) {
    return()
  }
  bag$visited <- c(bag$visited, env)
  read <- function(name) {
    if (bindingIsActive(name, env)) {
      return(activeBindingFunction(name, env))
    }
    tryCatch(get(name, env, inherits = FALSE), error = function(error) NULL)
  }
  inspect(lapply(setdiff(ls(env, all.names = TRUE, sorted = FALSE), "..."), read), bag)
}
