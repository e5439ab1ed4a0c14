# What a node has besides its global variables: the state of the session and of packages. Like
# cluster-node.R, this runs on a worker.

# Another host may have the package in another library.
load_package <- function(name, library) loadNamespace(name, c(library, .libPaths()))

set_session <- function(state) {
  for (name in setdiff(names(state$packages), .packages())) {
    attachNamespace(load_package(name, state$packages[[name]]))
  }
  options(as.list(state$options))
  if (length(state$environment) > 0L) do.call(Sys.setenv, as.list(state$environment))
  if (length(state$folder) > 0L) setwd(state$folder)
  for (category in names(state$locale)) Sys.setlocale(category, state$locale[[category]])
}

read_session <- function() {
  list(
    search = search(), options = options(), environment = unclass(Sys.getenv()), folder = getwd(),
    random = RNGkind(), connections = getAllConnections(), namespaces = loadedNamespaces(),
    locale = vapply(c("LC_COLLATE", "LC_CTYPE", "LC_MONETARY", "LC_TIME"), Sys.getlocale, "")
  )
}

session_changes <- function(outside) {
  now <- read_session()
  differing <- function(part) {
    new <- as.list(now[[part]])
    new[!mapply(identical, new, as.list(outside[[part]])[names(new)])]
  }
  attached <- rev(grep("^package:", setdiff(now$search, outside$search), value = TRUE))
  attached <- sub("^package:", "", attached)
  list(
    packages = vapply(attached, function(name) dirname(path.package(name)), ""),
    options = differing("options"),
    environment = differing("environment"),
    locale = differing("locale"),
    folder = setdiff(now$folder, outside$folder)
  )
}

# The libraries that a node has put in front. Those that this worker has anyway must not follow the
# node to the next one, where they would pass for the user's choice.
added_libraries <- function(own) {
  now <- .libPaths()
  added <- setdiff(now, own)
  if (identical(now, c(added, intersect(own, now)))) added else now
}

# The next node of the job may run in this process.
restore_session <- function(outside) {
  for (name in setdiff(search(), outside$search)) {
    suppressWarnings(detach(name, character.only = TRUE, force = TRUE))
  }
  for (number in setdiff(getAllConnections(), outside$connections)) {
    try(close(getConnection(number)), silent = TRUE)
  }
  changes <- session_changes(outside)
  names <- names(changes$options)
  # A package that has been loaded meanwhile may need its options.
  if (!setequal(loadedNamespaces(), outside$namespaces)) {
    names <- intersect(names, names(outside$options))
  }
  Sys.unsetenv(setdiff(names(changes$environment), names(outside$environment)))
  set_session(list(
    options = structure(outside$options[names], names = names),
    environment = outside$environment[names(outside$environment) %in% names(changes$environment)],
    folder = outside$folder, locale = outside$locale[names(changes$locale)]
  ))
  if (!identical(RNGkind(), outside$random)) do.call(RNGkind, as.list(outside$random))
  rm(list = names(globalenv()), envir = globalenv())
}

# ---- What packages keep for themselves

# The packages that a call names, or whose functions it names.
named_packages <- function(batch, attached) {
  is_packages <- isNamespace(topenv(environment(batch$fun)))
  code <- c(if (!is_packages) list(body(batch$fun)), Filter(is.language, batch$first))
  words <- unlist(lapply(code, all.names))
  # library(lib.loc = ) may mean another copy of the package.
  names_library <- "lib.loc" %in% unlist(lapply(code, argument_names))
  loaders <- c("::", ":::", if (!names_library) c("library", "require"))
  named <- words[which(words %in% loaders) + 1L]
  used <- Filter(function(name) any(words %in% getNamespaceExports(name)), attached)
  own <- if (is_packages) environmentName(topenv(environment(batch$fun)))
  setdiff(c(named, used, own), NA)
}

argument_names <- function(code) {
  if (is.call(code)) c(names(code), unlist(lapply(as.list(code), argument_names)))
}

# The environments in these namespaces, each with its values, by package and variable.
read_package_state <- function(packages) {
  is_private <- function(scope) {
    is.environment(scope) && !is.object(scope) && !nzchar(environmentName(scope))
  }
  scopes <- lapply(packages, function(package) {
    objects <- as.list(asNamespace(package), all.names = TRUE, sorted = TRUE)
    objects <- objects[!startsWith(names(objects), ".__")]
    names(objects) <- sprintf("%s:::%s", package, names(objects))
    lapply(objects, function(object) if (is.function(object)) environment(object) else object)
  })
  scopes <- Filter(is_private, unlist(scopes, recursive = FALSE))
  lapply(scopes[!duplicated(scopes)], function(scope) {
    is_free <- function(name) !bindingIsActive(name, scope) && !bindingIsLocked(name, scope)
    # A variable may be an argument that was never given.
    read <- function(name) tryCatch(scope[[name]], error = function(error) NULL)
    names <- Filter(is_free, setdiff(names(scope), "..."))
    list(scope = scope, values = sapply(names, read, simplify = FALSE))
  })
}

# For each environment that differs, the values to `set` and the names to `remove`.
package_changes <- function(from, to) {
  changes <- sapply(as.character(names(to)), simplify = FALSE, function(key) {
    old <- from[[key]]$values
    new <- to[[key]]$values
    is_same <- function(name) name %in% names(old) && identical(old[[name]], new[[name]])
    list(set = new[Filter(Negate(is_same), names(new))], remove = setdiff(names(old), names(new)))
  })
  Filter(function(change) any(lengths(change) > 0L), changes)
}

change_packages <- function(packages, changes) {
  for (key in intersect(names(changes), names(packages))) {
    scope <- packages[[key]]$scope
    list2env(as.list(changes[[key]]$set), scope)
    rm(list = intersect(changes[[key]]$remove, names(scope)), envir = scope)
  }
}
