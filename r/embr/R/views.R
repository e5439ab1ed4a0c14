# Tables and views by name. These run inside using().

quote_name <- function(names) sprintf("`%s`", gsub("`", "``", enc2utf8(names), fixed = TRUE))

# The parts of a name in SQL, without their quotes.
name_parts <- function(text) {
  parts <- regmatches(text, gregexpr("`([^`]|``)*`|[^.]+", text))[[1L]]
  is_quoted <- grepl("^`.*`$", parts)
  parts[is_quoted] <- gsub("``", "`", gsub("^`|`$", "", parts[is_quoted]), fixed = TRUE)
  parts
}

# As in Spark, `db.table` is a table of a database.
quote_parts <- function(name) {
  if (!is.character(name) || length(name) != 1L || is.na(name)) abort("a name must be one string")
  paste(quote_name(name_parts(name)), collapse = ".")
}

table_frame <- function(quoted) frame_resolve(list(table = as.character(quoted)))

list_tables <- function(database = NULL) {
  frame_collect(frame_sql(paste(
    "SHOW TABLES",
    if (length(database)) paste("IN", quote_name(database))
  )))
}

# "temporary", "stored" or "absent".
table_kind <- function(quoted) {
  parts <- tolower(name_parts(as.character(quoted)))
  database <- utils::tail(parts[-length(parts)], 1L)
  if (!all(database %in% c("global_temp", list_databases()))) {
    return("absent")
  }
  tables <- list_tables(database)
  is_meant <- tolower(tables$tableName) == parts[[length(parts)]]
  is_temporary <- tables$isTemporary[is_meant & (length(database) == 0L | nzchar(tables$namespace))]
  if (length(is_temporary) == 0L) "absent" else if (any(is_temporary)) "temporary" else "stored"
}

list_databases <- function() frame_collect(frame_sql("SHOW DATABASES"))[[1L]]

put_view <- function(quoted, handle) {
  invisible(driver_request("put_view", name = as.character(quoted), frame = handle$id))
}

# Frees the cache of any view that it replaces.
replace_view <- function(quoted, handle) {
  driver_request("drop_view", name = as.character(quoted))
  put_view(quoted, handle)
}

random_name <- function() paste0("sparklyr_tmp_", basename(tempfile("")))
