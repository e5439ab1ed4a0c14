# Finds what a value needs that itself travels unchanged.

inspect <- function(value, bag) {
  if (is.object(value)) note_class(value, bag)
  if (typeof(value) == "externalptr" || inherits(value, "connection")) {
    bag$pointers <- union(bag$pointers, bag$holder)
  } else if (is.function(value)) {
    inspect_function(value, bag)
  } else if (is.environment(value)) {
    inspect_environment(as.environment(value), bag)
  } else if (is.language(value) && bag$follows_names) {
    pack_names(value, attr(value, ".Environment") %||% globalenv(), bag)
  } else if (is.list(value)) {
    inspect_list(value, bag)
  } else if (is.character(value) && length(value) <= 100L) {
    inspect_text(unclass(value), bag)
  }
  if (isS4(value)) lapply(attributes(value), inspect, bag)
  NULL
}

inspect_function <- function(func, bag) {
  if (is_bound_to_process(func)) bag$pointers <- union(bag$pointers, bag$holder)
  if (bag$follows_names) {
    if (!isNamespace(environment(func))) inspect(environment(func), bag)
    pack_function(func, bag)
  }
}

# Text can be the name of a function or of an environment variable, or a formula.
inspect_text <- function(texts, bag) {
  if (bag$follows_names) {
    if (length(bag$texts) < most_small_values) bag$texts <- c(bag$texts, texts)
    for (name in names_in_text(texts)) pack_name(name, globalenv(), bag, is_call = TRUE)
  }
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
