\name{sparkr-files}
\alias{read.df}
\alias{loadDF}
\alias{read.json}
\alias{read.orc}
\alias{read.parquet}
\alias{read.text}
\alias{jsonFile}
\alias{parquetFile}
\alias{read.jdbc}
\alias{write.df}
\alias{saveDF}
\alias{write.json}
\alias{write.orc}
\alias{write.parquet}
\alias{write.text}
\alias{saveAsParquetFile}
\alias{write.jdbc}
\title{Files and Databases}
\description{
  Workers read and write in parallel. A path is a file, folder or glob, here or in HDFS or S3.
  Further arguments are Spark's options for the format, such as \code{header} or
  \code{compression}. A write that fails changes nothing, and its \code{mode} is error, overwrite,
  append or ignore.
}
\section{Functions}{
  \describe{
    \item{\code{read.df(path = NULL, source = NULL, schema = NULL, na.strings = "NA", ...)},
          \code{loadDF(path = NULL, source = NULL, schema = NULL, na.strings = "NA", ...)}}{
      \code{source} is csv, json, parquet, orc, text, libsvm or jdbc. \code{na.strings} is for
      CSV.
    }
    \item{\code{read.json(path, ...)},
          \code{read.orc(path, ...)},
          \code{read.parquet(path, ...)},
          \code{read.text(path, ...)},
          \code{jsonFile(path)},
          \code{parquetFile(...)}}{
      The same for one format.
    }
    \item{\code{read.jdbc(url, tableName, partitionColumn = NULL, lowerBound = NULL, upperBound = NULL, numPartitions = 0L, predicates = list(), ...)}}{
      A table of PostgreSQL, MySQL, MariaDB or SQLite, in partitions by ranges of a column or by
      conditions.
    }
    \item{\code{write.df(df, path = NULL, source = NULL, mode = "error", partitionBy = NULL, ...)},
          \code{saveDF(df, path = NULL, source = NULL, mode = "error", partitionBy = NULL, ...)}}{
      Writes a folder with a file for each partition.
    }
    \item{\code{write.json(x, path, mode = "error", ...)},
          \code{write.orc(x, path, mode = "error", ...)},
          \code{write.parquet(x, path, mode = "error", ...)},
          \code{write.text(x, path, mode = "error", ...)},
          \code{saveAsParquetFile(x, path)}}{
      The same for one format.
    }
    \item{\code{write.jdbc(x, url, tableName, mode = "error", ...)}}{
      Writes a database's table.
    }
  }
}
