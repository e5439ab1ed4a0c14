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

# Frees the cache of any view that it replaces. That view goes last, since the frame may read it,
# and since it has to stay if the frame cannot be made or cached.
replace_view <- function(quoted, handle, memory = FALSE) {
  # A frame that is cached already may be the very one that is replaced.
  was_cached <- !is.null(driver_request("storage_level", frame = handle$id))
  if (memory) fill_cache(handle, was_cached)
  if (!was_cached) driver_request("drop_view", name = as.character(quoted))
  put_view(quoted, handle)
}

fill_cache <- function(handle, was_cached) {
  is_filled <- FALSE
  on.exit(if (!is_filled && !was_cached) driver_request("uncache", frame = handle$id))
  if (!was_cached) driver_request("cache", frame = handle$id, level = "MEMORY_AND_DISK")
  frame_collect(derive(handle, "limit", limit = 0))
  is_filled <- TRUE
}

random_name <- function() paste0("sparklyr_tmp_", basename(tempfile("")))
