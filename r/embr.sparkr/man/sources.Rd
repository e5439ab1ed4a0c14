\name{sparkr-sources}
\alias{createDataFrame}
\alias{as.DataFrame}
\alias{sql}
\alias{structType}
\alias{structField}
\alias{SparkDataFrame-class}
\title{Making Frames}
\description{
  A SparkDataFrame is lazy: it is checked when it is made, and computed when an action needs it.
}
\section{Functions}{
  \describe{
    \item{\code{createDataFrame(data, schema = NULL, samplingRatio = 1, numPartitions = NULL)},
          \code{as.DataFrame(data, schema = NULL, samplingRatio = 1, numPartitions = NULL)}}{
      From a data.frame or a list of rows. \code{schema} is a \code{structType}, a DDL string or
      column names. One string of two words, such as \code{"due date"}, is a name, unless its type is
      in capitals or the column is called \code{due} already. Dots in names become underscores. There is one partition unless
      \code{numPartitions} is given.
    }
    \item{\code{sql(sqlQuery)}}{
      Runs a Spark SQL statement.
    }
    \item{\code{structType(x, ...)}}{
      A schema, from \code{structField}s or a DDL string such as \code{"id INT, name STRING"}.
    }
    \item{\code{structField(x, type, nullable = TRUE)}}{
      One column of a schema.
    }
  }
}
