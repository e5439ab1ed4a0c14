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

read.df <- context_optional(function(path = NULL, source = NULL, schema = NULL, na.strings = "NA",
                                     ...) {
  options <- list(...)
  is_csv <- grepl("^(com\\.databricks\\.spark\\.)?csv$", source %||% "", ignore.case = TRUE)
  if ((is_csv || !missing(na.strings)) && !"nullvalue" %in% tolower(names(options))) {
    options$nullValue <- na.strings
  }
  read_source(source, path, options, schema)
})

loadDF <- read.df

reader <- function(source) {
  force(source)
  context_optional(function(path, ...) read_source(source, path, list(...)))
}

read.json <- reader("json")
read.orc <- reader("orc")
read.parquet <- reader("parquet")
read.text <- reader("text")
jsonFile <- read.json
parquetFile <- context_optional(function(...) read.parquet(c(...)))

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

write.df <- function(df, path = NULL, source = NULL, mode = "error", partitionBy = NULL, ...) {
  write_source(df, source, path, mode, list(...), partitionBy)
}

saveDF <- write.df

writer <- function(source) {
  force(source)
  function(x, path, mode = "error", ..., partitionBy = NULL) {
    write_source(x, source, path, mode, list(...), partitionBy)
  }
}

write.json <- writer("json")
write.orc <- writer("orc")
write.parquet <- writer("parquet")
write.text <- writer("text")
saveAsParquetFile <- write.parquet

write.jdbc <- function(x, url, tableName, mode = "error", ...) {
  write_source(x, "jdbc", NULL, mode, list(url = url, dbtable = tableName, ...))
}
