# What the catalog holds: databases, tables, columns and functions.

no_text <- function() cast(lit(NULL), "string")

# The named values as the columns of a frame over `listing`.
listed <- function(listing, ...) {
  select(listing, Map(function(value, name) alias(lit(value), name), list(...), names(list(...))))
}

catalog_listing <- function(...) {
  ensure_session()
  new_frame(embr::frame_request("list", listed = list(...)))
}

# The one row of a listing, as a list.
entry <- function(listing) lapply(collect(listing), `[[`, 1L)

#' List tables and their columns
#'
#' `listTables()` lists the tables of a database and the session's temporary views, with a row for
#' each.
#'
#' @param databaseName The name of a database. The default is the current one.
#' @param ... Lets a context from Spark 1.x come before the other arguments; see [sparkR.init()].
#' @param tableName The name of a table, as `"table"` or `"database.table"`.
#' @return `listTables()`, `tables()` and `listColumns()` return a SparkDataFrame. `tableNames()`
#'   returns a character vector, `tableExists()` returns `TRUE` or `FALSE`, and `getTable()` returns
#'   a named list.
#' @examples
#' sparkR.session()
#' createOrReplaceTempView(createDataFrame(cars), "cars")
#' tableNames()
#' tableExists("lorries")
#' showDF(listColumns("cars"))
#' sparkR.session.stop()
#' @concept Tables and views
#' @export
listTables <- function(databaseName = NULL) {
  catalog_listing(tables = list(database = if (!is.null(databaseName)) quote_parts(databaseName)))
}

#' @description `tables()` gives the same list, with the names in the column `tableName` instead of
#'   `name`.
#' @rdname listTables
#' @export
tables <- context_optional(function(databaseName = NULL) {
  withColumnRenamed(listTables(databaseName), "name", "tableName")
})

#' @description `tableNames()` gives only the names.
#' @rdname listTables
#' @export
tableNames <- context_optional(function(databaseName = NULL) {
  collect(listTables(databaseName))$name
})

#' @description `tableExists()` tells whether there is a table or view of this name.
#' @rdname listTables
#' @export
tableExists <- function(tableName) succeeds(tableToDF(tableName))

#' @description `getTable()` describes one table or view.
#' @rdname listTables
#' @export
getTable <- function(tableName) entry(catalog_listing(table = list(name = quote_parts(tableName))))

#' @description `listColumns()` lists the columns of a table or view, with their types.
#' @rdname listTables
#' @export
listColumns <- function(tableName, databaseName = NULL) {
  catalog_listing(columns = list(table = qualified(tableName, databaseName)))
}

#' List and choose databases
#'
#' `listDatabases()` lists the databases. A database is a named group of tables, and there is always
#' one called `default`.
#'
#' @param databaseName The name of a database.
#' @param catalogName The name of a catalog.
#' @return `listDatabases()` and `listCatalogs()` return a SparkDataFrame, `currentDatabase()` and
#'   `currentCatalog()` a string, `databaseExists()` `TRUE` or `FALSE`, and `getDatabase()` a named
#'   list. The others return `NULL`, invisibly.
#' @examples
#' sparkR.session(spark.sql.warehouse.dir = tempfile())
#' sql("CREATE DATABASE shop")
#' setCurrentDatabase("shop")
#' currentDatabase()
#' collect(listDatabases())$name
#' sparkR.session.stop()
#' @concept Tables and views
#' @export
listDatabases <- function() catalog_listing(databases = list(name = NULL))

#' @description `currentDatabase()` names the database in which a table is looked for when its name
#'   has none.
#' @rdname listDatabases
#' @export
currentDatabase <- function() collect(sql("SELECT current_database()"))[[1L]]

#' @description `setCurrentDatabase()` chooses that database.
#' @rdname listDatabases
#' @export
setCurrentDatabase <- function(databaseName) run("USE DATABASE", quote_parts(databaseName))

#' @description `databaseExists()` tells whether there is a database of this name.
#' @rdname listDatabases
#' @export
databaseExists <- function(databaseName) succeeds(getDatabase(databaseName))

#' @description `getDatabase()` describes one database.
#' @rdname listDatabases
#' @export
getDatabase <- function(databaseName) {
  entry(catalog_listing(databases = list(name = quote_parts(databaseName))))
}

#' @description `listCatalogs()` lists the catalogs, which hold the databases. The only one is
#'   `spark_catalog`.
#' @rdname listDatabases
#' @export
listCatalogs <- function() {
  listed(sql("SHOW CATALOGS"), name = column("catalog"), description = no_text())
}

#' @description `currentCatalog()` gives that catalog's name.
#' @rdname listDatabases
#' @export
currentCatalog <- function() "spark_catalog"

#' @description `setCurrentCatalog()` accepts that name, and fails for any other.
#' @rdname listDatabases
#' @export
setCurrentCatalog <- function(catalogName) {
  if (!identical(catalogName, currentCatalog())) fail("the only catalog is ", currentCatalog())
}

#' List the functions of SQL
#'
#' `listFunctions()` lists the functions that can be called in [sql()] and [expr()].
#'
#' @param databaseName The name of a database, which must exist. All databases have the same
#'   functions.
#' @param functionName The name of a SQL function.
#' @return `listFunctions()` returns a SparkDataFrame, `functionExists()` `TRUE` or `FALSE`, and
#'   `getFunc()` a named list.
#' @examples
#' sparkR.session()
#' showDF(filter(select(listFunctions(), "name"), "name RLIKE '^date_'"))
#' functionExists("upper")
#' sparkR.session.stop()
#' @concept Tables and views
#' @export
listFunctions <- function(databaseName = NULL) {
  if (!is.null(databaseName)) getDatabase(databaseName)
  listed(
    sql("SHOW FUNCTIONS"),
    name = column("function"), catalog = no_text(), namespace = cast(lit(NULL), "array<string>"),
    description = no_text(), className = no_text(), isTemporary = TRUE
  )
}

#' @description `functionExists()` tells whether SQL has a function of this name.
#' @rdname listFunctions
#' @export
functionExists <- function(functionName) succeeds(getFunc(functionName))

#' @description `getFunc()` describes one function, and fails if there is none of that name.
#' @rdname listFunctions
#' @export
getFunc <- function(functionName) {
  found <- where(listFunctions(), column("name") == tolower(functionName))
  if (count(found) == 0L) fail("the function `", functionName, "` cannot be found")
  entry(found)
}

# The value that Spark SQL gives a setting which has not been set, or NULL.
setting_default <- function(key) {
  if (grepl("^spark\\.sql\\.[[:alnum:]._]+$", key)) {
    value <- collect(sql(paste("SET", key)))$value
    if (value != "<undefined>") value
  }
}
