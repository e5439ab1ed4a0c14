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

sdf_along <- function(sc, along, ...) sdf_len(sc, length(along), ...)

sdf_nrow <- function(x) {
  count <- sql_trees("double(count(1))")
  using(spark_connection(x), frame_collect(derive(frame_of(x), "project", exprs = count))[[1L]])
}

sdf_ncol <- function(x) length(colnames(x))
sdf_dim <- function(x) c(sdf_nrow(x), sdf_ncol(x))
sdf_collect <- function(object, ...) dplyr::collect(object, ...)

sdf_schema <- function(x, ...) {
  refuse_more(...)
  columns <- using(spark_connection(x), frame_of(x)$columns)
  described <- lapply(columns, function(column) {
    list(name = column$name, type = spark_type(column$data_type))
  })
  structure(described, names = vapply(columns, `[[`, "", "name"))
}

# A type as Spark's classes print it.
spark_type <- function(type) {
  if (is.character(type)) {
    special <- c(timestamp_ntz = "TimestampNTZType")
    return(
      if (type %in% names(special)) {
        special[[type]]
      } else {
        sub("(.)(.*)", "\\U\\1\\E\\2Type", type, perl = TRUE)
      }
    )
  }
  inner <- type[[1L]]
  member <- function(field) {
    sprintf(
      "StructField(%s,%s,%s)",
      field$name,
      spark_type(field$data_type),
      tolower(field$nullable)
    )
  }
  switch(names(type),
    decimal = sprintf("DecimalType(%d,%d)", inner$precision, inner$scale),
    array = sprintf("ArrayType(%s,%s)", spark_type(inner$element), tolower(inner$contains_null)),
    map = sprintf(
      "MapType(%s,%s,%s)",
      spark_type(inner$key), spark_type(inner$value), tolower(inner$value_contains_null)
    ),
    struct = sprintf("StructType(%s)", paste(vapply(inner, member, ""), collapse = ",")),
    if (inner[[1L]] %in% c("year", "month")) "YearMonthIntervalType" else "DayTimeIntervalType"
  )
}

sdf_num_partitions <- function(x) {
  as.integer(using(spark_connection(x), driver_request("partitions", frame = frame_of(x)$id)))
}

sdf_repartition <- function(x, partitions = NULL, partition_by = NULL) {
  if (is.null(partitions) && is.null(partition_by)) abort("give partitions, partition_by or both")
  keys <- sql_trees(quote_name(as.character(partition_by)))
  changed(x, function(handle) derive(handle, "repartition", partitions = partitions, keys = keys))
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

with_column <- function(handle, name, sql) {
  derive(handle, "with_columns", columns = list(list(name, list(sql = sql))))
}

sdf_with_unique_id <- function(x, id = "id") {
  changed(x, function(handle) with_column(handle, id, "monotonically_increasing_id()"))
}

sdf_with_sequential_id <- function(x, id = "id", from = 1L) {
  sql <- sprintf("row_number() OVER (ORDER BY monotonically_increasing_id()) + %.0fL", from - 1)
  changed(x, function(handle) with_column(handle, id, sql))
}

sdf_bind_rows <- function(..., id = NULL) {
  tables <- do.call(c, lapply(list(...), function(x) if (inherits(x, "tbl")) list(x) else x))
  if (length(tables) == 0L) abort("there are no tables to bind")
  sc <- spark_connection(tables[[1L]])
  labels <- names(tables) %||% as.character(seq_along(tables))
  labelled <- function(table, label) {
    if (!identical(spark_connection(table), sc)) abort("the tables have different connections")
    if (is.null(id)) {
      return(frame_of(table))
    }
    first <- paste(quote_text(label), "AS", quote_name(id))
    derive(frame_of(table), "project", exprs = sql_trees(c(first, quote_name(colnames(table)))))
  }
  using(sc, {
    handles <- unname(Map(labelled, tables, labels))
    register(sc, union_all(handles, "union_by_name", list(allow_missing = TRUE)))
  })
}

rbind.tbl_spark <- function(..., deparse.level = 1) sdf_bind_rows(...)

sample_between <- function(x, lower, upper, seed, replacement = FALSE) {
  changed(x, function(handle) {
    derive(
      handle,
      "sample",
      lower = lower,
      upper = upper,
      with_replacement = replacement,
      seed = seed
    )
  })
}

sdf_sample <- function(x, fraction = 1, replacement = TRUE, seed = NULL) {
  sample_between(x, 0, fraction, seed %||% sample.int(1e9, 1L), replacement)
}

sdf_random_split <- function(x, ..., weights = NULL, seed = sample.int(1e9, 1L)) {
  weights <- unlist(weights %||% list(...))
  if (!is.numeric(weights) || any(weights < 0)) abort("the weights must be numbers of at least 0")
  upper <- cumsum(weights) / sum(weights)
  lower <- structure(c(0, upper[-length(upper)]), names = names(weights))
  Map(function(lower, upper) sample_between(x, lower, upper, seed), lower, upper)
}

sdf_partition <- sdf_random_split

sdf_quantile <- function(
  x,
  column,
  probabilities = c(0, 0.25, 0.5, 0.75, 1),
  relative.error = 1e-5
) {
  exprs <- sql_trees(sprintf("percentile_approx(%s, %.17e)", quote_name(column), probabilities))
  found <- using(spark_connection(x), frame_collect(derive(frame_of(x), "project", exprs = exprs)))
  structure(as.double(unlist(found)), names = paste0(100 * probabilities, "%"))
}
