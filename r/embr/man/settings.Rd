\name{embr-settings}
\alias{spark_config_value}
\alias{spark_config_exists}
\alias{connection_config}
\alias{spark_config_settings}
\alias{spark_adaptive_query_execution}
\alias{spark_coalesce_shuffle_partitions}
\alias{spark_advisory_shuffle_partition_size}
\alias{spark_coalesce_initial_num_partitions}
\alias{spark_coalesce_min_num_partitions}
\alias{spark_auto_broadcast_join_threshold}
\alias{hive_context_config}
\alias{get_spark_sql_catalog_implementation}
\alias{spark_installed_versions}
\alias{spark_available_versions}
\alias{spark_versions}
\alias{spark_default_version}
\alias{spark_install_find}
\alias{spark_version_from_home}
\alias{spark_home_dir}
\alias{spark_home_set}
\alias{spark_require_version}
\title{Settings and Versions}
\description{
  What scripts ask about a configuration and about the installed Spark.
}
\section{Functions}{
  \describe{
    \item{\code{spark_config_value(config, name, default = NULL)},
          \code{spark_config_exists(config, name, default = NULL)},
          \code{connection_config(sc, prefix, not_prefix = list())},
          \code{spark_config_settings()}}{
      The first of the names that the configuration or an option has; whether that is there and not
      \code{FALSE}; the entries under a prefix; the keys of sparklyr that embr reads.
    }
    \item{\code{spark_adaptive_query_execution(sc, enable)},
          \code{spark_coalesce_shuffle_partitions(sc, enable)},
          \code{spark_advisory_shuffle_partition_size(sc, size)},
          \code{spark_coalesce_initial_num_partitions(sc, num_partitions)},
          \code{spark_coalesce_min_num_partitions(sc, num_partitions)},
          \code{spark_auto_broadcast_join_threshold(sc, threshold)}}{
      Set one setting, or without a value give it. Only the last changes embr's plans.
    }
    \item{\code{hive_context_config(sc)},
          \code{get_spark_sql_catalog_implementation(sc)}}{
      All settings, and the kind of catalog.
    }
    \item{\code{spark_installed_versions()},
          \code{spark_available_versions(show_hadoop, show_minor, show_future)},
          \code{spark_versions(latest)},
          \code{spark_default_version()},
          \code{spark_install_find(version, hadoop_version)},
          \code{spark_version_from_home(spark_home)},
          \code{spark_home_dir(version, hadoop_version)},
          \code{spark_home_set(path)},
          \code{spark_require_version(sc, required, module, required_max)}}{
      embr answers as the only installed Spark, of version 3.5.0.
    }
  }
}
