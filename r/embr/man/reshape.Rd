\name{embr-reshape}
\alias{sdf_describe}
\alias{sdf_pivot}
\alias{sdf_crosstab}
\alias{sdf_separate_column}
\alias{na.replace}
\alias{sdf_bind_cols}
\alias{sdf_expand_grid}
\alias{sdf_drop_duplicates}
\alias{sdf_distinct}
\title{Summaries and Reshaping}
\description{
  These run on the workers and give tables. The functions \code{separate} and \code{unite} of
  \pkg{tidyr} work too, and so do those that \pkg{dbplyr} translates.
}
\section{Functions}{
  \describe{
    \item{\code{sdf_describe(x, cols)}}{
      The count, mean, standard deviation, minimum and maximum of numbers and strings, as text.
    }
    \item{\code{sdf_pivot(x, formula, fun.aggregate = "count")},
          \code{sdf_crosstab(x, col1, col2)}}{
      A column for each value of another, up to 10,000. The formula is \code{keys ~ column}.
      \code{fun.aggregate} names a function of SQL for all numeric columns, or is a list of such
      names by column.
    }
    \item{\code{sdf_separate_column(x, column, into = NULL)}}{
      Adds the elements of an array or vector as columns. \code{into} has their names, or is a list
      of positions by name.
    }
    \item{\code{na.replace(object, ...)}}{
      Fills in \code{NA} and \code{NaN}. A named value is for that column, and another for all
      columns of its kind.
    }
    \item{\code{sdf_bind_cols(...)},
          \code{sdf_expand_grid(sc, ..., memory, repartition, partition_by)}}{
      Tables of one length side by side, or every combination of vectors and tables.
    }
    \item{\code{sdf_drop_duplicates(x, cols = NULL)},
          \code{sdf_distinct(x, ..., name)}}{
      One row for each combination of values.
    }
  }
}
