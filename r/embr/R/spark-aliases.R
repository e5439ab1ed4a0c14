# sparklyr's older names for reading and writing.

save_mode <- function(overwrite, append) {
  if (overwrite && append) abort("overwrite and append cannot both be TRUE")
  if (overwrite) "overwrite" else if (append) "append" else "error"
}

sdf_save_table <- function(x, name, overwrite = FALSE, append = FALSE) {
  spark_write_table(x, name, save_mode(overwrite, append))
}

sdf_save_parquet <- function(x, path, overwrite = FALSE, append = FALSE) {
  spark_write_parquet(x, path, save_mode(overwrite, append))
}

sdf_load_table <- function(sc, name) spark_read_table(sc, name, memory = FALSE)

sdf_load_parquet <- function(sc, path) spark_read_parquet(sc, path = path, memory = FALSE)

spark_save_table <- function(x, path, mode = NULL, options = list()) {
  spark_write_table(x, path, mode, options)
}

# `path` names the table to read, and `name` its view.
spark_load_table <- function(sc, name, path = name, options = list(), repartition = 0,
                             memory = TRUE, overwrite = TRUE) {
  if (identical(name, path)) {
    return(spark_read_table(sc, name, options, repartition, memory))
  }
  using(sc, check_replaceable(name, overwrite))
  changed(spark_read_table(sc, path, options, repartition, memory = FALSE), identity, name, memory)
}

sdf_import <- function(x, sc, name = random_string("sparklyr_tmp_"), memory = TRUE, repartition = 0,
                       overwrite = FALSE, ...) {
  sdf_copy_to(sc, x, name, memory, repartition, overwrite, ...)
}
