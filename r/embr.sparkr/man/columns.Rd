\name{sparkr-columns}
\alias{column}
\alias{lit}
\alias{expr}
\alias{cast}
\alias{isNull}
\alias{isNotNull}
\alias{isNaN}
\alias{isnan}
\alias{not}
\alias{!,Column-method}
\alias{between}
\alias{\%in\%}
\alias{\%<=>\%}
\alias{when}
\alias{otherwise}
\alias{ifelse}
\alias{greatest}
\alias{least}
\alias{nanvl}
\alias{asc}
\alias{desc}
\alias{asc_nulls_first}
\alias{asc_nulls_last}
\alias{desc_nulls_first}
\alias{desc_nulls_last}
\alias{rand}
\alias{randn}
\alias{monotonically_increasing_id}
\alias{spark_partition_id}
\alias{assert_true}
\alias{raise_error}
\alias{hash}
\alias{xxhash64}
\alias{crc32}
\alias{md5}
\alias{sha1}
\alias{sha2}
\alias{Column-class}
\alias{input_file_name}
\title{Columns}
\description{
  Arithmetic, comparison and logic operators work on Columns, as do \code{alias}, \code{length}
  and \code{is.nan}. Any other R value in them is a constant.
}
\section{Functions}{
  \describe{
    \item{\code{column(x)},
          \code{lit(x)},
          \code{expr(x)}}{
      A Column from a name, a constant or SQL text. A vector of several values is an array.
    }
    \item{\code{cast(x, dataType)}}{
      Converts to a SQL type; what does not fit becomes null. In SQL, \code{numeric} is a
      decimal without a fraction.
    }
    \item{\code{isNull(x)},
          \code{isNotNull(x)},
          \code{isNaN(x)},
          \code{isnan(x)},
          \code{not(x)},
          \code{between(x, bounds)},
          \code{x \%in\% table},
          \code{x \%<=>\% value}}{
      Tests. \code{\%<=>\%} is equality for which two nulls are equal.
    }
    \item{\code{when(condition, value)},
          \code{otherwise(x, value)},
          \code{ifelse(test, yes, no)}}{
      Conditional values.
    }
    \item{\code{greatest(x, ...)},
          \code{least(x, ...)},
          \code{nanvl(y, x)}}{
      The largest or smallest value in each row, and a substitute for NaN.
    }
    \item{\code{asc(x)},
          \code{desc(x)},
          \code{asc_nulls_first(x)},
          \code{asc_nulls_last(x)},
          \code{desc_nulls_first(x)},
          \code{desc_nulls_last(x)}}{
      Sort keys.
    }
    \item{\code{rand(seed = NULL)},
          \code{randn(seed = NULL)}}{
      Uniform and normal random numbers.
    }
    \item{\code{monotonically_increasing_id()},
          \code{spark_partition_id()}}{
      A unique number for each row, and its partition.
    }
    \item{\code{assert_true(x, errMsg = NULL)},
          \code{raise_error(x)}}{
      Fail the job.
    }
    \item{\code{hash(x, ...)},
          \code{xxhash64(x, ...)},
          \code{crc32(x)},
          \code{md5(x)},
          \code{sha1(x)},
          \code{sha2(y, x)}}{
      Hashes.
    }
    \item{\code{input_file_name()}}{
      The URL of the file that the row was read from.
    }
  }
}
