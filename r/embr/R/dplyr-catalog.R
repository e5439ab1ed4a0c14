# sparklyr's functions on tables and databases by name.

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
