# sparklyr's configuration, as embr's settings.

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

settings_of <- function(config, master, app_name) {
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

spark_session_config <- function(sc, config = TRUE, value = NULL) {
  if (is.null(value)) {
    settings <- using(sc, session_settings())
    return(if (isTRUE(config)) settings else settings[intersect(config, names(settings))])
  }
  invisible(using(sc, session_settings(structure(list(value), names = config))))
}

spark_set_checkpoint_dir <- function(sc, dir) spark_session_config(sc, "spark.checkpoint.dir", dir)

spark_get_checkpoint_dir <- function(sc) spark_session_config(sc)[["spark.checkpoint.dir"]]

spark_context_config <- function(sc) spark_session_config(sc)
