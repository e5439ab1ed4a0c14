# The names that a function finds outside itself. Those whose values did not come with it are
# promises, which ask the driver.

imports_name <- "embr:imports"

# Plain data, since the function may save an environment that has such promises.
promise_variables <- function(names, index, env) {
  for (name in names) {
    code <- call(".embr_variable", current$id, index, name)
    .Internal(delayedAssign(name, code, globalenv(), env))
  }
}

# `index` counts the function's enclosing environments, and is 0 for the global one.
fetch_variable <- function(id, index, name) {
  if (!identical(id, current$id)) {
    stop(sprintf("'%s' stayed on the driver when this object was made", name), call. = FALSE)
  }
  enclosure <- function(index) current$enclosures[[as.integer(index)]]
  answer <- ask_driver("value", current$scope, index, name = name, refhook = enclosure)
  if (!is.null(answer$problem)) {
    return(refuse_variable(name, answer$problem, is_global = index == 0L))
  }
  if (answer$has_pointer) current$pointers <- union(current$pointers, sQuote(name, FALSE))
  if (length(current$definitions) == 0L && length(answer$definitions) > 0L) {
    # R looks up each generic, and this promise may be one of them.
    if (index == 0L) assign(name, answer$value, globalenv())
    define_s4(answer$definitions)
  }
  if (is.null(answer$revive)) answer$value else answer$revive(answer$value)
}

# For a variable that cannot travel. When R loads a package, it looks at each global that has the
# name of one of its functions. That is no use of the variable, so the refusal waits for one.
refuse_variable <- function(name, why, is_global = TRUE) {
  callers <- lapply(sys.calls(), `[[`, 1L)
  lookers <- c("loadNamespace", "library", ".getGeneric")
  if (!is_global || !any(as.character(Filter(is.name, callers)) %in% lookers)) {
    stop(why, call. = FALSE)
  }
  promise_refusal(name, why)
  NULL
}

promise_refusal <- function(name, why) {
  force(why)
  delayedAssign(name, refuse_variable(name, why), assign.env = globalenv())
}

define_s4 <- function(definitions) {
  current$definitions <- names(definitions)
  if (length(definitions) > 0L) {
    marks$s4 <- current$s4
    list2env(definitions, globalenv())
    methods::cacheMetaData(globalenv())
  }
}

define_variables <- function(closure) {
  globals <- closure$globals
  if (!is.null(closure$revive)) {
    globals <- closure$revive(globals)
    lapply(closure$enclosures, revive_variables, closure$revive)
  }
  promise_variables(closure$offered[[1L]], 0L, globalenv())
  Map(promise_refusal, names(closure$driver_only), closure$driver_only)
  is_definition <- is_s4_definition(as.character(names(globals)))
  list2env(globals[!is_definition], globalenv())
  current$enclosures <- closure$enclosures
  for (index in which(lengths(closure$offered[-1L]) > 0L)) {
    enclosure <- closure$enclosures[[index]]
    layer <- new.env(parent = parent.env(enclosure))
    promise_variables(closure$offered[[index + 1L]], index, layer)
    current$layers <- c(current$layers, list(list(enclosure = enclosure, promises = layer)))
  }
  link_layers(TRUE)
  define_s4(globals[is_definition])
}

revive_variables <- function(env, revive) {
  for (name in setdiff(names(env), "...")) {
    # Unlike get(), this leaves a promise alone.
    value <- do.call(substitute, list(as.name(name), env))
    if (is.list(value)) env[[name]] <- revive(value)
  }
}

# The promises of an enclosing environment are in a layer behind it, which results leave behind.
link_layers <- function(is_linked) {
  for (layer in current$layers) {
    parent.env(layer$enclosure) <- if (is_linked) layer$promises else parent.env(layer$promises)
  }
}

# attach() and detach() would also search each time for S4 definitions.
hide_imports <- function() {
  position <- match(imports_name, search())
  if (!is.na(position)) .Internal(detach(position))
}

# Names that the driver finds in attached packages. One that the code names attaches its package
# when it is first used. They stay in front, so they mean here what they meant there.
expose <- function(closure, files) {
  hide_imports()
  imports <- .Internal(attach(catalogue$exports, 2L, imports_name))
  import <- function(name, package) {
    delayedAssign(name, assign.env = imports, {
      if (!paste0("package:", package) %in% search()) {
        attach_package(package)
        expose(closure, files)
      }
      get(name, paste0("package:", package))
    })
  }
  Map(import, names(closure$imports), closure$imports)
  imports$.embr_variable <- fetch_variable
  imports$spark_apply_log <- function(..., level = "INFO") message(level, " ", ...)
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
