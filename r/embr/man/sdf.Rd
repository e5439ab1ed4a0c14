\name{embr-sdf}
\alias{sdf_len}
\alias{sdf_seq}
\alias{sdf_along}
\alias{sdf_sql}
\alias{sdf_nrow}
\alias{sdf_ncol}
\alias{sdf_dim}
\alias{sdf_schema}
\alias{sdf_num_partitions}
\alias{sdf_partition_sizes}
\alias{sdf_last_index}
\alias{sdf_is_streaming}
\alias{sdf_read_column}
\alias{sdf_collect}
\alias{sdf_quantile}
\alias{sdf_register}
\alias{sdf_persist}
\alias{sdf_checkpoint}
\alias{sdf_repartition}
\alias{sdf_coalesce}
\alias{sdf_sort}
\alias{sdf_broadcast}
\alias{sdf_bind_rows}
\alias{sdf_with_unique_id}
\alias{sdf_with_sequential_id}
\alias{sdf_sample}
\alias{sdf_weighted_sample}
\alias{sdf_random_split}
\alias{sdf_partition}
\alias{sdf_debug_string}
\title{Operations on Tables}
\description{
  What \pkg{dplyr} has no verb for.
}
\section{Functions}{
  \describe{
    \item{\code{sdf_len(sc, length, repartition, type)},
          \code{sdf_seq(sc, from, to, by, repartition, type)},
          \code{sdf_along(sc, along, ...)},
          \code{sdf_sql(sc, sql)}}{
      A table with the column \code{id}, or that of a query.
    }
    \item{\code{sdf_nrow(x)},
          \code{sdf_ncol(x)},
          \code{sdf_dim(x)},
          \code{sdf_schema(x, expand_nested_cols, expand_struct_cols)},
          \code{sdf_num_partitions(x)},
          \code{sdf_partition_sizes(x)},
          \code{sdf_last_index(x, id)},
          \code{sdf_is_streaming(x)},
          \code{sdf_read_column(x, column)},
          \code{sdf_collect(object)},
          \code{sdf_quantile(x, column, probabilities, relative.error, weight.column)}}{
      Facts about a table, or its rows.
    }
    \item{\code{sdf_register(x, name)},
          \code{sdf_persist(x, storage.level, name)},
          \code{sdf_checkpoint(x, eager)}}{
      Name a table for SQL, or keep its rows on the workers.
    }
    \item{\code{sdf_repartition(x, partitions, partition_by)},
          \code{sdf_coalesce(x, partitions)},
          \code{sdf_sort(x, columns)},
          \code{sdf_broadcast(x)}}{
      Rearrange the rows. The planner decides on broadcasts by itself.
    }
    \item{\code{sdf_bind_rows(..., id = NULL)},
          \code{sdf_with_unique_id(x, id)},
          \code{sdf_with_sequential_id(x, id, from)}}{
      Bind tables by the names of their columns, or number the rows.
    }
    \item{\code{sdf_sample(x, fraction, replacement, seed)},
          \code{sdf_weighted_sample(x, weight_col, k, replacement, seed)},
          \code{sdf_random_split(x, ..., weights, seed)},
          \code{sdf_partition(x, ..., weights, seed)}}{
      Draw rows, or deal them into tables that do not overlap.
    }
    \item{\code{sdf_debug_string(x, print = TRUE)}}{
      The lines of the table's physical plan.
    }
  }
}
