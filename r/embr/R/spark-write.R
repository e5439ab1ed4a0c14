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

#' Write CSV files
#'
#' `spark_write_csv()` writes a table as a folder of files of delimited text. The workers write
#' their partitions in parallel, and the files appear only when all have succeeded.
#'
#' @param x A table of embr.
#' @param path The folder to write. It may be a plain path that all workers share, or a URL such as
#'   `s3a://bucket/folder` or `hdfs://host/folder`.
#' @param header Whether each file starts with the names of the columns.
#' @inheritParams spark_read_csv
#' @param mode What to do if the destination exists: `"error"`, which `NULL` means too,
#'   `"overwrite"`, `"append"` or `"ignore"`.
#' @param partition_by The names of columns. Each of their values gets a subfolder, such as `cyl=4`,
#'   so that a query which filters on them reads less.
#' @return `x`, invisibly.
#' @seealso [spark_write_parquet()] for other formats, and [spark_read_csv()].
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' folder <- tempfile()
#' spark_write_csv(copy_to(sc, mtcars), folder, partition_by = "cyl")
#' dir(folder)
#' spark_disconnect(sc)
#' @export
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

#' Write files of other formats
#'
#' Each of these writes a table as a folder of files. The workers write their partitions in
#' parallel, and the files appear only when all have succeeded.
#'
#' @inheritParams spark_write_csv
#' @param options A named list of Spark's options for the format, such as `compression`.
#' @param source The format: `"csv"`, `"json"`, `"parquet"`, `"orc"`, `"text"`, `"libsvm"`,
#'   `"jdbc"` or `"org.apache.spark.sql.cassandra"`.
#' @return `x`, invisibly.
#' @seealso [spark_write_csv()], [spark_write_jdbc()] and [spark_read_parquet()].
#' @name spark_write_parquet
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' folder <- tempfile()
#' numbers <- sdf_len(sc, 3)
#' spark_write_parquet(numbers, folder)
#' spark_write_source(numbers, "parquet", mode = "append", options = list(path = folder))
#' sdf_nrow(spark_read_parquet(sc, path = folder))
#' spark_disconnect(sc)
NULL

#' @description `spark_write_json()` writes each row as a line with one JSON object.
#' @rdname spark_write_parquet
#' @export
spark_write_json <- writer("json")

#' @description `spark_write_orc()` writes ORC files, the columnar format of Hive.
#' @rdname spark_write_parquet
#' @export
spark_write_orc <- writer("orc")

#' @description `spark_write_parquet()` writes Parquet files, which keep the types and are quick to
#'   read again.
#' @rdname spark_write_parquet
#' @export
spark_write_parquet <- writer("parquet")

#' @description `spark_write_text()` writes a table of one text column, with a line for each row.
#' @rdname spark_write_parquet
#' @export
spark_write_text <- writer("text")

#' @description `spark_write_libsvm()` writes a label and a vector of features in the sparse format
#'   of LIBSVM.
#' @rdname spark_write_parquet
#' @export
spark_write_libsvm <- writer("libsvm")

#' @description `spark_write_jdbc()` writes rows into a database's table, which it creates if need
#'   be.
#' @rdname spark_read_jdbc
#' @export
spark_write_jdbc <- function(x, name, mode = NULL, options = list(), partition_by = NULL, ...) {
  write_source(x, "jdbc", NULL, mode, with_options(options, dbtable = name), partition_by, ...)
}

#' @description `spark_write_source()` writes the format that `source` names, to the `path` in
#'   `options`.
#' @rdname spark_write_parquet
#' @export
spark_write_source <- function(x, source, mode = NULL, options = list(), partition_by = NULL, ...) {
  write_source(x, source, NULL, mode, options, partition_by, ...)
}

#' @description `spark_write_table()` stores rows as a table of the catalog.
#' @rdname spark_read_table
#' @export
spark_write_table <- function(x, name, mode = NULL, options = list(), partition_by = NULL, ...) {
  write_source(x, NULL, NULL, mode, options, partition_by, quote_parts(name), ...)
}

#' @description `spark_insert_table()` adds rows to a stored table that exists already, matching the
#'   columns by position.
#' @rdname spark_read_table
#' @export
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
