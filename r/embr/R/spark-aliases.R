# sparklyr's older names for reading and writing.

save_mode <- function(overwrite, append) {
  if (overwrite && append) abort("overwrite and append cannot both be TRUE")
  if (overwrite) "overwrite" else if (append) "append" else "error"
}

#' Older names for reading and writing
#'
#' These keep older scripts working. New code should use [spark_read_table()],
#' [spark_read_parquet()] and their counterparts for writing.
#'
#' @param x A table of embr.
#' @param sc A connection from [spark_connect()].
#' @param name The name of the stored table. For `spark_load_table()` it is the name that the result
#'   gets.
#' @param path A folder of Parquet files. For `spark_save_table()` and `spark_load_table()` it is
#'   the name of the stored table.
#' @param overwrite Whether to replace what has that name or path already.
#' @param append Whether to add the rows to what is there.
#' @param options A named list of Spark's options for the files. It must be empty for reading.
#' @inheritParams spark_read_csv
#' @inheritParams spark_write_csv
#' @return Those that load give a table, of class `tbl_spark`. Those that save give `x`, invisibly.
#' @name sdf_save_table
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' config <- list(spark.sql.warehouse.dir = tempfile())
#' sc <- spark_connect(master = "local[2]", config = config)
#' sdf_save_table(sdf_len(sc, 2), "numbers")
#' folder <- tempfile()
#' sdf_save_parquet(sdf_load_table(sc, "numbers"), folder)
#' sdf_load_parquet(sc, folder)
#' spark_disconnect(sc)
NULL

#' @description `sdf_save_table()` stores rows as a table of the catalog.
#' @rdname sdf_save_table
#' @export
sdf_save_table <- function(x, name, overwrite = FALSE, append = FALSE) {
  spark_write_table(x, name, save_mode(overwrite, append))
}

#' @description `sdf_save_parquet()` writes rows as a folder of Parquet files.
#' @rdname sdf_save_table
#' @export
sdf_save_parquet <- function(x, path, overwrite = FALSE, append = FALSE) {
  spark_write_parquet(x, path, save_mode(overwrite, append))
}

#' @description `sdf_load_table()` opens a stored table without caching it.
#' @rdname sdf_save_table
#' @export
sdf_load_table <- function(sc, name) spark_read_table(sc, name, memory = FALSE)

#' @description `sdf_load_parquet()` opens Parquet files without caching them.
#' @rdname sdf_save_table
#' @export
sdf_load_parquet <- function(sc, path) spark_read_parquet(sc, path = path, memory = FALSE)

#' @description `spark_save_table()` stores rows as a table too, but takes a `mode`.
#' @rdname sdf_save_table
#' @export
spark_save_table <- function(x, path, mode = NULL, options = list()) {
  spark_write_table(x, path, mode, options)
}

#' @description `spark_load_table()` opens a stored table under a name of your choice.
#' @rdname sdf_save_table
#' @export
spark_load_table <- function(sc, name, path = name, options = list(), repartition = 0,
                             memory = TRUE, overwrite = TRUE) {
  if (identical(name, path)) {
    return(spark_read_table(sc, name, options, repartition, memory))
  }
  using(sc, check_replaceable(name, overwrite))
  changed(spark_read_table(sc, path, options, repartition, memory = FALSE), identity, name, memory)
}

#' @description `sdf_import()` is an older form of it, which takes the data first and makes up a
#'   name.
#' @rdname sdf_copy_to
#' @export
sdf_import <- function(x, sc, name = random_string("sparklyr_tmp_"), memory = TRUE, repartition = 0,
                       overwrite = FALSE, ...) {
  sdf_copy_to(sc, x, name, memory, repartition, overwrite, ...)
}
