\name{embr-lambdas}
\alias{\%->\%}
\alias{hof_transform}
\alias{hof_filter}
\alias{hof_exists}
\alias{hof_array_sort}
\alias{hof_forall}
\alias{hof_aggregate}
\alias{hof_map_filter}
\alias{hof_transform_keys}
\alias{hof_transform_values}
\alias{hof_zip_with}
\alias{hof_map_zip_with}
\title{Functions on Arrays and Maps}
\description{
  Each sets the column \code{dest_col} by applying a lambda to the elements of \code{expr}. Both are
  the last column unless given. Lambdas work inside \code{mutate} too, as in
  \code{transform(sizes, ~ .x * 2)}.
}
\section{Functions}{
  \describe{
    \item{\code{params \%->\% (body)}}{
      A lambda, with one name or \code{.(a, b)} on its left. A formula in \code{.x}, \code{.y} and
      \code{.z} is one too.
    }
    \item{\code{hof_transform(x, func, expr, dest_col, ...)},
          \code{hof_filter(x, func, expr, dest_col, ...)},
          \code{hof_exists(x, pred, expr, dest_col, ...)},
          \code{hof_array_sort(x, func, expr, dest_col, ...)},
          \code{hof_forall(x, pred, expr, dest_col, ...)},
          \code{hof_aggregate(x, start, merge, finish, expr, dest_col, ...)}}{
      The functions of SQL with these names, on an array.
    }
    \item{\code{hof_map_filter(x, func, expr, dest_col, ...)},
          \code{hof_transform_keys(x, func, expr, dest_col, ...)},
          \code{hof_transform_values(x, func, expr, dest_col, ...)}}{
      Likewise on a map. The lambda gets a key and its value.
    }
    \item{\code{hof_zip_with(x, func, dest_col, left, right, ...)},
          \code{hof_map_zip_with(x, func, dest_col, map1, map2, ...)}}{
      Combine two arrays or maps, which are the first two columns unless given.
    }
  }
}
