# The spark_read_ functions.

# `columns` are names, or types by name. Only with `has_schema` do the types count.
read_source <- function(sc, source, name, path, options, repartition, memory, overwrite,
                        columns = NULL, has_schema = TRUE, ...) {
  refuse_more(...)
  # sparklyr takes a lone argument for the path.
  if (!is.null(path) && (is.null(name) || identical(name, path))) {
    name <- gsub("[^[:alnum:]]+", "_", sub("\\..*", "", basename(path[[1L]])))
    name <- paste0(name, "_", basename(tempfile("")))
  }
  using(sc, {
    check_replaceable(name, overwrite)
    fields <- if (has_schema && !is.null(names(columns))) fields_of(columns)
    handle <- frame_read(source, path, fields, option_strings(options))
    if (is.null(columns) && source == "csv" && isFALSE(options[["header"]])) {
      columns <- paste0("V", seq_along(handle$columns))
    }
    register(sc, named_columns(handle, names(columns) %||% columns), name, memory, repartition)
  })
}

named_columns <- function(handle, wanted) {
  wanted <- as.character(wanted %||% sanitized(column_names(handle)))
  if (identical(wanted, column_names(handle))) {
    handle
  } else if (length(wanted) < length(handle$columns) && all(wanted %in% column_names(handle))) {
    derive(handle, "project", exprs = sql_trees(quote_name(wanted)))
  } else {
    derive(handle, "to_names", names = as.list(wanted))
  }
}

# `options` win over the arguments that stand for some of them.
with_options <- function(options, ...) {
  given <- list(...)
  c(given[!tolower(names(given)) %in% tolower(names(options))], options)
}

#' Read CSV files
#'
#' `spark_read_csv()` makes a table of one or more files of delimited text. The workers read them in
#' parallel, so each worker must be able to reach `path`.
#'
#' @param sc A connection from [spark_connect()].
#' @param name The name by which SQL and [dplyr::tbl()] find the table until the connection closes.
#'   `NULL` makes one up. If you give no `path`, this is taken as the path.
#' @param path A file, a folder of files or a pattern with `*`. It may be a plain path, or a URL
#'   such as `s3a://bucket/folder` or `hdfs://host/folder`.
#' @param header Whether the first line has the names of the columns. If not, they are `V1`, `V2`
#'   and so on.
#' @param columns The names of the columns, or their types by name, as in
#'   `c(id = "integer", day = "date")`. A type is R's or SQL's.
#' @param infer_schema Whether to find the types by reading the data. If not, they are those in
#'   `columns`, or else all text.
#' @param delimiter The text between two fields.
#' @param quote The character around a field that may hold the delimiter.
#' @param escape The character before a quote that is part of such a field.
#' @param charset The encoding of the files.
#' @param null_value The text that stands for a missing value. `NULL` means an empty field.
#' @param options A named list of Spark's options for the format. They win over the arguments that
#'   mean the same.
#' @param repartition The number of partitions, the pieces of a table that are processed in
#'   parallel. With 0 the source decides.
#' @param memory Whether to read the rows now and cache them on the workers. If not, each query
#'   reads what it needs from the source.
#' @param overwrite Whether to replace a table of that name. If not, such a table is an error.
#' @param ... Must be empty. An unknown argument is an error.
#' @return A table, of class `tbl_spark`.
#' @seealso [spark_read_parquet()] for other formats, and [spark_write_csv()].
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' path <- tempfile(fileext = ".csv")
#' writeLines(c("shop;day;units", "north;2024-05-01;3", "south;2024-05-02;-"), path)
#' spark_read_csv(sc, "sales", path, delimiter = ";", null_value = "-")
#' spark_disconnect(sc)
#' @export
spark_read_csv <- function(sc, name = NULL, path = name, header = TRUE, columns = NULL,
                           infer_schema = is.null(names(columns)), delimiter = ",", quote = "\"",
                           escape = "\\", charset = "UTF-8", null_value = NULL, options = list(),
                           repartition = 0, memory = TRUE, overwrite = TRUE, ...) {
  # A delimiter that nobody chose is checked against the file.
  options <- with_options(
    options,
    header = header, inferSchema = infer_schema, delimiter = if (!missing(delimiter)) delimiter,
    quote = quote, escape = escape, charset = charset, nullValue = null_value
  )
  read_source(
    sc, "csv", name, path, options, repartition, memory, overwrite, columns, !infer_schema, ...
  )
}

#' Read files of other formats
#'
#' Each of these makes a table of one or more files. The workers read them in parallel, so each
#' worker must be able to reach `path`.
#'
#' @inheritParams spark_read_csv
#' @param options A named list of Spark's options for the format.
#' @param schema Types by name, as an alternative to `columns`.
#' @param whole Whether to give a row for each file, with the columns `path` and `contents`, instead
#'   of a row for each line.
#' @param source The format: `"csv"`, `"json"`, `"parquet"`, `"orc"`, `"text"`, `"libsvm"`,
#'   `"jdbc"` or `"org.apache.spark.sql.cassandra"`.
#' @return A table, of class `tbl_spark`.
#' @seealso [spark_read_csv()], [spark_read_jdbc()] and [spark_write_parquet()].
#' @name spark_read_parquet
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' path <- tempfile(fileext = ".json")
#' writeLines(c('{"shop": "north", "units": 3}', '{"shop": "south", "units": 5}'), path)
#' sales <- spark_read_json(sc, "sales", path)
#' spark_read_text(sc, "lines", path)
#'
#' folder <- tempfile()
#' spark_write_parquet(sales, folder)
#' spark_read_parquet(sc, "stored", folder, memory = FALSE)
#' spark_disconnect(sc)
NULL

#' @description `spark_read_json()` reads files that have a JSON object on each line.
#' @rdname spark_read_parquet
#' @export
spark_read_json <- function(sc, name = NULL, path = name, options = list(), repartition = 0,
                            memory = TRUE, overwrite = TRUE, columns = NULL, ...) {
  read_source(sc, "json", name, path, options, repartition, memory, overwrite, columns, ...)
}

# sparklyr's `schema` is an object of the JVM. Here it can only be types by name, as `columns` is.
reader_with_schema <- function(source) {
  force(source)
  function(sc, name = NULL, path = name, options = list(), repartition = 0, memory = TRUE,
           overwrite = TRUE, columns = NULL, schema = NULL, ...) {
    if (!is.null(schema) && (is.null(names(schema)) || !is.null(columns))) {
      abort("schema must be types by name, and cannot go together with columns")
    }
    columns <- columns %||% schema
    read_source(sc, source, name, path, options, repartition, memory, overwrite, columns, ...)
  }
}

#' @description `spark_read_orc()` reads ORC files, the columnar format of Hive.
#' @rdname spark_read_parquet
#' @export
spark_read_orc <- reader_with_schema("orc")

#' @description `spark_read_parquet()` reads Parquet files, which hold the names and types of their
#'   columns.
#' @rdname spark_read_parquet
#' @export
spark_read_parquet <- reader_with_schema("parquet")

#' @description `spark_read_libsvm()` reads the sparse format of LIBSVM into the columns `label` and
#'   `features`.
#' @rdname spark_read_parquet
#' @export
spark_read_libsvm <- function(sc, name = NULL, path = name, repartition = 0, memory = TRUE,
                              overwrite = TRUE, options = list(), ...) {
  read_source(sc, "libsvm", name, path, options, repartition, memory, overwrite, ...)
}

#' @description `spark_read_text()` reads plain text into the column `line`.
#' @rdname spark_read_parquet
#' @export
spark_read_text <- function(sc, name = NULL, path = name, repartition = 0, memory = TRUE,
                            overwrite = TRUE, options = list(), whole = FALSE, ...) {
  if (!whole) {
    return(read_source(
      sc,
      "text",
      name,
      path,
      options,
      repartition,
      memory,
      overwrite,
      "line",
      ...
    ))
  }
  using(sc, {
    check_replaceable(name, overwrite)
    files <- frame_read("text", path, NULL, option_strings(with_options(options, wholetext = TRUE)))
    exprs <- sql_trees(c("input_file_name() AS path", "value AS contents"))
    name <- if (!identical(name, path)) name
    register(sc, derive(files, "project", exprs = exprs), name, memory, repartition)
  })
}

#' Read and write tables of a database
#'
#' These reach PostgreSQL, MySQL, MariaDB and SQLite by their JDBC URLs. embr has its own clients
#' for them, so no JAR is needed.
#'
#' @param sc A connection from [spark_connect()].
#' @param x A table of embr.
#' @param name For reading, the name of the new table in embr. For writing, the name of the table in
#'   the database.
#' @param options A named list of Spark's JDBC options. It needs `url`, and for reading `dbtable` or
#'   `query`. `user` and `password` go here too.
#' @inheritParams spark_read_csv
#' @inheritParams spark_write_csv
#' @param partition_by Leave it out, since a database has no folders to partition by.
#' @return `spark_read_jdbc()` gives a table, of class `tbl_spark`, and `spark_write_jdbc()` gives
#'   `x`, invisibly.
#' @name spark_read_jdbc
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' url <- paste0("jdbc:sqlite:", tempfile(fileext = ".db"))
#' spark_write_jdbc(sdf_len(sc, 3), "numbers", options = list(url = url))
#' spark_read_jdbc(sc, "numbers", options = list(url = url, dbtable = "numbers"))
#' spark_disconnect(sc)
NULL

#' @description `spark_read_jdbc()` makes a table of a database's table or query.
#' @rdname spark_read_jdbc
#' @export
spark_read_jdbc <- function(sc, name, options = list(), repartition = 0, memory = TRUE,
                            overwrite = TRUE, columns = NULL, ...) {
  read_source(sc, "jdbc", name, NULL, options, repartition, memory, overwrite, columns, ...)
}

#' @description `spark_read_source()` reads the format that `source` names.
#' @rdname spark_read_parquet
#' @export
spark_read_source <- function(
  sc,
  name = NULL,
  path = name,
  source,
  options = list(),
  repartition = 0,
  memory = TRUE,
  overwrite = TRUE,
  columns = NULL,
  ...
) {
  is_database <- grepl("(^|\\.)(jdbc|cassandra)$", source, ignore.case = TRUE)
  if (missing(path) && (is_database || !is.null(options[["path"]]))) {
    path <- NULL
  }
  read_source(sc, source, name, path, options, repartition, memory, overwrite, columns, ...)
}

#' Read and write stored tables
#'
#' A stored table has a name in the catalog, and outlasts the connection that wrote it. Its files
#' are in the folder that the setting `spark.sql.warehouse.dir` names.
#'
#' @param sc A connection from [spark_connect()].
#' @param x A table of embr.
#' @param name The name of the stored table, which may start with a database, as in `"shop.sales"`.
#' @param options For `spark_write_table()`, a named list of Spark's options for the files. For the
#'   other two it must be empty.
#' @param mode For `spark_write_table()`, what to do if the table exists: `"error"`, which `NULL`
#'   means too, `"overwrite"`, `"append"` or `"ignore"`. For `spark_insert_table()`, `"overwrite"`
#'   means `overwrite = TRUE`.
#' @param overwrite Whether the new rows replace those that the table has.
#' @inheritParams spark_read_csv
#' @inheritParams spark_write_csv
#' @return `spark_read_table()` gives a table, of class `tbl_spark`. The others give `x`, invisibly.
#' @name spark_read_table
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' config <- list(spark.sql.warehouse.dir = tempfile())
#' sc <- spark_connect(master = "local[2]", config = config)
#' numbers <- sdf_len(sc, 2)
#' spark_write_table(numbers, "numbers")
#' spark_insert_table(numbers, "numbers")
#' spark_read_table(sc, "numbers")
#' spark_disconnect(sc)
NULL

#' @description `spark_read_table()` opens a table of the catalog, and by default caches it.
#' @rdname spark_read_table
#' @export
spark_read_table <- function(sc, name, options = list(), repartition = 0, memory = TRUE,
                             columns = NULL, ...) {
  do.call(refuse_more, c(list(...), options))
  using(sc, {
    handle <- table_frame(quote_parts(name))
    if (!is.null(names(columns))) handle <- conform(handle, columns)
    handle <- named_columns(handle, names(columns) %||% columns %||% column_names(handle))
    # A view under the table's own name would hide the table from later writes.
    register(sc, handle, NULL, memory, repartition)
  })
}
