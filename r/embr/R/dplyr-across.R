# across() and its kin, and functions that are applied to columns.

# No rows, but the names and types that tidyselect goes by. Each column knows its first name.
column_proxy <- function(rows) {
  empty <- function(type, name) {
    column <- switch(sub("[(<].*", "", type),
      boolean = ,
      void = logical(),
      tinyint = ,
      smallint = ,
      int = integer(),
      string = character(),
      date = .Date(double()),
      timestamp = ,
      timestamp_ntz = .POSIXct(double()),
      if (is_number_type(type)) double() else list()
    )
    structure(column, embr_source = name)
  }
  types <- query_types(rows$sc, rows$plain)[seq_along(rows$columns)]
  columns <- structure(Map(empty, types, rows$columns), names = rows$columns)
  dplyr::as_tibble(columns, .name_repair = "minimal")
}

# The columns that a selection chooses, under the names that it gives them.
chosen_columns <- function(rows, selection, among = rows$columns, allow_rename = FALSE) {
  places <- tidyselect::eval_select(
    selection, column_proxy(rows)[among],
    allow_rename = allow_rename
  )
  structure(among[places], names = names(places))
}

chosen_across <- function(selection, env, scope) {
  rows <- scope$source %||% scope$rows
  among <- setdiff(rows$columns, rows$groups)
  chosen_columns(rows, rlang::as_quosure(selection, env), among, allow_rename = TRUE)
}

resolved_pick <- function(code, env, scope) {
  columns <- chosen_across(as.call(c(quote(c), as.list(code)[-1L])), env, scope)
  several_columns(lapply(columns, as.name), names(columns))
}

resolved_across <- function(code, env, scope) {
  signature <- function(.cols, .fns, ..., .names, .unpack) NULL
  code <- match.call(signature, code, expand.dots = FALSE, envir = env)
  if (!isFALSE(eval(code$.unpack %||% FALSE, env))) abort("across(.unpack = ) is unsupported")
  columns <- chosen_across(code$.cols %||% quote(tidyselect::everything()), env, scope)
  functions <- functions_in(code$.fns %||% quote(~.x), env)
  further <- lapply(code$..., resolved, env, scope)
  is_list <- is.list(functions)
  if (!is_list) functions <- list(functions)
  labels <- rlang::names2(functions)
  labels[!nzchar(labels)] <- which(!nzchar(labels))
  apply_all <- function(column) {
    scope$column <- column
    lapply(functions, applied, c(as.name(column), further), env, scope)
  }
  template <- evaluated(code$.names, env, scope) %||% if (is_list) "{.col}_{.fn}" else "{.col}"
  names <- across_names(template, names(columns), labels, env)
  several_columns(as.list(do.call(c, lapply(unname(columns), apply_all))), names)
}

across_names <- function(template, columns, labels, env) {
  if (length(columns) == 0L) {
    return(character())
  }
  column <- rep(columns, each = length(labels))
  label <- rep(labels, length(columns))
  fields <- list2env(list(.col = column, col = column, .fn = label, fn = label), parent = env)
  names <- as.character(glue::glue(template, .envir = fields))
  if (anyDuplicated(names) || length(names) != length(column)) {
    abort("across() must give each of its columns another name")
  }
  names
}

resolved_if <- function(operator, empty) {
  force(operator)
  force(empty)
  function(code, env, scope) {
    tests <- unname(as.list(resolved_across(code, env, scope))[-1L])
    if (length(tests) == 0L) empty else as.call(c(as.name(operator), tests))
  }
}

# A function or a list of them. Names stay names, since they may be Spark's and not R's.
functions_in <- function(code, env) {
  if (rlang::is_quosure(code)) {
    return(functions_in(rlang::quo_get_expr(code), rlang::quo_get_env(code)))
  }
  if (rlang::is_call(code, c("list", "c"))) {
    return(lapply(as.list(code)[-1L], functions_in, env))
  }
  if (rlang::is_call(code, "::")) {
    return(code[[3L]])
  }
  if (is.name(code) && !is_variable(as.character(code), env)) code else eval(code, env)
}

# Whether a name stands for the user's own function or formula, or for a function of another name.
is_variable <- function(name, env) {
  value <- get0(name, env)
  if (!is.function(value)) {
    return(rlang::is_bare_list(value) || rlang::is_formula(value))
  }
  is_of_package <- is.primitive(value) || isS4(value) || isNamespace(environment(value))
  !is_of_package || (!is_translated(name) && !is.null(known_name(value)))
}

# The code for a call of `f`, which is a name, a formula or a function, on resolved arguments.
applied <- function(f, arguments, env, scope) {
  if (rlang::is_lambda(f)) f <- rlang::new_formula(NULL, body(f), environment(f))
  if (rlang::is_formula(f)) {
    scope$bound[c(".", ".x", "..1")] <- arguments[1L]
    return(resolved(rlang::f_rhs(f), environment(f) %||% env, scope))
  }
  name <- if (is.function(f)) known_name(f) else as.character(f)
  if (!is.null(name)) {
    return(as.call(c(as.name(name), arguments)))
  }
  body <- body(f)
  while (rlang::is_call(body, c("{", "return"), n = 1L)) body <- body[[2L]]
  if (is.null(body) || rlang::is_call(body, c("{", "UseMethod", "standardGeneric"))) {
    abort("only a function of one expression can be translated; use spark_apply() for others")
  }
  given <- as.list(match.call(f, as.call(c(quote(f), arguments))))[-1L]
  defaults <- Filter(Negate(rlang::is_missing), as.list(formals(f)))
  scope$bound <- c(given, lapply(defaults[setdiff(names(defaults), names(given))], eval, env))
  resolved(body, environment(f), scope)
}

# The name under which a function of R or of a package is translated.
known_name <- function(f) {
  home <- if (is.primitive(f)) baseenv() else environment(f)
  if (!identical(home, baseenv()) && !isNamespace(home)) {
    return(NULL)
  }
  is_same <- function(name) identical(get0(name, home, inherits = FALSE), f)
  Find(is_same, c(translated_names(), "length", "list"))
}
