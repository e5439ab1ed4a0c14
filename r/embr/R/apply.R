# Runs R functions on the workers. `keys` is a list of expression trees, or NULL for partitions.

#' R functions below embr's interfaces
#'
#' These are exported for the package embr.sparkr, and change along with it. They need a
#' [session][session_start()]. Each sends a function to the workers, together with the variables
#' that it uses.
#'
#' @param handle The handle of a [frame][frame_request()].
#' @param func The function. It gets a partition's rows, or a group's key and rows, or an element of
#'   `x`.
#' @param keys A list of the expressions that make the groups, such as `list(list(sql = "shop"))`.
#'   `NULL` means partitions.
#' @param fields The names and types of the result's columns, as the request `parse_schema` gives
#'   them.
#' @param passed_as The code that the user wrote for `func`, as [substitute()] gives it. The call
#'   stack of an error then starts with that name.
#' @param x A vector or list.
#' @param ... `seeded = FALSE` to give the calls no random streams of their own, `globals` for a
#'   named list of global variables, `packages` for the names of packages to attach, and
#'   `partitions` for the number of tasks.
#' @return `frame_apply()` gives a handle, `frame_apply_collect()` a data frame or matrix, and
#'   `list_apply()` a list with the names of `x`.
#' @keywords internal
#' @name frame_apply
#' @examples
#' session_start(list(spark.master = "local[2]"))
#' sales <- frame_upload(data.frame(shop = c("a", "b", "a"), units = 1:3))
#' total <- function(key, rows) data.frame(shop = key[[1]], units = sum(rows$units))
#' frame_apply_collect(sales, total, keys = list(list(sql = "shop")))
#' list_apply(c(small = 4, large = 100), sqrt)
#' session_stop()
NULL

#' @description `frame_apply()` makes a frame of the function's results on each partition or group.
#' @rdname frame_apply
#' @export
frame_apply <- function(handle, func, keys, fields, passed_as = NULL) {
  package <- package_function(func, label = stack_label(func, passed_as))
  apply_package(handle, package, each_of(keys), fields)
}

each_of <- function(keys) if (is.null(keys)) "partition" else list(group = keys)

apply_package <- function(handle, package, each, fields = NULL) {
  blob <- exchange("put_blob", data = package)
  frame_request("apply", frame = handle$id, `function` = blob, each = each, fields = fields)
}

collect_objects <- function(handle) gather_objects("collect_objects", list(frame = handle$id))

gather_objects <- function(method, arguments) {
  restore <- function(part) lapply(part, unserialize)
  parts <- exchange(method, arguments, convert = restore)
  results <- do.call(c, c(list(list()), parts))
  if (isNamespaceLoaded("data.table")) revive_tables(results) else results
}

#' @description `frame_apply_collect()` runs the function at once and binds its results in this
#'   session, so they need no schema and keep their classes.
#' @rdname frame_apply
#' @export
frame_apply_collect <- function(handle, func, keys, passed_as = NULL) {
  force(handle)
  driver <- current_driver()
  package <- package_function(func, asks = "now", label = stack_label(func, passed_as))
  on.exit(close_scope(driver))
  results <- collect_objects(apply_package(handle, package, each_of(keys)))
  results <- results[!vapply(results, is.null, NA)]
  is_matrix <- vapply(results, is.matrix, NA)
  has_rows <- is_matrix | vapply(results, is.data.frame, NA)
  if (!all(has_rows)) {
    found <- class(results[[which.min(has_rows)]])[[1L]]
    abort(paste("the R function must return a data.frame, a matrix or NULL, but it gave", found))
  }
  if (any(is_matrix)) `rownames<-`(bind_rows_of(results), NULL) else bind_results(results)
}

bind_rows_of <- function(results) {
  tryCatch(do.call(rbind, results), error = function(error) {
    abort(paste("the R function's results cannot be bound together:", conditionMessage(error)))
  })
}

bind_results <- function(frames) {
  if (length(frames) == 0L) {
    return(data.frame())
  }
  if (are_alike(frames)) {
    return(concatenate(frames))
  }
  # Row numbers within a group mean nothing outside it, and rbind() is slow to make them unique.
  renumber <- function(frame) {
    if (is.integer(.row_names_info(frame, 0L))) row.names(frame) <- NULL
    frame
  }
  bind_rows_of(lapply(frames, renumber))
}

# Whether concatenating the columns gives just what rbind() would.
are_alike <- function(frames) {
  all_same <- function(values) length(unique(values)) == 1L
  is_alike <- function(index) {
    pieces <- lapply(frames, .subset2, index)
    all_same(lapply(pieces, typeof)) && all_same(lapply(pieces, attributes)) &&
      all(names(attributes(pieces[[1L]])) %in% c("class", "levels", "tzone"))
  }
  identical(unique(lapply(frames, oldClass)), list("data.frame")) &&
    all_same(lapply(frames, names)) &&
    all(vapply(lapply(frames, .row_names_info, 0L), is.integer, NA)) &&
    all(vapply(seq_along(frames[[1L]]), is_alike, NA))
}

#' @description `list_apply()` is [lapply()] on the workers.
#' @rdname frame_apply
#' @export
list_apply <- function(x, func, ..., passed_as = NULL) {
  if (!is.vector(x) || is.object(x)) x <- as.list(x)
  driver <- current_driver()
  handle <- element_frame(x, func, ..., asks = "now", label = stack_label(func, passed_as))
  on.exit(close_scope(driver))
  results <- if (length(x) == 0L) list() else collect_objects(handle)
  names(results) <- names(x)
  results
}

# The frame that calls `func` on each element of a list. Further arguments are package_function()'s.
element_frame <- function(x, func, ..., partitions = NULL) {
  package <- package_function(func, arguments = x, ...)
  if (length(x) > 0L) {
    elements <- list(number = seq_along(x), bytes = lapply(x, serialize, NULL, xdr = FALSE))
    # Several partitions for each slot, so that none waits long for the last.
    handle <- frame_upload(elements, partitions = partitions %||% (4 * exchange("slots")))
    apply_package(handle, package, "element")
  }
}
