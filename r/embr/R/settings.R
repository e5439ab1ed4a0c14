# sparklyr's ways to look into a configuration, and to get or set single settings.

# The first of `name` that the configuration has, or else that is an option.
spark_config_value <- function(config, name, default = NULL) {
  found <- c(lapply(name, function(key) config[[key]]), lapply(name, getOption))
  value <- Find(Negate(is.null), found) %||% default
  if (is.function(value)) value() else value
}

spark_config_exists <- function(config, name, default = NULL) {
  value <- spark_config_value(config, name, default)
  !is.null(value) && !isFALSE(value)
}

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

spark_config_settings <- function() {
  settings <- c(
    embr.bigint = "The R type of bigint: numeric, integer64, character or integer.",
    sparklyr.apply.env = "The prefix of environment variables for spark_apply().",
    sparklyr.connect.cores.local = "The number of cores of the master `local`.",
    sparklyr.sanitize.column.names = "An option: whether names of new tables' columns are cleaned.",
    sparklyr.shell.conf = "Further settings, as key=value.",
    sparklyr.shell.files = "Files for the working folder of each R function."
  )
  data.frame(name = names(settings), description = unname(settings))
}

hive_context_config <- function(sc) spark_session_config(sc)

get_spark_sql_catalog_implementation <- function(sc) {
  using(sc, frame_collect(frame_sql("SET spark.sql.catalogImplementation")))$value
}

spark_adaptive_query_execution <- function(sc, enable = NULL) {
  spark_session_config(sc, "spark.sql.adaptive.enabled", enable)
}

spark_coalesce_shuffle_partitions <- function(sc, enable = NULL) {
  spark_session_config(sc, "spark.sql.adaptive.coalescePartitions.enabled", enable)
}

spark_advisory_shuffle_partition_size <- function(sc, size = NULL) {
  spark_session_config(sc, "spark.sql.adaptive.advisoryPartitionSizeInBytes", size)
}

spark_coalesce_initial_num_partitions <- function(sc, num_partitions = NULL) {
  key <- "spark.sql.adaptive.coalescePartitions.initialPartitionNum"
  spark_session_config(sc, key, num_partitions)
}

spark_coalesce_min_num_partitions <- function(sc, num_partitions = NULL) {
  spark_session_config(sc, "spark.sql.adaptive.coalescePartitions.minPartitionNum", num_partitions)
}

spark_auto_broadcast_join_threshold <- function(sc, threshold = NULL) {
  spark_session_config(sc, "spark.sql.autoBroadcastJoinThreshold", threshold)
}
