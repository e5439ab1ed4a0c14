# Joins. As in dplyr, the rows come in the order of `x`, and those that only `y` has come last.

# The rows of the second table of a verb, which is uploaded if `copy` allows it.
other_rows <- function(x, y, copy) {
  sc <- spark_connection(x)
  if (is_remote(y) && identical(spark_connection(y)@driver, sc@driver)) {
    return(rows_of_tbl(y))
  }
  if (isFALSE(copy) || identical(copy, "none")) {
    abort("x and y must share the same connection; set copy = TRUE to upload y")
  }
  local <- as.data.frame(dplyr::collect(y))
  rows_of_tbl(using(sc, register(sc, frame_upload(local))))
}

# The columns of `x` and of `y` that are compared, and the operator for each pair.
join_keys <- function(by, left, right) {
  if (is.null(by)) {
    by <- intersect(left$columns, right$columns)
    if (length(by) == 0L) abort("x and y have no column in common, so `by` is needed")
    message("Joining by ", toString(by))
  }
  if (is.character(by)) {
    by <- list(x = ifelse(nzchar(rlang::names2(by)), rlang::names2(by), by), y = unname(by))
  }
  if (!is.list(by) || length(by$x) != length(by$y)) abort("by must name columns, or be a join_by()")
  if (any(by$filter != "none")) abort("closest() is unsupported in a join")
  operator <- by$condition %||% rep("==", length(by$x))
  list(x = as.character(by$x), y = as.character(by$y), operator = operator)
}

join_condition <- function(keys, left, right, options) {
  equals <- if (match.arg(options$na_matches, c("never", "na")) == "na") "<=>" else "="
  tests <- sprintf(
    "%s %s %s", side_sql(left, keys$x), replace(keys$operator, keys$operator == "==", equals),
    side_sql(right, keys$y)
  )
  tests <- c(tests, sprintf("(%s)", as.character(options$sql_on)))
  if (length(tests) == 0L) "TRUE" else paste(tests, collapse = " AND ")
}

side_sql <- function(rows, names) sprintf("%s.%s", rows$alias, columns_sql(rows, names))

join_step <- function(items, left, right, kind, condition, variants) {
  select_step(
    items, left[[variants[[1L]]]], " AS ", left$alias,
    sprintf("\n%s JOIN ", kind), right[[variants[[2L]]]], " AS ", right$alias, "\nON ", condition
  )
}

join_sides <- function(x, y, by, copy, options) {
  left <- rows_of_tbl(x)
  right <- other_rows(x, y, copy)
  left$alias <- quote_name(options$x_as %||% "LHS")
  right$alias <- quote_name(options$y_as %||% "RHS")
  keys <- join_keys(if (is.null(options$sql_on)) by else by %||% character(), left, right)
  list(left = left, right = right, keys = keys, on = join_condition(keys, left, right, options))
}

# As in sparklyr, where a dot in a name would need quoting.
join_suffix <- function(suffix) {
  suffix <- suffix %||% c("_x", "_y")
  if (!is.character(suffix) || length(suffix) != 2L) abort("suffix must be two strings")
  # dbplyr's rows_patch() marks its own columns with three dots, and looks for them again.
  has_dots <- any(grepl(".", suffix, fixed = TRUE) & !startsWith(suffix, "..."))
  if (has_dots && getOption("sparklyr.sanitize.column.names", TRUE)) {
    suffix <- gsub(".", "_", suffix, fixed = TRUE)
    message("Dots in suffixes become underscores: ", toString(suffix))
  }
  suffix
}

suffixed <- function(names, others, suffix) {
  for (index in which(names %in% others & nzchar(suffix))) {
    while (names[[index]] %in% c(others, names[-index])) {
      names[[index]] <- paste0(names[[index]], suffix)
    }
  }
  names
}

# The SQL of the columns of the result, under their names.
joined_columns <- function(sides, kind, suffix, keep) {
  keys <- sides$keys
  is_merged <- if (is.null(keep)) keys$operator == "==" else rep(!keep, length(keys$x))
  if (any(is_merged & keys$operator != "==")) abort("keep = FALSE needs keys that are equal")
  x_names <- sides$left$columns
  y_names <- setdiff(sides$right$columns, setdiff(keys$y[is_merged], keys$y[!is_merged]))
  x_sql <- side_sql(sides$left, x_names)
  merged <- match(keys$x[is_merged], x_names)
  if (kind %in% c("RIGHT", "FULL")) {
    y_keys <- side_sql(sides$right, keys$y[is_merged])
    x_sql[merged] <- sprintf("COALESCE(%s, %s)", x_sql[merged], y_keys)
  }
  is_plain <- !seq_along(x_names) %in% merged
  new_names <- x_names
  new_names[is_plain] <- suffixed(x_names[is_plain], c(y_names, x_names[merged]), suffix[[1L]])
  new_names <- c(new_names, suffixed(y_names, x_names, suffix[[2L]]))
  if (anyDuplicated(new_names)) abort("the suffixes leave two columns with one name")
  structure(c(x_sql, side_sql(sides$right, y_names)), names = new_names)
}

join_rows <- function(sides, kind, columns) {
  left <- with_keys(sides$left)
  right <- with_keys(sides$right)
  if (kind %in% c("RIGHT", "FULL")) {
    # A key of its own, since the others may be NULL where `x` has a row too.
    left <- sort_rows(left, "1 NULLS LAST")
  }
  items <- aliased(columns, stored_names(names(columns)))
  step <- function(items, variant) join_step(items, left, right, kind, sides$on, rep(variant, 2L))
  rows <- rows_from(left, names(columns), step(items, "plain"))
  keys <- c(paste0(left$alias, ".", names(left$keys)), paste0(right$alias, ".", names(right$keys)))
  rows$keys <- structure(c(left$keys, right$keys), names = key_names(seq_along(keys)))
  rows$ordered <- step(c(items, aliased(keys, names(rows$keys))), "ordered")
  rows$order <- loosened(left$order)
  rows$groups <- names(columns)[match(left$groups, left$columns)]
  rows
}

# `auto_index` is for databases with indexes.
mutating_join <- function(kind) {
  force(kind)
  function(x, y, by = NULL, copy = FALSE, suffix = NULL, ..., keep = NULL, na_matches = "never",
           multiple = "all", unmatched = "drop", relationship = NULL, sql_on = NULL,
           auto_index = FALSE, x_as = NULL, y_as = NULL) {
    refuse_more(...)
    if (!all(multiple == "all", unmatched == "drop", relationship == "many-to-many")) {
      abort("multiple, unmatched and relationship are unsupported; a join gives every match")
    }
    options <- list(na_matches = na_matches, sql_on = sql_on, x_as = x_as, y_as = y_as)
    sides <- join_sides(x, y, by, copy, options)
    tbl_of_rows(join_rows(sides, kind, joined_columns(sides, kind, join_suffix(suffix), keep)))
  }
}

#' @exportS3Method dplyr::inner_join tbl_spark
inner_join.tbl_spark <- mutating_join("INNER")

#' @exportS3Method dplyr::left_join tbl_spark
left_join.tbl_spark <- mutating_join("LEFT")

#' @exportS3Method dplyr::right_join tbl_spark
right_join.tbl_spark <- mutating_join("RIGHT")

#' @exportS3Method dplyr::full_join tbl_spark
full_join.tbl_spark <- mutating_join("FULL")

cross_join_tbl <- function(x, y, ..., copy = FALSE, suffix = NULL) {
  inner_join.tbl_spark(x, y, by = character(), copy = copy, suffix = suffix, ...)
}

filtering_join <- function(kind) {
  force(kind)
  function(x, y, by = NULL, copy = FALSE, ..., na_matches = "never", sql_on = NULL,
           auto_index = FALSE, x_as = NULL, y_as = NULL) {
    refuse_more(...)
    options <- list(na_matches = na_matches, sql_on = sql_on, x_as = x_as, y_as = y_as)
    sides <- join_sides(x, y, by, copy, options)
    left <- with_keys(sides$left)
    step <- function(variant) {
      join_step(paste0(left$alias, ".*"), left, sides$right, kind, sides$on, c(variant, "plain"))
    }
    rows <- replace(left, c("plain", "ordered"), list(step("plain"), step("ordered")))
    rows$order <- loosened(left$order)
    tbl_of_rows(rows)
  }
}

#' @exportS3Method dplyr::semi_join tbl_spark
semi_join.tbl_spark <- filtering_join("LEFT SEMI")

#' @exportS3Method dplyr::anti_join tbl_spark
anti_join.tbl_spark <- filtering_join("LEFT ANTI")
