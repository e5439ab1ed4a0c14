# Views, tables and databases.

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
  withColumnRenamed(listTables(databaseName), "name", "tableName")
})

tableNames <- context_optional(function(databaseName = NULL) {
  collect(listTables(databaseName))$name
})

tableExists <- function(tableName) succeeds(tableToDF(tableName))

cacheTable <- context_optional(function(tableName) run("CACHE LAZY TABLE", quote_parts(tableName)))
uncacheTable <- context_optional(function(tableName) run("UNCACHE TABLE", quote_parts(tableName)))
clearCache <- context_optional(function() run("CLEAR CACHE"))
refreshTable <- function(tableName) run("REFRESH TABLE", quote_parts(tableName))

recoverPartitions <- function(tableName) {
  run("ALTER TABLE", quote_parts(tableName), "RECOVER PARTITIONS")
}

refreshByPath <- function(path) run("REFRESH", quote_text(path.expand(path)))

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
databaseExists <- function(databaseName) succeeds(getDatabase(databaseName))

no_text <- function() cast(lit(NULL), "string")

# The named values as the columns of a frame over `listing`.
listed <- function(listing, ...) {
  select(listing, Map(function(value, name) alias(lit(value), name), list(...), names(list(...))))
}

listCatalogs <- function() {
  listed(sql("SHOW CATALOGS"), name = column("catalog"), description = no_text())
}

catalog_listing <- function(...) {
  ensure_session()
  new_frame(embr::frame_request("list", listed = list(...)))
}

listDatabases <- function() catalog_listing(databases = list(name = NULL))

listTables <- function(databaseName = NULL) {
  catalog_listing(tables = list(database = if (!is.null(databaseName)) quote_parts(databaseName)))
}

listColumns <- function(tableName, databaseName = NULL) {
  catalog_listing(columns = list(table = qualified(tableName, databaseName)))
}

listFunctions <- function(databaseName = NULL) {
  if (!is.null(databaseName)) getDatabase(databaseName)
  listed(
    sql("SHOW FUNCTIONS"),
    name = column("function"), catalog = no_text(), namespace = cast(lit(NULL), "array<string>"),
    description = no_text(), className = no_text(), isTemporary = TRUE
  )
}

# The one row of a listing, as a list.
entry <- function(listing) lapply(collect(listing), `[[`, 1L)

getDatabase <- function(databaseName) {
  entry(catalog_listing(databases = list(name = quote_parts(databaseName))))
}

getTable <- function(tableName) entry(catalog_listing(table = list(name = quote_parts(tableName))))

getFunc <- function(functionName) {
  found <- where(listFunctions(), column("name") == tolower(functionName))
  if (count(found) == 0L) fail("the function `", functionName, "` cannot be found")
  entry(found)
}

functionExists <- function(functionName) succeeds(getFunc(functionName))

# The value that Spark SQL gives a setting which has not been set, or NULL.
setting_default <- function(key) {
  if (grepl("^spark\\.sql\\.[[:alnum:]._]+$", key)) {
    value <- collect(sql(paste("SET", key)))$value
    if (value != "<undefined>") value
  }
}
