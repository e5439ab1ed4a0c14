# Makes the driver's packages seem loaded, and loads each only when something of it is used.

# What package_catalogue() on the driver describes, with the `hash` of its blob.
catalogue <- new.env()
plain_load <- loadNamespace
is_loading <- FALSE

host_name <- function() Sys.info()[["nodename"]]

methods_table <- function(package) asNamespace(package)[[".__S3MethodsTable__."]]

# The classes that a loaded package has S3 methods for, under the names of those methods.
served_classes <- function(package) {
  declared <- if (package == "base") .S3_methods_table else getNamespaceInfo(package, "S3methods")
  classes <- as.character(declared[, 2L])
  structure(classes, names = paste(declared[, 1L], classes, sep = "."))
}

# The packages that are loaded here and not on the driver.
extra_packages <- function() {
  setdiff(loadedNamespaces(), c(pristine$namespaces, names(catalogue$packages)))
}

read_catalogue <- function(hash) {
  if (identical(hash, catalogue$hash)) {
    return(catalogue)
  }
  found <- list2env(unserialize(fetch_blob(hash)))
  found$hash <- hash
  found$is_armed <- logical(length(found$methods$name))
  found$exports <- new.env(parent = emptyenv())
  export <- function(name, package) {
    force(package)
    delayedAssign(name, getExportedValue(require_package(package), name), assign.env = exports)
  }
  exports <- found$exports
  .mapply(export, list(names(found$attached), found$attached), NULL)
  found
}

require_package <- function(package) {
  tryCatch(loadNamespace(package), packageNotFoundError = function(error) {
    stop(errorCondition(
      sprintf(
        "the function needs the package '%s', which is not installed on the host %s",
        error$package, host_name()
      ),
      package = error$package, class = "packageNotFoundError"
    ))
  })
}

attach_package <- function(package) {
  if (!paste0("package:", package) %in% search()) {
    libraries <- c(dirname(getNamespaceInfo(require_package(package), "path")), .libPaths())
    library(package, character.only = TRUE, lib.loc = libraries)
  }
}

# ---- S3 methods

# Registers a promise for each method that a package of the driver has for a loaded generic.
arm_methods <- function() {
  loaded <- loadedNamespaces()
  methods <- catalogue$methods
  is_awaited <- !as.logical(catalogue$is_armed) & !methods$package %in% loaded
  for (row in which(methods$home %in% loaded & (is_awaited | lengths(methods$code) > 0L))) {
    arm_method(catalogue, row)
  }
  for (method in current$methods) {
    if (method$home %in% loaded) assign(method$name, method$func, methods_table(method$home))
  }
}

arm_method <- function(catalogue, row) {
  name <- catalogue$methods$name[[row]]
  table <- methods_table(catalogue$methods$home[[row]])
  catalogue$is_armed[[row]] <- TRUE
  delayedAssign(name, assign.env = table, {
    catalogue$is_armed[[row]] <- FALSE
    # R reads the entry that a loading package is about to replace.
    if (!is_loading) load_method(catalogue$methods, row, table)
  })
}

load_method <- function(methods, row, table) {
  name <- methods$name[[row]]
  package <- methods$package[[row]]
  rm(list = name, envir = table)
  on.exit(if (!isNamespaceLoaded(package)) arm_methods())
  namespace <- require_package(package)
  code <- methods$code[[row]]
  table[[name]] <- if (is.null(code)) table[[name]] %||% namespace[[name]] else unserialize(code)
}

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

# ---- Loading. This stands in for loadNamespace(), through which R loads every package.

load_as_driver <- function(package, lib.loc = NULL, ...) {
  name <- as.character(package)[[1L]]
  if (isNamespaceLoaded(name)) {
    return(plain_load(package, lib.loc, ...))
  }
  entry <- catalogue$packages[[name]]
  if (has_drivers_copy(entry)) {
    lapply(entry$imports, load_as_driver)
    lib.loc <- dirname(entry$path)
  }
  before <- loadedNamespaces()
  namespace <- without_traces(plain_load(package, lib.loc, ...))
  welcome_packages(setdiff(loadedNamespaces(), before))
  invisible(namespace)
}

has_drivers_copy <- function(entry) {
  !is.null(entry$path) && dir.exists(entry$path) &&
    (!travel$is_on || identical(version_at(entry$path), entry$version))
}

# Runs `loading` so that the function goes on as it would have if the package had been there.
without_traces <- function(loading) {
  seed <- globalenv()$.Random.seed
  earlier_options <- as.list(.Options)
  earlier_variables <- raw_variables()
  offered <- names(awaited)
  jit <- .Internal(enableJIT(0L))
  is_loading <<- TRUE
  replace_in_base("loadNamespace", plain_load)
  on.exit({
    replace_in_base("loadNamespace", load_as_driver)
    is_loading <<- FALSE
    if (!is.null(seed)) assign(".Random.seed", seed, globalenv())
    options(changed_options(earlier_options))
    added <- setdiff(names(.Options), names(earlier_options))
    pristine$options[added] <<- as.list(.Options)[added]
    set <- setdiff(raw_variables(), earlier_variables)
    set <- set[!variable_names(set) %in% offered]
    kept <- pristine$variables[!variable_names(pristine$variables) %in% variable_names(set)]
    pristine$variables <<- c(kept, set)
    arm_methods()
    .Internal(enableJIT(jit))
  })
  loading
}

welcome_packages <- function(packages) {
  current$extras <- extra_packages()
  lapply(intersect(packages, current$extras), note_extra_package)
  for (entry in catalogue$packages[intersect(packages, names(catalogue$packages))]) {
    check_package(entry)
  }
  # Their S4 methods cannot wait for a dispatch.
  for (entry in catalogue$packages) {
    if (any(entry$extends %in% packages)) requireNamespace(entry$name, quietly = TRUE)
  }
}

# Whether a package that is loaded here is the one that the driver has.
is_drivers <- function(entry) {
  if (!is.null(entry$contents)) {
    found <- entry$read_contents(asNamespace(entry$name))
    return(identical(found[names(entry$contents)], entry$contents))
  }
  path <- normalizePath(getNamespaceInfo(entry$name, "path"))
  getNamespaceVersion(entry$name) == entry$version &&
    (!has_drivers_copy(entry) || path == entry$path)
}

check_package <- function(entry) {
  if (is_drivers(entry)) {
    return()
  }
  found <- sprintf(
    "the host %s has another version of the package '%s' (%s) than the driver (%s)",
    host_name(), entry$name, getNamespaceVersion(entry$name), entry$version
  )
  if (!is.null(entry$origin)) {
    problem <- sprintf("%s, which loaded it from %s; install that one there", found, entry$origin)
    # The package stays loaded, so later calls would use it unawares.
    func <<- function(...) stop(problem, call. = FALSE)
    marks$is_lasting <- TRUE
    stop(problem, call. = FALSE)
  }
  if (entry$name %in% current$words) warning(found, call. = FALSE)
}
