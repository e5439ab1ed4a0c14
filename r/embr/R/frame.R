# Handles to the frames that the driver holds.

frame_request <- function(method, ...) {
  handle <- exchange(method, list(...))
  handle$guard <- release_guard(state$driver, handle$id)
  handle
}

# Tells the driver, with its next request, when the last copy of a handle has gone.
release_guard <- function(driver, id) {
  force(driver)
  force(id)
  guard <- new.env(parent = emptyenv())
  reg.finalizer(guard, function(guard) driver$released[[length(driver$released) + 1L]] <- id)
  guard
}

frame_resolve <- function(relation, inputs = list()) {
  frame_request("resolve", relation = relation, inputs = lapply(inputs, `[[`, "id"))
}

# The frame that a relation makes of one input.
derive <- function(handle, .kind, ...) {
  frame_resolve(structure(list(list(input = list(input = 0), ...)), names = .kind), list(handle))
}

column_names <- function(handle) vapply(handle$columns, `[[`, "", "name")
column_types <- function(handle) vapply(handle$columns, `[[`, "", "type")
sql_trees <- function(texts) lapply(unname(texts), function(text) list(sql = text))

frame_sql <- function(text) frame_request("sql", text = text)

frame_read <- function(format, paths, fields = NULL, options = list(), predicates = list()) {
  frame_request(
    "read",
    format = format, paths = path.expand(as.character(paths)), fields = fields, options = options,
    predicates = predicates
  )
}

# To the option `path`, to a database, or to the catalog's `table`.
frame_write <- function(handle, format, mode, options, partition_by = list(), table = NULL) {
  if (!is.null(options[["path"]])) options$path <- path.expand(options$path)
  write <- list(format = format, mode = mode, partition_by = partition_by, options = options)
  invisible(driver_request("write", frame = handle$id, table = table, write = write))
}

frame_collect <- function(handle) bind_parts(gather_rows("collect", list(frame = handle$id)))

gather_rows <- function(method, arguments) {
  # Repeated strings arrive as factors, which are much faster to read.
  unpack <- function(column) if (is.factor(column)) as.character(column) else column
  exchange(method, arguments, convert = function(part) list2DF(lapply(part, unpack), nrow(part)))
}

bind_parts <- function(parts) if (length(parts) == 1L) parts[[1L]] else concatenate(parts)

# rbind() for data.frames whose columns have the same types and attributes, but in linear time.
concatenate <- function(frames) {
  columns <- lapply(seq_along(frames[[1L]]), function(index) {
    pieces <- lapply(frames, function(frame) unclass(.subset2(frame, index)))
    column <- unlist(pieces, recursive = FALSE, use.names = FALSE)
    `attributes<-`(column, attributes(.subset2(frames[[1L]], index)))
  })
  rows <- sum(vapply(frames, .row_names_info, 0L, type = 2L))
  structure(
    columns,
    names = names(frames[[1L]]), row.names = .set_row_names(rows), class = "data.frame"
  )
}
