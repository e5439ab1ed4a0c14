\name{sparkr-partitions}
\alias{getNumPartitions}
\alias{repartition}
\alias{repartitionByRange}
\alias{coalesce}
\alias{hint}
\alias{broadcast}
\alias{sample}
\alias{sample_frac}
\alias{sampleBy}
\alias{randomSplit}
\title{Partitions and Samples}
\description{
  With the same seed and partitions, a sample without replacement has the rows that Spark gives.
}
\section{Functions}{
  \describe{
    \item{\code{getNumPartitions(x)}}{
      How many partitions a frame has.
    }
    \item{\code{repartition(x, numPartitions = NULL, col = NULL, ...)},
          \code{repartitionByRange(x, numPartitions = NULL, col = NULL, ...)}}{
      Exactly so many partitions: even, by the hash of columns, or by their order.
    }
    \item{\code{coalesce(x, ...)}}{
      At most so many partitions; or, on Columns, the first value that is not null.
    }
    \item{\code{hint(x, name, ...)},
          \code{broadcast(x)}}{
      Hints about partitions are followed. The planner chooses join strategies by itself.
    }
    \item{\code{sample(x, withReplacement = FALSE, fraction, seed)},
          \code{sample_frac(x, withReplacement = FALSE, fraction, seed)},
          \code{sampleBy(x, col, fractions, seed)}}{
      Random rows, with one fraction or one for each value of a column.
    }
    \item{\code{randomSplit(x, weights, seed)}}{
      Random parts that do not overlap.
    }
  }
}
