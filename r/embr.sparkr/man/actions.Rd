\name{sparkr-actions}
\alias{collect}
\alias{take}
\alias{first}
\alias{count}
\alias{showDF}
\alias{columns}
\alias{ncol}
\alias{dtypes}
\alias{coltypes}
\alias{schema}
\alias{printSchema}
\alias{explain}
\alias{isLocal}
\alias{isStreaming}
\alias{cache}
\alias{persist}
\alias{unpersist}
\alias{storageLevel}
\alias{checkpoint}
\alias{localCheckpoint}
\title{Running and Inspecting Frames}
\description{
  \code{as.data.frame}, \code{head}, \code{str}, \code{dim}, \code{nrow}, \code{names} and
  \code{colnames} also work on a SparkDataFrame.
}
\section{Functions}{
  \describe{
    \item{\code{collect(x, stringsAsFactors = FALSE)}}{
      All rows, as a data.frame.
    }
    \item{\code{take(x, num)}}{
      The first \code{num} rows.
    }
    \item{\code{first(x, na.rm = FALSE)}}{
      A frame's first row, or the aggregate that gives a Column's first value.
    }
    \item{\code{count(x)}}{
      The rows of a frame or of each group, or the aggregate that counts a Column's values.
    }
    \item{\code{showDF(x, numRows = 20, truncate = TRUE, vertical = FALSE)}}{
      Prints rows as a table.
    }
    \item{\code{columns(x)},
          \code{ncol(x)},
          \code{dtypes(x)},
          \code{coltypes(x)},
          \code{schema(x)},
          \code{printSchema(x)}}{
      The names and types of the columns.
    }
    \item{\code{explain(x, extended = FALSE)}}{
      Prints the plan.
    }
    \item{\code{isLocal(x)},
          \code{isStreaming(x)}}{
      Always \code{FALSE}.
    }
    \item{\code{cache(x)},
          \code{persist(x, newLevel = "MEMORY_AND_DISK")}}{
      Keep the partitions on the workers once an action has computed them: in memory while there
      is room, and else on disk.
    }
    \item{\code{unpersist(x, blocking = TRUE)},
          \code{storageLevel(x)}}{
      Free that, and tell the level that was asked for.
    }
    \item{\code{checkpoint(x, eager = TRUE)},
          \code{localCheckpoint(x, eager = TRUE)}}{
      A frame with the same rows, kept on the workers' disks.
    }
  }
}
