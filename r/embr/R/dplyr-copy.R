# Local data as a table.

check_replaceable <- function(name, overwrite) {
  if (!overwrite && !is.null(name) && table_kind(quote_name(name)) != "absent") {
    abort(sprintf("the table %s already exists; pass overwrite = TRUE to replace it", name))
  }
}

table_name_of <- function(code) {
  if (is.name(code) && grepl("^[[:alpha:]][[:alnum:]_]*$", code)) as.character(code)
}

#' Copy a data frame to the cluster
#'
#' @description
#' These upload local rows and give them a name, by which SQL and [dplyr::tbl()] find them until the
#' connection closes. dplyr's `copy_to(sc, x)` does the same. Large data is better read from files,
#' as by [spark_read_csv()].
#'
#' Dots in the names of columns become underscores, unless the option
#' `sparklyr.sanitize.column.names` is `FALSE`.
#'
#' @param sc A connection from [spark_connect()].
#' @param x A data frame, or anything that [as.data.frame()] takes.
#' @param name The name of the new table. For `sdf_copy_to()` the default is the name of the
#'   variable that you pass as `x`.
#' @param memory Whether to cache the rows on the workers now, so that later queries are faster.
#' @param repartition The number of partitions, the pieces of a table that are processed in
#'   parallel. With 0 there is one.
#' @param overwrite Whether to replace a table of that name. If not, such a table is an error.
#' @param struct_columns The names of columns that hold named lists or JSON text, and are to become
#'   structs. Their first value decides the fields.
#' @param ... `sdf_import()` passes them to `sdf_copy_to()`, where an unknown argument is an error.
#' @param serializer Has no effect, since embr has one way to send rows.
#' @return A table, of class `tbl_spark`.
#' @name sdf_copy_to
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' flowers <- sdf_copy_to(sc, iris, name = "flowers", repartition = 2)
#' colnames(flowers)
#' sdf_nrow(sdf_import(mtcars, sc))
#' spark_disconnect(sc)
NULL

#' @description `sdf_copy_to()` copies a data frame into a temporary table.
#' @rdname sdf_copy_to
#' @export
sdf_copy_to <- function(sc, x, name = table_name_of(substitute(x)), memory = TRUE, repartition = 0,
                        overwrite = FALSE, struct_columns = NULL, ..., serializer = NULL) {
  refuse_more(...)
  force(name)
  if (inherits(x, "tbl_sql")) x <- dplyr::collect(x)
  rows <- as.data.frame(x)
  structs <- match(unlist(struct_columns), names(rows))
  if (anyNA(structs)) abort("struct_columns must name columns")
  names(rows) <- sanitized(names(rows))
  using(sc, {
    check_replaceable(name, overwrite)
    handle <- upload_with_structs(rows, names(rows)[structs], max(1, repartition))
    register(sc, handle, name, memory, if (isTRUE(repartition > nrow(rows))) repartition)
  })
}

# The columns `structs` hold named lists or JSON, and the first value gives the fields.
upload_with_structs <- function(rows, structs, partitions) {
  is_json <- vapply(rows[structs], is.character, NA)
  as_struct <- function(cell) {
    if (!is.list(cell)) {
      return(cell)
    }
    structure(lapply(cell, as_struct), class = if (!is.null(names(cell))) "struct")
  }
  for (name in structs[!is_json]) rows[[name]] <- lapply(rows[[name]], as_struct)
  handle <- frame_upload(rows, partitions = partitions)
  for (name in structs[is_json]) {
    example <- quote_text(stats::na.omit(rows[[name]])[1L])
    parsed <- sprintf("from_json(%s, schema_of_json(%s))", quote_name(name), example)
    handle <- with_column(handle, name, parsed)
  }
  handle
}

#' @exportS3Method dplyr::copy_to spark_connection
copy_to.spark_connection <- function(dest, df, name = table_name_of(substitute(df)),
                                     overwrite = FALSE, ...) {
  sdf_copy_to(dest, df, name, overwrite = overwrite, ...)
}
