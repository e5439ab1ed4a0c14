# The first half of a translation: which names in an expression are columns, and which R's values.
#
# What comes out is code in which every symbol is a column, every function is named by a symbol,
# and everything else is a value. Several columns at once are a call of `tibble`.

# R computes these when their arguments are values.
local_functions <- c(
  "c", "list", ":", "(", "[", "[[", "+", "-", "*", "/", "^", "!", "seq", "seq_len", "rep", "paste",
  "paste0", "sprintf", "as.Date", "Sys.Date", "Sys.time", "character", "integer", "numeric"
)

is_sql <- function(x) inherits(x, c("sql", "ident", "SQL"))

is_value <- function(code) !is.language(code) && !is_sql(code)

# `scope` has the rows, and in `bound` the code that the parameters of lambdas stand for.
resolved <- function(code, env, scope) {
  if (rlang::is_quosure(code)) {
    resolved(rlang::quo_get_expr(code), rlang::quo_get_env(code), scope)
  } else if (is.name(code)) {
    resolved_name(as.character(code), env, scope)
  } else if (is.call(code)) {
    resolved_call(code, env, scope)
  } else {
    code
  }
}

# For the parts of an expression that are R's to compute.
evaluated <- function(code, env, scope) {
  helpers <- list(sql = dbplyr::sql, cur_column = function() scope$column)
  rlang::eval_tidy(code, helpers, env)
}

resolved_name <- function(name, env, scope) {
  if (name %in% names(scope$bound)) {
    return(scope$bound[[name]])
  }
  if (name %in% scope$rows$columns) {
    return(as.name(name))
  }
  if (!exists(name, env) || is.function(get(name, env))) {
    abort(sprintf("Object `%s` not found: it is neither a column nor a variable", name))
  }
  value <- get(name, env)
  if (is.language(value) && !identical(value, as.name(name))) resolved(value, env, scope) else value
}

resolved_call <- function(code, env, scope) {
  name <- function_name(code[[1L]])
  if (is.null(name)) {
    return(resolved_application(code, env, scope))
  }
  special <- special_forms[[name]]
  if (!is.null(special)) {
    return(special(code, env, scope))
  }
  arguments <- as.list(code)[-1L]
  if (name %in% names(lambda_parameters)) {
    return(as.call(c(as.name(name), resolved_with_lambdas(name, arguments, env, scope))))
  }
  if (any(vapply(arguments, rlang::is_missing, NA))) {
    return(eval(code, env))
  }
  arguments <- lapply(arguments, resolved, env, scope)
  if (all(vapply(arguments, is_value, NA)) && runs_in_r(code[[1L]], name, arguments)) {
    return(eval(as.call(c(code[[1L]], arguments)), env))
  }
  remote_call(name, arguments)
}

remote_call <- function(name, arguments) {
  if (name %in% c("paste", "paste0", "str_c") && !is.null(arguments[["collapse"]])) {
    pasted <- as.call(c(as.name(name), arguments[names(arguments) != "collapse"]))
    return(call("str_flatten", pasted, arguments[["collapse"]]))
  }
  as.call(c(as.name(name), arguments))
}

# SQL has nothing to do with whole vectors, nor with other packages' own functions.
runs_in_r <- function(head, name, values) {
  is_of_r <- name != "array" && (exists(name, baseenv()) || name %in% getNamespaceExports("stats"))
  name %in% local_functions ||
    (is_of_r && any(lengths(values) > 1L | vapply(values, is.list, NA))) ||
    (name == "as.POSIXct" && length(values) > 1L) ||
    (rlang::is_call(head, "::") && !is_translated(name))
}

function_name <- function(head) {
  is_qualified <- rlang::is_call(head, c("::", ":::")) ||
    (rlang::is_call(head, "$") && identical(head[[2L]], quote(.sql)))
  if (is.name(head)) as.character(head) else if (is_qualified) as.character(head[[3L]])
}

# A call of a function that is given as an object, as mutate_at() and its kin make.
resolved_application <- function(code, env, scope) {
  f <- eval(code[[1L]], env)
  arguments <- lapply(as.list(code)[-1L], resolved, env, scope)
  if (all(vapply(arguments, is_value, NA))) {
    return(do.call(f, arguments))
  }
  applied(attr(f, "formula") %||% f, arguments, env, scope)
}

# `x$name` and `x[[name]]`, for pronouns, R's objects and structs.
resolved_member <- function(code, env, scope) {
  is_dollar <- identical(code[[1L]], quote(`$`))
  pronoun <- if (is.name(code[[2L]])) as.character(code[[2L]]) else ""
  if (pronoun %in% c(".data", ".env", ".sql")) {
    name <- if (is_dollar) as.character(code[[3L]]) else evaluated(code[[3L]], env, scope)
    return(switch(pronoun,
      .data = as.name(names(columns_sql(scope$rows, name))),
      .env = get(name, env),
      .sql = dbplyr::sql(quote_name(name))
    ))
  }
  object <- resolved(code[[2L]], env, scope)
  key <- if (is_dollar) as.character(code[[3L]]) else resolved(code[[3L]], env, scope)
  if (is_value(object) && is_value(key)) {
    return(eval(as.call(list(code[[1L]], object, key)), env))
  }
  call("[[", object, key)
}

resolved_pipe <- function(code, env, scope) {
  right <- code[[3L]]
  if (!is.call(right) || rlang::is_call(right, "::")) right <- as.call(list(right))
  if (!any(vapply(as.list(right)[-1L], identical, NA, quote(.)))) {
    right <- as.call(append(as.list(right), quote(.), 1L))
  }
  scope$bound["."] <- list(resolved(code[[2L]], env, scope))
  resolved(right, env, scope)
}

# Their argument may be a choice from the table itself, as in `rowSums(.[2:3])`.
resolved_row_summary <- function(code, env, scope) {
  choice <- code[[2L]]
  table <- if (rlang::is_call(choice, c("[", "select"))) choice[[2L]] else choice
  if (is.name(table) && inherits(get0(as.character(table), env), "tbl_spark")) {
    names <- names(columns_sql(scope$rows, colnames(eval(choice, env))))
    code[[2L]] <- several_columns(lapply(names, as.name), names)
  }
  as.call(c(as.name(function_name(code[[1L]])), lapply(as.list(code)[-1L], resolved, env, scope)))
}

resolved_formula <- function(code, env, scope) {
  as.call(c(quote(`~`), lapply(as.list(code)[-1L], resolved, environment(code) %||% env, scope)))
}

resolved_tibble <- function(code, env, scope) {
  arguments <- as.list(code)[-1L]
  columns <- argument_columns(lapply(arguments, rlang::new_quosure, env), scope)
  several_columns(columns, names(columns))
}

several_columns <- function(columns, names) {
  as.call(c(quote(tibble), structure(columns, names = names)))
}

# The columns that a verb's arguments stand for, each under its name.
argument_columns <- function(quosures, scope) {
  expand <- function(quosure, name) {
    code <- resolved(quosure, emptyenv(), scope)
    if (!nzchar(name) && rlang::is_call(code, "tibble")) {
      return(as.list(code)[-1L])
    }
    structure(list(code), names = if (nzchar(name)) name else rlang::as_label(quosure))
  }
  as.list(do.call(c, unname(Map(expand, quosures, rlang::names2(quosures)))))
}

special_forms <- list(
  `$` = resolved_member,
  `[[` = resolved_member,
  `@` = function(code, env, scope) eval(code, env),
  `::` = function(code, env, scope) eval(code, env),
  `%>%` = resolved_pipe,
  `~` = resolved_formula,
  local = function(code, env, scope) evaluated(code[[2L]], env, scope),
  remote = function(code, env, scope) code[[2L]],
  sql = function(code, env, scope) evaluated(code, env, scope),
  cur_column = function(code, env, scope) scope$column %||% abort("cur_column() needs across()"),
  rowSums = resolved_row_summary,
  rowMeans = resolved_row_summary,
  tibble = resolved_tibble,
  data.frame = resolved_tibble,
  pick = resolved_pick,
  across = resolved_across,
  if_all = resolved_if("&", TRUE),
  if_any = resolved_if("|", FALSE)
)
