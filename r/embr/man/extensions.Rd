\name{embr-extensions}
\alias{random_string}
\alias{spark_table_name}
\alias{quote_sql_name}
\alias{register_extension}
\alias{registered_extensions}
\alias{spark_dependency}
\alias{spark_dependency_fallback}
\alias{spark_apply_log}
\alias{spark_ide_objects}
\alias{spark_ide_columns}
\alias{spark_ide_preview}
\alias{spark_ide_connection_actions}
\alias{spark_ide_connection_open}
\alias{spark_ide_connection_updated}
\alias{spark_ide_connection_closed}
\title{Helpers for Packages and IDEs}
\description{
  A package that extends sparklyr can be loaded. What it does through the JVM is unsupported.
}
\section{Functions}{
  \describe{
    \item{\code{random_string(prefix = "table")},
          \code{spark_table_name(expr)},
          \code{quote_sql_name(x)}}{
      Make or quote a name.
    }
    \item{\code{register_extension(package)},
          \code{registered_extensions()},
          \code{spark_dependency(jars, packages, ...)},
          \code{spark_dependency_fallback(spark_version, supported_versions)}}{
      Note an extension and describe what it needs. embr loads no JARs and calls no initializer.
    }
    \item{\code{spark_apply_log(..., level = "INFO")}}{
      Writes a message, also from a function on a worker.
    }
    \item{\code{spark_ide_objects(con, schema, name)},
          \code{spark_ide_columns(con, table, view, schema)},
          \code{spark_ide_preview(con, rowLimit, table, view, schema)},
          \code{spark_ide_connection_actions(con)},
          \code{spark_ide_connection_open(con, env, connect_call)},
          \code{spark_ide_connection_updated(con, hint)},
          \code{spark_ide_connection_closed(con)}}{
      What an IDE's pane of connections shows and is told.
    }
  }
}
