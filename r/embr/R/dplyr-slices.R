# The verbs that choose rows by their place.

check_count <- function(x, name) {
  if (!is.numeric(x) || length(x) != 1L || is.na(x)) abort(paste(name, "must be one number"))
}

#' @export
head.tbl_spark <- function(x, n = 6L, ...) {
  check_count(n, "n")
  if (n >= 0) {
    return(tbl_of_rows(limit_rows(rows_of_tbl(x), floor(n))))
  }
  regrouped(dplyr::slice_head(regrouped(x, NULL), n = ceiling(n)), dplyr::group_vars(x))
}

#' @export
tail.tbl_spark <- function(x, n = 6L, ...) {
  regrouped(dplyr::slice_tail(regrouped(x, NULL), n = n), dplyr::group_vars(x))
}

# Slices each group of `x` with `slice`, which takes and gives rows. As in dplyr, the groups follow
# each other: in the order of their values, or with `by` in that of their first rows.
slice_groups <- function(x, by, slice) {
  rows <- grouped_by(rows_of_tbl(x), by)
  order <- rows$window_order
  if (!is.null(order)) rows <- sort_rows(rows, window_of(rows)$named)
  terms <- sprintf("%s NULLS LAST", columns_sql(rows, rows$groups))
  if (!rlang::quo_is_null(by)) {
    rows <- with_one_key(rows)
    first <- over_sql(sprintf("MIN(%s)", key_names(1L)), columns_sql(rows, rows$groups))
    rows <- set_columns(rows, c(`#first` = first))
    terms <- "`#first`"
  }
  rows <- keep_columns(sort_rows(slice(rows), terms), colnames(x))
  if (rows$order == "open") rows$order <- "kept"
  with_groups_of(rows, x)
}

place_sql <- function(rows, order = key_terms(rows), call = "ROW_NUMBER()") {
  over_sql(call, columns_sql(rows, rows$groups), order)
}

# How many rows of each group `n` or `prop` asks for. Below 0, they say how many to leave out.
size_sql <- function(rows, n, prop) {
  if (!is.null(n) && !is.null(prop)) abort("give n or prop, not both")
  size <- dbplyr::sql(place_sql(rows, NULL, "COUNT(*)"))
  if (is.null(prop)) {
    n <- n %||% 1
    check_count(n, "n")
    if (n != round(n)) abort("n must be a whole number")
    return(if (n >= 0) as_sql(n) else fill_sql("%s + %s", size, n))
  }
  check_count(prop, "prop")
  fill_sql(if (prop >= 0) "FLOOR(%1$s * %2$s)" else "CEIL(%1$s + %1$s * %2$s)", size, prop)
}

first_rows <- function(rows, n, prop, place = place_sql(rows)) {
  size <- size_sql(rows, n, prop)
  if (missing(place) && length(rows$groups) == 0L && !moves_rows(size)) {
    return(limit_rows(rows, n %||% 1))
  }
  filter_rows(rows, paste(place, "<=", size))
}

#' @exportS3Method dplyr::slice_head tbl_spark
slice_head.tbl_spark <- function(.data, ..., n = NULL, prop = NULL, by = NULL) {
  refuse_more(...)
  slice_groups(.data, rlang::enquo(by), function(rows) first_rows(rows, n, prop))
}

#' @exportS3Method dplyr::slice_tail tbl_spark
slice_tail.tbl_spark <- function(.data, ..., n = NULL, prop = NULL, by = NULL) {
  refuse_more(...)
  slice_groups(.data, rlang::enquo(by), function(rows) {
    first_rows(rows, n, prop, place_sql(rows, reversed_terms(key_terms(rows))))
  })
}

# NA comes last at either end.
slice_extreme <- function(is_max) {
  force(is_max)
  function(.data, order_by, ..., n = NULL, prop = NULL, by = NULL, with_ties = TRUE,
           na_rm = FALSE) {
    refuse_more(...)
    order_by <- rlang::enquo(order_by)
    if (rlang::quo_is_missing(order_by)) abort("order_by is needed")
    slice_groups(.data, rlang::enquo(by), function(rows) {
      terms <- each_sql(translated(resolved(order_by, emptyenv(), list(rows = rows)), rows))
      terms <- sort_terms(if (is_max) reversed_terms(terms) else terms)
      values <- structure(terms$sql, names = sprintf("#value%d", seq_along(terms$sql)))
      rows <- set_columns(rows, values)
      values <- quote_name(names(values))
      terms <- paste0(values, ifelse(grepl("DESC", terms$direction), " DESC", " NULLS LAST"))
      rows <- sort_rows(rows, terms)
      rows <- if (with_ties) {
        first_rows(rows, n, prop, place_sql(rows, terms, "RANK()"))
      } else {
        first_rows(rows, n, prop)
      }
      if (na_rm) filter_rows(rows, sprintf("NOT (%s)", any_missing(values))) else rows
    })
  }
}

#' @exportS3Method dplyr::slice_min tbl_spark
slice_min.tbl_spark <- slice_extreme(is_max = FALSE)

#' @exportS3Method dplyr::slice_max tbl_spark
slice_max.tbl_spark <- slice_extreme(is_max = TRUE)

#' @exportS3Method dplyr::slice_sample tbl_spark
slice_sample.tbl_spark <- function(.data, ..., n = NULL, prop = NULL, by = NULL, weight_by = NULL,
                                   replace = FALSE) {
  refuse_more(...)
  weight <- rlang::enquo(weight_by)
  if (replace) {
    grouped <- tbl_of_rows(grouped_by(rows_of_tbl(.data), rlang::enquo(by)))
    draw <- if (is.null(prop)) quote(dplyr::sample_n) else quote(dplyr::sample_frac)
    weight <- if (!rlang::quo_is_null(weight)) weight
    drawn <- eval(rlang::call2(draw, grouped, prop %||% n %||% 1, replace = TRUE, weight = weight))
    return(regrouped(drawn, dplyr::group_vars(.data)))
  }
  # The rows that ring first, on exponential clocks that run at the speed of their weights.
  clock <- dbplyr::sql(sprintf("-LN(1 - RAND(%d))", sample.int(1e9, 1L)))
  if (!rlang::quo_is_null(weight)) clock <- call("/", clock, weight)
  slice_min.tbl_spark(
    .data, !!clock,
    n = n, prop = prop, by = {{ by }}, with_ties = FALSE, na_rm = TRUE
  )
}

#' @exportS3Method dplyr::slice tbl_spark
slice.tbl_spark <- function(.data, ..., .by = NULL, .preserve = FALSE) {
  if (!isFALSE(.preserve)) abort(".preserve is unsupported, since a table has no empty groups")
  quosures <- verb_arguments(...)
  slice_groups(.data, rlang::enquo(.by), function(rows) {
    places <- argument_columns(quosures, list(rows = rows))
    if (length(places) == 1L && identical(places[[1L]], quote(n()))) {
      return(first_rows(rows, 1, NULL, place_sql(rows, reversed_terms(key_terms(rows)))))
    }
    if (!all(vapply(places, is.numeric, NA))) abort("slice() takes numbers, or n() alone")
    places <- unlist(places, use.names = FALSE)
    rows_at(rows, as.integer(places[!is.na(places) & places != 0]))
  })
}

rows_at <- function(rows, places) {
  if (any(places < 0) && any(places > 0)) abort("places must be all positive or all negative")
  rows <- set_columns(rows, c(`#place` = place_sql(rows)))
  is_named <- is_among(dbplyr::sql("`#place`"), abs(places))
  rows <- filter_rows(rows, paste(if (any(places < 0)) "NOT", is_named))
  if (any(places < 0) || !is.unsorted(places, strictly = TRUE)) {
    return(rows)
  }
  # A row comes once for each mention, and in the order of the mentions.
  mentions <- sprintf(
    "EXPLODE(FILTER(SEQUENCE(1, %d), `#i` -> ELEMENT_AT(ARRAY(%s), `#i`) = `#place`))",
    length(places), toString(places)
  )
  sort_rows(set_columns(rows, c(`#mention` = mentions)), "`#mention`")
}
