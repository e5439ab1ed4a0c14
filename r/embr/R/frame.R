# Handles to the frames that the driver holds.

#' The frames below embr's interfaces
#'
#' @description
#' These are exported for the package embr.sparkr, and change along with it. They need a
#' [session][session_start()].
#'
#' A frame is a query that the driver holds. R has a handle to it, and the driver drops the frame
#' when R has freed the last copy of that handle.
#'
#' @param method The name of a request that makes a frame.
#' @param ... The request's arguments, by name.
#' @param relation One step of a query, as a nested list in the form that the driver reads.
#' @param inputs The handles that `relation` refers to, by their positions from 0.
#' @param text A statement in Spark SQL.
#' @param format The name of a format, such as `"parquet"` or `"jdbc"`.
#' @param paths The files or folders to read.
#' @param fields The names and types of the columns, as the request `parse_schema` gives them.
#'   `NULL` finds them from the data.
#' @param options A named list of the format's options, as strings.
#' @param predicates For a database, a list with one SQL condition for each partition.
#' @param handle The handle of a frame.
#' @param mode What to do if the destination exists: `"error"`, `"overwrite"`, `"append"` or
#'   `"ignore"`.
#' @param partition_by A list of the names of the columns whose values get subfolders.
#' @param table The name of a table of the catalog to write, or `NULL`.
#' @param columns A data frame, or a named list of columns.
#' @param partitions The number of partitions.
#' @return `frame_collect()` gives a data frame, and `frame_write()` is called for its effect. The
#'   others give a handle, which is a list with the frame's `id` and `columns`.
#' @keywords internal
#' @name frame_request
#' @examples
#' session_start(list(spark.master = "local[2]"))
#' folder <- tempfile()
#' frame_write(frame_upload(data.frame(id = 1:3)), "parquet", "error", list(path = folder))
#' frame_collect(frame_read("parquet", folder))
#' frame_collect(frame_sql("SELECT 6 * 7 AS answer"))
#' session_stop()
NULL

#' @description `frame_request()` sends a request whose answer is a new frame.
#' @rdname frame_request
#' @export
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

#' @description `frame_resolve()` makes a frame by applying one step, such as a filter or a join, to
#'   other frames.
#' @rdname frame_request
#' @export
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

#' @description `frame_sql()` makes the frame of a query, or runs a command.
#' @rdname frame_request
#' @export
frame_sql <- function(text) frame_request("sql", text = text)

#' @description `frame_read()` makes a frame that reads files or a database.
#' @rdname frame_request
#' @export
frame_read <- function(format, paths, fields = NULL, options = list(), predicates = list()) {
  frame_request(
    "read",
    format = format, paths = path.expand(as.character(paths)), fields = fields, options = options,
    predicates = predicates
  )
}

#' @description `frame_write()` writes a frame to the option `path`, to a database or to a table of
#'   the catalog.
#' @rdname frame_request
#' @export
frame_write <- function(handle, format, mode, options, partition_by = list(), table = NULL) {
  if (!is.null(options[["path"]])) options$path <- path.expand(options$path)
  write <- list(format = format, mode = mode, partition_by = partition_by, options = options)
  invisible(driver_request("write", frame = handle$id, table = table, write = write))
}

#' @description `frame_collect()` runs a frame's query, and fetches its rows.
#' @rdname frame_request
#' @export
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
