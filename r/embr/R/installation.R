# What scripts ask about the installed Spark before they connect. embr answers as the one version
# that it stands for.

emulated <- list(spark = "3.5.0", hadoop = "3")

#' @description `spark_default_version()` gives the versions of Spark and Hadoop that a new
#'   connection stands for.
#' @rdname spark_version
#' @order 4
#' @export
spark_default_version <- function() emulated

#' @description `spark_installed_versions()` lists embr as the one installed Spark.
#' @rdname spark_install
#' @order 3
#' @export
spark_installed_versions <- function() data.frame(emulated, dir = spark_home_dir())

#' @description `spark_versions()` lists the known versions, and whether each is installed.
#' @rdname spark_version
#' @order 5
#' @export
spark_versions <- function(latest = TRUE) data.frame(emulated, installed = TRUE)

#' @description `spark_available_versions()` lists the versions that a script may ask for.
#' @rdname spark_version
#' @order 6
#' @export
spark_available_versions <- function(show_hadoop = FALSE, show_minor = FALSE, show_future = FALSE) {
  versions <- data.frame(emulated)
  if (!show_minor) versions$spark <- sub("\\.[0-9]+$", "", versions$spark)
  versions[c("spark", if (show_hadoop) "hadoop")]
}

#' @description `spark_home_dir()` gives the folder alone.
#' @rdname spark_install
#' @order 5
#' @export
spark_home_dir <- function(version = NULL, hadoop_version = NULL) system.file(package = "embr")

#' @description `spark_version_from_home()` gives the version of the Spark in a folder, which is the
#'   same for any folder.
#' @rdname spark_version
#' @order 7
#' @export
spark_version_from_home <- function(spark_home, default = NULL) emulated$spark

#' @description `spark_install_find()` describes that installation by its versions and its folder.
#' @rdname spark_install
#' @order 4
#' @export
spark_install_find <- function(version = NULL, hadoop_version = NULL, installed_only = TRUE,
                               latest = FALSE, hint = FALSE) {
  list(
    sparkVersion = emulated$spark, hadoopVersion = emulated$hadoop,
    sparkVersionDir = spark_home_dir(), installed = TRUE
  )
}

#' @description `spark_home_set()` sets the environment variable `SPARK_HOME`.
#' @rdname spark_install
#' @order 6
#' @export
spark_home_set <- function(path = NULL, ...) {
  refuse_more(...)
  Sys.setenv(SPARK_HOME = path %||% spark_home_dir())
  invisible()
}

#' @description `spark_require_version()` raises an error unless that version is in a range.
#' @rdname spark_version
#' @order 3
#' @export
spark_require_version <- function(sc, required, module = NULL, required_max = NULL) {
  version <- spark_version(sc)
  module <- module %||% "this"
  if (version < required) abort(sprintf("%s requires Spark %s or later", module, required))
  if (!is.null(required_max) && version >= required_max) {
    abort(sprintf("%s requires a Spark before %s", module, required_max))
  }
  invisible(TRUE)
}

#' @description `spark_submit()` runs a script as an application of its own, as the command
#'   `embr submit` does, and waits for it. If the script fails, so does this call.
#' @rdname spark_connect
#' @export
spark_submit <- function(master, file, spark_home = NULL, app_name = "sparklyr", version = NULL,
                         config = spark_config(), extensions = NULL, scala_version = NULL, ...) {
  refuse_more(...)
  settings <- as_settings(settings_of(config, master, app_name))
  flags <- rbind("--conf", paste0(names(settings), "=", settings))
  status <- system2(find_binary(), shQuote(c("submit", flags, path.expand(file))))
  if (status != 0L) abort(sprintf("%s has failed with status %d", file, status))
  invisible()
}
