# What packages that build on sparklyr call. Those that need their JARs fail when they reach for the
# JVM, and not already when they are loaded.

random_string <- function(prefix = "table") {
  # Unlike sample(), this leaves the user's random numbers alone.
  paste0(prefix, "_", basename(tempfile("")))
}

spark_table_name <- function(expr) table_name_of(expr) %||% random_string("sparklyr_tmp")

quote_sql_name <- function(x, con = NULL) quote_name(as.character(x))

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

spark_last_error <- function() {
  logs <- unlist(lapply(spark_connection_find(), function(sc) sc@driver$log))
  errors <- sort(grep("^\\S+ \\S+ ERROR ", logs, value = TRUE), method = "radix")
  times <- substr(errors, 1L, 17L)
  last <- intersect(logs, errors[times == times[length(times)]])
  message(if (length(last) > 0L) paste(last, collapse = "\n") else "No error has been recorded.")
}

register_extension <- function(package) {
  state$extensions <- union(state$extensions, package)
  invisible()
}

registered_extensions <- function() as.character(state$extensions)

spark_dependency <- function(jars = NULL, packages = NULL, initializer = NULL, catalog = NULL,
                             repositories = NULL, dbplyr_sql_variant = NULL, ...) {
  dependency <- list(
    jars = jars, packages = packages, initializer = initializer, catalog = catalog,
    repositories = repositories, dbplyr_sql_variant = dbplyr_sql_variant
  )
  structure(dependency, class = "spark_dependency")
}

# The newest of the supported versions that is not newer than Spark's.
spark_dependency_fallback <- function(spark_version, supported_versions) {
  older <- supported_versions[numeric_version(supported_versions) <= spark_version]
  older[order(numeric_version(older), decreasing = TRUE)][1L]
}

spark_apply_log <- function(..., level = "INFO") message(level, " ", ...)

# ---- For an IDE's pane of connections

ide_table <- function(table, view, schema) {
  table_frame(paste(quote_name(c(schema, table %||% view)), collapse = "."))
}

spark_ide_objects <- function(con, catalog = NULL, schema = NULL, name = NULL, type = NULL) {
  names <- sort(using(con, list_tables(schema))$tableName)
  if (!is.null(name)) names <- intersect(names, name)
  data.frame(name = names, type = rep("table", length(names)))
}

spark_ide_columns <- function(con, table = NULL, view = NULL, catalog = NULL, schema = NULL) {
  handle <- using(con, ide_table(table, view, schema))
  data.frame(name = column_names(handle), type = column_types(handle))
}

spark_ide_preview <- function(con, rowLimit, table = NULL, view = NULL, catalog = NULL,
                              schema = NULL) {
  using(con, collect_values(derive(ide_table(table, view, schema), "limit", limit = rowLimit)))
}

spark_ide_connection_actions <- function(con) {
  list(Jobs = list(icon = "", callback = function() print(spark_web(con))))
}

spark_ide_connection_open <- function(con, env, connect_call) invisible(pane_opened(con))

spark_ide_connection_updated <- function(con, hint) {
  invisible(tell_pane("connectionUpdated", con, hint = hint))
}

spark_ide_connection_closed <- function(con) invisible(tell_pane("connectionClosed", con))
