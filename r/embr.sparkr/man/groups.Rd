\name{sparkr-groups}
\alias{groupBy}
\alias{group_by}
\alias{rollup}
\alias{cube}
\alias{pivot}
\alias{agg}
\alias{summarize}
\alias{describe}
\alias{corr}
\alias{cov}
\alias{approxQuantile}
\alias{crosstab}
\alias{freqItems}
\alias{histogram}
\alias{GroupedData-class}
\title{Grouping and Statistics}
\description{
  \code{sum}, \code{mean}, \code{min} and \code{max} also work on grouped data, and
  \code{summary} on a SparkDataFrame. Quantiles and counts are exact.
}
\section{Functions}{
  \describe{
    \item{\code{groupBy(x, ...)},
          \code{group_by(x, ...)},
          \code{rollup(x, ...)},
          \code{cube(x, ...)}}{
      Groups by columns, by their prefixes, or by all their subsets.
    }
    \item{\code{pivot(x, colname, values = list())}}{
      Makes a column of each value of \code{colname}.
    }
    \item{\code{agg(...)},
          \code{summarize(...)}}{
      \code{agg(x, ...)} computes aggregates: Columns, or \code{column = "function"}.
    }
    \item{\code{describe(x, col = NULL, ...)}}{
      Count, mean, standard deviation, minimum and maximum.
    }
    \item{\code{corr(x, ...)},
          \code{cov(x, ...)}}{
      Of two columns of a frame, or as aggregates of two Columns.
    }
    \item{\code{approxQuantile(x, cols, probabilities, relativeError)}}{
      Quantiles of columns.
    }
    \item{\code{crosstab(x, col1, col2)},
          \code{freqItems(x, cols, support = 0.01)},
          \code{histogram(df, col, nbins = 10)}}{
      Counts of pairs, frequent values, and counts in equal bins. As in SparkR, the histogram of a
      Column leaves out each row that has a null in any column.
    }
  }
}
