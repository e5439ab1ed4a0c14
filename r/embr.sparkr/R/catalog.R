# Views and tables.

# A name that the user gave, with each of its parts quoted for SQL.
quote_parts <- function(name) {
  if (!is.character(name) || length(name) != 1L || is.na(name)) fail("a name must be one string")
  parts <- regmatches(name, gregexpr("`([^`]|``)*`|[^.]+", name))[[1L]]
  is_quoted <- grepl("^`([^`]|``)*`$", parts)
  paste(base::ifelse(is_quoted, parts, quote_name(parts)), collapse = ".")
}

quote_text <- function(text) {
  if (!is.character(text) || length(text) != 1L || is.na(text)) fail("one string is needed")
  sprintf("'%s'", gsub("(['\\\\{])", "\\\\\\1", text))
}

qualified <- function(name, database) {
  paste(c(if (!is.null(database)) quote_parts(database), quote_parts(name)), collapse = ".")
}

run <- function(...) {
  sql(paste(...))
  invisible()
}

succeeds <- function(code) !inherits(tryCatch(code, embr_error = identity), "embr_error")

#' Name a frame for SQL
#'
#' `createOrReplaceTempView()` gives a frame a name under which [sql()] can query it. Such a view
#' copies no rows, and lasts until the session ends.
#'
#' @param x A SparkDataFrame.
#' @param viewName,tableName The name of the view. `tableToDF()` also takes that of a table, as
#'   `"table"` or `"database.table"`.
#' @param ... Lets a context from Spark 1.x come before the other arguments; see [sparkR.init()].
#' @return `tableToDF()` returns a SparkDataFrame. `dropTempView()` returns whether there was such a
#'   view, as `dropTempTable()` does invisibly. The others return nothing of use.
#' @examples
#' sparkR.session()
#' createOrReplaceTempView(createDataFrame(cars), "cars")
#' collect(sql("SELECT max(speed) AS top FROM cars"))
#' count(tableToDF("cars"))
#' dropTempView("cars")
#' sparkR.session.stop()
#' @concept Tables and views
#' @export
createOrReplaceTempView <- function(x, viewName) {
  invisible(embr::driver_request("put_view", name = viewName, frame = frame_id(x)))
}

#' @description `registerTempTable()` is an older name for `createOrReplaceTempView()`.
#' @rdname createOrReplaceTempView
#' @export
registerTempTable <- function(x, tableName) createOrReplaceTempView(x, tableName)

#' @description `dropTempView()` forgets a view's name.
#' @rdname createOrReplaceTempView
#' @export
dropTempView <- context_optional(function(viewName) {
  embr::driver_request("drop_view", name = viewName)
})

#' @description `dropTempTable()` is an older name for `dropTempView()`.
#' @rdname createOrReplaceTempView
#' @export
dropTempTable <- context_optional(function(tableName) invisible(dropTempView(tableName)))

#' @description `tableToDF()` gives the frame of a view or a table.
#' @rdname createOrReplaceTempView
#' @export
tableToDF <- context_optional(function(tableName) {
  ensure_session()
  new_frame(embr::frame_resolve(list(table = quote_parts(tableName))))
})

#' Store a frame as a table
#'
#' `saveAsTable()` writes a frame's rows as a table, which later sessions can query by its name.
#' Tables are kept in the folder that the setting `spark.sql.warehouse.dir` names, which every
#' worker must be able to reach.
#'
#' @param df,x A SparkDataFrame.
#' @param tableName The name of a table, as `"table"` or `"database.table"`.
#' @param source The format of the table's files, such as `"parquet"`, which is the default, or
#'   `"csv"`.
#' @param mode What to do if there is data already: `"error"` fails, `"overwrite"` replaces it,
#'   `"append"` adds to it, and `"ignore"` writes nothing.
#' @param ... Options of the format, as in [write.df()] and [read.df()].
#' @param partitionBy The names of columns whose values each get a folder of their own, named
#'   `column=value`.
#' @param overwrite Whether the new rows replace the table's present rows.
#' @param path The folder that holds the table's files.
#' @param schema The columns, as a [structType()] or a string such as `"id INT, name STRING"`. By
#'   default they are found from the files.
#' @return `createTable()` and `createExternalTable()` return the table as a SparkDataFrame. The
#'   others return nothing of use.
#' @examples
#' sparkR.session(spark.sql.warehouse.dir = tempfile())
#' df <- createDataFrame(cars)
#' saveAsTable(df, "stops")
#' insertInto(limit(df, 5), "stops")
#' count(tableToDF("stops"))
#' sparkR.session.stop()
#' @concept Tables and views
#' @export
saveAsTable <- function(df, tableName, source = NULL, mode = "error", ..., partitionBy = NULL) {
  options <- list(...)
  write_source(df, source, options[["path"]], mode, options, partitionBy, quote_parts(tableName))
}

#' @description `insertInto()` adds a frame's rows to a table that exists. Columns are matched by
#'   position.
#' @rdname saveAsTable
#' @export
insertInto <- function(x, tableName, overwrite = FALSE) {
  table <- quote_parts(tableName)
  invisible(embr::driver_request(
    "insert",
    frame = frame_id(x),
    table = table,
    overwrite = overwrite
  ))
}

#' @description `createTable()` makes a table over the files that are at `path` already, or an empty
#'   table if there is no `path`.
#' @rdname saveAsTable
#' @export
createTable <- context_optional(function(tableName, path = NULL, source = NULL, schema = NULL,
                                         ...) {
  ensure_session()
  options <- list(...)
  options$path <- if (!is.null(path)) path.expand(path)
  embr::driver_request(
    "create_table",
    name = quote_parts(tableName), format = source, options = option_texts(options),
    fields = if (!is.null(schema)) as_fields(schema)
  )
  tableToDF(tableName)
})

#' @description `createExternalTable()` is an older name for `createTable()`.
#' @rdname saveAsTable
#' @export
createExternalTable <- createTable

#' Cache and refresh tables
#'
#' `cacheTable()` marks a table or view, so that the workers keep its rows once an action has
#' computed them.
#'
#' @param tableName The name of a table, as `"table"` or `"database.table"`.
#' @param ... Lets a context from Spark 1.x come before the other arguments; see [sparkR.init()].
#' @param sqlContext A context from [sparkRSQL.init()], which may be left out.
#' @param path The path or URL of a folder.
#' @return `NULL`, invisibly.
#' @seealso [cache()] does the same for a frame.
#' @examples
#' sparkR.session()
#' createOrReplaceTempView(createDataFrame(cars), "cars")
#' cacheTable("cars")
#' count(tableToDF("cars"))
#' uncacheTable("cars")
#' clearCache()
#' sparkR.session.stop()
#' @concept Tables and views
#' @export
cacheTable <- context_optional(function(tableName) run("CACHE LAZY TABLE", quote_parts(tableName)))

#' @description `uncacheTable()` frees the rows that are kept for a table or view.
#' @rdname cacheTable
#' @export
uncacheTable <- context_optional(function(tableName) run("UNCACHE TABLE", quote_parts(tableName)))

#' @description `clearCache()` frees all that the session has cached.
#' @rdname cacheTable
#' @export
clearCache <- function(sqlContext, ...) forward(without_context(function() run("CLEAR CACHE")))

#' @description `refreshTable()` lists a table's files anew, so that the session sees what others
#'   have changed.
#' @rdname cacheTable
#' @export
refreshTable <- function(tableName) run("REFRESH TABLE", quote_parts(tableName))

#' @description `refreshByPath()` does that for every table whose files are below a folder.
#' @rdname cacheTable
#' @export
refreshByPath <- function(path) run("REFRESH", quote_text(path.expand(path)))

#' @description `recoverPartitions()` looks for the `key=value` folders of a partitioned table. This
#'   is seldom needed, since they are found whenever the table's files are listed.
#' @rdname cacheTable
#' @export
recoverPartitions <- function(tableName) {
  run("ALTER TABLE", quote_parts(tableName), "RECOVER PARTITIONS")
}
