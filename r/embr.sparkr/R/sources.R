# Frames from local data and SQL.

# As in SparkR, these start a session if there is none.
ensure_session <- function() if (!embr::session_active()) sparkR.session()

#' Make a SparkDataFrame from local data
#'
#' `createDataFrame()` copies a data.frame, or a list of rows, from R into the session. The result
#' is a SparkDataFrame: a table whose rows are split into partitions, on which the workers compute
#' in parallel.
#'
#' A SparkDataFrame is lazy. Functions such as [select()] and [filter()] check their arguments and
#' return a new frame at once, and rows are computed only when an action such as [collect()] needs
#' them.
#'
#' Dots in the names of columns become underscores, with a warning. A `schema` of two words, such as
#' `"due date"`, is the name of the only column, unless the second word is a type in capitals or the
#' column is called `due` already.
#'
#' @param data A data.frame, or a list in which each element is a row.
#' @param schema The columns: a [structType()], a string such as `"id INT, name STRING"`, or only
#'   their names. By default, names and types come from `data`.
#' @param samplingRatio This has no effect, since types are taken from all rows.
#' @param numPartitions How many partitions to split the rows into. The default is one.
#' @param ... Lets a context from Spark 1.x come before the other arguments; see [sparkR.init()].
#' @return A SparkDataFrame.
#' @seealso [read.df()] and [sql()] make frames too.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars, numPartitions = 2)
#' df
#' head(df, 3)
#'
#' rows <- list(list(1L, "Ann"), list(2L, "Bo"))
#' showDF(createDataFrame(rows, "id INT, name STRING"))
#' sparkR.session.stop()
#' @concept Making frames
#' @aliases SparkDataFrame SparkDataFrame-class
#' @export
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

#' @description `as.DataFrame()` is another name for `createDataFrame()`.
#' @rdname createDataFrame
#' @export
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

#' Run a SQL statement
#'
#' `sql()` runs one statement of Spark SQL. A query is lazy, like any other frame, while a command
#' such as `CREATE TABLE` runs at once. To query a frame, first give it a name with
#' [createOrReplaceTempView()].
#'
#' @param sqlQuery The statement, as one string.
#' @param ... Lets a context from Spark 1.x come before the other arguments; see [sparkR.init()].
#' @return A SparkDataFrame with the statement's result.
#' @examples
#' sparkR.session()
#' createOrReplaceTempView(createDataFrame(cars), "cars")
#' collect(sql("SELECT speed, avg(dist) AS dist FROM cars WHERE speed > 22 GROUP BY speed"))
#' sparkR.session.stop()
#' @concept Making frames
#' @export
sql <- context_optional(function(sqlQuery) {
  ensure_session()
  new_frame(embr::frame_sql(sqlQuery))
})
