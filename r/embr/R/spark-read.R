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

spark_read_orc <- reader_with_schema("orc")
spark_read_parquet <- reader_with_schema("parquet")

spark_read_libsvm <- function(sc, name = NULL, path = name, repartition = 0, memory = TRUE,
                              overwrite = TRUE, options = list(), ...) {
  read_source(sc, "libsvm", name, path, options, repartition, memory, overwrite, ...)
}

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

spark_read_jdbc <- function(sc, name, options = list(), repartition = 0, memory = TRUE,
                            overwrite = TRUE, columns = NULL, ...) {
  read_source(sc, "jdbc", name, NULL, options, repartition, memory, overwrite, columns, ...)
}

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
  if (missing(path) && (source == "jdbc" || !is.null(options[["path"]]))) {
    path <- NULL
  }
  read_source(sc, source, name, path, options, repartition, memory, overwrite, columns, ...)
}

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
