# Code reaches methods through dispatch, without naming them. These find the ones it may need.

# R calls these by itself, on any object.
implicit_generics <- c("[", "[[", "$", "length", "format", "print", "as.character", "Ops")

note_class <- function(value, bag) {
  bag$classes <- union(bag$classes, class(value))
  if (isS4(value)) {
    bag$has_s4 <- TRUE
    bag$namespaces <- c(
      bag$namespaces,
      intersect(attr(class(value), "package"), loadedNamespaces())
    )
  }
}

# Packs the user's own methods. Each can bring new generics and classes, hence the loop.
pack_methods <- function(bag) {
  done <- character()
  repeat {
    before <- length(done)
    for (env in c(bag$originals, globalenv())) {
      names <- Filter(
        function(name) is_wanted_method(name, bag),
        grep(".", names(env), fixed = TRUE, value = TRUE)
      )
      for (name in names) {
        pack_name(name, env, bag, is_call = !startsWith(name, ".__"))
      }
      done <- union(done, names)
    }
    if (length(done) == before) break
  }
}

is_wanted_method <- function(name, bag) {
  # S4 keeps its classes and method tables under such names.
  if (grepl("^\\.__[CT]__", name)) {
    return(bag$has_s4 || "new" %in% bag$calls)
  }
  any(startsWith(name, paste0(bag$calls, "."))) ||
    any(endsWith(name, paste0(".", c(bag$classes, bag$strings, "default"))))
}

# The loaded packages that have methods for the packed objects, as for predict() on a model.
method_namespaces <- function(bag) {
  registered <- function(package) getNamespaceInfo(package, "S3methods")
  core <- intersect(setdiff(default_packages, "base"), loadedNamespaces())
  known <- c("factor", "ordered", "Date", "POSIXct", "POSIXt", "AsIs", "data.frame", driver_classes)
  classes <- setdiff(bag$classes, known)
  if (length(classes) > 0L) {
    classes <- setdiff(classes, unlist(lapply(core, function(package) registered(package)[, 2L])))
  }
  has_method <- function(package) {
    table <- registered(package)
    any(table[, 2L] %in% classes & table[, 1L] %in% c(bag$calls, implicit_generics))
  }
  if (length(classes) > 0L) Filter(has_method, setdiff(loadedNamespaces(), default_packages))
}
