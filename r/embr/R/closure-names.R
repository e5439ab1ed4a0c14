# Finds the names that R code may look up outside itself. When in doubt a name counts: shipping
# a variable needlessly costs time, but missing one could change the answer.

# Gives `values` and `calls`, which R looks up differently, the code's `strings`, the arguments that
# it has `embraced`, and the `dot_takers`, which are the functions that it hands `...` to.
outside_names <- function(code) {
  found <- new.env(parent = emptyenv())
  walk_code(code, character(), found)
  kinds <- c("values", "calls", "strings", "embraced", "dot_takers")
  lapply(mget(kinds, found, ifnotfound = list(NULL)), function(x) {
    unique(as.character(x[!is.na(x) & nzchar(x)]))
  })
}

# `bound` are the names that are surely local here. Gives those that are surely local afterwards.
walk_code <- function(code, bound, found) {
  if (is.symbol(code)) {
    name <- sub("^\\.\\.[0-9]+$", "...", as.character(code))
    if (!name %in% bound) found$values <- c(found$values, name)
  } else if (is.character(code)) {
    found$strings <- c(found$strings, code)
  } else if (is.function(code) && !is.primitive(code)) {
    walk_function(formals(code), body(code), bound, found)
  } else if (is.call(code)) {
    return(walk_call(as.list(unclass(code)), bound, found))
  } else if (is.expression(code)) {
    walk_each(code, bound, found)
  }
  bound
}

# By index, since a `for` variable cannot hold the empty argument of `x[, 1]`.
walk_each <- function(parts, bound, found) {
  for (index in seq_along(parts)) walk_code(parts[[index]], bound, found)
}

walk_function <- function(parameters, body, bound, found) {
  walk_each(c(as.list(parameters), list(body)), c(bound, names(parameters)), found)
}

walk_call <- function(parts, bound, found) {
  arguments <- parts[-1L]
  if (is.symbol(parts[[1L]]) || is.character(parts[[1L]])) {
    head <- as.character(parts[[1L]])
    found$calls <- c(found$calls, head)
  } else {
    head <- ""
    walk_code(parts[[1L]], bound, found)
  }
  if (length(arguments) > 0L) note_indirection(parts, bound, found)
  if (head %in% c("<-", "=", "<<-") && length(arguments) == 2L) {
    return(walk_assignment(arguments, head == "<<-", bound, found))
  }
  switch(head,
    # pkg::name is no look-up, but tells which methods and strings matter.
    "::" = ,
    ":::" = found$calls <- c(found$calls, paste0("::", as.character(arguments))),
    "$" = ,
    "@" = walk_each(arguments[1L], bound, found),
    "function" = walk_function(arguments[[1L]], arguments[[2L]], bound, found),
    "{" = for (index in seq_along(arguments)) bound <- walk_code(arguments[[index]], bound, found),
    "for" = {
      walk_each(arguments[2L], bound, found)
      walk_each(arguments[3L], c(bound, as.character(arguments[[1L]])), found)
    },
    walk_each(arguments, bound, found)
  )
  bound
}

# Notes what a call reaches otherwise than by evaluating a name.
note_indirection <- function(parts, bound, found) {
  if (!"..." %in% bound && any(vapply(parts, identical, NA, quote(...)))) {
    found$dot_takers <- c(found$dot_takers, deparse(parts[[1L]], nlines = 1L))
  }
  is_call_of <- function(code, name) is.call(code) && identical(code[[1L]], as.name(name))
  head <- if (is_call_of(parts[[1L]], "::")) parts[[1L]][[3L]] else parts[[1L]]
  switch(c(symbol_name(head), "")[[1L]],
    "{" = if (is_call_of(parts[[2L]], "{") && length(parts[[2L]]) == 2L) {
      found$embraced <- c(found$embraced, setdiff(symbol_name(parts[[2L]][[2L]]), bound))
    },
    enquo = ,
    ensym = found$embraced <- c(found$embraced, setdiff(symbol_name(parts[[2L]]), bound)),
    library = ,
    require = found$strings <- c(found$strings, symbol_name(parts[[2L]])),
    do.call = ,
    match.fun = if (is.call(parts[[2L]]) && !is_call_of(parts[[2L]], "::")) {
      found$calls <- c(found$calls, "::get")
    },
    "$" = if (any(symbol_name(parts[[2L]]) %in% c(".GlobalEnv", ".env"))) {
      found$values <- c(found$values, symbol_name(parts[[3L]]))
    }
  )
}

symbol_name <- function(code) if (is.symbol(code)) as.character(code)

walk_assignment <- function(sides, is_outward, bound, found) {
  bound <- walk_code(sides[[2L]], bound, found)
  target <- sides[[1L]]
  if (is_outward || is.call(target)) walk_code(target, if (!is_outward) bound, found)
  while (is.call(target) && length(target) > 1L) {
    if (is.symbol(target[[1L]])) found$calls <- c(found$calls, paste0(target[[1L]], "<-"))
    target <- target[[2L]]
  }
  if (is_outward || is.call(target)) bound else c(bound, as.character(target))
}

# The names that could be meant by code, or a name, held in strings.
names_in_text <- function(strings) {
  strings <- strings[!is.na(strings) & validEnc(strings) & Encoding(strings) != "bytes"]
  strings <- strings[nchar(strings, "bytes") %in% 1:1000]
  words <- regmatches(strings, gregexpr("[[:alpha:].][[:alnum:]._]*", strings))
  setdiff(c(strings, unlist(words)), "...")
}
