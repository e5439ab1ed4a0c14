# Code reaches methods through dispatch, without naming them. These find the ones it may need.

# setRefClass() defines methods for these, which is no reason to send all classes with a function.
implied <- c("$", "$<-", "[[<-", "[", "[<-")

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
  if (is_s4_definition(name)) {
    generics <- sub("^\\.__T__(.*):.*", "\\1", grep("^\\.__T__", names(globalenv()), value = TRUE))
    return(bag$has_s4 || any(c("new", "as", "is", setdiff(generics, implied)) %in% bag$calls))
  }
  name == ".__S3MethodsTable__." || any(startsWith(name, paste0(bag$calls, "."))) ||
    any(endsWith(name, paste0(".", c(bag$classes, bag$strings, "default"))))
}

is_s4_definition <- function(names) startsWith(names, ".__C__") | startsWith(names, ".__T__")

# S4 keeps the user's classes and method tables as hidden global variables.
s4_definitions <- function() {
  names <- names(globalenv())
  mget(names[is_s4_definition(names)], globalenv())
}

# A number that changes with those definitions, since a worker cannot take back older ones.
s4_version <- function() {
  contents <- lapply(s4_definitions(), function(x) if (is.environment(x)) as.list(x, TRUE) else x)
  if (!identical(contents, state$s4$contents)) {
    state$s4 <- list(contents = contents, version = (state$s4$version %||% 0L) + 1L)
  }
  state$s4$version
}
