\name{embr-connections}
\alias{spark_connect}
\alias{embr}
\alias{spark_config}
\alias{spark_session_config}
\alias{spark_context_config}
\alias{spark_set_checkpoint_dir}
\alias{spark_get_checkpoint_dir}
\alias{connection_is_open}
\alias{spark_disconnect}
\alias{spark_disconnect_all}
\alias{spark_connection_is_open}
\alias{spark_connection}
\alias{spark_web}
\alias{spark_log}
\alias{spark_version}
\alias{spark_install}
\alias{spark_connection_find}
\alias{spark_last_error}
\alias{spark_submit}
\title{Connections}
\description{
  The functions of sparklyr for connecting. A connection is also one of \pkg{DBI}, which it needs,
  and a source for \pkg{dplyr}.
}
\section{Functions}{
  \describe{
    \item{\code{spark_connect(master = NULL, spark_home = NULL, method = "shell", app_name = "sparklyr", version = NULL, config = spark_config(), extensions = NULL, packages = NULL, scala_version = NULL, ..., bigint = "numeric")}}{
      Starts an application. \code{master} is \code{"local"} for all cores, \code{"local[N]"} or
      \code{"spark://HOST:PORT"}. \code{bigint} is how 64-bit integers arrive: \code{"numeric"},
      \code{"integer64"}, \code{"character"} or \code{"integer"}. What chooses a Spark or its
      packages is accepted and not needed.
    }
    \item{\code{embr()}}{
      The driver for \code{DBI::dbConnect(embr(), master =, app_name =, config =, bigint =)}.
    }
    \item{\code{spark_config(file = "config.yml", use_default = TRUE)},
          \code{spark_session_config(sc, config = TRUE, value = NULL)},
          \code{spark_context_config(sc)}}{
      Settings for a new connection, and those of an open one.
    }
    \item{\code{spark_disconnect(sc, ...)},
          \code{spark_disconnect_all(...)},
          \code{spark_connection_is_open(sc)},
          \code{connection_is_open(sc)},
          \code{spark_connection(x, ...)}}{
      End connections, ask about one, or get a table's.
    }
    \item{\code{spark_web(sc, ...)},
          \code{spark_log(sc, n = 100, filter = NULL, ...)},
          \code{spark_version(sc)}}{
      The application's pages; what its jobs have printed, warned of and failed with; the release
      of Spark that embr follows.
    }
    \item{\code{spark_set_checkpoint_dir(sc, dir)},
          \code{spark_get_checkpoint_dir(sc)}}{
      The folder is only noted, since checkpoints stay on the workers.
    }
    \item{\code{spark_install(...)}}{
      Does nothing.
    }
    \item{\code{spark_connection_find(master = NULL, app_name = NULL, method = NULL)},
          \code{spark_last_error()}}{
      A list of the open connections that match, and the last error of any of them.
    }
    \item{\code{spark_submit(master, file, app_name, config)}}{
      Runs an R script as an application of its own, and waits for it.
    }
  }
}
