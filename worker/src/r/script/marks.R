# What functions have left in this process that restore() cannot undo. A process with marks that
# could change what the next function gives is stale, and the worker replaces it.

marks <- list2env(list(
  # Whether a function has changed R itself.
  is_lasting = FALSE,
  # The version of the driver's S4 classes and methods that is in force.
  s4 = NULL,
  # The S3 methods that the driver's user had registered.
  methods = character(),
  # For each package that the driver lacked, the packages that its function named.
  packages = list(),
  # Options that hid a package's default, which it sets only where it finds no value.
  options = character()
))

is_s4_definition <- function(names) startsWith(names, ".__C__") | startsWith(names, ".__T__")

note_extra_package <- function(package) {
  named <- setdiff(intersect(current$words, loadedNamespaces()), pristine$namespaces)
  marks$packages[[package]] <- named
  plain <- function(names) gsub(".", "", tolower(names), fixed = TRUE)
  options <- as.character(current$options)
  marks$options <- union(marks$options, options[startsWith(plain(options), plain(package))])
}

# To be called before the global environment is cleared.
note_definitions <- function() {
  defined <- names(globalenv())
  if (!all(defined[is_s4_definition(defined)] %in% current$definitions)) marks$is_lasting <- TRUE
}

is_stale <- function(body, wanted) {
  marks$is_lasting ||
    (!is.null(marks$s4) && marks$s4 != body$s4) ||
    !all(marks$methods %in% body$methods) ||
    !all(marks$options %in% names(body$setting$options)) ||
    has_wrong_packages(wanted, body$words)
}

# Whether the packages that are loaded could make a function give what a new process would not.
has_wrong_packages <- function(wanted, words) {
  if (!identical(wanted, catalogue)) {
    serials <- function(catalogue) vapply(catalogue$packages, `[[`, 0L, "serial")
    is_settled <- function(entry) is.null(c(entry$path, entry$origin)) || is_drivers(entry)
    added <- wanted$packages[intersect(names(wanted$packages), extra_packages())]
    if (!all(serials(catalogue) %in% serials(wanted)) || !all(vapply(added, is_settled, NA))) {
      return(TRUE)
    }
  }
  is_called_for <- function(named) length(named) > 0L && all(named %in% words)
  unwanted <- names(Filter(Negate(is_called_for), marks$packages))
  unwanted <- setdiff(intersect(unwanted, loadedNamespaces()), names(wanted$packages))
  length(unwanted) > 0L && adds_methods(unwanted, c(words, wanted$classes))
}

# Whether `packages` have methods for generics and classes that exist without them.
adds_methods <- function(packages, classes) {
  others <- setdiff(loadedNamespaces(), packages)
  classes <- c(classes, basic_classes, unlist(lapply(others, served_classes), use.names = FALSE))
  served <- unlist(lapply(packages, served_classes))
  registered <- unlist(lapply(others, function(package) names(methods_table(package))))
  any(served %in% classes & names(served) %in% registered)
}

basic_classes <- c(
  "default", "logical", "integer", "double", "numeric", "complex", "character", "raw", "list",
  "matrix", "array", "function", "environment", "NULL"
)
