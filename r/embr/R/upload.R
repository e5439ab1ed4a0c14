# Sends local columns to the cluster, a chunk at a time.

chunk_bytes <- 8 * 1024^2

#' @description `frame_upload()` makes a frame of local columns, which it sends in chunks.
#' @rdname frame_request
#' @export
frame_upload <- function(columns, fields = NULL, partitions = 1L) {
  columns <- Map(as_plain_column, as.list(columns), names(columns) %||% seq_along(columns))
  rows <- max(0L, lengths(columns))
  if (!is.numeric(partitions) || length(partitions) != 1L || !isTRUE(partitions >= 1)) {
    abort("the number of partitions must be at least 1")
  }
  if (is.null(fields)) {
    # A list's type depends on all its elements, and a vector's on none.
    samples <- lapply(columns, function(column) if (is.list(column)) column else column[0L])
    fields <- exchange("infer_fields", data = samples)
  } else if (length(fields) != length(columns) && rows > 0L) {
    abort(sprintf(
      "the schema has %d columns, but the data has %d",
      length(fields),
      length(columns)
    ))
  }
  step <- rows_per_chunk(columns, rows)
  put <- function(first, last) {
    chunk <- if (last - first + 1 == rows) columns else lapply(columns, slice_rows, first:last)
    exchange("put_rows", list(fields = fields), data = chunk)
  }
  put_partition <- function(before, last) {
    firsts <- if (last > before) seq.int(before + 1, last, by = step)
    lapply(firsts, function(first) put(first, min(first + step - 1, last)))
  }
  partitions <- max(1, min(floor(partitions), rows))
  bounds <- (as.double(rows) * 0:partitions) %/% partitions
  chunks <- Map(put_partition, bounds[-length(bounds)], bounds[-1L])
  frame_request("upload", fields = fields, partitions = chunks)
}

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

as_plain_column <- function(column, name) {
  if (is.data.frame(column) || (is.array(column) && length(column) != nrow(column))) {
    abort(sprintf("column '%s' is a %s; give each of its columns alone", name, class(column)[[1L]]))
  }
  if (inherits(column, "POSIXlt")) {
    return(as.POSIXct(column))
  }
  if (is.list(column)) {
    is_local_time <- vapply(column, inherits, NA, "POSIXlt")
    column <- unclass(column)
    column[is_local_time] <- lapply(column[is_local_time], as.POSIXct)
  }
  column
}

# Keeps the class even where no package is loaded that has a `[` method for it.
slice_rows <- function(column, rows) {
  structure(.subset(column, rows), class = oldClass(column), levels = attr(column, "levels"))
}

rows_per_chunk <- function(columns, rows) {
  probed <- unique(round(seq.int(1, max(rows, 1), length.out = min(rows, 100))))
  measure <- function(column) {
    values <- .subset(column, probed)
    if (is.factor(column)) values <- levels(column)[values]
    # object.size() counts a repeated string once, but each row carries it.
    if (!is.character(values)) {
      return(utils::object.size(values))
    }
    sum(nchar(values, "bytes", keepNA = FALSE) + 8)
  }
  bytes <- sum(vapply(columns, function(column) as.double(measure(column)), 0))
  max(1, floor(chunk_bytes * length(probed) / max(bytes, 1)))
}
