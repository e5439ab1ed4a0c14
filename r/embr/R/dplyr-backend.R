# The methods that dbplyr documents for a back end.

translated_frame <- function(sql) frame_request("translated_sql", text = as.character(sql))

# dbplyr names a table by a string, an identifier, a path or SQL, depending on its version.
table_sql <- function(con, table) {
  if (inherits(table, c("sql", "AsIs", "dbplyr_table_path"))) {
    return(as.character(unclass(table)))
  }
  if (is.character(table) && !is.object(table)) {
    return(quote_name(table))
  }
  x <- dbplyr::tbl_sql("spark", dbplyr::src_dbi(con), table, vars = "unknown")
  sub("^SELECT \\*\\s+FROM ", "", as.character(dbplyr::remote_query(x)))
}

#' @exportS3Method dbplyr::dbplyr_edition spark_connection
dbplyr_edition.spark_connection <- function(con) 2L

#' @exportS3Method dbplyr::db_connection_describe spark_connection
db_connection_describe.spark_connection <- function(con, ...) paste("embr on", con$master)

#' @exportS3Method dbplyr::db_collect spark_connection
db_collect.spark_connection <- function(con, sql, n = -1, warn_incomplete = TRUE, ...) {
  using(con, {
    handle <- translated_frame(sql)
    collect_values(if (is.finite(n) && n >= 0) derive(handle, "limit", limit = n) else handle)
  })
}

#' @exportS3Method dbplyr::db_compute spark_connection
db_compute.spark_connection <- function(con, table, sql, ..., overwrite = FALSE, temporary = TRUE) {
  using(con, save_frame(translated_frame(sql), table_sql(con, table), temporary, overwrite))
  pane_updated(con)
  table
}

#' @exportS3Method dbplyr::db_copy_to spark_connection
db_copy_to.spark_connection <- function(con, table, values, ..., overwrite = FALSE, types = NULL,
                                        temporary = TRUE) {
  write_table(
    con, DBI::SQL(table_sql(con, table)), as.data.frame(values),
    overwrite = overwrite, field.types = types, temporary = temporary
  )
  has_paths <- "as_table_path" %in% getNamespaceExports("dbplyr")
  if (has_paths) getExportedValue("dbplyr", "as_table_path")(table, con) else table
}

#' @exportS3Method dbplyr::sql_expr_matches spark_connection
sql_expr_matches.spark_connection <- function(con, x, y, ...) {
  dbplyr::sql(paste(dbplyr::escape(x, con = con), "<=>", dbplyr::escape(y, con = con)))
}

# As in sparklyr, where a dot in a name would need quoting.
#' @exportS3Method dbplyr::sql_join_suffix spark_connection
sql_join_suffix.spark_connection <- function(con, suffix = NULL, ...) suffix %||% c("_x", "_y")

#' @exportS3Method dbplyr::sql_escape_date spark_connection
sql_escape_date.spark_connection <- function(con, x) dbplyr::sql(quote_value(x))

#' @exportS3Method dbplyr::sql_escape_datetime spark_connection
sql_escape_datetime.spark_connection <- function(con, x) dbplyr::sql(quote_value(x))

#' @exportS3Method dbplyr::sql_escape_raw spark_connection
sql_escape_raw.spark_connection <- function(con, x) dbplyr::sql(quote_bytes(x))

escape_string <- function(con, x) {
  dbplyr::sql(if (inherits(x, "SQL")) as.character(x) else quote_text(as.character(x)))
}

# For translate_sql(). The verbs read the same tables of functions without it.
#' @exportS3Method dbplyr::sql_translation spark_connection
sql_translation.spark_connection <- function(con) {
  translator <- function(parent, functions) {
    do.call(dbplyr::sql_translator, c(list(.parent = parent), functions))
  }
  dbplyr::sql_variant(
    translator(dbplyr::base_scalar, c(scalar_translations(), string_translations())),
    translator(dbplyr::base_agg, summary_translations()),
    translator(dbplyr::base_win, window_translations())
  )
}
