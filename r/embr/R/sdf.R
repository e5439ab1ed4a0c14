# The sdf_ functions: what dplyr has no verb for.

sdf_sql <- function(sc, sql) using(sc, register(sc, frame_sql(as.character(sql))))

sdf_register <- function(x, name = NULL) {
  if (inherits(x, "tbl_spark")) {
    return(changed(x, identity, name))
  }
  invisible(Map(function(table, index) sdf_register(table, name[index]), x, seq_along(x)))
}

sdf_seq <- function(sc, from = 1L, to = 1L, by = 1L, repartition = NULL,
                    type = c("integer", "integer64")) {
  if (!is.numeric(c(from, to, by)) || any(c(from, to, by) %% 1 != 0)) {
    abort("from, to and by must be whole numbers")
  }
  arguments <- toString(sprintf("%.0f", c(from, to + sign(by), by, repartition[repartition > 0])))
  column <- if (match.arg(type) == "integer") "int(id)" else "id"
  sdf_sql(sc, sprintf("SELECT %s AS id FROM range(%s)", column, arguments))
}

sdf_len <- function(sc, length, repartition = NULL, type = c("integer", "integer64")) {
  sdf_seq(sc, 1L, length, 1L, repartition, match.arg(type))
}

sdf_along <- function(sc, along, repartition = NULL, type = c("integer", "integer64")) {
  sdf_len(sc, length(along), repartition, match.arg(type))
}

sdf_nrow <- function(x) summary_of(x, "double(count(1))")[[1L]]

sdf_ncol <- function(x) length(colnames(x))
sdf_dim <- function(x) c(sdf_nrow(x), sdf_ncol(x))

# `impl` chooses among ways to the same rows, and embr has one.
sdf_collect <- function(object, impl = c("row-wise", "row-wise-iter", "column-wise"), ...) {
  match.arg(impl)
  if (!is.null(list(...)$callback)) abort("a callback is unsupported; DBI::dbFetch() gives chunks")
  dplyr::collect(object, ...)
}

sdf_num_partitions <- function(x) {
  as.integer(using(spark_connection(x), driver_request("partitions", frame = frame_of(x)$id)))
}

sdf_partition_sizes <- function(x) {
  found <- using(spark_connection(x), {
    numbered <- projected(frame_of(x), "spark_partition_id() AS part")
    frame_collect(aggregated(numbered, "part", "int(count(1))"))
  })
  index <- seq_len(sdf_num_partitions(x)) - 1L
  sizes <- replace(integer(length(index)), found[[1L]] + 1L, found[[2L]])
  data.frame(partition_index = index, partition_size = sizes)
}

repartitioned <- function(handle, partitions, partition_by) {
  keys <- sql_trees(quote_name(as.character(partition_by)))
  derive(handle, "repartition", partitions = partitions, keys = keys)
}

sdf_repartition <- function(x, partitions = NULL, partition_by = NULL) {
  if (is.null(partitions) && is.null(partition_by)) abort("give partitions, partition_by or both")
  changed(x, function(handle) repartitioned(handle, partitions, partition_by))
}

sdf_coalesce <- function(x, partitions) {
  changed(x, function(handle) frame_request("coalesce", frame = handle$id, partitions = partitions))
}

sdf_sort <- function(x, columns) {
  keys <- sql_trees(quote_name(columns))
  changed(x, function(handle) derive(handle, "sort", keys = keys, within_partitions = FALSE))
}

sdf_persist <- function(x, storage.level = "MEMORY_AND_DISK", name = NULL) {
  changed(x, name = name, function(handle) {
    driver_request("cache", frame = handle$id, level = storage.level)
    handle
  })
}

sdf_checkpoint <- function(x, eager = TRUE) {
  changed(x, function(handle) frame_request("checkpoint", frame = handle$id, eager = eager))
}

# The planner picks join strategies by itself.
sdf_broadcast <- function(x) x

# changed(), for a change that shows the order of the rows.
changed_in_order <- function(x, change) {
  sc <- spark_connection(x)
  using(sc, register(sc, change(frame_of(x, ordered = TRUE))))
}

with_column <- function(handle, name, sql) {
  derive(handle, "with_columns", columns = unname(Map(list, name, sql_trees(sql))))
}

projected <- function(handle, sql) derive(handle, "project", exprs = sql_trees(sql))

without_columns <- function(handle, names) {
  derive(handle, "drop", names = as.list(names), columns = list())
}

filtered <- function(handle, sql) derive(handle, "filter", condition = list(sql = sql))

aggregated <- function(handle, keys, sql) {
  keys <- sql_trees(keys)
  derive(handle, "aggregate", grouping = "plain", keys = keys, aggregates = sql_trees(sql))
}

summary_of <- function(x, sql) {
  using(spark_connection(x), frame_collect(projected(frame_of(x), sql)))
}

sdf_with_unique_id <- function(x, id = "id") {
  changed(x, function(handle) with_column(handle, id, "monotonically_increasing_id()"))
}

row_number_sql <- "row_number() OVER (ORDER BY monotonically_increasing_id())"

sdf_with_sequential_id <- function(x, id = "id", from = 1L) {
  sql <- sprintf("%s + %.0fL", row_number_sql, from - 1)
  changed_in_order(x, function(handle) with_column(handle, id, sql))
}

sdf_last_index <- function(x, id = "id") {
  summary_of(x, sprintf("max(%s)", quote_name(id)))[[1L]]
}

sdf_drop_duplicates <- function(x, cols = NULL) {
  changed(x, function(handle) derive(handle, "distinct", on = if (length(cols)) as.list(cols)))
}

# Columns may be named by text, also in a variable.
sdf_distinct <- function(x, ..., name = NULL) {
  as_columns <- function(code) {
    uses_columns <- any(all.vars(code) %in% colnames(x))
    value <- if (!uses_columns) tryCatch(rlang::eval_tidy(code), error = function(error) NULL)
    if (is.character(value)) lapply(unname(value), as.name) else list(code)
  }
  columns <- do.call(c, lapply(rlang::enquos(...), as_columns))
  sdf_register(dplyr::distinct(x, !!!columns), name)
}

sdf_read_column <- function(x, column) dplyr::pull(x, !!as.name(column))

sdf_is_streaming <- function(x) FALSE
