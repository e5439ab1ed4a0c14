# Reading and writing files and databases.

check_source <- function(source) {
  if (!is.null(source) && (!is.character(source) || length(source) != 1L || is.na(source))) {
    fail("source must be the name of one format, such as \"csv\"")
  }
}

read_source <- function(source, path, options, schema = NULL, predicates = list()) {
  ensure_session()
  if (!is.null(path) && (!is.character(path) || anyNA(path))) {
    fail("path must name files or folders")
  }
  check_source(source)
  fields <- if (!is.null(schema)) as_fields(schema)
  new_frame(embr::frame_read(source, path, fields, option_texts(options), predicates))
}

write_source <- function(x, source, path, mode, options, partition_by = NULL, table = NULL) {
  if (!is.null(path) && (!is.character(path) || length(path) != 1L || is.na(path))) {
    fail("path must be one string")
  }
  if (!is.character(mode) || length(mode) != 1L) fail("mode must be one string")
  check_source(source)
  options$path <- path
  columns <- as.list(unname(unlist(partition_by)))
  if (!all(vapply(columns, is.character, NA))) fail("partitionBy must be the names of columns")
  embr::frame_write(handle_of(x), source, mode, option_texts(options), columns, table)
}

reader <- function(source) {
  force(source)
  context_optional(function(path, ...) read_source(source, path, list(...)))
}

writer <- function(source) {
  force(source)
  function(x, path, mode = "error", ..., partitionBy = NULL) {
    write_source(x, source, path, mode, list(...), partitionBy)
  }
}

#' Read files
#'
#' `read.df()` makes a frame of files in any format that embr reads. The workers read the files in
#' parallel, so each of them must be able to reach `path`.
#'
#' A folder or a pattern with `*` is read as one table. Folders inside it that are named `key=value`
#' become columns.
#'
#' CSV columns are strings named `_c0`, `_c1` and so on, unless you give `header = TRUE` for the
#' names, and `inferSchema = TRUE` or a `schema` for the types.
#'
#' @param path The paths or URLs of files or folders.
#' @param source The format: `"csv"`, `"json"`, `"parquet"`, `"orc"`, `"text"`, `"libsvm"`,
#'   `"jdbc"` or `"org.apache.spark.sql.cassandra"`. The default is Parquet.
#' @param schema The columns, as a [structType()] or a string such as `"id INT, name STRING"`. By
#'   default they are found from the files.
#' @param na.strings The text that stands for a missing value in CSV.
#' @param ... Options of the format under Spark's names, such as `header = TRUE`, `sep = ";"` or
#'   `multiLine = TRUE`. An unknown option is an error. A context from Spark 1.x may come before all
#'   other arguments.
#' @return A SparkDataFrame.
#' @seealso [write.df()] writes files, and [read.jdbc()] reads databases.
#' @examples
#' sparkR.session()
#' path <- tempfile(fileext = ".csv")
#' write.csv(cars, path, row.names = FALSE)
#' df <- read.df(path, "csv", header = TRUE, inferSchema = TRUE)
#' printSchema(df)
#' head(df, 3)
#' sparkR.session.stop()
#' @concept Files and databases
#' @export
read.df <- context_optional(function(path = NULL, source = NULL, schema = NULL, na.strings = "NA",
                                     ...) {
  options <- list(...)
  is_csv <- grepl("^(com\\.databricks\\.spark\\.)?csv$", source %||% "", ignore.case = TRUE)
  if ((is_csv || !missing(na.strings)) && !"nullvalue" %in% tolower(names(options))) {
    options$nullValue <- na.strings
  }
  read_source(source, path, options, schema)
})

#' @description `loadDF()` is another name for `read.df()`.
#' @rdname read.df
#' @export
loadDF <- read.df

#' @description `read.json()` reads files that have one JSON object on each line.
#' @rdname read.df
#' @export
read.json <- reader("json")

#' @description `read.orc()` reads ORC files.
#' @rdname read.df
#' @export
read.orc <- reader("orc")

#' @description `read.parquet()` reads Parquet files.
#' @rdname read.df
#' @export
read.parquet <- reader("parquet")

#' @description `read.text()` reads each line of text files into the column `value`.
#' @rdname read.df
#' @export
read.text <- reader("text")

#' @description `jsonFile()` is an older name for `read.json()`.
#' @rdname read.df
#' @export
jsonFile <- read.json

#' @description `parquetFile()` is an older form of `read.parquet()`, in which each argument is a
#'   path.
#' @rdname read.df
#' @export
parquetFile <- function(path, ...) forward(without_context(function(...) read.parquet(c(...))))

#' Write files
#'
#' `write.df()` computes a frame and writes it as a folder, with a file for each partition. A write
#' that fails changes nothing.
#'
#' @param df,x A SparkDataFrame.
#' @param path The path or URL of the folder to write.
#' @param source The format: `"csv"`, `"json"`, `"parquet"`, `"orc"`, `"text"`, `"libsvm"`,
#'   `"jdbc"` or `"org.apache.spark.sql.cassandra"`. The default is Parquet.
#' @param mode What to do if there is data already: `"error"` fails, `"overwrite"` replaces it,
#'   `"append"` adds to it, and `"ignore"` writes nothing.
#' @param partitionBy The names of columns whose values each get a folder of their own, named
#'   `column=value`.
#' @param ... Options of the format under Spark's names, such as `header = TRUE` or `compression =
#'   "gzip"`.
#' @return Nothing of use. These functions are called to write.
#' @seealso [read.df()] reads the folder again.
#' @examples
#' sparkR.session()
#' path <- tempfile()
#' write.df(createDataFrame(mtcars), path, "parquet", partitionBy = "cyl")
#' list.dirs(path, full.names = FALSE)
#' count(read.parquet(path))
#' sparkR.session.stop()
#' @concept Files and databases
#' @export
write.df <- function(df, path = NULL, source = NULL, mode = "error", partitionBy = NULL, ...) {
  write_source(df, source, path, mode, list(...), partitionBy)
}

#' @description `saveDF()` is another name for `write.df()`.
#' @rdname write.df
#' @export
saveDF <- write.df

#' @description `write.json()` writes each row as a JSON object on a line of its own.
#' @rdname write.df
#' @export
write.json <- writer("json")

#' @description `write.orc()` writes ORC files.
#' @rdname write.df
#' @export
write.orc <- writer("orc")

#' @description `write.parquet()` writes Parquet files.
#' @rdname write.df
#' @export
write.parquet <- writer("parquet")

#' @description `write.text()` writes a frame that has one column of strings, a value to a line.
#' @rdname write.df
#' @export
write.text <- writer("text")

#' @description `saveAsParquetFile()` is an older name for `write.parquet()`.
#' @rdname write.df
#' @export
saveAsParquetFile <- write.parquet

#' Read and write the tables of a database
#'
#' `read.jdbc()` makes a frame of a table in PostgreSQL, MySQL, MariaDB or SQLite. It is read as one
#' partition, unless `partitionColumn` or `predicates` splits it.
#'
#' @param url A JDBC URL, such as `"jdbc:postgresql://HOST:PORT/NAME"`,
#'   `"jdbc:mysql://HOST:PORT/NAME"` or `"jdbc:sqlite:FILE"`. No Java driver is needed.
#' @param tableName The table's name in the database.
#' @param partitionColumn The name of a column by whose ranges the table is read in parallel.
#' @param lowerBound,upperBound The values between which those ranges are spaced evenly. Rows
#'   outside them are read too.
#' @param numPartitions The number of ranges. With 0, there are as many as the tasks that the
#'   workers can run at once.
#' @param predicates A list of SQL conditions, each of which selects the rows of one partition.
#' @param ... Options such as `user` and `password`.
#' @param x A SparkDataFrame.
#' @param mode What to do if there is data already: `"error"` fails, `"overwrite"` replaces it,
#'   `"append"` adds to it, and `"ignore"` writes nothing.
#' @return `read.jdbc()` returns a SparkDataFrame. `write.jdbc()` returns nothing of use.
#' @examples
#' sparkR.session()
#' url <- paste0("jdbc:sqlite:", tempfile(fileext = ".db"))
#' write.jdbc(createDataFrame(cars), url, "cars")
#' count(read.jdbc(url, "cars", predicates = list("speed < 10", "speed > 20")))
#' sparkR.session.stop()
#' @concept Files and databases
#' @export
read.jdbc <- function(url, tableName, partitionColumn = NULL, lowerBound = NULL, upperBound = NULL,
                      numPartitions = 0L, predicates = list(), ...) {
  options <- list(url = url, dbtable = tableName, ...)
  if (!is.null(partitionColumn)) {
    if (length(predicates) > 0L) {
      fail("give either partitionColumn or predicates")
    }
    if (is.null(numPartitions) || numPartitions == 0L) {
      numPartitions <- embr::driver_request("slots")
    }
    options$partitionColumn <- partitionColumn
    options$lowerBound <- lowerBound
    options$upperBound <- upperBound
    options$numPartitions <- numPartitions
  }
  read_source("jdbc", NULL, options, predicates = as.list(predicates))
}

#' @description `write.jdbc()` writes a frame into such a table, which it creates if need be.
#' @rdname read.jdbc
#' @export
write.jdbc <- function(x, url, tableName, mode = "error", ...) {
  write_source(x, "jdbc", NULL, mode, list(url = url, dbtable = tableName, ...))
}
