\name{sparkr-aggregates}
\alias{n}
\alias{count_distinct}
\alias{countDistinct}
\alias{n_distinct}
\alias{approx_count_distinct}
\alias{approxCountDistinct}
\alias{avg}
\alias{sum_distinct}
\alias{sumDistinct}
\alias{product}
\alias{sd}
\alias{std}
\alias{stddev}
\alias{stddev_samp}
\alias{stddev_pop}
\alias{var}
\alias{variance}
\alias{var_samp}
\alias{var_pop}
\alias{skewness}
\alias{kurtosis}
\alias{covar_samp}
\alias{covar_pop}
\alias{last}
\alias{min_by}
\alias{max_by}
\alias{percentile_approx}
\alias{collect_list}
\alias{collect_set}
\alias{grouping_bit}
\alias{grouping_id}
\alias{windowPartitionBy}
\alias{windowOrderBy}
\alias{partitionBy}
\alias{rowsBetween}
\alias{rangeBetween}
\alias{over}
\alias{row_number}
\alias{rank}
\alias{dense_rank}
\alias{percent_rank}
\alias{cume_dist}
\alias{ntile}
\alias{lag}
\alias{lead}
\alias{nth_value}
\alias{WindowSpec-class}
\title{Aggregate and Window Functions}
\description{
  \code{sum}, \code{mean}, \code{min} and \code{max} also work on Columns. Aggregates leave nulls
  out.
}
\section{Functions}{
  \describe{
    \item{\code{n(x)},
          \code{count_distinct(x, ...)},
          \code{countDistinct(x, ...)},
          \code{n_distinct(x, ...)},
          \code{approx_count_distinct(x, rsd = NULL)},
          \code{approxCountDistinct(x, rsd = NULL)}}{
      Counts, all exact.
    }
    \item{\code{avg(x, ...)},
          \code{sum_distinct(x, ...)},
          \code{sumDistinct(x, ...)},
          \code{product(x)}}{
      Mean, sum and product.
    }
    \item{\code{sd(x, na.rm = FALSE)},
          \code{std(x)},
          \code{stddev(x)},
          \code{stddev_samp(x)},
          \code{stddev_pop(x)},
          \code{var(x, na.rm = FALSE)},
          \code{variance(x)},
          \code{var_samp(x)},
          \code{var_pop(x)},
          \code{skewness(x)},
          \code{kurtosis(x)},
          \code{covar_samp(col1, col2)},
          \code{covar_pop(col1, col2)}}{
      Spread and shape.
    }
    \item{\code{last(x, na.rm = FALSE)},
          \code{min_by(x, y)},
          \code{max_by(x, y)},
          \code{percentile_approx(x, percentage, accuracy = 10000)}}{
      One of the values.
    }
    \item{\code{collect_list(x)},
          \code{collect_set(x)}}{
      All values, or the distinct ones, as an array.
    }
    \item{\code{grouping_bit(x)},
          \code{grouping_id(...)}}{
      Which keys a row of a rollup or cube leaves out.
    }
    \item{\code{windowPartitionBy(col, ...)},
          \code{windowOrderBy(col, ...)},
          \code{partitionBy(x, col, ...)}}{
      Make a window.
    }
    \item{\code{rowsBetween(x, start, end)},
          \code{rangeBetween(x, start, end)}}{
      Give a window a frame. A negative offset is before the row, and \code{Inf} is unbounded.
    }
    \item{\code{over(x, window)}}{
      Computes a function over a window.
    }
    \item{\code{row_number()},
          \code{rank(...)},
          \code{dense_rank()},
          \code{percent_rank()},
          \code{cume_dist()},
          \code{ntile(x)}}{
      A row's place in its window.
    }
    \item{\code{lag(x, offset = 1, defaultValue = NULL)},
          \code{lead(x, offset = 1, defaultValue = NULL)},
          \code{nth_value(x, offset, na.rm = FALSE)}}{
      Another row's value.
    }
  }
}
