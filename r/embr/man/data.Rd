\name{embr-data}
\alias{spark_read_csv}
\alias{spark_read_json}
\alias{spark_read_orc}
\alias{spark_read_parquet}
\alias{spark_read_libsvm}
\alias{spark_read_text}
\alias{spark_read_source}
\alias{spark_read_jdbc}
\alias{spark_read_table}
\alias{spark_write_csv}
\alias{spark_write_json}
\alias{spark_write_orc}
\alias{spark_write_parquet}
\alias{spark_write_libsvm}
\alias{spark_write_text}
\alias{spark_write_jdbc}
\alias{spark_write_source}
\alias{spark_write_table}
\alias{spark_insert_table}
\alias{sdf_copy_to}
\alias{tbl_cache}
\alias{tbl_uncache}
\alias{tbl_change_db}
\alias{src_databases}
\alias{spark_read}
\alias{spark_write}
\alias{spark_read_binary}
\alias{spark_write_rds}
\alias{collect_from_rds}
\alias{sdf_save_table}
\alias{sdf_save_parquet}
\alias{sdf_load_table}
\alias{sdf_load_parquet}
\alias{spark_save_table}
\alias{spark_load_table}
\alias{sdf_import}
\title{Reading and Writing}
\description{
  Workers read and write in parallel. \code{options} are Spark's for the format.
}
\section{Functions}{
  \describe{
    \item{\code{spark_read_csv(sc, name = NULL, path = name, header = TRUE, columns = NULL, infer_schema, delimiter, quote, escape, charset, null_value, options, repartition, memory, overwrite)}}{
      \code{columns} has names, or R or SQL types by name. \code{memory = TRUE} reads and caches
      now, and \code{FALSE} only maps.
    }
    \item{\code{spark_read_json(sc, name = NULL, path = name, ...)},
          \code{spark_read_orc(sc, name = NULL, path = name, ...)},
          \code{spark_read_parquet(sc, name = NULL, path = name, ...)},
          \code{spark_read_libsvm(sc, name = NULL, path = name, ...)},
          \code{spark_read_text(sc, name = NULL, path = name, ...)},
          \code{spark_read_source(sc, name = NULL, path = name, ...)},
          \code{spark_read_jdbc(sc, name, options, ...)},
          \code{spark_read_table(sc, name, ...)}}{
      The same for other sources.
    }
    \item{\code{spark_write_csv(x, path, ...)},
          \code{spark_write_json(x, path, ...)},
          \code{spark_write_orc(x, path, ...)},
          \code{spark_write_parquet(x, path, ...)},
          \code{spark_write_libsvm(x, path, ...)},
          \code{spark_write_text(x, path, ...)},
          \code{spark_write_jdbc(x, name, ...)},
          \code{spark_write_source(x, source, ...)},
          \code{spark_write_table(x, name, ...)},
          \code{spark_insert_table(x, name, mode = NULL, overwrite = FALSE)}}{
      Write atomically, with \code{mode}, \code{options} and \code{partition_by}.
    }
    \item{\code{sdf_copy_to(sc, x, name, memory = TRUE, repartition = 0, overwrite = FALSE,
      struct_columns)}}{
      Uploads a data.frame, as \code{copy_to} does. Dots in names become underscores, unless the
      option \code{sparklyr.sanitize.column.names} is \code{FALSE}. The columns that
      \code{struct_columns} names hold named lists or JSON, and become structs.
    }
    \item{\code{tbl_cache(sc, name, force = TRUE)},
          \code{tbl_uncache(sc, name)},
          \code{tbl_change_db(sc, name)},
          \code{src_databases(sc)}}{
      Cache a table or free it; choose or list databases.
    }
    \item{\code{spark_read(sc, paths, reader, columns = NULL)},
          \code{spark_write(x, writer, paths)}}{
      Call \code{reader(path)} for each path, or \code{writer(rows, path)} with one partition for
      each path. The second gives the writer's values. Neither is atomic.
    }
    \item{\code{spark_read_binary(sc, name = NULL, dir = name, path_glob_filter = "*", recursive_file_lookup = FALSE, ...)},
          \code{spark_write_rds(x, dest_uri)},
          \code{collect_from_rds(path)}}{
      A row for each file, with its bytes; an RDS file for each partition, whose number replaces
      \code{\{partitionId\}}; the rows of such a file. These need plain paths that the driver and
      the workers share.
    }
    \item{\code{sdf_save_table(x, name, overwrite, append)},
          \code{sdf_save_parquet(x, path, overwrite, append)},
          \code{sdf_load_table(sc, name)},
          \code{sdf_load_parquet(sc, path)},
          \code{spark_save_table(x, path, mode, options)},
          \code{spark_load_table(sc, name, path, ...)},
          \code{sdf_import(x, sc, name, ...)}}{
      Older names for writing, reading and uploading.
    }
  }
}
