# Frames from local data and SQL.

# As in SparkR, these start a session if there is none.
ensure_session <- function() if (!embr::session_active()) sparkR.session()

createDataFrame <- context_optional(function(data, schema = NULL, samplingRatio = 1,
                                             numPartitions = NULL) {
  ensure_session()
  columns <- if (is.data.frame(data)) as.list(data) else columns_of_rows(data)
  fields <- if (inherits(schema, "structType")) as_fields(schema) else ddl_fields(schema)
  if (is_plain_name(schema, names(columns)) && length(columns) == 1L) fields <- NULL
  if (is.null(fields)) {
    names <- unlist(schema) %||% names(columns) %||% paste0("_", seq_along(columns))
    if (length(names) != length(columns)) {
      fail("the data has ", length(columns), " columns, but there are ", length(names), " names")
    }
    names(columns) <- without_dots(names)
  }
  new_frame(embr::frame_upload(columns, fields, numPartitions %||% 1L))
})

as.DataFrame <- createDataFrame

# One string can be a column's name or a whole schema.
ddl_fields <- function(schema) {
  if (is.character(schema) && length(schema) == 1L && grepl("[ :]", schema)) {
    tryCatch(as_fields(schema), embr_error = function(error) if (grepl(",", schema)) stop(error))
  }
}

# Two words, such as "due date", also read as a column with its type. They count as that only if the
# type is in capitals, or the first is the name that the column has already.
is_plain_name <- function(schema, names) {
  is.character(schema) && length(schema) == 1L && grepl("^\\w+ [A-Z]?[a-z]+$", schema) &&
    !sub(" .*", "", schema) %in% names
}

without_dots <- function(names) {
  cleaned <- gsub(".", "_", names, fixed = TRUE)
  for (index in which(cleaned != names)) {
    warning("the column ", names[[index]], " is renamed to ", cleaned[[index]], call. = FALSE)
  }
  cleaned
}

columns_of_rows <- function(rows) {
  if (!is.list(rows) || is.object(rows)) {
    fail("the data must be a data.frame or a list of rows, not ", class(rows)[[1L]])
  }
  if (length(unique(lengths(rows))) > 1L) fail("every row must have the same number of values")
  first <- if (length(rows) > 0L) rows[[1L]]
  value <- function(row, index) {
    is_named_alike <- !is.null(names(first)) && setequal(names(row), names(first))
    if (is_named_alike && !anyDuplicated(names(first))) {
      row[[names(first)[[index]]]]
    } else {
      row[[index]]
    }
  }
  columns <- lapply(seq_along(first), function(index) unname(lapply(rows, value, index)))
  structure(columns, names = names(first))
}

sql <- context_optional(function(sqlQuery) {
  ensure_session()
  new_frame(embr::frame_sql(sqlQuery))
})
