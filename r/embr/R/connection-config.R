# sparklyr's configuration, as embr's settings.

#' Build and read a configuration
#'
#' A configuration is a named list of settings, which you give to [spark_connect()]. To change a
#' setting of an open connection, use [spark_session_config()].
#'
#' @param file A YAML file with a section `default`. The section that the environment variable
#'   `R_CONFIG_ACTIVE` names overrides that one. Reading the file needs the package yaml.
#' @param use_default Has no effect, since embr applies its defaults when it connects.
#' @param config A configuration.
#' @param name One or more names of a setting, which are tried in order.
#' @param default The value to use if none of the names is set.
#' @param sc A connection from [spark_connect()].
#' @param prefix The text that the wanted names start with.
#' @param not_prefix A list of prefixes whose settings are left out.
#' @return `spark_config()` and `connection_config()` give a named list, `spark_config_value()` the
#'   value, and `spark_config_exists()` `TRUE` or `FALSE`. `spark_config_settings()` gives a data
#'   frame with the columns `name` and `description`.
#' @name spark_config
#' @examplesIf requireNamespace("DBI", quietly = TRUE)
#' config <- spark_config()
#' config$spark.sql.shuffle.partitions <- 4
#' spark_config_value(config, "spark.sql.shuffle.partitions")
#' spark_config_exists(config, "spark.app.name")
#' spark_config_settings()$name
#'
#' sc <- spark_connect(master = "local[2]", config = config)
#' connection_config(sc, "spark.sql.")
#' spark_disconnect(sc)
NULL

#' @description `spark_config()` reads a configuration from a file. If you name none and there is no
#'   `config.yml`, it gives an empty list to which you can add.
#' @rdname spark_config
#' @export
spark_config <- function(file = "config.yml", use_default = TRUE) {
  if (!file.exists(file)) {
    if (!missing(file)) abort(sprintf("the file %s does not exist", file))
    return(list())
  }
  needs("yaml")
  profiles <- yaml::read_yaml(file)
  chosen <- profiles[[Sys.getenv("R_CONFIG_ACTIVE", "default")]]
  utils::modifyList(as.list(profiles$default), as.list(chosen))
}

# sparklyr passes these on to spark-submit as flags.
shell_settings <- c(
  "sparklyr.shell.num-executors" = "spark.executor.instances",
  "sparklyr.shell.executor-cores" = "spark.executor.cores",
  "sparklyr.shell.executor-memory" = "spark.executor.memory",
  "sparklyr.shell.queue" = "spark.yarn.queue"
)

settings_of <- function(config, master, app_name) {
  flags <- intersect(names(shell_settings), names(config))
  config[shell_settings[flags]] <- config[flags]
  pairs <- as.character(config[["sparklyr.shell.conf"]])
  config[sub("=.*", "", pairs)] <- sub("^[^=]*=", "", pairs)
  config$spark.files <- c(config[["spark.files"]], config[["sparklyr.shell.files"]])
  config$spark.app.name <- app_name %||% config[["spark.app.name"]]
  master <- master %||% config[["spark.master"]]
  # To sparklyr, `local` is all cores.
  if (identical(master, "local")) {
    cores <- config[["sparklyr.connect.cores.local"]] %||% config[["sparklyr.cores.local"]]
    master <- sprintf("local[%s]", cores %||% "*")
  }
  config$spark.master <- master
  config <- config[lengths(config) > 0L & names(config) != "sparklyr.shell.conf"]
  lapply(config, function(value) if (length(value) > 1L) paste(value, collapse = ",") else value)
}

#' Get or change the settings of an open connection
#'
#' Settings are kept as text, under Spark's names. A change applies to the queries that run after
#' it.
#'
#' @param sc A connection from [spark_connect()].
#' @param config The name of a setting. To read settings it may be several names, or `TRUE` for all.
#' @param value The new value, or `NULL` to read the setting.
#' @return A named list of strings: the settings that were asked for and have a value or, after a
#'   change, all settings, invisibly. `get_spark_sql_catalog_implementation()` gives one string.
#' @name spark_session_config
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' spark_session_config(sc, "spark.sql.shuffle.partitions", 4)
#' spark_session_config(sc, "spark.sql.shuffle.partitions")
#' spark_context_config(sc)$spark.master
#' names(hive_context_config(sc))
#' get_spark_sql_catalog_implementation(sc)
#' spark_disconnect(sc)
NULL

#' @description `spark_session_config()` reads settings, or changes one.
#' @rdname spark_session_config
#' @export
spark_session_config <- function(sc, config = TRUE, value = NULL) {
  if (is.null(value)) {
    settings <- using(sc, session_settings())
    return(if (isTRUE(config)) settings else settings[intersect(config, names(settings))])
  }
  invisible(using(sc, session_settings(structure(list(value), names = config))))
}

#' @description `spark_set_checkpoint_dir()` notes a folder for checkpoints, as Spark requires. embr
#'   writes nothing there, since its checkpoints stay on the workers.
#' @rdname sdf_persist
#' @order 4
#' @export
spark_set_checkpoint_dir <- function(sc, dir) spark_session_config(sc, "spark.checkpoint.dir", dir)

#' @description `spark_get_checkpoint_dir()` gives the folder that was noted.
#' @rdname sdf_persist
#' @order 5
#' @export
spark_get_checkpoint_dir <- function(sc) spark_session_config(sc)[["spark.checkpoint.dir"]]

#' @description `spark_context_config()` gives all settings of the application.
#' @rdname spark_session_config
#' @export
spark_context_config <- function(sc) spark_session_config(sc)
