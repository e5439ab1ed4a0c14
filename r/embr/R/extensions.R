# What packages that build on sparklyr call. Those that need their JARs fail when they reach for the
# JVM, and not already when they are loaded.

#' Make and quote names of tables
#'
#' These help code that creates tables or writes SQL of its own.
#'
#' @param prefix The text that the name starts with.
#' @param expr Unevaluated code, such as [substitute()] gives.
#' @param x A character vector of names.
#' @param con Has no effect, since all connections quote alike.
#' @return A character vector, with one element for each name.
#' @name random_string
#' @examples
#' random_string("scratch")
#' spark_table_name(quote(sales))
#' quote_sql_name("unit price")
NULL

#' @description `random_string()` makes up a new name, without using R's random numbers.
#' @rdname random_string
#' @export
random_string <- function(prefix = "table") {
  # Unlike sample(), this leaves the user's random numbers alone.
  paste0(prefix, "_", basename(tempfile("")))
}

#' @description `spark_table_name()` gives the name of a variable if that is fit for a table, and
#'   else makes one up.
#' @rdname random_string
#' @export
spark_table_name <- function(expr) table_name_of(expr) %||% random_string("sparklyr_tmp")

#' @description `quote_sql_name()` puts names in backticks, so that SQL reads them as names whatever
#'   they hold.
#' @rdname random_string
#' @export
quote_sql_name <- function(x, con = NULL) quote_name(as.character(x))

#' @description `spark_connection_find()` lists the open connections that match its arguments.
#' @rdname spark_connection
#' @export
spark_connection_find <- function(master = NULL, app_name = NULL, method = NULL) {
  is_meant <- function(sc) {
    # `local` stands for a number of cores, so the master counts as it was given too.
    spark_connection_is_open(sc) &&
      (is.null(master) || master %in% c(sc$master, sc@driver$key[[1L]])) &&
      (is.null(app_name) || app_name %in% c(sc$app_name, sc@driver$key[[2L]])) &&
      (is.null(method) || method == "shell")
  }
  Filter(is_meant, as.list(state$connections))
}

#' @description `spark_last_error()` shows the most recent error of any open connection as a
#'   message.
#' @rdname spark_log
#' @export
spark_last_error <- function() {
  logs <- unlist(lapply(spark_connection_find(), function(sc) sc@driver$log))
  errors <- sort(grep("^\\S+ \\S+ ERROR ", logs, value = TRUE), method = "radix")
  times <- substr(errors, 1L, 17L)
  last <- intersect(logs, errors[times == times[length(times)]])
  message(if (length(last) > 0L) paste(last, collapse = "\n") else "No error has been recorded.")
}

#' Declare a package that extends sparklyr
#'
#' A package that builds on sparklyr calls these when it is loaded. embr notes what it declares, but
#' loads no JARs and calls no initializer. So such a package loads, and fails only where it
#' [reaches for the JVM][unsupported-jvm].
#'
#' @param package The name of the extending package.
#' @param jars,packages,repositories The JAR files and Maven packages that it needs, and where to
#'   find those.
#' @param initializer,catalog,dbplyr_sql_variant Its start-up function, catalog and SQL
#'   translations. They are only kept in the result.
#' @param ... Accepted for sparklyr's sake. They have no effect.
#' @param spark_version A version of Spark.
#' @param supported_versions The versions that the package was built for, as strings.
#' @return `register_extension()` gives `NULL`, invisibly, `registered_extensions()` a character
#'   vector, and `spark_dependency()` a list of class `spark_dependency`.
#'   `spark_dependency_fallback()` gives one of `supported_versions`, or `NA` if all are too new.
#' @name register_extension
#' @examples
#' register_extension("shoptools")
#' registered_extensions()
#' spark_dependency(jars = "shoptools.jar")$jars
#' spark_dependency_fallback("3.5", c("2.4", "3.0", "4.0"))
NULL

#' @description `register_extension()` notes that a package is an extension.
#' @rdname register_extension
#' @export
register_extension <- function(package) {
  state$extensions <- union(state$extensions, package)
  invisible()
}

#' @description `registered_extensions()` lists the packages that were noted.
#' @rdname register_extension
#' @export
registered_extensions <- function() as.character(state$extensions)

#' @description `spark_dependency()` describes what an extension needs from Spark.
#' @rdname register_extension
#' @export
spark_dependency <- function(jars = NULL, packages = NULL, initializer = NULL, catalog = NULL,
                             repositories = NULL, dbplyr_sql_variant = NULL, ...) {
  dependency <- list(
    jars = jars, packages = packages, initializer = initializer, catalog = catalog,
    repositories = repositories, dbplyr_sql_variant = dbplyr_sql_variant
  )
  structure(dependency, class = "spark_dependency")
}

#' @description `spark_dependency_fallback()` picks the newest supported version that is not newer
#'   than Spark's.
#' @rdname register_extension
#' @export
spark_dependency_fallback <- function(spark_version, supported_versions) {
  older <- supported_versions[numeric_version(supported_versions) <= spark_version]
  older[order(numeric_version(older), decreasing = TRUE)][1L]
}

#' @description `spark_apply_log()` writes a message. Called by a function on a worker, it reaches
#'   your session and `spark_log()`.
#' @rdname spark_log
#' @export
spark_apply_log <- function(..., level = "INFO") message(level, " ", ...)

# ---- For an IDE's pane of connections

ide_table <- function(table, view, schema) {
  table_frame(paste(quote_name(c(schema, table %||% view)), collapse = "."))
}

#' Show a connection in an IDE
#'
#' An IDE such as RStudio has a pane that lists connections and their tables. [spark_connect()]
#' keeps that pane up to date by itself, so these functions are for authors of such tools.
#'
#' @param con A connection from [spark_connect()].
#' @param schema The name of a database. `NULL` means the current one.
#' @param name The name of the one table to list. `NULL` lists all.
#' @param table,view The name of a table or view. Give one of the two.
#' @param rowLimit The most rows to fetch.
#' @param hint Text that tells the pane what has changed.
#' @param catalog,type,env,connect_call These have no effect.
#' @return The first three give a data frame, and `spark_ide_connection_actions()` gives a named
#'   list. The others are called for their effect on the pane, and do nothing where there is none.
#' @name spark_ide_objects
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' cars <- copy_to(sc, mtcars)
#' spark_ide_objects(sc)
#' spark_ide_columns(sc, table = "mtcars")
#' spark_ide_preview(sc, rowLimit = 2, table = "mtcars")
#' spark_disconnect(sc)
NULL

#' @description `spark_ide_objects()` lists the tables of a database.
#' @rdname spark_ide_objects
#' @export
spark_ide_objects <- function(con, catalog = NULL, schema = NULL, name = NULL, type = NULL) {
  names <- sort(using(con, list_tables(schema))$tableName)
  if (!is.null(name)) names <- intersect(names, name)
  data.frame(name = names, type = rep("table", length(names)))
}

#' @description `spark_ide_columns()` lists the names and types of a table's columns.
#' @rdname spark_ide_objects
#' @export
spark_ide_columns <- function(con, table = NULL, view = NULL, catalog = NULL, schema = NULL) {
  handle <- using(con, ide_table(table, view, schema))
  data.frame(name = column_names(handle), type = column_types(handle))
}

#' @description `spark_ide_preview()` fetches the first rows of a table.
#' @rdname spark_ide_objects
#' @export
spark_ide_preview <- function(con, rowLimit, table = NULL, view = NULL, catalog = NULL,
                              schema = NULL) {
  using(con, collect_values(derive(ide_table(table, view, schema), "limit", limit = rowLimit)))
}

#' @description `spark_ide_connection_actions()` describes the pane's one button, which opens the
#'   web UI.
#' @rdname spark_ide_objects
#' @export
spark_ide_connection_actions <- function(con) {
  list(Jobs = list(icon = "", callback = function() print(spark_web(con))))
}

#' @description `spark_ide_connection_open()` tells the pane of a new connection.
#' @rdname spark_ide_objects
#' @export
spark_ide_connection_open <- function(con, env, connect_call) invisible(pane_opened(con))

#' @description `spark_ide_connection_updated()` tells the pane that the tables have changed.
#' @rdname spark_ide_objects
#' @export
spark_ide_connection_updated <- function(con, hint) {
  invisible(tell_pane("connectionUpdated", con, hint = hint))
}

#' @description `spark_ide_connection_closed()` tells the pane that a connection has ended.
#' @rdname spark_ide_objects
#' @export
spark_ide_connection_closed <- function(con) invisible(tell_pane("connectionClosed", con))
