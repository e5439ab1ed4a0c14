# sparklyr's functions on tables and databases by name.

run_on <- function(sc, ...) {
  using(sc, frame_sql(paste(...)))
  invisible()
}

#' Cache tables and choose databases by name
#'
#' These act on the catalog, which knows the databases and the tables in them.
#'
#' @param sc A connection from [spark_connect()].
#' @param name The name of a table, or for `tbl_change_db()` that of a database.
#' @param force Whether to fill the cache now. If not, the first query on the table does.
#' @param ... Accepted for sparklyr's sake. They have no effect.
#' @return `src_databases()` gives a character vector. The others give `NULL`, invisibly.
#' @name tbl_cache
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' config <- list(spark.sql.warehouse.dir = tempfile())
#' sc <- spark_connect(master = "local[2]", config = config)
#' numbers <- sdf_register(sdf_len(sc, 3), "numbers")
#' tbl_cache(sc, "numbers")
#' tbl_uncache(sc, "numbers")
#'
#' DBI::dbExecute(sc, "CREATE DATABASE shop")
#' src_databases(sc)
#' tbl_change_db(sc, "shop")
#' spark_disconnect(sc)
NULL

#' @description `tbl_cache()` keeps a table's rows on the workers, so that later queries need not
#'   compute them again.
#' @rdname tbl_cache
#' @export
tbl_cache <- function(sc, name, force = TRUE) {
  run_on(sc, if (force) "CACHE TABLE" else "CACHE LAZY TABLE", quote_parts(name))
}

#' @description `tbl_uncache()` frees that cache. The table itself stays.
#' @rdname tbl_cache
#' @export
tbl_uncache <- function(sc, name) run_on(sc, "UNCACHE TABLE", quote_parts(name))

#' @description `tbl_change_db()` chooses the database in which names without a database are looked
#'   up.
#' @rdname tbl_cache
#' @export
tbl_change_db <- function(sc, name) {
  run_on(sc, "USE", quote_parts(name))
  invisible(pane_updated(sc))
}

#' @exportS3Method dplyr::src_tbls spark_connection
src_tbls.spark_connection <- function(x, ...) sort(DBI::dbListTables(x, ...))

#' @description `src_databases()` lists the databases.
#' @rdname tbl_cache
#' @export
src_databases <- function(sc, ...) using(sc, list_databases())

#' @exportS3Method dplyr::db_drop_table spark_connection
db_drop_table.spark_connection <- function(con, table, force = FALSE, ...) {
  remove_table(con, DBI::SQL(quote_parts(table)), fail_if_missing = !force)
}
