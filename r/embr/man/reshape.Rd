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
\alias{sdf_unnest_longer}
\alias{sdf_unnest_wider}
\title{Summaries and Reshaping}
\description{
  These run on the workers and give tables. The verbs of \pkg{tidyr} work too, such as
  \code{separate}, \code{unite}, \code{nest} and \code{unnest}. A nest is an array of structs.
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
    \item{\code{sdf_unnest_longer(data, col, values_to, indices_to, include_indices, names_repair, ptype, transform)},
          \code{sdf_unnest_wider(data, col, names_sep, names_repair, ptype, transform)}}{
      A row for each element of an array, field of a struct or entry of a map; or a column for each
      field of a struct. \code{ptype} and \code{transform} have prototypes and functions by the
      names of the result's columns.
    }
  }
}
