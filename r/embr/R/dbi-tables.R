# Tables through DBI. A temporary table is a view of uploaded rows.

one_name <- function(conn, name) {
  quoted <- DBI::dbQuoteIdentifier(conn, name)
  if (length(quoted) != 1L) abort("a table has one name")
  as.character(quoted)
}

check_flags <- function(...) {
  flags <- list(...)
  is_flag <- vapply(flags, function(flag) isTRUE(flag) || isFALSE(flag), NA)
  if (!all(is_flag)) abort(paste(toString(names(flags)[!is_flag]), "must be TRUE or FALSE"))
}

# Rows as a frame, with the SQL `types` for the columns that those name.
upload_rows <- function(rows, types = NULL) {
  is_named <- is.character(types) && !anyNA(types) && !anyDuplicated(names(types))
  if (
    !is.null(types) && !(is_named && length(names(types)) && all(names(types) %in% names(rows)))
  ) {
    abort("field.types must be SQL types, named after different columns")
  }
  handle <- frame_upload(rows)
  wanted <- structure(column_types(handle), names = names(rows))
  wanted[vapply(rows, inherits, NA, "blob")] <- "BINARY"
  wanted[names(types)] <- types
  if (all(wanted == column_types(handle))) handle else conform(handle, wanted)
}

conform <- function(handle, types) derive(handle, "conform", fields = fields_of(types))

append_rows <- function(quoted, rows) {
  table <- table_frame(quoted)
  position <- match(tolower(column_names(table)), tolower(names(rows)))
  unknown <- setdiff(seq_along(rows), position)
  if (length(unknown) > 0L) abort(paste("the table has no column", toString(names(rows)[unknown])))
  picked <- ifelse(is.na(position), "NULL", quote_name(names(rows)[position]))
  aligned <- derive(upload_rows(rows), "project", exprs = sql_trees(picked))
  aligned <- conform(aligned, structure(column_types(table), names = column_names(table)))
  if (table_kind(quoted) == "temporary") {
    put_view(quoted, union_all(list(table, aligned)))
  } else {
    driver_request("insert", frame = aligned$id, table = quoted, overwrite = FALSE)
  }
}

kind_to_write <- function(quoted, overwrite, append, temporary) {
  kind <- table_kind(quoted)
  # A temporary table may hide a stored one.
  if (temporary && !append && kind == "stored") kind <- "absent"
  if (kind != "absent" && !overwrite && !append) abort(paste("the table", quoted, "already exists"))
  kind
}

write_table <- function(conn, name, value, ..., row.names = FALSE, overwrite = FALSE,
                        append = FALSE, field.types = NULL, temporary = FALSE) {
  refuse_more(...)
  check_flags(overwrite = overwrite, append = append, temporary = temporary)
  if (append && (overwrite || !is.null(field.types))) {
    abort("append goes with neither overwrite nor field.types")
  }
  quoted <- one_name(conn, name)
  rows <- DBI::sqlRownamesToColumn(value, row.names)
  kind <- using(conn, kind_to_write(quoted, overwrite, append, temporary))
  using(conn, if (append && kind != "absent") {
    append_rows(quoted, rows)
  } else if (temporary || kind == "temporary") {
    replace_view(quoted, upload_rows(rows, field.types))
  } else {
    frame_write(upload_rows(rows, field.types), NULL, "overwrite", list(), table = quoted)
  })
  pane_updated(conn)
  invisible(TRUE)
}

dbi_method("dbWriteTable", c("spark_connection", "character", "data.frame"), write_table)

dbi_method("dbCreateTable", "spark_connection", function(conn, name, fields, ..., row.names = NULL,
                                                         temporary = FALSE) {
  if (!is.null(row.names)) abort("row.names must be NULL")
  types <- if (is.data.frame(fields)) data_type(conn, fields) else unlist(fields)
  if (length(types) == 0L || is.null(names(types))) abort("fields must name the table's columns")
  empty <- list2DF(lapply(types, function(type) character()))
  write_table(conn, name, empty, ..., field.types = types, temporary = temporary)
})

dbi_method("dbAppendTable", "spark_connection", function(conn, name, value, ..., row.names = NULL) {
  refuse_more(...)
  if (!is.data.frame(value) || !is.null(row.names)) abort("give a data.frame, and no row.names")
  if (any(vapply(value, is.factor, NA))) warning("a factor is stored as strings", call. = FALSE)
  using(conn, append_rows(one_name(conn, name), value))
  nrow(value)
})

dbi_method("dbListTables", "spark_connection", function(conn, ..., database = NULL) {
  using(conn, list_tables(database)$tableName)
})

dbi_method("dbExistsTable", c("spark_connection", "character"), function(conn, name, ...) {
  using(conn, table_kind(one_name(conn, name))) != "absent"
})

dbi_method("dbListFields", c("spark_connection", "character"), function(conn, name, ...) {
  using(conn, column_names(table_frame(one_name(conn, name))))
})

dbi_method("dbListObjects", "spark_connection", function(conn, prefix = NULL, ...) {
  database <- if (!is.null(prefix)) unname(DBI::dbUnquoteIdentifier(conn, prefix)[[1L]]@name)
  tables <- using(conn, list_tables(database))
  names <- tables$tableName[is.null(database) | !tables$isTemporary]
  ids <- lapply(names, function(name) do.call(DBI::Id, as.list(c(schema = database, table = name))))
  databases <- if (is.null(prefix)) using(conn, list_databases())
  prefixes <- lapply(databases, function(name) DBI::Id(schema = name))
  is_prefix <- rep(c(FALSE, TRUE), c(length(ids), length(prefixes)))
  data.frame(table = I(c(ids, prefixes)), is_prefix = is_prefix)
})

remove_table <- function(conn, name, ..., temporary = FALSE, fail_if_missing = TRUE) {
  quoted <- one_name(conn, name)
  using(conn, {
    kind <- table_kind(quoted)
    if (kind == "temporary") {
      driver_request("drop_view", name = quoted)
    } else if (kind == "stored" && !temporary) {
      frame_sql(paste("DROP TABLE", quoted))
    } else if (fail_if_missing) {
      abort(paste("there is no such table:", quoted))
    }
  })
  pane_updated(conn)
  invisible(TRUE)
}

dbi_method("dbRemoveTable", c("spark_connection", "character"), remove_table)
