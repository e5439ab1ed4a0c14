# sparklyr's ways to look into a configuration, and to get or set single settings.

#' @description `spark_config_value()` looks a setting up in a configuration, and then among R's
#'   options.
#' @rdname spark_config
#' @export
spark_config_value <- function(config, name, default = NULL) {
  found <- c(lapply(name, function(key) config[[key]]), lapply(name, getOption))
  value <- Find(Negate(is.null), found) %||% default
  if (is.function(value)) value() else value
}

#' @description `spark_config_exists()` tells whether that lookup finds a value other than `FALSE`.
#' @rdname spark_config
#' @export
spark_config_exists <- function(config, name, default = NULL) {
  value <- spark_config_value(config, name, default)
  !is.null(value) && !isFALSE(value)
}

#' @description `connection_config()` gives those entries of a connection's configuration whose
#'   names start with a prefix, without the prefix.
#' @rdname spark_config
#' @export
connection_config <- function(sc, prefix, not_prefix = list()) {
  config <- as.list(sc$config)
  keys <- as.character(names(config))
  # A key may end in the kind of master that it is for.
  other_kind <- if (startsWith(sc$master, "local")) ".remote" else ".local"
  is_excluded <- vapply(keys, function(key) any(startsWith(key, as.character(not_prefix))), NA)
  is_wanted <- startsWith(keys, prefix %||% "") & !is_excluded & !endsWith(keys, other_kind)
  names <- sub("\\.(local|remote)$", "", substring(keys, nchar(prefix %||% "") + 1L))
  structure(config, names = names)[is_wanted]
}

#' @description `spark_config_settings()` lists the settings that only this package reads, such as
#'   those of sparklyr.
#' @rdname spark_config
#' @export
spark_config_settings <- function() {
  settings <- c(
    embr.bigint = "The R type of bigint: numeric, integer64, character or integer.",
    sparklyr.apply.env = "The prefix of environment variables for spark_apply().",
    sparklyr.apply.packages = "The default of `packages` in spark_apply().",
    sparklyr.connect.cores.local = "The number of cores of the master `local`.",
    sparklyr.sanitize.column.names = "An option: whether names of new tables' columns are cleaned.",
    sparklyr.shell.conf = "Further settings, as key=value.",
    sparklyr.shell.files = "Files for the working folder of each R function."
  )
  data.frame(name = names(settings), description = unname(settings))
}

#' @description `hive_context_config()` gives the same list, since embr keeps no separate settings
#'   for Hive.
#' @rdname spark_session_config
#' @export
hive_context_config <- function(sc) spark_session_config(sc)

#' @description `get_spark_sql_catalog_implementation()` gives the value of
#'   `spark.sql.catalogImplementation`, which names the kind of catalog that holds the stored
#'   tables.
#' @rdname spark_session_config
#' @export
get_spark_sql_catalog_implementation <- function(sc) {
  using(sc, frame_collect(frame_sql("SET spark.sql.catalogImplementation")))$value
}

#' Shortcuts for the settings of query planning
#'
#' Each of these changes one setting through [spark_session_config()], or reads it if you give no
#' value. Only the first affects embr's plans. The others tune Spark's adaptive planner, so embr
#' just keeps their values.
#'
#' @param sc A connection from [spark_connect()].
#' @param threshold,size A number of bytes. A threshold of -1 turns broadcasts off.
#' @param enable `TRUE` or `FALSE`.
#' @param num_partitions A number of partitions.
#' @return A named list with the setting as text, which is empty if it has no value. After a change
#'   it is all settings, invisibly.
#' @name spark_auto_broadcast_join_threshold
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' spark_auto_broadcast_join_threshold(sc, 1024^2)
#' spark_auto_broadcast_join_threshold(sc)
#' spark_adaptive_query_execution(sc, FALSE)
#' spark_adaptive_query_execution(sc)
#' spark_disconnect(sc)
NULL

#' @description `spark_adaptive_query_execution()` is whether Spark plans again while a query runs.
#' @rdname spark_auto_broadcast_join_threshold
#' @export
spark_adaptive_query_execution <- function(sc, enable = NULL) {
  spark_session_config(sc, "spark.sql.adaptive.enabled", enable)
}

#' @description `spark_coalesce_shuffle_partitions()` is whether Spark merges small partitions after
#'   a shuffle, the step in which workers exchange rows.
#' @rdname spark_auto_broadcast_join_threshold
#' @export
spark_coalesce_shuffle_partitions <- function(sc, enable = NULL) {
  spark_session_config(sc, "spark.sql.adaptive.coalescePartitions.enabled", enable)
}

#' @description `spark_advisory_shuffle_partition_size()` is the size that such merged partitions
#'   aim at.
#' @rdname spark_auto_broadcast_join_threshold
#' @export
spark_advisory_shuffle_partition_size <- function(sc, size = NULL) {
  spark_session_config(sc, "spark.sql.adaptive.advisoryPartitionSizeInBytes", size)
}

#' @description `spark_coalesce_initial_num_partitions()` is the number of partitions before they
#'   are merged.
#' @rdname spark_auto_broadcast_join_threshold
#' @export
spark_coalesce_initial_num_partitions <- function(sc, num_partitions = NULL) {
  key <- "spark.sql.adaptive.coalescePartitions.initialPartitionNum"
  spark_session_config(sc, key, num_partitions)
}

#' @description `spark_coalesce_min_num_partitions()` is the least number of partitions after they
#'   are merged.
#' @rdname spark_auto_broadcast_join_threshold
#' @export
spark_coalesce_min_num_partitions <- function(sc, num_partitions = NULL) {
  spark_session_config(sc, "spark.sql.adaptive.coalescePartitions.minPartitionNum", num_partitions)
}

#' @description `spark_auto_broadcast_join_threshold()` is the size up to which one side of a join
#'   is sent whole to every task, which spares moving the other side.
#' @rdname spark_auto_broadcast_join_threshold
#' @export
spark_auto_broadcast_join_threshold <- function(sc, threshold = NULL) {
  spark_session_config(sc, "spark.sql.autoBroadcastJoinThreshold", threshold)
}
