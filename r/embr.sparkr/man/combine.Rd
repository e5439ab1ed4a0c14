\name{sparkr-combine}
\alias{join}
\alias{crossJoin}
\alias{union}
\alias{unionAll}
\alias{unionByName}
\alias{intersect}
\alias{intersectAll}
\alias{except}
\alias{exceptAll}
\title{Joins and Set Operations}
\description{
  \code{merge} and \code{rbind} also work on SparkDataFrames. \code{merge} gives its suffixes to the
  columns in \code{by}, which by default are all that both sides have, and sorts by those of \code{y}.
}
\section{Functions}{
  \describe{
    \item{\code{join(x, y, joinExpr = NULL, joinType = NULL)},
          \code{crossJoin(x, y)}}{
      Joins on a condition. The types are inner, cross, full, left, right, semi and anti.
    }
    \item{\code{union(x, y)},
          \code{unionAll(x, y)},
          \code{unionByName(x, y, allowMissingColumns = FALSE)}}{
      All rows of both, with columns matched by position or by name.
    }
    \item{\code{intersect(x, y)},
          \code{intersectAll(x, y)},
          \code{except(x, y)},
          \code{exceptAll(x, y)}}{
      The rows that both have, or only the first. The \code{All} forms keep duplicates.
    }
  }
}
