# Spark's functions that take a lambda, written as `~ .x + 1` or as `x %->% (x + 1)`.

`%->%` <- function(params, ...) {
  structure(list(code = sys.call(), env = parent.frame()), class = "spark_sql_lambda")
}

# The least and the most parameters of each function's first lambda.
lambda_parameters <- list(
  transform = 1:2, filter = 1:2, exists = 1L, forall = 1L, array_sort = 2L, zip_with = 2L,
  map_filter = 2L, transform_keys = 2L, transform_values = 2L, map_zip_with = 3L, aggregate = 2L,
  reduce = 2L
)

resolved_with_lambdas <- function(name, arguments, env, scope) {
  counts <- lambda_parameters[[name]]
  for (place in seq_along(arguments)) {
    lambda <- lambda_in(arguments[[place]], env, scope)
    if (is.null(lambda)) {
      arguments[place] <- list(resolved(arguments[[place]], env, scope))
    } else {
      arguments[[place]] <- resolved_lambda(lambda, counts, scope)
      counts <- 1L
    }
  }
  unname(arguments)
}

# The code of a lambda and its environment, whether it is written in place or kept in a variable.
lambda_in <- function(code, env, scope) {
  if (rlang::is_quosure(code)) {
    return(lambda_in(rlang::quo_get_expr(code), rlang::quo_get_env(code), scope))
  }
  if (is.name(code) && !as.character(code) %in% c(scope$rows$columns, names(scope$bound))) {
    code <- get0(as.character(code), env)
  }
  if (inherits(code, "spark_sql_lambda")) {
    code
  } else if (rlang::is_call(code, c("~", "%->%")) && !rlang::is_quosure(code)) {
    list(code = code, env = environment(code) %||% env)
  }
}

resolved_lambda <- function(lambda, counts, scope) {
  # A lambda from a variable has not been through a verb, which would have seen to `!!`.
  code <- rlang::expr_interp(lambda$code, lambda$env)
  is_formula <- rlang::is_call(code, "~")
  names <- if (is_formula) {
    names <- c(".x", ".y", ".z")[seq_len(max(counts))]
    names[seq_len(max(counts[[1L]], which(names %in% all.vars(code))))]
  } else {
    all.vars(code[[2L]])
  }
  scope$bound[names] <- lapply(quote_name(names), dbplyr::sql)
  if (is_formula) scope$bound["."] <- scope$bound[".x"]
  body <- resolved(code[[length(code)]], lambda$env, scope)
  call("spark_lambda", dbplyr::sql(toString(quote_name(names))), body)
}

# Sets the column `target` to a call of `name`. `target` and `arguments` are code.
with_lambda <- function(x, name, target, arguments, lambdas, env, ...) {
  lambdas <- Filter(Negate(is.null), lambdas)
  if (!all(vapply(lambdas, inherits, NA, c("formula", "spark_sql_lambda")))) {
    abort("a lambda must be a formula, or be made with %->%")
  }
  if (!is.name(target) && !is.character(target)) abort("dest_col is needed when expr is no column")
  column <- list(rlang::new_quosure(as.call(c(as.name(name), arguments, lambdas)), env))
  dplyr::mutate(x, !!!structure(column, names = as.character(target)), ...)
}

column_symbol <- function(x, place = sdf_ncol(x)) as.name(colnames(x)[[place]])

hof_of_one <- function(name) {
  force(name)
  function(x, func, expr = NULL, dest_col = NULL, ...) {
    expr <- rlang::enexpr(expr) %||% column_symbol(x)
    with_lambda(x, name, rlang::enexpr(dest_col) %||% expr, expr, list(func), parent.frame(), ...)
  }
}

hof_array_sort <- hof_of_one("array_sort")
hof_filter <- hof_of_one("filter")
hof_map_filter <- hof_of_one("map_filter")
hof_transform <- hof_of_one("transform")
hof_transform_keys <- hof_of_one("transform_keys")
hof_transform_values <- hof_of_one("transform_values")

# `func` is the other name of `pred`.
hof_exists <- function(x, pred = func, expr = NULL, dest_col = NULL, ..., func) {
  expr <- rlang::enexpr(expr) %||% column_symbol(x)
  with_lambda(x, "exists", rlang::enexpr(dest_col) %||% expr, expr, list(pred), parent.frame(), ...)
}

hof_forall <- function(x, pred, expr = NULL, dest_col = NULL, ...) {
  expr <- rlang::enexpr(expr) %||% column_symbol(x)
  with_lambda(x, "forall", rlang::enexpr(dest_col) %||% expr, expr, list(pred), parent.frame(), ...)
}

hof_aggregate <- function(x, start, merge, finish = NULL, expr = NULL, dest_col = NULL, ...) {
  expr <- rlang::enexpr(expr) %||% column_symbol(x)
  target <- rlang::enexpr(dest_col) %||% expr
  arguments <- list(expr, rlang::enexpr(start))
  with_lambda(x, "aggregate", target, arguments, list(merge, finish), parent.frame(), ...)
}

zipped <- function(x, name, func, target, left, right, env, ...) {
  sides <- list(left %||% column_symbol(x, 1L), right %||% column_symbol(x, 2L))
  with_lambda(x, name, target %||% column_symbol(x), sides, list(func), env, ...)
}

hof_zip_with <- function(x, func, dest_col = NULL, left = NULL, right = NULL, ...) {
  code <- rlang::enexprs(dest_col, left, right)
  zipped(x, "zip_with", func, code[[1L]], code[[2L]], code[[3L]], parent.frame(), ...)
}

hof_map_zip_with <- function(x, func, dest_col = NULL, map1 = NULL, map2 = NULL, ...) {
  code <- rlang::enexprs(dest_col, map1, map2)
  zipped(x, "map_zip_with", func, code[[1L]], code[[2L]], code[[3L]], parent.frame(), ...)
}
