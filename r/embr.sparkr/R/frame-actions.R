# Running a frame, and keeping its result.

#' Bring rows into R
#'
#' `collect()` computes a frame and brings all its rows into R, so they must fit in R's memory.
#'
#' Nulls become `NA`, and arrays, maps and structs become list columns. [coltypes()] tells the R
#' type that each column will have.
#'
#' @param x A SparkDataFrame. `first()` also takes a Column or the name of one.
#' @param stringsAsFactors Whether columns of strings become factors.
#' @param row.names,optional As in [base::as.data.frame()].
#' @param ... `as.data.frame()` takes `stringsAsFactors` here.
#' @param num The number of rows.
#' @param na.rm Whether the aggregate passes over nulls.
#' @return A data.frame. `first()` of a Column returns a Column.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' collect(filter(df, df$speed < 8))
#' take(df, 2)
#' first(df)
#' sparkR.session.stop()
#' @concept Running and inspecting frames
#' @aliases head
#' @export
collect <- function(x, stringsAsFactors = FALSE) {
  rows <- embr::frame_collect(handle_of(x))
  # SparkR stores a date or time column that has no value as logical, under its usual class.
  is_void <- function(column) {
    inherits(column, c("Date", "POSIXct")) && length(column) > 0L && all(is.na(column))
  }
  for (index in which(vapply(rows, is_void, NA))) {
    storage.mode(rows[[index]]) <- "logical"
  }
  if (stringsAsFactors) {
    for (index in which(vapply(rows, is.character, NA))) rows[[index]] <- factor(rows[[index]])
  }
  rows
}

#' @description `as.data.frame()` does the same as `collect()`.
#' @rdname collect
#' @export
as.data.frame.SparkDataFrame <- function(x, row.names = NULL, optional = FALSE, ...) {
  # glm() would otherwise collect all rows without a word.
  if (identical(topenv(parent.frame()), asNamespace("stats"))) {
    fail("a model of a SparkDataFrame is unsupported: embr has no MLlib; collect() the rows first")
  }
  as.data.frame(collect(x, isTRUE(list(...)$stringsAsFactors)), row.names, optional)
}

#' @description `take()` brings only the first `num` rows.
#' @rdname collect
#' @export
take <- function(x, num) collect(limit(x, num))

#' @description `head()` is like `take()`, with six rows as the default.
#' @rdname collect
#' @export
head.SparkDataFrame <- function(x, num = 6L, ...) {
  refuse_more(...)
  take(x, num)
}

#' @description `first()` brings the first row of a frame. Given a [Column], it is the aggregate
#'   that takes the first value in each group.
#' @rdname collect
#' @export
first <- function(x, na.rm = FALSE) {
  if (is_frame(x)) take(x, 1L) else invoke("first", as_column(x), na.rm)
}

#' Count rows
#'
#' `count()` counts the rows of a frame, or those of each group. Given a [Column], it is the
#' aggregate that counts the values that are not null.
#'
#' @param x A SparkDataFrame, the result of [groupBy()], or a Column or the name of one.
#' @return A number for a frame, a SparkDataFrame with the column `count` for groups, and a Column
#'   for a Column. `dim()` returns two numbers.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' count(df)
#' collect(count(groupBy(df, "cyl")))
#' collect(agg(df, cars = n(df$mpg)))
#' sparkR.session.stop()
#' @concept Running and inspecting frames
#' @export
count <- function(x) {
  if (is_frame(x)) {
    collect(agg(x, invoke("count", 1L)))[[1L]]
  } else if (inherits(x, "GroupedData")) {
    agg(x, count = invoke("count", 1L))
  } else {
    invoke_on("count", x)
  }
}

#' @description `n()` is another name for `count()`, which reads well as an aggregate.
#' @rdname count
#' @export
n <- function(x) count(x)

#' @description `dim()` gives the numbers of rows and of columns, and `nrow()` the first of those.
#'   Both compute the frame to count its rows.
#' @rdname count
#' @export
dim.SparkDataFrame <- function(x) c(count(x), length(columns(x)))

#' Print the first rows
#'
#' `showDF()` prints the first rows of a frame as a table.
#'
#' Printing a frame itself shows only the names and types of its columns. With the setting
#' `spark.sql.repl.eagerEval.enabled`, it shows rows too.
#'
#' @param x,object A SparkDataFrame.
#' @param numRows The largest number of rows to print.
#' @param truncate The most characters to print of a value. `TRUE` means 20, and `FALSE` means all.
#' @param vertical Whether to print each value on a line of its own, which suits wide frames.
#' @param ... Not used.
#' @return `NULL`, invisibly.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' showDF(df, 3)
#' str(df)
#' sparkR.session.stop()
#' @concept Running and inspecting frames
#' @export
showDF <- function(x, numRows = 20, truncate = TRUE, vertical = FALSE) {
  if (!is.logical(truncate) && !is.numeric(truncate)) fail("truncate must be a flag or a width")
  cat(embr::driver_request(
    "show",
    frame = frame_id(x), rows = max(whole(numRows), 0L), vertical = vertical,
    truncate = if (isTRUE(truncate)) 20L else max(as.integer(truncate), 0L)
  ))
}

#' @description `str()` prints a line for each column, with its type and its first values.
#' @rdname showDF
#' @export
str.SparkDataFrame <- function(object, ...) {
  rows <- take(object, 6L)
  cat("'SparkDataFrame': ", ncol(object), " variables:\n", sep = "")
  if (nrow(rows) == 0L) {
    return(invisible())
  }
  types <- coltypes(object)
  short <- c(character = "chr", logical = "logi", POSIXct = "POSIXct", Date = "Date")
  labels <- base::ifelse(types %in% names(short), short[types], substring(types, 1L, 3L))
  shown <- seq_len(min(ncol(object), 100L))
  names <- format(names(rows)[shown])
  for (index in shown) {
    values <- rows[[index]]
    if (types[[index]] == "character") values <- paste0("\"", values, "\"")
    line <- sprintf(" $ %s: %s %s", names[[index]], labels[[index]], paste(values, collapse = " "))
    writeLines(substring(line, 1L, 120L))
  }
  if (ncol(object) > 100L) writeLines("Displaying the first 100 columns only.")
}

#' Keep a frame's rows on the workers
#'
#' `cache()` marks a frame, so that the workers keep its rows once an action has computed them.
#' Later actions then start from those rows. They stay in memory while there is room, and go to disk
#' otherwise.
#'
#' @param x A SparkDataFrame.
#' @param newLevel One of Spark's storage levels, such as `"MEMORY_ONLY"` or `"DISK_ONLY"`. At every
#'   level rows may go to disk, and none keeps a second copy.
#' @param blocking This has no effect.
#' @param eager Whether to compute the rows now, instead of at the first action.
#' @return A SparkDataFrame with the rows of `x`. `storageLevel()` returns a string.
#' @examples
#' sparkR.session()
#' df <- cache(createDataFrame(cars))
#' count(df)
#' storageLevel(df)
#' unpersist(df)
#' sparkR.session.stop()
#' @concept Running and inspecting frames
#' @export
cache <- function(x) persist(x)

#' @description `persist()` is `cache()` with the name of a storage level.
#' @rdname cache
#' @export
persist <- function(x, newLevel = "MEMORY_AND_DISK") {
  embr::driver_request("cache", frame = frame_id(x), level = newLevel)
  x
}

#' @description `unpersist()` frees the rows that are kept.
#' @rdname cache
#' @export
unpersist <- function(x, blocking = TRUE) {
  embr::driver_request("uncache", frame = frame_id(x))
  x
}

#' @description `storageLevel()` tells which level was asked for.
#' @rdname cache
#' @export
# The level that was asked for, as Spark describes it.
storageLevel <- function(x) {
  level <- embr::driver_request("storage_level", frame = frame_id(x)) %||% "NONE"
  has <- c(
    disk = grepl("DISK|OFF_HEAP", level),
    memory = grepl("MEMORY|OFF_HEAP", level),
    offheap = level == "OFF_HEAP",
    deserialized = grepl("MEMORY", level) && !grepl("_SER", level)
  )
  replicas <- if (grepl("_[23]$", level)) substring(level, nchar(level)) else "1"
  traits <- c(names(which(has)), paste(replicas, "replicas"))
  sprintf("%s - StorageLevel(%s)", level, toString(traits))
}

#' @description `checkpoint()` returns a new frame with the same rows, which the workers keep on
#'   their disks.
#' @rdname cache
#' @export
checkpoint <- function(x, eager = TRUE) {
  new_frame(embr::frame_request("checkpoint", frame = frame_id(x), eager = eager))
}

#' @description `localCheckpoint()` does the same as `checkpoint()`.
#' @rdname cache
#' @export
localCheckpoint <- checkpoint
