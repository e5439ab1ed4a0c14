# What scripts ask about the installed Spark before they connect. embr answers as the one version
# that it stands for.

emulated <- list(spark = "3.5.0", hadoop = "3")

spark_default_version <- function() emulated

spark_installed_versions <- function() data.frame(emulated, dir = spark_home_dir())

spark_versions <- function(latest = TRUE) data.frame(emulated, installed = TRUE)

spark_available_versions <- function(show_hadoop = FALSE, show_minor = FALSE, show_future = FALSE) {
  versions <- data.frame(emulated)
  if (!show_minor) versions$spark <- sub("\\.[0-9]+$", "", versions$spark)
  versions[c("spark", if (show_hadoop) "hadoop")]
}

# Like spark_connect(), these three take any version and any folder to mean embr.
spark_home_dir <- function(version = NULL, hadoop_version = NULL) system.file(package = "embr")

spark_version_from_home <- function(spark_home, default = NULL) emulated$spark

spark_install_find <- function(version = NULL, hadoop_version = NULL, installed_only = TRUE,
                               latest = FALSE, hint = FALSE) {
  list(
    sparkVersion = emulated$spark, hadoopVersion = emulated$hadoop,
    sparkVersionDir = spark_home_dir(), installed = TRUE
  )
}

spark_home_set <- function(path = NULL, ...) {
  refuse_more(...)
  Sys.setenv(SPARK_HOME = path %||% spark_home_dir())
  invisible()
}

spark_require_version <- function(sc, required, module = NULL, required_max = NULL) {
  version <- spark_version(sc)
  module <- module %||% "this"
  if (version < required) abort(sprintf("%s requires Spark %s or later", module, required))
  if (!is.null(required_max) && version >= required_max) {
    abort(sprintf("%s requires a Spark before %s", module, required_max))
  }
  invisible(TRUE)
}

# Runs a script as an application of its own, and waits for it.
spark_submit <- function(master, file, spark_home = NULL, app_name = "sparklyr", version = NULL,
                         config = spark_config(), extensions = NULL, scala_version = NULL, ...) {
  refuse_more(...)
  settings <- as_settings(settings_of(config, master, app_name))
  flags <- rbind("--conf", paste0(names(settings), "=", settings))
  status <- system2(find_binary(), shQuote(c("submit", flags, path.expand(file))))
  if (status != 0L) abort(sprintf("%s has failed with status %d", file, status))
  invisible()
}
