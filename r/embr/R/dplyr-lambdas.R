# Spark's functions that take a lambda, written as `~ .x + 1` or as `x %->% (x + 1)`.

#' Write a function for the elements of an array or map
#'
#' @description
#' `%->%` makes a lambda: a small function that the engine applies to the elements in a cell,
#' without running R. [hof_transform()] and its relatives take one, and so do Spark's functions
#' inside `mutate()`.
#'
#' A formula is a lambda too. Its parameters are `.x`, `.y` and `.z`, so `~ .x * 2` means the same
#' as `size %->% (size * 2)`.
#'
#' @param params The name of the parameter, or several names as in `.(key, value)`.
#' @param ... The body, in parentheses. It is translated to SQL as in `mutate()`, and may use the
#'   table's columns.
#' @return A lambda, of class `spark_sql_lambda`.
#' @usage params \%->\% ...
#' @rdname lambda
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' boxes <- sdf_sql(sc, "SELECT array(1, 2, 3) AS sizes")
#' doubled <- size %->% (size * 2)
#' sdf_read_column(hof_transform(boxes, doubled), "sizes")
#' boxes %>% mutate(large = filter(sizes, ~ .x > 1)) %>% sdf_read_column("large")
#' spark_disconnect(sc)
#' @export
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

#' Apply a function to the elements of arrays
#'
#' Each of these sets one column by applying a [lambda][%->%] to the array in each row. The engine
#' does the work, so no R runs on the workers.
#'
#' @param x A table of embr.
#' @param func A lambda: a formula such as `~ .x * 2`, or one made with `%->%`. For `hof_exists()`
#'   it is another name for `pred`.
#' @param pred A lambda that gives `TRUE` or `FALSE` for an element.
#' @param expr The column of arrays, as a bare name, or an expression that gives arrays. `NULL`
#'   means the last column.
#' @param dest_col The column to set, as a bare name or a string. `NULL` replaces `expr`, or for
#'   `hof_zip_with()` the last column.
#' @param ... Further arguments for [dplyr::mutate()].
#' @param start The value to begin with. It must have the type of the result.
#' @param merge A lambda of the value so far and the next element.
#' @param finish A lambda to apply to the final value, or `NULL`.
#' @param left,right The two columns of arrays, as bare names. `NULL` means the first and the second
#'   column.
#' @return A table, of class `tbl_spark`.
#' @seealso [hof_map_filter()] for maps.
#' @name hof_transform
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' boxes <- sdf_sql(sc, "SELECT array(3, 1, 2) AS sizes")
#' boxes %>%
#'   hof_transform(~ .x * 10, expr = sizes, dest_col = scaled) %>%
#'   hof_exists(~ .x > 2, expr = sizes, dest_col = has_large) %>%
#'   hof_aggregate(0L, ~ .x + .y, expr = sizes, dest_col = total) %>%
#'   collect() %>%
#'   as.data.frame()
#' spark_disconnect(sc)
NULL

#' @description `hof_array_sort()` sorts each array. The lambda compares two elements, and gives a
#'   negative integer if the first comes first, a positive one if it comes last, and else 0.
#' @rdname hof_transform
#' @export
hof_array_sort <- hof_of_one("array_sort")

#' @description `hof_filter()` keeps the elements for which the lambda is `TRUE`.
#' @rdname hof_transform
#' @export
hof_filter <- hof_of_one("filter")

#' Apply a function to the entries of maps
#'
#' A map is a cell that holds values by key. Each of these functions sets one column by applying a
#' [lambda][%->%] to the map in each row.
#'
#' @param x A table of embr.
#' @param func A lambda of a key and its value, such as `~ .y > 0`. For `hof_map_zip_with()` it gets
#'   the key and both values.
#' @param expr The column of maps, as a bare name, or an expression that gives maps. `NULL` means
#'   the last column.
#' @param dest_col The column to set, as a bare name or a string. `NULL` replaces `expr`, or for
#'   `hof_map_zip_with()` the last column.
#' @param ... Further arguments for [dplyr::mutate()].
#' @param map1,map2 The two columns of maps, as bare names. `NULL` means the first and the second
#'   column.
#' @return A table, of class `tbl_spark`.
#' @seealso [hof_transform()] for arrays.
#' @name hof_map_filter
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' sdf_sql(sc, "SELECT map('tea', 3, 'jam', 0) AS stock") %>%
#'   hof_map_filter(~ .y > 0) %>%
#'   hof_transform_keys(~ toupper(.x)) %>%
#'   hof_transform_values(.(item, units) %->% (units * 2)) %>%
#'   sdf_read_column("stock")
#' spark_disconnect(sc)
NULL

#' @description `hof_map_filter()` keeps the entries for which the lambda is `TRUE`.
#' @rdname hof_map_filter
#' @export
hof_map_filter <- hof_of_one("map_filter")

#' @description `hof_transform()` replaces each element by the lambda's value for it.
#' @rdname hof_transform
#' @export
hof_transform <- hof_of_one("transform")

#' @description `hof_transform_keys()` replaces each key by the lambda's value.
#' @rdname hof_map_filter
#' @export
hof_transform_keys <- hof_of_one("transform_keys")

#' @description `hof_transform_values()` replaces each value by the lambda's value.
#' @rdname hof_map_filter
#' @export
hof_transform_values <- hof_of_one("transform_values")

#' @description `hof_exists()` tells whether the lambda is `TRUE` for any element.
#' @rdname hof_transform
#' @export
hof_exists <- function(x, pred = func, expr = NULL, dest_col = NULL, ..., func) {
  expr <- rlang::enexpr(expr) %||% column_symbol(x)
  with_lambda(x, "exists", rlang::enexpr(dest_col) %||% expr, expr, list(pred), parent.frame(), ...)
}

#' @description `hof_forall()` tells whether it is `TRUE` for every element.
#' @rdname hof_transform
#' @export
hof_forall <- function(x, pred, expr = NULL, dest_col = NULL, ...) {
  expr <- rlang::enexpr(expr) %||% column_symbol(x)
  with_lambda(x, "forall", rlang::enexpr(dest_col) %||% expr, expr, list(pred), parent.frame(), ...)
}

#' @description `hof_aggregate()` folds each array into one value, as [Reduce()] does.
#' @rdname hof_transform
#' @export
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

#' @description `hof_zip_with()` combines two arrays element by element. The shorter one is filled
#'   up with missing values.
#' @rdname hof_transform
#' @export
hof_zip_with <- function(x, func, dest_col = NULL, left = NULL, right = NULL, ...) {
  code <- rlang::enexprs(dest_col, left, right)
  zipped(x, "zip_with", func, code[[1L]], code[[2L]], code[[3L]], parent.frame(), ...)
}

#' @description `hof_map_zip_with()` merges two maps into one that has the keys of both.
#' @rdname hof_map_filter
#' @export
hof_map_zip_with <- function(x, func, dest_col = NULL, map1 = NULL, map2 = NULL, ...) {
  code <- rlang::enexprs(dest_col, map1, map2)
  zipped(x, "map_zip_with", func, code[[1L]], code[[2L]], code[[3L]], parent.frame(), ...)
}
