# Prepares what the function has returned for its way back.

# ---- Rows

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

as_tables <- function(results) {
  for (i in which(vapply(results, is.matrix, NA))) results[[i]] <- columns_of(results[[i]])
  columns <- unlist(results, recursive = FALSE, use.names = FALSE)
  if (!is.list(columns)) {
    return(results)
  }
  if (can_ask() && !is.null(rapply(columns, is.object, "difftime"))) lapply(results, check_units)
  if (any(vapply(columns, is.list, NA))) without_posixlt(results) else results
}

# A duration becomes a bare number, and R picks its unit by its size.
check_units <- function(result) {
  for (index in which(vapply(result, inherits, NA, "difftime"))) {
    column <- result[[index]]
    mark <- paste(index, units(column))
    if (mark %in% current$units || all(is.na(column))) next
    agreed <- ask_driver("unit", current$scope, index, name = units(column))$value
    if (agreed != units(column)) {
      stop(sprintf(
        "the function's column '%s' is in both %s and %s; choose one with as.numeric(units = )",
        names(result)[index] %||% index, agreed, units(column)
      ))
    }
    current$units <- c(current$units, mark)
  }
}

# ---- Objects

as_objects <- function(results) {
  has_pointer <- FALSE
  note_pointer <- function(reference) {
    if (typeof(reference) == "externalptr") has_pointer <<- TRUE
    NULL
  }
  link_layers(FALSE)
  on.exit(link_layers(TRUE))
  objects <- lapply(results, serialize, NULL, xdr = FALSE, refhook = note_pointer)
  if (has_pointer || length(current$extras) > 0L) introduce_classes(results, has_pointer)
  objects
}

# The classes of the objects in a list, and of those within them.
classes_within <- function(level) {
  classes <- list()
  while (length(level) > 0L) {
    classes <- c(classes, unique(lapply(level, oldClass)))
    level <- unlist(lapply(level[vapply(level, is.list, NA)], unclass), FALSE, FALSE)
  }
  classes
}

# Has the driver load the packages that plain R would have loaded while it made the results.
introduce_classes <- function(results, has_pointer) {
  found <- classes_within(results)
  classes <- setdiff(unlist(found), current$classes)
  current$classes <- c(current$classes, classes)
  if (length(classes) == 0L) {
    return()
  }
  if (has_pointer) warn_of_pointers(intersect(classes, catalogue$pointer_classes))
  makers <- c(unlist(lapply(found, attr, "package")), packages_serving(classes))
  for (package in if (can_ask()) intersect(makers, current$extras)) {
    problem <- ask_driver("package", name = package)$problem
    if (!is.null(problem)) warning(problem, call. = FALSE)
  }
}

warn_of_pointers <- function(classes) {
  if (length(classes) > 0L) {
    warning(call. = FALSE, sprintf(
      "a result of class %s holds an external pointer, which is void on the driver; %s",
      classes[[1L]], "return its contents instead"
    ))
  }
}

# For each class that R itself does not know, the package with the most methods for it.
packages_serving <- function(classes) {
  served <- sapply(loadedNamespaces(), served_classes, simplify = FALSE)
  maker <- function(class) {
    counts <- vapply(served, function(classes) sum(classes == class), 0L)
    if (any(counts > 0L)) names(which.max(counts))
  }
  unlist(lapply(setdiff(classes, unlist(served[pristine$namespaces], use.names = FALSE)), maker))
}
