# Starting and stopping a session, and its settings.

new_context <- function() structure(list(), class = "embr_context")

#' @export
print.embr_context <- function(x, ...) {
  cat(if (embr::session_active()) "An embr session\n" else "An embr session that has ended\n")
  invisible(x)
}

#' Start and stop a session
#'
#' `sparkR.session()` starts a session, which is one application on a cluster or on this machine's
#' cores. If a session is open already, it changes that session's settings. Functions that make a
#' frame start a session by themselves when there is none.
#'
#' @param master Where the work runs: `"local"`, `"local[N]"` or `"local[*]"` for one, N or all
#'   cores of this machine, `"spark://HOST:PORT"` or `"embr://HOST:PORT"` for a cluster that runs,
#'   and `"yarn"` or `"slurm"` to start one. It wins over the flag of `embr submit`.
#' @param appName The application's name, as the web pages show it.
#' @param sparkHome A folder, which is only recorded as the setting `spark.home`.
#' @param sparkConfig A named list of settings.
#' @param sparkJars,sparkPackages These have no effect, since embr has no JVM.
#' @param enableHiveSupport With `FALSE`, the setting `spark.sql.catalogImplementation` is
#'   `in-memory`.
#' @param ... More settings, as `name = value`.
#' @return `sparkR.session()` invisibly returns an object that stands for the session, which no
#'   other function needs. The others return `NULL`, invisibly.
#' @seealso [sparkR.conf()] reads the settings.
#' @examples
#' sparkR.session(master = "local[2]", appName = "cars", spark.sql.shuffle.partitions = 4)
#' count(createDataFrame(cars))
#' sparkR.session.stop()
#' @concept Sessions and settings
#' @export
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
  keys <- c(
    "--master" = "spark.master", "--name" = "spark.app.name", "--files" = "spark.files",
    "--num-executors" = "spark.executor.instances", "--executor-cores" = "spark.executor.cores",
    "--executor-memory" = "spark.executor.memory", "--queue" = "spark.yarn.queue"
  )
  as_pairs <- function(flag) sprintf("%s=%s", keys[[flag]], after(flag))
  pairs <- c(after("--conf"), unlist(lapply(names(keys), as_pairs)))
  structure(as.list(sub("^[^=]*=", "", pairs)), names = sub("=.*", "", pairs))
}

#' @description `sparkR.session.stop()` ends the session and frees all that it held. Its frames
#'   cannot be used afterwards.
#' @rdname sparkR.session
#' @export
sparkR.session.stop <- function() {
  rm(list = ls(local_properties), envir = local_properties)
  embr::session_stop()
}

#' @description `sparkR.stop()` is an older name for `sparkR.session.stop()`.
#' @rdname sparkR.session
#' @export
sparkR.stop <- sparkR.session.stop

#' Start a session as in Spark 1.x
#'
#' `sparkR.init()` starts a session and returns a context. New code should call [sparkR.session()].
#'
#' Functions that took a context as their first argument in Spark 1.x, such as [sql()] and
#' [read.df()], still accept one there.
#'
#' @param master Where the work runs, as in [sparkR.session()].
#' @param appName The application's name.
#' @param sparkHome A folder, which is only recorded as the setting `spark.home`.
#' @param sparkEnvir A named list of settings.
#' @param sparkExecutorEnv A named list of environment variables for R on the workers.
#' @param sparkJars,sparkPackages These have no effect, since embr has no JVM.
#' @param jsc The context that `sparkR.init()` returned. It may be left out.
#' @return A context, which stands for the open session.
#' @examples
#' sc <- sparkR.init(master = "local[2]")
#' sqlContext <- sparkRSQL.init(sc)
#' collect(sql(sqlContext, "SELECT 6 * 7 AS answer"))
#' sparkR.stop()
#' @concept Sessions and settings
#' @export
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

#' @description `sparkRSQL.init()` returns the SQL context of the session, and starts one if there
#'   is none.
#' @rdname sparkR.init
#' @export
sparkRSQL.init <- function(jsc = NULL) {
  sparkR.session()
  new_context()
}

#' @description `sparkRHive.init()` does the same as `sparkRSQL.init()`.
#' @rdname sparkR.init
#' @export
sparkRHive.init <- sparkRSQL.init

#' Ask about the session
#'
#' `sparkR.conf()` reads one setting of the session, or all that have been set. To change a setting,
#' call [sparkR.session()] again.
#'
#' @param key The name of a setting. Leave it out to get all of them.
#' @param defaultValue What to return if the setting has not been set. Without it, you get the
#'   setting's own default, or an error if it has none.
#' @return `sparkR.conf()` returns a named list. The others return one string, but
#'   `sparkR.uiWebUrl()` returns `NA` if the session has no pages.
#' @examples
#' sparkR.session()
#' sparkR.conf("spark.master")
#' sparkR.conf("shop.currency", "EUR")
#' sparkR.version()
#' sparkR.uiWebUrl()
#' sparkR.session.stop()
#' @concept Sessions and settings
#' @export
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

#' @description `sparkR.version()` gives the version of Spark whose behaviour embr follows.
#' @rdname sparkR.conf
#' @export
sparkR.version <- function() "3.5.0"

#' @description `sparkR.uiWebUrl()` gives the address of the web pages that show the session's jobs.
#' @rdname sparkR.conf
#' @export
sparkR.uiWebUrl <- function() embr::driver_request("ui_url") %||% NA

#' Set up logging, checkpoints and Spark itself
#'
#' `setLogLevel()` chooses how much the session logs. The level is kept in the setting
#' `spark.log.level`.
#'
#' @param level One of `"OFF"`, `"FATAL"`, `"ERROR"`, `"WARN"`, `"INFO"`, `"DEBUG"`, `"TRACE"` and
#'   `"ALL"`, from the fewest messages to the most.
#' @param directory The path of a folder.
#' @param hadoopVersion,mirrorUrl,localDir,overwrite These have no effect, since nothing is
#'   downloaded.
#' @return `install.spark()` returns the variable `SPARK_HOME` and the others return `NULL`, all
#'   invisibly.
#' @examples
#' sparkR.session()
#' setLogLevel("ERROR")
#' setCheckpointDir(tempdir())
#' install.spark()
#' sparkR.session.stop()
#' @concept Sessions and settings
#' @export
setLogLevel <- function(level) {
  levels <- c("ALL", "DEBUG", "ERROR", "FATAL", "INFO", "OFF", "TRACE", "WARN")
  if (!isTRUE(toupper(level) %in% levels)) {
    fail("the log level must be one of ", toString(levels))
  }
  embr::session_settings(list(spark.log.level = toupper(level)))
  invisible()
}

#' @description `setCheckpointDir()` records a folder in the setting `spark.checkpoint.dir`. Nothing
#'   is written there, since [checkpoint()] keeps its rows on the workers.
#' @rdname setLogLevel
#' @export
setCheckpointDir <- function(directory) {
  embr::session_settings(list(spark.checkpoint.dir = directory))
  invisible()
}

#' @description `install.spark()` only says that there is nothing to install, so that scripts which
#'   call it still run.
#' @rdname setLogLevel
#' @export
install.spark <- function(hadoopVersion = "3", mirrorUrl = NULL, localDir = NULL,
                          overwrite = FALSE) {
  message("This is embr, which needs no Spark: there is nothing to install.")
  invisible(Sys.getenv("SPARK_HOME"))
}

#' Send files to the workers
#'
#' `spark.addFile()` ships a file or folder to the workers, so that R functions can read it there.
#' It reaches the functions of frames that are made after this call.
#'
#' @param path The path or URL of a file or folder.
#' @param recursive Whether `path` may be a folder, which is then added with all that it holds.
#' @param fileName The name of an added file, without the folder that it came from.
#' @return `spark.addFile()` returns `NULL`, invisibly. The others return a path.
#' @examples
#' sparkR.session()
#' path <- file.path(tempdir(), "greeting.txt")
#' writeLines("Hello", path)
#' spark.addFile(path)
#' spark.lapply(c("Ann", "Bo"), function(name) {
#'   paste(readLines(spark.getSparkFiles("greeting.txt")), name)
#' })
#' sparkR.session.stop()
#' @concept Sessions and settings
#' @export
spark.addFile <- function(path, recursive = FALSE) {
  is_url <- grepl("^[[:alpha:]][[:alnum:]+.-]*:/", path)
  if (!is_url) path <- file.path(normalizePath(dirname(path), mustWork = FALSE), basename(path))
  embr::driver_request("add_files", paths = path, recursive = recursive)
  invisible()
}

#' @description `spark.getSparkFilesRootDirectory()` gives the folder that holds all added files.
#' @rdname spark.addFile
#' @export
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

#' @description `spark.getSparkFiles()` gives the path of one added file. It works both in your own
#'   R session and inside a function on a worker.
#' @rdname spark.addFile
#' @export
spark.getSparkFiles <- function(fileName) file.path(spark.getSparkFilesRootDirectory(), fileName)
