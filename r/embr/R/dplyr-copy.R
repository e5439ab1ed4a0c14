# Local data as a table.

check_replaceable <- function(name, overwrite) {
  if (!overwrite && !is.null(name) && table_kind(quote_name(name)) != "absent") {
    abort(sprintf("the table %s already exists; pass overwrite = TRUE to replace it", name))
  }
}

table_name_of <- function(code) {
  if (is.name(code) && grepl("^[[:alpha:]][[:alnum:]_]*$", code)) as.character(code)
}

# `serializer` chooses among sparklyr's ways to send the same rows.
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

copy_to.spark_connection <- function(dest, df, name = table_name_of(substitute(df)),
                                     overwrite = FALSE, ...) {
  sdf_copy_to(dest, df, name, overwrite = overwrite, ...)
}
