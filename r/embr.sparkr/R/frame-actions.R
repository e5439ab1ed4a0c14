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
  if (!is.logical(truncate) && !is.numeric(truncate)) fail("truncate must be a flag or a width")
  cat(embr::driver_request(
    "show",
    frame = frame_id(x), rows = max(whole(numRows), 0L), vertical = vertical,
    truncate = if (isTRUE(truncate)) 20L else max(as.integer(truncate), 0L)
  ))
}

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

persist <- function(x, newLevel = "MEMORY_AND_DISK") {
  embr::driver_request("cache", frame = frame_id(x), level = newLevel)
  x
}

cache <- function(x) persist(x)

unpersist <- function(x, blocking = TRUE) {
  embr::driver_request("uncache", frame = frame_id(x))
  x
}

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

checkpoint <- function(x, eager = TRUE) {
  new_frame(embr::frame_request("checkpoint", frame = frame_id(x), eager = eager))
}

localCheckpoint <- checkpoint
