# Views, tables and databases.

# A name that the user gave, with each of its parts quoted for SQL.
quote_parts <- function(name) {
  if (!is.character(name) || length(name) != 1L || is.na(name)) fail("a name must be one string")
  parts <- regmatches(name, gregexpr("`([^`]|``)*`|[^.]+", name))[[1L]]
  is_quoted <- grepl("^`([^`]|``)*`$", parts)
  paste(base::ifelse(is_quoted, parts, quote_name(parts)), collapse = ".")
}

qualified <- function(name, database) {
  paste(c(if (!is.null(database)) quote_parts(database), quote_parts(name)), collapse = ".")
}

run <- function(...) {
  sql(paste(...))
  invisible()
}

succeeds <- function(code) !inherits(tryCatch(code, embr_error = identity), "embr_error")

createOrReplaceTempView <- function(x, viewName) {
  invisible(embr::driver_request("put_view", name = viewName, frame = frame_id(x)))
}

registerTempTable <- function(x, tableName) createOrReplaceTempView(x, tableName)

dropTempView <- context_optional(function(viewName) {
  embr::driver_request("drop_view", name = viewName)
})
dropTempTable <- context_optional(function(tableName) invisible(dropTempView(tableName)))

tableToDF <- context_optional(function(tableName) {
  ensure_session()
  new_frame(embr::frame_resolve(list(table = quote_parts(tableName))))
})

tables <- context_optional(function(databaseName = NULL) {
  sql(paste("SHOW TABLES", if (!is.null(databaseName)) paste("IN", quote_parts(databaseName))))
})

tableNames <- context_optional(function(databaseName = NULL) {
  collect(tables(databaseName))$tableName
})

tableExists <- function(tableName) succeeds(tableToDF(tableName))

cacheTable <- context_optional(function(tableName) run("CACHE LAZY TABLE", quote_parts(tableName)))
uncacheTable <- context_optional(function(tableName) run("UNCACHE TABLE", quote_parts(tableName)))
clearCache <- context_optional(function() run("CLEAR CACHE"))
refreshTable <- function(tableName) run("REFRESH TABLE", quote_parts(tableName))

# A table's files are listed anew whenever it is named, so these have nothing to bring up to date.
recoverPartitions <- refreshTable
refreshByPath <- function(path) invisible()

saveAsTable <- function(df, tableName, source = NULL, mode = "error", ..., partitionBy = NULL) {
  options <- list(...)
  write_source(df, source, options[["path"]], mode, options, partitionBy, quote_parts(tableName))
}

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

createExternalTable <- createTable

insertInto <- function(x, tableName, overwrite = FALSE) {
  table <- quote_parts(tableName)
  invisible(embr::driver_request(
    "insert",
    frame = frame_id(x),
    table = table,
    overwrite = overwrite
  ))
}

currentCatalog <- function() "spark_catalog"

setCurrentCatalog <- function(catalogName) {
  if (!identical(catalogName, currentCatalog())) fail("the only catalog is ", currentCatalog())
}

currentDatabase <- function() collect(sql("SELECT current_database()"))[[1L]]
setCurrentDatabase <- function(databaseName) run("USE DATABASE", quote_parts(databaseName))
databaseExists <- function(databaseName) succeeds(tables(databaseName))

no_text <- function() cast(lit(NULL), "string")

# The named values as the columns of a frame over `listing`.
listed <- function(listing, ...) {
  select(listing, Map(function(value, name) alias(lit(value), name), list(...), names(list(...))))
}

listCatalogs <- function() {
  listed(sql("SHOW CATALOGS"), name = column("catalog"), description = no_text())
}

listDatabases <- function() {
  listed(
    sql("SHOW DATABASES"),
    name = column("namespace"), catalog = currentCatalog(), description = no_text(),
    locationUri = sparkR.conf("spark.sql.warehouse.dir")[[1L]]
  )
}

listTables <- function(databaseName = NULL) {
  within <- if (!is.null(databaseName)) paste("IN", quote_parts(databaseName))
  views <- collect(sql(paste("SHOW VIEWS", within)))
  is_temporary <- column("isTemporary")
  is_view <- column("tableName") %in% views$viewName[!views$isTemporary]
  kinds <- embr::driver_request("table_kinds", database = databaseName %||% currentDatabase())
  is_external <- column("tableName") %in% as.character(names(kinds)[kinds == "EXTERNAL"])
  stored <- ifelse(is_view, "VIEW", ifelse(is_external, "EXTERNAL", "MANAGED"))
  listed(
    tables(databaseName),
    name = column("tableName"), catalog = when(!is_temporary, currentCatalog()),
    namespace = array_remove(create_array("namespace"), ""), description = no_text(),
    tableType = ifelse(is_temporary, "TEMPORARY", stored),
    isTemporary = is_temporary
  )
}

listColumns <- function(tableName, databaseName = NULL) {
  name <- qualified(tableName, databaseName)
  table <- tableToDF(name)
  keys <- unlist(embr::driver_request("partition_columns", table = name))
  createDataFrame(data.frame(
    name = columns(table), description = NA_character_, dataType = describe_columns(table, "type"),
    nullable = vapply(table@handle$columns, `[[`, NA, "nullable"),
    isPartition = base::`%in%`(columns(table), keys), isBucket = FALSE
  ))
}

listFunctions <- function(databaseName = NULL) {
  if (!is.null(databaseName)) tables(databaseName)
  listed(
    sql("SHOW FUNCTIONS"),
    name = column("function"), catalog = no_text(), namespace = cast(lit(NULL), "array<string>"),
    description = no_text(), className = no_text(), isTemporary = TRUE
  )
}

# One row of a listing, as a list.
entry <- function(listing, name, kind) {
  found <- collect(where(listing, column("name") == tolower(name)))
  if (nrow(found) == 0L) fail("the ", kind, " `", name, "` cannot be found")
  lapply(found, `[[`, 1L)
}

getDatabase <- function(databaseName) entry(listDatabases(), databaseName, "database")
getFunc <- function(functionName) entry(listFunctions(), functionName, "function")
functionExists <- function(functionName) succeeds(getFunc(functionName))

getTable <- function(tableName) {
  database <- if (grepl(".", tableName, fixed = TRUE)) sub("\\.[^.]*$", "", tableName)
  entry(listTables(database), sub(".*\\.", "", tableName), "table")
}
functionExists <- function(functionName) succeeds(getFunc(functionName))

# The value that Spark SQL gives a setting which has not been set, or NULL.
setting_default <- function(key) {
  if (grepl("^spark\\.sql\\.[[:alnum:]._]+$", key)) {
    value <- collect(sql(paste("SET", key)))$value
    if (value != "<undefined>") value
  }
}
