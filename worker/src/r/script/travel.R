# Gets the driver's copy of a package that this host lacks, or has in another version.
#
# R finds every package through find.package(), be it to load it, to attach it or to read its files.
# So that is where the choice is made, for each dependency in its turn. The choice never depends on
# what has been fetched before, and a process that has loaded another copy is replaced.

travel <- list2env(parent = emptyenv(), list(
  is_on = FALSE,
  # The file that lists the driver's packages, and its contents once they are needed.
  file = character(),
  listing = NULL,
  # The folders of the packages that this process has fetched, by id.
  folders = list()
))

plain_find <- find.package
plain_dyn_load <- dyn.load
plain_get_namespace <- ..getNamespace
plain_description <- utils::packageDescription

# `sends` is the function's own choice, and `is_session` whether the driver is an R session.
follow_listing <- function(request, sends = NULL, is_session = TRUE) {
  if (!identical(request$listing, travel$file)) travel$listing <- NULL
  travel$file <- request$listing
  travel$is_wanted <- sends %||% request$sends
  travel$is_on <- travel$is_wanted && length(travel$file) > 0L
  travel$is_session <- is_session
  if (travel$is_on && is.null(travel$is_in_place)) {
    replace_in_base("find.package", find_as_driver)
    replace_in_base("dyn.load", explaining_dyn_load)
    replace_in_base("..getNamespace", get_namespace_or_fail)
    homes <- c(asNamespace("utils"), lapply(intersect("package:utils", search()), as.environment))
    lapply(homes, replace_in, "packageDescription", describe_as_driver)
    travel$is_in_place <- TRUE
  }
}

listing <- function() {
  if (is.null(travel$listing)) {
    travel$listing <- unserialize(readBin(travel$file, "raw", file.size(travel$file)))
  }
  travel$listing
}

is_sent_library <- function(libraries) basename(dirname(libraries)) == "embr-packages"

version_at <- function(folder) {
  path <- file.path(folder, "Meta", "package.rds")
  if (file.exists(path)) readRDS(path)$DESCRIPTION[["Version"]]
}

# ---- The choice

# The `id` and version that the driver has `installed`, and the `version` that it would run.
drivers_package <- function(name) {
  row <- if (travel$is_on) match(name, listing()$names) else NA
  if (!is.na(row)) {
    installed <- listing()$versions[[row]]
    version <- catalogue$packages[[name]]$version %||% installed
    list(name = name, id = listing()$ids[[row]], installed = installed, version = version)
  }
}

is_same_r <- function() {
  minor <- function(version) numeric_version(version)[, 1:2]
  minor(listing()$r_version) == minor(getRversion()) && listing()$platform == R.version$platform
}

# A driver that is not R runs no package itself, so its versions count only where they can be sent.
will_do <- function(version, wanted) {
  identical(version, wanted$version) || (!travel$is_session && !is_same_r())
}

# The folder to take a package from, or NULL if R is to look for itself.
chosen_folder <- function(name, libraries) {
  wanted <- if (!name %in% pristine$namespaces) drivers_package(name)
  if (is.null(wanted) || !is_usual_search(name, libraries)) {
    return(NULL)
  }
  libraries <- libraries %||% .libPaths()
  # A node of parallel may bring the name of a library that was sent to another worker.
  own <- plain_find(name, libraries[!is_sent_library(libraries)], quiet = TRUE)
  is_users_choice <- length(own) > 0L && !dirname(own) %in% pristine$libraries
  if (is_users_choice) own else settled_folder(wanted, own)
}

# Whether R is to go through all libraries, and not to one in particular or to a loaded namespace.
is_usual_search <- function(name, libraries) {
  if (is.null(libraries)) !isNamespaceLoaded(name) else all(.libPaths() %in% libraries)
}

# `own` is the folder of this host's copy, if it has one.
settled_folder <- function(wanted, own) {
  entry <- catalogue$packages[[wanted$name]]
  if (has_drivers_copy(entry)) {
    return(entry$path)
  }
  version <- if (length(own) > 0L) version_at(own)
  if (!is.null(version) && will_do(version, wanted)) {
    return(own)
  }
  # One that the driver has loaded from source is compared by its contents, once it is loaded here.
  is_outdated <- wanted$installed != wanted$version && is.null(entry$contents)
  if (is_outdated || !is_same_r()) refuse_to_send(wanted, version)
  fetch_package(wanted)
}

fetch_package <- function(wanted) {
  if (is.null(travel$folders[[wanted$id]])) {
    if (Sys.getpid() != own_pid) {
      refuse_package(sprintf(
        "a forked process on the host %s cannot ask the driver for the package '%s'; %s",
        host_name(), wanted$name, "load it before the fork"
      ))
    }
    send(charToRaw(paste0("@", wanted$id)))
    travel$folders[[wanted$id]] <- normalizePath(file.path(rawToChar(receive()), wanted$name))
  }
  travel$folders[[wanted$id]]
}

forking_words <- c(
  "mclapply", "mcmapply", "mcMap", "mcparallel", "pvec", "makeForkCluster", "FORK", "multicore",
  "registerDoMC", "registerDoParallel"
)

# A fork cannot ask the driver, so a function that may fork gets the packages that it names at once.
fetch_for_forks <- function(words) {
  waiting <- if (travel$is_on && any(forking_words %in% words)) intersect(words, listing()$names)
  seen <- character()
  while (length(waiting) > 0L) {
    seen <- c(seen, waiting)
    waiting <- setdiff(unlist(lapply(waiting, fetched_dependencies)), seen)
  }
}

fetched_dependencies <- function(name) {
  # The word may mean something else. If not, the error comes again when the package is used.
  folder <- tryCatch(find.package(name), error = function(error) NULL)
  path <- file.path(folder, "Meta", "package.rds")
  if (isTRUE(file.exists(path))) unlist(lapply(readRDS(path)[c("Depends", "Imports")], names))
}

# Whether this process has loaded a copy that a new one would not choose.
has_wrong_copies <- function() {
  if (!travel$is_on && length(travel$folders) == 0L) {
    return(FALSE)
  }
  loaded <- setdiff(loadedNamespaces(), pristine$namespaces)
  situation <- list(loaded, travel$is_on, travel$file, catalogue$hash)
  is_checked <- identical(situation, travel$checked)
  travel$checked <- situation
  !is_checked && any(vapply(loaded, is_wrong_copy, NA))
}

is_wrong_copy <- function(name) {
  wanted <- drivers_package(name)
  folder <- getNamespaceInfo(name, "path")
  if (is.null(wanted)) {
    return(is_sent_library(dirname(folder)))
  }
  !will_do(getNamespaceVersion(name)[[1L]], wanted) ||
    (is_sent_library(dirname(folder)) && !identical(folder, travel$folders[[wanted$id]]))
}

# ---- What stands in for R's own functions

find_as_driver <- function(package = NULL, lib.loc = NULL, quiet = FALSE, ...) {
  folders <- lapply(as.character(package), chosen_folder, lib.loc)
  if (all(lengths(folders) == 0L)) {
    return(plain_find(package, lib.loc, quiet, ...))
  }
  for (index in which(lengths(folders) == 0L)) {
    folders[[index]] <- plain_find(package[[index]], lib.loc, quiet = TRUE)
  }
  for (name in if (!quiet) package[lengths(folders) == 0L]) {
    warning("there is no package called ", sQuote(name), call. = FALSE)
  }
  unlist(folders)
}

# packageVersion() goes through this, which searches the libraries by itself.
describe_as_driver <- function(pkg, lib.loc = NULL, ...) {
  folder <- chosen_folder(pkg, lib.loc)
  plain_description(pkg, if (is.null(folder)) lib.loc else dirname(folder), ...)
}

# If a namespace fails to load, unserialize() would go on with the global environment instead.
get_namespace_or_fail <- function(name, where) {
  package <- name[[1L]]
  if (isNamespaceLoaded(package) || is.null(drivers_package(package))) {
    return(plain_get_namespace(name, where))
  }
  # A connection or a table comes along with any environment that holds it, and is of no use here.
  if (package %in% c("embr", "embr.sparkr")) globalenv() else loadNamespace(package)
}

explaining_dyn_load <- function(x, ...) {
  pattern <- ".*/embr-packages/[^/]+/([^/]+)/.*"
  if (!grepl(pattern, x)) {
    return(plain_dyn_load(x, ...))
  }
  invisible(tryCatch(plain_dyn_load(x, ...), error = function(error) {
    # The package has registered its methods by now.
    marks$is_lasting <- TRUE
    refuse_package(sprintf(
      "the package '%s' was sent to the host %s, but its compiled code cannot be loaded (%s); %s",
      sub(pattern, "\\1", x), host_name(), sub("^.*\n *", "", conditionMessage(error)),
      "install the system library that it needs on that host, or install the package there"
    ))
  }))
}

# ---- Errors

# `version` is that of this host's own copy.
refuse_to_send <- function(wanted, version) {
  found <- if (is.null(version)) "lacks it" else paste("has version", version)
  reason <- if (is_same_r()) {
    sprintf(
      "the driver has installed version %s since it loaded the package; restart R on the driver",
      wanted$installed
    )
  } else {
    sprintf(
      "the driver has R %s for %s, and the host has R %s for %s; %s",
      listing()$r_version, listing()$platform, format(getRversion()), R.version$platform,
      "install that version of the package on the host, or use the same R on both"
    )
  }
  refuse_package(paste0(
    sprintf(
      "the function needs the package '%s' %s, and the host %s %s. It cannot be sent, since %s",
      wanted$name, wanted$version, host_name(), found, reason
    ),
    if (!is.null(version)) ". To use the host's version, set embr.r.sendPackages to false"
  ))
}

# These callers turn an error into FALSE, with which the function would go another way unnoticed.
refuse_package <- function(message) {
  if (any(c("require", "requireNamespace") %in% unlist(lapply(sys.calls(), called_name)))) {
    # Not through warning(), since such calls often stand in suppressWarnings().
    current$warnings <- union(current$warnings, message)
  }
  stop(message, call. = FALSE)
}

called_name <- function(call) if (is.language(call[[1L]])) all.names(call[[1L]])

# What to add to the message of an error, if it is about a package that is nowhere to be found.
remedy_for <- function(error) {
  if (!inherits(error, "packageNotFoundError")) {
    NULL
  } else if (travel$is_on && is.null(drivers_package(error$package[[1L]]))) {
    sprintf("; the driver lacks it too, so install it there or on the host %s", host_name())
  } else if (isFALSE(travel$is_wanted)) {
    sprintf("; sending packages is turned off, so install it on the host %s", host_name())
  }
}
