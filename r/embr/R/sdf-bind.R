# One table from several.

tables_to_bind <- function(...) {
  tables <- do.call(c, lapply(list(...), function(x) if (inherits(x, "tbl")) list(x) else x))
  if (length(tables) == 0L) abort("there are no tables to bind")
  if (!all(vapply(tables, inherits, NA, "tbl_spark"))) {
    abort("only tables of embr can be bound; copy others with copy_to()")
  }
  sc <- spark_connection(tables[[1L]])
  if (!all(vapply(tables, function(table) identical(spark_connection(table), sc), NA))) {
    abort("the tables have different connections")
  }
  tables
}

#' Bind tables together
#'
#' Both functions make one table of several that belong to the same connection. `rbind()` and
#' `cbind()` do the same on tables of embr.
#'
#' @param ... Tables of embr, or lists of them.
#' @param id The name of a first column that tells which table each row came from, by the table's
#'   name in `...` or else by its position. `NULL` adds none.
#' @return A table, of class `tbl_spark`.
#' @name sdf_bind_rows
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' north <- copy_to(sc, data.frame(units = c(3, 4)))
#' south <- copy_to(sc, data.frame(units = c(5, 6), price = c(2.5, 2)))
#' sdf_bind_rows(north = north, south = south, id = "shop")
#' sdf_bind_cols(sdf_len(sc, 2), south)
#' spark_disconnect(sc)
NULL

#' @description `sdf_bind_rows()` puts tables below each other. Columns are matched by name, and one
#'   that a table lacks is `NA` in its rows.
#' @rdname sdf_bind_rows
#' @export
sdf_bind_rows <- function(..., id = NULL) {
  tables <- tables_to_bind(...)
  sc <- spark_connection(tables[[1L]])
  has_names <- !is.null(names(tables)) && all(nzchar(names(tables)))
  labels <- if (has_names) names(tables) else as.character(seq_along(tables))
  labelled <- function(table, label) {
    if (is.null(id)) {
      return(frame_of(table))
    }
    first <- paste(quote_text(label), "AS", quote_name(id))
    projected(frame_of(table), c(first, quote_name(colnames(table))))
  }
  using(sc, {
    handles <- unname(Map(labelled, tables, labels))
    register(sc, union_all(handles, "union_by_name", list(allow_missing = TRUE)))
  })
}

#' @export
rbind.tbl_spark <- function(..., deparse.level = 1) sdf_bind_rows(...)

#' @description `sdf_bind_cols()` puts tables side by side, which needs the same number of rows in
#'   each. A name that is repeated gets a number.
#' @rdname sdf_bind_rows
#' @export
sdf_bind_cols <- function(...) {
  tables <- unname(tables_to_bind(...))
  sizes <- vapply(tables, sdf_nrow, 0)
  if (any(sizes != sizes[[1L]])) {
    abort(paste("the tables have different numbers of rows:", toString(sprintf("%.0f", sizes))))
  }
  names <- make.unique(unlist(lapply(tables, colnames)), sep = "")
  key <- random_name()
  sc <- spark_connection(tables[[1L]])
  using(sc, {
    numbered <- lapply(lapply(tables, frame_of, ordered = TRUE), with_column, key, row_number_sql)
    joined <- Reduce(function(left, right) join_frames(left, right, key), numbered)
    sorted <- derive(joined, "sort", keys = sql_trees(key), within_partitions = FALSE)
    bound <- without_columns(sorted, key)
    register(sc, derive(bound, "to_names", names = as.list(names)))
  })
}

#' @export
cbind.tbl_spark <- function(..., deparse.level = 1) sdf_bind_cols(...)

# On the column `key`, or else each row with each.
join_frames <- function(left, right, key = NULL) {
  join <- list(left = list(input = 0), right = list(input = 1), kind = "inner")
  if (!is.null(key)) join$on <- list(using = list(key))
  frame_resolve(list(join = join), list(left, right))
}

#' Make a table of all combinations
#'
#' `sdf_expand_grid()` gives a row for each combination of its inputs, as [expand.grid()] does. The
#' workers make the combinations, so there can be more than would fit into this session. Unless you
#' repartition, the first input varies fastest.
#'
#' @param sc A connection from [spark_connect()].
#' @param ... Vectors, data frames or tables of embr. A vector becomes a column with the name of its
#'   argument.
#' @param broadcast_vars Has no effect, since embr plans its joins by itself.
#' @param memory Whether to compute the rows now and cache them on the workers.
#' @param repartition The number of partitions of the result, or `NULL`.
#' @param partition_by The names of columns. Rows that agree in them go into the same partition.
#' @return A table, of class `tbl_spark`.
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' sdf_expand_grid(sc, depth = 1:3, method = c("fast", "exact"))
#' spark_disconnect(sc)
#' @export
sdf_expand_grid <- function(sc, ..., broadcast_vars = NULL, memory = TRUE, repartition = NULL,
                            partition_by = NULL) {
  parts <- list(...)
  if (length(parts) == 0L) abort("there are no values to combine")
  names <- names(parts) %||% character(length(parts))
  names[!nzchar(names)] <- paste0("Var", which(!nzchar(names)))
  as_frame <- function(part, name) {
    if (inherits(part, "tbl_spark")) {
      return(frame_of(part, ordered = TRUE))
    }
    frame_upload(if (is.data.frame(part)) part else list2DF(structure(list(part), names = name)))
  }
  using(sc, {
    places <- paste0(".place", seq_along(parts))
    frames <- Map(as_frame, parts, names)
    numbered <- Map(with_column, frames, places, "monotonically_increasing_id()")
    grid <- Reduce(join_frames, unname(numbered))
    grid <- if (is.null(repartition) && is.null(partition_by)) {
      # As in expand.grid(), the first varies fastest.
      derive(grid, "sort", keys = sql_trees(quote_name(rev(places))), within_partitions = FALSE)
    } else {
      repartitioned(grid, repartition, partition_by)
    }
    register(sc, without_columns(grid, places), memory = memory)
  })
}
