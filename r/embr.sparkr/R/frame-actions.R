# Running a frame, and keeping its result.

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

as.data.frame.SparkDataFrame <- function(x, row.names = NULL, optional = FALSE, ...) {
  # glm() would otherwise collect all rows without a word.
  if (identical(topenv(parent.frame()), asNamespace("stats"))) {
    fail("a model of a SparkDataFrame is unsupported: embr has no MLlib; collect() the rows first")
  }
  as.data.frame(collect(x, isTRUE(list(...)$stringsAsFactors)), row.names, optional)
}

take <- function(x, num) collect(limit(x, num))

head.SparkDataFrame <- function(x, num = 6L, ...) {
  refuse_more(...)
  take(x, num)
}

first <- function(x, na.rm = FALSE) {
  if (is_frame(x)) take(x, 1L) else invoke("first", as_column(x), na.rm)
}

count <- function(x) {
  if (is_frame(x)) {
    collect(agg(x, invoke("count", 1L)))[[1L]]
  } else if (inherits(x, "GroupedData")) {
    agg(x, count = invoke("count", 1L))
  } else {
    invoke_on("count", x)
  }
}

showDF <- function(x, numRows = 20, truncate = TRUE, vertical = FALSE) {
  cat(embr::driver_request(
    "show",
    frame = frame_id(x), rows = max(whole(numRows), 0L), vertical = vertical,
    truncate = if (isTRUE(truncate)) 20L else max(as.integer(truncate), 0L)
  ))
}

str.SparkDataFrame <- function(object, ...) {
  rows <- take(object, 6L)
  short <- c(character = "chr", logical = "logi", integer = "int", numeric = "num")
  types <- coltypes(object)
  cat("'SparkDataFrame': ", ncol(object), " variables:\n", sep = "")
  for (index in seq_len(min(ncol(object), 100L))) {
    values <- rows[[index]]
    if (is.character(values)) values <- paste0("\"", values, "\"")
    type <- if (types[[index]] %in% names(short)) short[[types[[index]]]] else types[[index]]
    line <- sprintf(
      " $ %s: %s %s",
      format(names(rows))[[index]],
      type,
      paste(values, collapse = " ")
    )
    writeLines(strtrim(line, 120L))
  }
  if (ncol(object) > 100L) writeLines("Displaying the first 100 columns only.")
}

persist <- function(x, newLevel = "MEMORY_AND_DISK") {
  embr::driver_request("cache", frame = frame_id(x), level = newLevel)
  x
}

cache <- function(x) persist(x)

unpersist <- function(x, blocking = TRUE) {
  embr::driver_request("uncache", frame = frame_id(x))
  x
}

storageLevel <- function(x) {
  level <- embr::driver_request("storage_level", frame = frame_id(x))
  if (is.null(level)) {
    return("StorageLevel(1 replicas)")
  }
  places <- if (startsWith(level, "DISK")) "disk" else "disk, memory, deserialized"
  sprintf("%s - StorageLevel(%s, 1 replicas)", level, places)
}

checkpoint <- function(x, eager = TRUE) {
  new_frame(embr::frame_request("checkpoint", frame = frame_id(x), eager = eager))
}

localCheckpoint <- checkpoint
