# RStudio's Connections pane.

tell_pane <- function(event, sc, ...) {
  observer <- getOption("connectionObserver")
  if (!is.null(observer)) observer[[event]](type = "Spark", host = sc$master, ...)
}

pane_opened <- function(sc) {
  table_of <- function(table) table_frame(quote_name(table))
  tell_pane(
    "connectionOpened", sc,
    displayName = paste("embr:", sc$master), connectionObject = sc,
    connectCode = sprintf("library(embr)\nsc <- spark_connect(master = %s)", deparse(sc$master)),
    disconnect = function() spark_disconnect(sc),
    listObjectTypes = function() list(table = list(contains = "data")),
    listObjects = function(...) {
      names <- DBI::dbListTables(sc)
      data.frame(name = names, type = rep("table", length(names)))
    },
    listColumns = function(table, ...) {
      handle <- using(sc, table_of(table))
      data.frame(name = column_names(handle), type = column_types(handle))
    },
    previewObject = function(rowLimit, table, ...) {
      using(sc, collect_values(derive(table_of(table), "limit", limit = rowLimit)))
    },
    actions = list(Jobs = list(icon = "", callback = function() print(spark_web(sc))))
  )
}

pane_updated <- function(sc) tell_pane("connectionUpdated", sc, hint = "")
