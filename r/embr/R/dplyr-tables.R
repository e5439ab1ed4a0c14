# Tables for dplyr.

new_tbl <- function(sc, from, ...) {
  needs(c("dplyr", "dbplyr"))
  dbplyr::tbl_sql("spark", dbplyr::src_dbi(sc), from, ...)
}

tbl.spark_connection <- function(src, from, ...) {
  parts <- if (is.character(from) && !is.object(from) && length(from) == 1L) name_parts(from)
  if (length(parts) == 2L && !DBI::dbExistsTable(src, from)) {
    from <- dbplyr::in_schema(parts[[1L]], parts[[2L]])
  }
  new_tbl(src, from, ...)
}

tbl.src_spark_connection <- function(src, from, ...) new_tbl(src$con, from, ...)

tbl_format_header.tbl_spark <- function(x, setup, ...) {
  name <- gsub("`", "", paste(as.character(dbplyr::remote_name(x) %||% "?"), collapse = "."))
  rest <- pillar::tbl_sum(x)
  source <- sprintf("spark<%s> [?? x %d]", name, length(colnames(x)))
  header <- c(Source = source, rest[!names(rest) %in% c("Source", "Database")])
  pillar::style_subtle(paste("#", format(paste0(names(header), ":")), header))
}

# The frame of a table's query. It runs inside using().
frame_of <- function(x) {
  if (!inherits(x, "tbl_spark")) abort(paste("a table of embr is needed, not", class(x)[[1L]]))
  translated_frame(dbplyr::remote_query(x))
}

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

check_replaceable <- function(name, overwrite) {
  if (!overwrite && !is.null(name) && table_kind(quote_name(name)) != "absent") {
    abort(sprintf("the table %s already exists; pass overwrite = TRUE to replace it", name))
  }
}

table_name_of <- function(code) {
  if (is.name(code) && grepl("^[[:alpha:]][[:alnum:]_]*$", code)) as.character(code)
}

sdf_copy_to <- function(sc, x, name = table_name_of(substitute(x)), memory = TRUE, repartition = 0,
                        overwrite = FALSE, ...) {
  refuse_more(...)
  force(name)
  if (inherits(x, "tbl_spark")) x <- dplyr::collect(x)
  rows <- as.data.frame(x)
  names(rows) <- sanitized(names(rows))
  using(sc, {
    check_replaceable(name, overwrite)
    handle <- frame_upload(rows, partitions = max(1, repartition))
    register(sc, handle, name, memory, repartition = if (repartition > nrow(rows)) repartition)
  })
}

copy_to.spark_connection <- function(dest, df, name = table_name_of(substitute(df)),
                                     overwrite = FALSE, ...) {
  sdf_copy_to(dest, df, name, overwrite = overwrite, ...)
}

run_on <- function(sc, ...) {
  using(sc, frame_sql(paste(...)))
  invisible()
}

tbl_cache <- function(sc, name, force = TRUE) {
  run_on(sc, if (force) "CACHE TABLE" else "CACHE LAZY TABLE", quote_parts(name))
}

tbl_uncache <- function(sc, name) run_on(sc, "UNCACHE TABLE", quote_parts(name))

tbl_change_db <- function(sc, name) {
  run_on(sc, "USE", quote_parts(name))
  invisible(pane_updated(sc))
}

src_tbls.spark_connection <- function(x, ...) sort(DBI::dbListTables(x, ...))

src_databases <- function(sc, ...) using(sc, list_databases())

db_drop_table.spark_connection <- function(con, table, force = FALSE, ...) {
  remove_table(con, DBI::SQL(quote_parts(table)), fail_if_missing = !force)
}
