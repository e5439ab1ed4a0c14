# The classes and methods for DBI. That package is optional, so they are defined on first use.

dbi <- list2env(list(.packageName = "embr", wanted = list()))

dbi_method <- function(generic, signature, definition) {
  dbi$wanted <- c(dbi$wanted, list(list(generic, signature, definition)))
}

register_dbi <- function() {
  if (!is.null(dbi$home)) {
    return()
  }
  needs("DBI")
  home <- list2env(list(.packageName = "embr"), parent = asNamespace("DBI"))
  define <- function(name, parent, ...) {
    methods::setClass(name, contains = parent, slots = list(...), where = home)@className
  }
  dbi$driver <- define("embr_driver", "DBIDriver")
  dbi$connection <- define("spark_connection", "DBIConnection", driver = "environment")
  dbi$result <- define("embr_result", "DBIResult", sc = "spark_connection", state = "environment")
  for (method in dbi$wanted) {
    methods::setMethod(get(method[[1L]], home), method[[2L]], method[[3L]], where = home)
  }
  dbi$home <- home
}

#' Use embr through DBI
#'
#' @description
#' `embr()` gives the driver for [DBI::dbConnect()], which also takes the arguments `master`,
#' `app_name`, `config` and `bigint` of [spark_connect()]. A connection from `spark_connect()` is a
#' DBI connection too, so DBI's functions for queries and tables work on both.
#'
#' Statements are Spark SQL. Parameters fill the places `?`, `?name` or `:name`, always as quoted
#' values. A connection has one open result at a time. There are no transactions, and no `UPDATE` or
#' `DELETE`.
#'
#' @return A DBI driver.
#' @examplesIf requireNamespace("DBI", quietly = TRUE)
#' con <- DBI::dbConnect(embr(), master = "local[2]")
#' DBI::dbWriteTable(con, "cars", mtcars, temporary = TRUE)
#' DBI::dbGetQuery(con, "SELECT mpg, cyl FROM cars WHERE mpg > ?", params = list(30))
#' DBI::dbDisconnect(con)
#' @export
embr <- function() {
  register_dbi()
  methods::new(dbi$driver)
}

dbi_method("dbConnect", "embr_driver", function(drv, ..., master = NULL, app_name = NULL,
                                                config = list(), bigint = "numeric") {
  refuse_more(...)
  open_connection(master, app_name, config, bigint)
})

dbi_method("dbGetInfo", "embr_driver", function(dbObj, ...) {
  list(
    driver.version = utils::packageVersion("embr"),
    client.version = utils::packageVersion("embr")
  )
})

dbi_method("dbIsValid", "embr_driver", function(dbObj, ...) TRUE)
dbi_method("dbIsValid", "spark_connection", function(dbObj, ...) spark_connection_is_open(dbObj))

dbi_method("dbDisconnect", "spark_connection", function(conn, ...) {
  if (!spark_connection_is_open(conn)) {
    warning("the connection is closed already", call. = FALSE)
  } else if (!is.null(conn@driver$result)) {
    warning("the connection had a result that was not cleared", call. = FALSE)
  }
  spark_disconnect(conn)
  invisible(TRUE)
})

dbi_method("dbGetInfo", "spark_connection", function(dbObj, ...) {
  place <- regmatches(dbObj$master, regexec("://(.*):([0-9]+)", dbObj$master))[[1L]]
  list(
    db.version = format(spark_version(dbObj)), username = Sys.info()[["user"]],
    dbname = DBI::dbGetQuery(dbObj, "SELECT current_database()")[[1L]],
    host = place[2L], port = place[3L]
  )
})

dbi_method("show", "spark_connection", function(object) {
  cat("<spark_connection> embr on", object$master)
  cat(if (spark_connection_is_open(object)) "\n" else " (closed)\n")
})

no_transactions <- function(conn, ...) abort("transactions are unsupported; each write is atomic")
dbi_method("dbBegin", "spark_connection", no_transactions)
dbi_method("dbCommit", "spark_connection", no_transactions)
dbi_method("dbRollback", "spark_connection", no_transactions)

data_type <- function(dbObj, obj, ...) {
  if (is.data.frame(obj)) {
    return(vapply(obj, data_type, "", dbObj = dbObj))
  }
  is_bytes <- is.list(obj) && all(vapply(obj, function(x) is.null(x) || is.raw(x), NA))
  known <- c("Date", "POSIXct", "POSIXlt", "factor", "integer64")
  name <- if (is_bytes && !inherits(obj, "POSIXlt")) {
    "raw"
  } else {
    c(intersect(class(obj), known), typeof(obj))
  }
  if (name[[1L]] %in% c("NULL", "list", "complex")) {
    abort(paste("there is no SQL type for", name[[1L]]))
  }
  toupper(sql_type(name[[1L]]))
}

dbi_method("dbDataType", "embr_driver", data_type)
dbi_method("dbDataType", "spark_connection", data_type)
