# Connections. Each has a driver of its own, beside any session of SparkR.

# Evaluates `code` with its requests going to this connection.
using <- function(sc, code) {
  if (!inherits(sc, "spark_connection")) {
    abort("a connection from spark_connect() is needed")
  }
  if (!spark_connection_is_open(sc)) {
    abort("the connection is closed; open one with spark_connect()")
  }
  earlier <- state$driver
  on.exit(state$driver <- earlier)
  state$driver <- sc@driver
  code
}

needs <- function(packages) {
  absent <- Filter(function(package) !requireNamespace(package, quietly = TRUE), packages)
  if (length(absent) > 0L) abort(paste("this needs packages that are missing:", toString(absent)))
}

# sparklyr's functions take `...`, but an argument that lands there must not be passed over.
refuse_more <- function(...) {
  if (...length() > 0L) {
    abort(paste(
      "unsupported argument:",
      toString(sub("^$", "(unnamed)", names(list(...)) %||% ""))
    ))
  }
}

open_connection <- function(master, app_name, config, bigint) {
  register_dbi()
  register_newer_methods()
  bigint <- match.arg(bigint, c("numeric", "integer64", "character", "integer"))
  if (bigint == "integer64") needs("bit64")
  settings <- settings_of(config, master, app_name)
  earlier <- state$driver
  on.exit(state$driver <- earlier)
  session_start(settings)
  driver <- state$driver
  driver$bigint <- bigint
  driver$public <- list(
    master = driver$settings$spark.master,
    app_name = driver$settings$spark.app.name,
    config = config
  )
  note(driver, "INFO", paste(driver$settings$spark.app.id, "runs on", driver$public$master))
  methods::new(dbi$connection, driver = driver)
}

#' Start an application
#'
#' An application is your share of an embr cluster, or of this machine in local mode. It has its own
#' settings, temporary tables and pages in the web UI.
#'
#' @param master Where the work runs: `"local"` for all cores of this machine, `"local[4]"` for four
#'   of them, `"spark://HOST:PORT"` for a cluster that runs, or `"yarn"` or `"slurm"` to start one.
#'   `NULL` takes the setting `spark.master`, which `embr submit --master` sets.
#' @param spark_home,version,extensions,packages,scala_version These choose a Spark and its
#'   libraries. embr needs neither, so they have no effect.
#' @param method How to connect. Only `"shell"` and its synonym `"test"` are supported.
#' @param app_name The name of the application in the web UI.
#' @param config A named list of settings, such as [spark_config()] gives.
#' @param ... Must be empty. An unknown argument is an error.
#' @param bigint The R type in which 64-bit integers arrive. `"numeric"` is exact up to 2^53,
#'   `"integer64"` (from the package bit64) and `"character"` are always exact, and `"integer"`
#'   gives `NA` for what does not fit.
#' @param file The path of an R script.
#' @return `spark_connect()` gives a connection, of class `spark_connection`, and `spark_submit()`
#'   gives `NULL`, invisibly.
#' @name spark_connect
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' config <- list(spark.sql.shuffle.partitions = 4)
#' sc <- spark_connect(master = "local[2]", app_name = "cars", config = config)
#' copy_to(sc, mtcars) %>% filter(mpg > 30) %>% select(mpg, cyl)
#' spark_disconnect(sc)
NULL

#' @description `spark_connect()` starts one and gives the connection that all other functions need.
#'   That is also a source of tables for dplyr, and a [DBI connection][embr()]. Close it with
#'   [spark_disconnect()]. A second call with the same `master`, `app_name` and `bigint` gives the
#'   connection that is open already.
#' @rdname spark_connect
#' @export
spark_connect <- function(master = NULL, spark_home = NULL, method = "shell", app_name = "sparklyr",
                          version = NULL, config = spark_config(), extensions = NULL,
                          packages = NULL, scala_version = NULL, ...,
                          bigint = config[["embr.bigint"]] %||% "numeric") {
  refuse_more(...)
  if (!method[[1L]] %in% c("shell", "test")) {
    abort(sprintf("the method '%s' is unsupported; embr connects to its own master", method[[1L]]))
  }
  key <- list(master, app_name, bigint)
  state$connections <- Filter(spark_connection_is_open, state$connections)
  for (sc in state$connections) {
    if (identical(sc@driver$key, key)) {
      message("Re-using the open connection to ", sc$master)
      return(sc)
    }
  }
  sc <- open_connection(master, if (!missing(app_name)) app_name, config, bigint)
  withCallingHandlers(check_untested_dbplyr(sc), error = function(error) stop_driver(sc@driver))
  assign("key", key, sc@driver)
  state$connections <- c(state$connections, sc)
  pane_opened(sc)
  sc
}

#' Close a connection
#'
#' Closing a connection ends its application, and frees its temporary tables and caches. R closes
#' all connections when it exits.
#'
#' @param sc A connection from [spark_connect()].
#' @param ... Accepted for sparklyr's sake. They have no effect.
#' @return `spark_disconnect()` gives `NULL`, invisibly, and `spark_disconnect_all()` the number of
#'   connections that it has closed. The other two give `TRUE` or `FALSE`.
#' @name spark_disconnect
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' spark_connection_is_open(sc)
#' spark_disconnect(sc)
#' connection_is_open(sc)
#' spark_disconnect_all()
NULL

#' @description `spark_connection_is_open()` tells whether a connection can still be used in this R
#'   process.
#' @rdname spark_disconnect
#' @export
spark_connection_is_open <- function(sc) {
  sc@driver$pid == Sys.getpid() && is_open(sc@driver$requests)
}

#' @description `spark_disconnect()` closes one connection. If that is closed already, it does
#'   nothing.
#' @rdname spark_disconnect
#' @export
spark_disconnect <- function(sc, ...) {
  if (spark_connection_is_open(sc)) {
    stop_driver(sc@driver)
    tell_pane("connectionClosed", sc)
  }
  invisible()
}

#' @description `spark_disconnect_all()` closes every connection that [spark_connect()] has opened.
#' @rdname spark_disconnect
#' @export
spark_disconnect_all <- function(...) {
  length(lapply(Filter(spark_connection_is_open, state$connections), spark_disconnect))
}

#' Find a connection
#'
#' These spare you from passing a connection around beside its tables.
#'
#' @param x A table of embr, or a connection.
#' @param ... Accepted for sparklyr's sake. They have no effect.
#' @param master,app_name,method What was given to [spark_connect()]. `NULL` matches every
#'   connection.
#' @return `spark_connection()` gives a connection, and `spark_connection_find()` a list of
#'   connections, which may be empty.
#' @name spark_connection
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' numbers <- sdf_len(sc, 3)
#' spark_connection(numbers)
#' spark_connection_find(master = "local[2]")
#' spark_disconnect(sc)
NULL

#' @description `spark_connection()` gives the connection that a table belongs to.
#' @rdname spark_connection
#' @export
spark_connection <- function(x, ...) {
  if (inherits(x, "spark_connection")) x else dbplyr::remote_con(x)
}

#' @export
`$.spark_connection` <- function(x, name) x@driver$public[[name]]

#' Ask which version of Spark embr follows
#'
#' embr follows Spark 3.5.0 with Hadoop 3, and answers as if that were the only Spark there is. So
#' scripts that check a version keep working.
#'
#' @param sc A connection from [spark_connect()].
#' @param required The oldest version that will do, such as `"3.0"`.
#' @param module The name of what needs that version, for the error's message.
#' @param required_max The first version that is too new, or `NULL`.
#' @param show_hadoop Whether to add a column with the version of Hadoop.
#' @param show_minor Whether to give `"3.5.0"` instead of `"3.5"`.
#' @param latest,show_future,spark_home,default These have no effect, since there is one version.
#' @return `spark_version()` gives a [numeric_version], `spark_version_from_home()` a string,
#'   `spark_default_version()` a list, and `spark_require_version()` `TRUE`, invisibly. The others
#'   give a data frame with one row.
#' @name spark_version
#' @order 1
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' spark_version(sc) >= "3.0"
#' try(spark_require_version(sc, "4.0", module = "my script"))
#' spark_default_version()
#' spark_available_versions(show_hadoop = TRUE)
#' spark_disconnect(sc)
NULL

#' @description `spark_version()` gives the version of Spark that a connection behaves like.
#' @rdname spark_version
#' @order 2
#' @export
spark_version <- function(sc) using(sc, numeric_version("3.5.0"))

#' See what an application has done
#'
#' These help to follow a job, or to find out why it has failed.
#'
#' @param sc A connection from [spark_connect()].
#' @param n The number of lines, counted from the end. `NULL` gives all of the 1,000 that are kept.
#' @param filter A regular expression that the lines must match, or `NULL`.
#' @param ... For `spark_apply_log()`, the parts of the message, which are pasted together.
#'   Elsewhere they have no effect.
#' @param level A word to put before the message.
#' @return `spark_web()` gives a URL, and `spark_log()` a character vector; both have a class for
#'   printing. The other two give `NULL`, invisibly.
#' @name spark_log
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' numbers <- spark_apply(sdf_len(sc, 3, repartition = 1), function(rows) {
#'   spark_apply_log("got ", nrow(rows), " rows")
#'   rows
#' })
#' spark_log(sc, filter = "rows")
#' try(sdf_sql(sc, "SELECT * FROM nowhere"))
#' spark_last_error()
#' unclass(spark_web(sc))
#' spark_disconnect(sc)
NULL

#' @description `spark_web()` gives the address of the application's pages in the web UI. Printing
#'   it in an interactive session opens a browser.
#' @rdname spark_log
#' @export
spark_web <- function(sc, ...) {
  url <- using(sc, driver_request("ui_url")) %||% abort("spark.ui.enabled is false")
  structure(url, class = "spark_web_url")
}

#' @export
print.spark_web_url <- function(x, ...) {
  if (interactive()) utils::browseURL(unclass(x)) else writeLines(unclass(x))
  invisible(x)
}

#' @description `spark_log()` gives the latest lines that the connection's jobs have printed, warned
#'   of or failed with.
#' @rdname spark_log
#' @export
spark_log <- function(sc, n = 100, filter = NULL, ...) {
  lines <- sc@driver$log
  if (!is.null(filter)) lines <- grep(filter, lines, value = TRUE)
  structure(utils::tail(lines, n %||% Inf), class = "spark_log")
}

#' @export
print.spark_log <- function(x, ...) {
  writeLines(unclass(x))
  invisible(x)
}

#' Stand-ins for installing Spark
#'
#' embr needs no Spark. These functions let a script that installs or looks for one go on, by
#' answering with this package's own folder.
#'
#' @param version,hadoop_version The versions that the script asks for. Any version means embr.
#' @param reset,logging,verbose,installed_only,latest,hint These have no effect.
#' @param path The folder to put into `SPARK_HOME`. `NULL` means this package's.
#' @param ... They have no effect in `spark_install()`, and are an error in `spark_home_set()`.
#' @return `spark_installed_versions()` gives a data frame with one row, `spark_install_find()` a
#'   list, and `spark_home_dir()` a path. The others give `NULL`, invisibly.
#' @name spark_install
#' @order 1
#' @examples
#' spark_install(version = "3.5")
#' spark_installed_versions()
#' spark_install_find()$sparkVersion
#' spark_home_dir()
NULL

#' @description `spark_install()` only says that nothing has to be installed.
#' @rdname spark_install
#' @order 2
#' @export
spark_install <- function(version = NULL, hadoop_version = NULL, reset = TRUE, logging = "INFO",
                          verbose = interactive(), ...) {
  message("This is embr, which needs no Spark: nothing was installed.")
}

#' @description `connection_is_open()` is another name for `spark_connection_is_open()`.
#' @rdname spark_disconnect
#' @export
connection_is_open <- function(sc) spark_connection_is_open(sc)
