# Tables for dplyr.
#
# To dbplyr a table is a name, or finished SQL that it has no steps to merge with. The verbs go by
# the rows that the table holds beside that.

new_tbl <- function(sc, from, ...) {
  prepare_dplyr(sc)
  x <- dbplyr::tbl_sql("spark", dbplyr::src_dbi(sc), from, vars = "unknown")
  columns <- list(...)[["vars"]] %||%
    using(sc, column_names(translated_frame(dbplyr::remote_query(x))))
  x$lazy_query$vars <- columns
  x
}

tbl_of_rows <- function(rows) {
  text <- dbplyr::sql(rows_text(rows))
  x <- dbplyr::tbl_sql("spark", dbplyr::src_dbi(rows$sc), text, vars = rows$columns)
  x$lazy_query$group_vars <- rows$groups
  x[["embr"]] <- list(text = text, rows = rows)
  with_window(x, rows$window_order %||% rows$sorted_by, rows$frame)
}

# Puts these where window_order() and window_frame() put theirs.
with_window <- function(x, order, frame) {
  x$lazy_query$order_vars <- order
  if (!is.null(frame)) x$lazy_query$frame <- list(range = frame)
  x
}

# NULL for a table by name, and for one that a method of dbplyr has built on.
held_rows <- function(x) {
  held <- .subset2(x, "embr")
  if (!is.null(held) && identical(held$text, x$lazy_query[["x"]])) held$rows
}

# dbplyr's copy_inline() names the class after the connection.
is_remote <- function(x) inherits(x, c("tbl_spark", "tbl_spark_connection"))

rows_of_tbl <- function(x) {
  if (!is_remote(x)) abort(paste("a table of embr is needed, not", class(x)[[1L]]))
  rows <- held_rows(x) %||% source_rows(x)
  rows$groups <- dplyr::group_vars(x)
  rows$frame <- dbplyr::op_frame(x)$range
  order <- lapply(dbplyr::op_sort(x), rlang::quo_squash)
  rows$window_order <- if (length(order) > 0L && !identical(order, rows$sorted_by)) order
  rows
}

source_rows <- function(x) {
  text <- sub(";\\s*$", "", as.character(dbplyr::remote_query(x)))
  table <- regmatches(text, regexec("^SELECT \\*\\s+FROM ((`[^`]*`|[.])+)$", text))[[1L]]
  query <- if (length(table) > 0L) table_query(table[[2L]]) else query_step(text)
  columns <- colnames(x)
  if (anyDuplicated(tolower(columns))) {
    query <- select_step("*", query, sprintf(" AS t(%s)", toString(stored_names(columns))))
  }
  new_rows(spark_connection(x), columns, query)
}

regrouped <- function(x, groups) {
  absent <- setdiff(groups, colnames(x))
  if (length(absent) > 0L) abort(paste("there is no column", toString(absent)))
  x$lazy_query$group_vars <- as.character(groups)
  x
}

#' @exportS3Method dplyr::tbl spark_connection
tbl.spark_connection <- function(src, from, ...) {
  parts <- if (is.character(from) && !is.object(from) && length(from) == 1L) name_parts(from)
  if (length(parts) == 2L && !DBI::dbExistsTable(src, from)) {
    from <- dbplyr::in_schema(parts[[1L]], parts[[2L]])
  }
  new_tbl(src, from, ...)
}

#' @exportS3Method dplyr::tbl src_spark_connection
tbl.src_spark_connection <- function(src, from, ...) new_tbl(src$con, from, ...)

#' @exportS3Method pillar::tbl_format_header tbl_spark
tbl_format_header.tbl_spark <- function(x, setup, ...) {
  name <- dbplyr::remote_name(x)
  if (is.null(name) || inherits(name, "sql")) name <- "?"
  name <- gsub("`", "", paste(as.character(name), collapse = "."))
  header <- c(
    Source = sprintf("spark<%s> [?? x %d]", name, length(colnames(x))),
    Groups = toString(dplyr::group_vars(x)),
    `Ordered by` = toString(vapply(dbplyr::op_sort(x), rlang::as_label, ""))
  )
  header <- header[nzchar(header)]
  pillar::style_subtle(paste("#", format(paste0(names(header), ":")), header))
}

# The frame of a table's query. It runs inside using(). `ordered = TRUE` gives dplyr's order even
# after a join or summary, and FALSE only the order that arrange() has asked for.
frame_of <- function(x, ordered = NA) {
  rows <- rows_of_tbl(x)
  is_sorted <- switch(rows$order, open = isTRUE(ordered), kept = !isFALSE(ordered), arranged = TRUE)
  handle <- translated_frame(rows_text(rows, is_sorted))
  if (length(rows$columns) == 0L) projected(handle, character()) else handle
}

#' @exportS3Method dplyr::collect tbl_spark
collect.tbl_spark <- function(x, ..., n = Inf) {
  if (is.finite(n) && n >= 0) x <- head(x, n)
  rows <- using(spark_connection(x), collect_values(frame_of(x, ordered = TRUE)))
  dplyr::grouped_df(dplyr::as_tibble(rows, .name_repair = "minimal"), dplyr::group_vars(x))
}

#' @exportS3Method dplyr::pull tbl_spark
pull.tbl_spark <- function(.data, var = -1, name = NULL, ...) {
  column <- tidyselect::vars_pull(colnames(.data), {{ var }})
  name <- rlang::enquo(name)
  label <- if (!rlang::quo_is_null(name)) tidyselect::vars_pull(colnames(.data), !!name)
  rows <- keep_columns(rows_of_tbl(regrouped(.data, NULL)), union(column, label))
  found <- dplyr::collect(tbl_of_rows(rows))
  if (is.null(label)) found[[column]] else stats::setNames(found[[column]], found[[label]])
}

# Indexes and statistics, which dbplyr's further arguments ask for, change no result.
#' @exportS3Method dplyr::compute tbl_spark
compute.tbl_spark <- function(x, name = NULL, temporary = TRUE, overwrite = FALSE, ...) {
  sc <- spark_connection(x)
  if (is.null(name) && !temporary) abort("a table that is not temporary needs a name")
  name <- name %||% random_name()
  using(sc, save_frame(frame_of(x), table_sql(sc, name), temporary, overwrite))
  pane_updated(sc)
  computed <- regrouped(new_tbl(sc, name), dplyr::group_vars(x))
  with_window(computed, rows_of_tbl(x)$window_order, dbplyr::op_frame(x)$range)
}

save_frame <- function(handle, quoted, temporary, overwrite) {
  if (temporary) {
    replace_view(quoted, handle, memory = TRUE)
  } else {
    frame_write(handle, NULL, if (overwrite) "overwrite" else "error", list(), table = quoted)
  }
}

#' @exportS3Method dplyr::collapse tbl_spark
collapse.tbl_spark <- function(x, ...) x

# Makes a frame a view, and gives its table. It runs inside using().
register <- function(sc, handle, name = NULL, memory = FALSE, repartition = 0) {
  name <- name %||% random_name()
  if (isTRUE(repartition > 0)) handle <- repartitioned(handle, repartition, NULL)
  replace_view(quote_name(name), handle, memory)
  pane_updated(sc)
  new_tbl(sc, name)
}

# The table that `change` makes of the frame of `x`.
changed <- function(x, change, ...) {
  sc <- spark_connection(x)
  using(sc, register(sc, change(frame_of(x)), ...))
}
