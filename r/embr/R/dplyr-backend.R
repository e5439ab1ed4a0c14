# The methods that dbplyr documents for a back end.

translated_frame <- function(sql) frame_request("translated_sql", text = as.character(sql))

# dbplyr names a table by a string, an identifier or a path, depending on its version.
table_sql <- function(con, table) {
  is_plain <- is.character(table) && !is.object(table)
  as.character(if (is_plain) quote_name(table) else dbplyr::escape(table, con = con))
}

dbplyr_edition.spark_connection <- function(con) 2L

db_connection_describe.spark_connection <- function(con, ...) paste("embr on", con$master)

db_collect.spark_connection <- function(con, sql, n = -1, warn_incomplete = TRUE, ...) {
  using(con, {
    handle <- translated_frame(sql)
    collect_values(if (is.finite(n) && n >= 0) derive(handle, "limit", limit = n) else handle)
  })
}

db_compute.spark_connection <- function(con, table, sql, ..., overwrite = FALSE, temporary = TRUE) {
  quoted <- table_sql(con, table)
  using(con, if (temporary) {
    replace_view(quoted, translated_frame(sql), memory = TRUE)
  } else {
    mode <- if (overwrite) "overwrite" else "error"
    frame_write(translated_frame(sql), NULL, mode, list(), table = quoted)
  })
  pane_updated(con)
  table
}

db_copy_to.spark_connection <- function(con, table, values, ..., overwrite = FALSE, types = NULL,
                                        temporary = TRUE) {
  write_table(
    con, DBI::SQL(table_sql(con, table)), as.data.frame(values),
    overwrite = overwrite, field.types = types, temporary = temporary
  )
  table
}

sql_expr_matches.spark_connection <- function(con, x, y, ...) {
  dbplyr::sql(paste(dbplyr::escape(x, con = con), "<=>", dbplyr::escape(y, con = con)))
}

# As in sparklyr, where a dot in a name would need quoting.
sql_join_suffix.spark_connection <- function(con, suffix = NULL, ...) suffix %||% c("_x", "_y")

sql_escape_date.spark_connection <- function(con, x) quote_value(x)
sql_escape_datetime.spark_connection <- function(con, x) quote_value(x)
sql_escape_raw.spark_connection <- function(con, x) quote_bytes(x)
