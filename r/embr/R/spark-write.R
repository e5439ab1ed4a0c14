# The spark_write_ functions.

write_source <- function(x, source, path, mode, options, partition_by, table = NULL, ...) {
  refuse_more(...)
  if (!is.null(path)) options$path <- path
  sc <- spark_connection(x)
  using(sc, frame_write(
    frame_of(x, ordered = FALSE), source, mode %||% "error", option_strings(options),
    as.list(partition_by), table
  ))
  if (!is.null(table)) pane_updated(sc)
  invisible(x)
}

spark_write_csv <- function(x, path, header = TRUE, delimiter = ",", quote = "\"", escape = "\\",
                            charset = "UTF-8", null_value = NULL, options = list(), mode = NULL,
                            partition_by = NULL, ...) {
  options <- with_options(
    options,
    header = header, delimiter = delimiter, quote = quote, escape = escape, charset = charset,
    nullValue = null_value
  )
  write_source(x, "csv", path, mode, options, partition_by, ...)
}

writer <- function(source) {
  force(source)
  function(x, path, mode = NULL, options = list(), partition_by = NULL, ...) {
    write_source(x, source, path, mode, options, partition_by, ...)
  }
}

spark_write_json <- writer("json")
spark_write_orc <- writer("orc")
spark_write_parquet <- writer("parquet")
spark_write_text <- writer("text")
spark_write_libsvm <- writer("libsvm")

spark_write_jdbc <- function(x, name, mode = NULL, options = list(), partition_by = NULL, ...) {
  write_source(x, "jdbc", NULL, mode, with_options(options, dbtable = name), partition_by, ...)
}

spark_write_source <- function(x, source, mode = NULL, options = list(), partition_by = NULL, ...) {
  write_source(x, source, NULL, mode, options, partition_by, ...)
}

spark_write_table <- function(x, name, mode = NULL, options = list(), partition_by = NULL, ...) {
  write_source(x, NULL, NULL, mode, options, partition_by, quote_parts(name), ...)
}

spark_insert_table <- function(x, name, mode = NULL, overwrite = FALSE, options = list(), ...) {
  do.call(refuse_more, c(list(...), options))
  overwrite <- overwrite || identical(mode, "overwrite")
  using(spark_connection(x), {
    driver_request(
      "insert",
      frame = frame_of(x, ordered = FALSE)$id,
      table = quote_parts(name),
      overwrite = overwrite
    )
  })
  invisible(x)
}
