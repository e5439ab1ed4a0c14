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

spark_connection_is_open <- function(sc) {
  sc@driver$pid == Sys.getpid() && is_open(sc@driver$requests)
}

spark_disconnect <- function(sc, ...) {
  if (spark_connection_is_open(sc)) {
    stop_driver(sc@driver)
    tell_pane("connectionClosed", sc)
  }
  invisible()
}

spark_disconnect_all <- function(...) {
  length(lapply(Filter(spark_connection_is_open, state$connections), spark_disconnect))
}

spark_connection <- function(x, ...) {
  if (inherits(x, "spark_connection")) x else dbplyr::remote_con(x)
}

`$.spark_connection` <- function(x, name) x@driver$public[[name]]

spark_version <- function(sc) using(sc, numeric_version("3.5.0"))

spark_web <- function(sc, ...) {
  url <- using(sc, driver_request("ui_url")) %||% abort("spark.ui.enabled is false")
  structure(url, class = "spark_web_url")
}

print.spark_web_url <- function(x, ...) {
  if (interactive()) utils::browseURL(unclass(x)) else writeLines(unclass(x))
  invisible(x)
}

spark_log <- function(sc, n = 100, filter = NULL, ...) {
  lines <- sc@driver$log
  if (!is.null(filter)) lines <- grep(filter, lines, value = TRUE)
  structure(utils::tail(lines, n %||% Inf), class = "spark_log")
}

print.spark_log <- function(x, ...) {
  writeLines(unclass(x))
  invisible(x)
}

spark_install <- function(...) message("This is embr, which needs no Spark: nothing was installed.")

connection_is_open <- function(sc) spark_connection_is_open(sc)
