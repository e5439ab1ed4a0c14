# The packages that are loaded here, described so that a worker can load each when it is needed.

# The catalogue, made again only if packages or S3 methods have changed. `bytes` is for the workers,
# `methods` are those that the user has registered, and `strays` are the folders of packages that
# the libraries would not lead to.
package_catalogue <- function(is_local_mode) {
  names <- sort(setdiff(loadedNamespaces(), own_packages), method = "radix")
  namespaces <- structure(lapply(names, .getNamespace), names = names)
  tables <- Filter(length, lapply(namespaces, `[[`, ".__S3MethodsTable__."))
  key <- list(namespaces, lengths(tables), search(), .libPaths(), is_local_mode)
  known <- state$catalogue
  if (identical(key, known$key) && identical(Map(peek, known$lists, tables), known$entries)) {
    return(known)
  }
  lists <- lapply(tables, function(table) list_of_names(names(table)))
  entries <- Map(peek, lists, tables)
  declared <- lapply(setdiff(names, "base"), declared_methods)
  methods <- registered_methods(tables, entries, do.call(rbind, declared))
  catalogue <- list(
    packages = lapply(namespaces[!names %in% default_packages], package_entry, is_local_mode),
    methods = methods$of_packages,
    classes = unique(unlist(lapply(declared, function(methods) methods[, "class"]))),
    attached = attached_names(),
    pointer_classes = pointer_classes
  )
  strays <- lapply(catalogue$packages, function(entry) if (!is.null(entry$origin)) entry$path)
  state$catalogue <- list(
    key = key, lists = lists, entries = entries, methods = methods$of_user,
    strays = unlist(strays, use.names = FALSE),
    bytes = serialize(catalogue, NULL, xdr = FALSE)
  )
}

catalogue_blob <- function(catalogue) {
  driver <- current_driver()
  if (!identical(driver$catalogue$bytes, catalogue$bytes)) {
    hash <- exchange("put_blob", data = catalogue$bytes)
    driver$catalogue <- list(bytes = catalogue$bytes, hash = hash)
  }
  driver$catalogue$hash
}

# Tells the driver where to find the packages that workers ask for.
offer_packages <- function(catalogue) {
  driver <- current_driver()
  installation <- list(
    version = format(getRversion()), platform = R.version$platform,
    libraries = as.list(.libPaths()), loaded = as.list(catalogue$strays)
  )
  if (!identical(installation, driver$installation)) {
    exchange("offer_packages", installation)
    driver$installation <- installation
  }
}

package_entry <- function(namespace, is_local_mode) {
  name <- unname(getNamespaceName(namespace))
  path <- normalizePath(getNamespaceInfo(namespace, "path"), mustWork = FALSE)
  entry <- list(
    name = name,
    serial = namespace_serial(name, namespace),
    version = unname(getNamespaceVersion(namespace)),
    imports = setdiff(names(getNamespaceImports(namespace)), c("", default_packages, own_packages)),
    extends = if (paste0("package:", name) %in% search()) extended_packages(namespace, name)
  )
  installed <- Find(dir.exists, file.path(.libPaths(), name))
  if (exists(".__DEVTOOLS__", namespace, inherits = FALSE)) {
    entry$origin <- paste("the source in", path)
    entry$read_contents <- portable(namespace_contents)
    entry$contents <- namespace_contents(namespace)
    # Compiled code cannot be compared, and so never counts as the same.
    if (dir.exists(file.path(path, "src"))) entry$contents$.compiled <- path
  } else if (is.null(installed) || normalizePath(installed) != path) {
    entry$origin <- dirname(path)
    entry$path <- path
  } else if (is_local_mode) {
    entry$path <- path
  }
  entry
}

# A number that changes when a package is loaded again.
namespace_serial <- function(name, namespace) {
  if (!identical(state$serials[[name]]$namespace, namespace)) {
    state$last_serial <- (state$last_serial %||% 0L) + 1L
    state$serials[[name]] <- list(namespace = namespace, number = state$last_serial)
  }
  state$serials[[name]]$number
}

# The code and constants of a package, in a form that installing it does not change.
namespace_contents <- function(namespace) {
  describe <- function(x) {
    if (is.list(x)) {
      return(lapply(unclass(x), describe))
    }
    if (is.function(x) || is.language(x)) deparse(x) else if (is.atomic(x)) x
  }
  lapply(mget(ls(namespace), namespace), describe)
}

# The other packages whose S4 generics have methods in this one.
extended_packages <- function(namespace, name) {
  tables <- grep("^\\.__T__", names(namespace), value = TRUE)
  setdiff(sub(".*:", "", tables), c(name, default_packages))
}

# For each name that an attached package provides, that package.
attached_names <- function() {
  packages <- sub("^package:", "", grep("^package:", search(), value = TRUE))
  packages <- setdiff(packages, c(default_packages, own_packages))
  provided <- lapply(sprintf("package:%s", packages), function(name) names(as.environment(name)))
  attached <- structure(rep(packages, lengths(provided)), names = as.character(unlist(provided)))
  attached[!duplicated(names(attached)) & !startsWith(names(attached), ".")]
}

# ---- Registered S3 methods

declared_methods <- function(package) {
  declared <- getNamespaceInfo(package, "S3methods")
  class <- as.character(declared[, 2L])
  name <- paste(declared[, 1L], class, sep = ".")
  cbind(name, class, package = rep(package, length(name)))[!duplicated(name), , drop = FALSE]
}

# `entries` are what peek() shows of the `tables`, in which R keeps the methods of each package's
# generics. A package's declared methods are promises there, which are not forced unless in doubt.
registered_methods <- function(tables, entries, declared) {
  entries <- lapply(entries, function(call) as.list(call)[-1L])
  home <- rep(names(tables), lengths(entries))
  entries <- do.call(c, unname(entries))
  name <- names(entries)
  package <- declared[match(name, declared[, "name"]), "package"]
  package[is.na(package) & name %in% names(baseenv())] <- "base"
  is_contested <- name %in% declared[duplicated(declared[, "name"]), "name"] |
    (package != "base" & name %in% names(baseenv()))
  code <- vector("list", length(name))
  of_user <- list()
  for (row in which(is.na(package) | is_contested | vapply(entries, is.function, NA))) {
    func <- tryCatch(tables[[home[[row]]]][[name[[row]]]], error = function(error) NULL)
    package[[row]] <- if (is.function(func)) method_package(func, name[[row]]) else "base"
    if (is.na(package[[row]])) {
      of_user <- c(of_user, list(list(home = home[[row]], name = name[[row]], func = func)))
    } else if (needs_code(func, name[[row]], is_contested[[row]])) {
      code[[row]] <- serialize(utils::removeSource(func), NULL, xdr = FALSE)
    }
  }
  is_foreign <- !package %in% c(NA, default_packages, own_packages) &
    (package != home | is_contested %in% TRUE)
  of_packages <- list(home = home, name = name, package = unname(package), code = code)
  list(of_packages = lapply(of_packages, `[`, is_foreign), of_user = of_user)
}

# NA for a method of the user's, which no package would register by itself.
method_package <- function(func, name) {
  top <- topenv(environment(func) %||% .BaseNamespaceEnv, NULL)
  package <- if (isNamespace(top)) getNamespaceName(top) else NA
  # A front end such as RStudio has methods for its own console.
  if (is.na(package) && function_kind(func) == "other") {
    return("base")
  }
  # cli and processx cut their errors' methods off from their namespaces, and register them whenever
  # they load. To take them for the user's would mean to analyse all that code for each job.
  if (environmentName(top) == "base" && grepl(".rlib_", name, fixed = TRUE)) {
    return("base")
  }
  if (package %in% default_packages && !identical(top[[name]], func)) NA else package
}

# Whether loading the method's package may not be enough to put it in force.
needs_code <- function(func, name, is_contested) {
  env <- environment(func)
  isNamespace(env) && (isTRUE(is_contested) || !identical(env[[name]], func))
}
