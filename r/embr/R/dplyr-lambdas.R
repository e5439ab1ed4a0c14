# Spark's functions that take a lambda, written as `~ .x + 1` or as `x %->% (x + 1)`.

`%->%` <- function(params, ...) structure(list(sys.call()), class = "spark_sql_lambda")

# The least and the most parameters of each function's first lambda.
lambda_parameters <- list(
  transform = 1:2, filter = 1:2, exists = 1L, forall = 1L, array_sort = 2L, zip_with = 2L,
  map_filter = 2L, transform_keys = 2L, transform_values = 2L, map_zip_with = 3L, aggregate = 2L
)

# dbplyr looks up each name as a column or a variable, so parameters become SQL before it sees them.
lambdas_as_sql <- function(code) {
  if (!is.call(code)) {
    return(code)
  }
  counts <- if (is.name(code[[1L]])) lambda_parameters[[as.character(code[[1L]])]]
  for (place in which(vapply(as.list(code), is.call, NA))) {
    part <- lambdas_as_sql(code[[place]])
    if (!is.null(counts) && rlang::is_call(part, c("~", "%->%")) && !rlang::is_quosure(part)) {
      part <- lambda_as_sql(part, counts)
      counts <- 1L
    }
    code[[place]] <- part
  }
  code
}

lambda_as_sql <- function(lambda, counts) {
  names <- if (rlang::is_call(lambda, "~")) {
    names <- c(".x", ".y", ".z")[seq_len(max(counts))]
    names[seq_len(max(counts[[1L]], which(names %in% all.vars(lambda))))]
  } else {
    all.vars(lambda[[2L]])
  }
  as_sql <- lapply(structure(quote_name(names), names = names), dbplyr::sql)
  body <- do.call(substitute, list(lambda[[length(lambda)]], as_sql))
  call("spark_lambda", dbplyr::sql(toString(quote_name(names))), body)
}

has_lambdas <- function(...) {
  written <- lapply(rlang::enquos0(...), rlang::quo_get_expr)
  !identical(lapply(written, lambdas_as_sql), written)
}

call_with_lambdas <- function(.verb, .data, ...) {
  translated <- function(code) rlang::quo_set_expr(code, lambdas_as_sql(rlang::quo_get_expr(code)))
  arguments <- lapply(rlang::enquos(...), translated)
  rlang::eval_tidy(rlang::call2(.verb, .data, !!!arguments, .ns = "dplyr"))
}

# Sets the column `target` to a call of `name`. `target` and `arguments` are code.
with_lambda <- function(x, name, target, arguments, lambdas, env, ...) {
  as_code <- function(f) {
    if (inherits(f, "spark_sql_lambda")) {
      return(f[[1L]])
    }
    if (!inherits(f, "formula")) abort("a lambda must be a formula, or be made with %->%")
    call("~", f[[length(f)]])
  }
  if (!is.name(target) && !is.character(target)) abort("dest_col is needed when expr is no column")
  code <- as.call(c(as.name(name), arguments, lapply(Filter(Negate(is.null), lambdas), as_code)))
  column <- list(rlang::new_quosure(lambdas_as_sql(code), env))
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
hof_exists <- hof_of_one("exists")
hof_filter <- hof_of_one("filter")
hof_map_filter <- hof_of_one("map_filter")
hof_transform <- hof_of_one("transform")
hof_transform_keys <- hof_of_one("transform_keys")
hof_transform_values <- hof_of_one("transform_values")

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
