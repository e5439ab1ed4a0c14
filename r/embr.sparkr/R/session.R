# Starting and stopping a session, and its settings.

new_context <- function() structure(list(), class = "embr_context")

print.embr_context <- function(x, ...) {
  cat(if (embr::session_active()) "An embr session\n" else "An embr session that has ended\n")
  invisible(x)
}

sparkR.session <- function(master = "", appName = "SparkR", sparkHome = Sys.getenv("SPARK_HOME"),
                           sparkConfig = list(), sparkJars = "", sparkPackages = "",
                           enableHiveSupport = TRUE, ...) {
  settings <- utils::modifyList(as.list(sparkConfig), list(...))
  if (embr::session_active()) {
    embr::session_settings(settings[setdiff(names(settings), "spark.master")])
    return(invisible(new_context()))
  }
  named <- list(
    spark.master = if (nzchar(master)) master,
    spark.app.name = if (!missing(appName)) appName,
    spark.home = if (nzchar(sparkHome)) sparkHome else system.file(package = "embr.sparkr"),
    spark.sql.catalogImplementation = if (!enableHiveSupport) "in-memory"
  )
  defaults <- utils::modifyList(submit_arguments(), Filter(Negate(is.null), named))
  embr::session_start(utils::modifyList(defaults, settings))
  invisible(new_context())
}

# The settings among the spark-submit flags in SPARKR_SUBMIT_ARGS. The other flags are for a JVM.
submit_arguments <- function() {
  words <- scan(text = Sys.getenv("SPARKR_SUBMIT_ARGS"), what = "", quiet = TRUE)
  after <- function(flag) words[intersect(which(words == flag) + 1L, seq_along(words))]
  pairs <- c(
    after("--conf"), sprintf("spark.master=%s", after("--master")),
    sprintf("spark.app.name=%s", after("--name")), sprintf("spark.files=%s", after("--files"))
  )
  structure(as.list(sub("^[^=]*=", "", pairs)), names = sub("=.*", "", pairs))
}

sparkR.session.stop <- function() {
  rm(list = ls(local_properties), envir = local_properties)
  embr::session_stop()
}

sparkR.stop <- sparkR.session.stop

sparkR.init <- function(master = "", appName = "SparkR", sparkHome = Sys.getenv("SPARK_HOME"),
                        sparkEnvir = list(), sparkExecutorEnv = list(), sparkJars = "",
                        sparkPackages = "") {
  variables <- as.list(sparkExecutorEnv)
  names(variables) <- sprintf("spark.executorEnv.%s", names(variables))
  name <- if (!missing(appName)) list(spark.app.name = appName)
  settings <- c(name, as.list(sparkEnvir), variables)
  sparkR.session(master, sparkHome = sparkHome, sparkConfig = settings)
  new_context()
}

sparkRSQL.init <- function(jsc = NULL) {
  sparkR.session()
  new_context()
}

sparkRHive.init <- sparkRSQL.init

sparkR.conf <- function(key, defaultValue) {
  ensure_session()
  settings <- embr::session_settings()
  if (missing(key)) {
    return(settings)
  }
  value <- settings[[key]]
  if (is.null(value) && !missing(defaultValue)) value <- defaultValue
  if (is.null(value)) value <- unset_value(key)
  structure(list(value), names = key)
}

# What applies while a setting has not been set.
unset_value <- function(key) {
  switch(key,
    spark.sql.shuffle.partitions = ,
    spark.default.parallelism = format(embr::driver_request("slots")),
    setting_default(key) %||% fail(sprintf("the setting '%s' is not set", key))
  )
}

sparkR.version <- function() "3.5.0"

sparkR.uiWebUrl <- function() embr::driver_request("ui_url") %||% NA

install.spark <- function(hadoopVersion = "3", mirrorUrl = NULL, localDir = NULL,
                          overwrite = FALSE) {
  message("This is embr, which needs no Spark: there is nothing to install.")
  invisible(Sys.getenv("SPARK_HOME"))
}

setLogLevel <- function(level) {
  levels <- c("ALL", "DEBUG", "ERROR", "FATAL", "INFO", "OFF", "TRACE", "WARN")
  if (!isTRUE(toupper(level) %in% levels)) {
    fail("the log level must be one of ", toString(levels))
  }
  embr::session_settings(list(spark.log.level = toupper(level)))
  invisible()
}

setCheckpointDir <- function(directory) {
  embr::session_settings(list(spark.checkpoint.dir = directory))
  invisible()
}

# ---- Files for the workers

spark.addFile <- function(path, recursive = FALSE) {
  is_url <- grepl("^[[:alpha:]][[:alnum:]+.-]*:/", path)
  if (!is_url) path <- file.path(normalizePath(dirname(path), mustWork = FALSE), basename(path))
  embr::driver_request("add_files", paths = path, recursive = recursive)
  invisible()
}

# On the driver the folder holds links to the originals.
spark.getSparkFilesRootDirectory <- function() {
  # A worker that has this package keeps its own answer there.
  if ("embr:imports" %in% search()) {
    return(as.environment("embr:imports")$spark.getSparkFilesRootDirectory())
  }
  folder <- file.path(tempdir(), paste0("files-", sparkR.conf("spark.app.id")))
  dir.create(folder, showWarnings = FALSE)
  added <- embr::driver_request("add_files", paths = list(), recursive = FALSE)
  for (name in setdiff(names(added), dir(folder, all.files = TRUE))) {
    file.symlink(added[[name]], file.path(folder, name))
  }
  folder
}

spark.getSparkFiles <- function(fileName) file.path(spark.getSparkFilesRootDirectory(), fileName)
