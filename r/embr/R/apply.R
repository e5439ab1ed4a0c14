# Runs R functions on the workers. `keys` is a list of expression trees, or NULL for partitions.

frame_apply <- function(handle, func, keys, fields) {
  each <- if (is.null(keys)) "partition" else list(group = keys)
  apply_package(handle, package_function(func), each, fields)
}

apply_package <- function(handle, package, each, fields = NULL) {
  blob <- exchange("put_blob", data = package)
  frame_request("apply", frame = handle$id, `function` = blob, each = each, fields = fields)
}

collect_objects <- function(handle) {
  restore <- function(part) lapply(part, unserialize)
  do.call(
    c,
    c(list(list()), exchange("collect_objects", list(frame = handle$id), convert = restore))
  )
}

# Without a schema the results come back as they are, so they keep factors and any other class.
frame_apply_collect <- function(handle, func, keys) {
  results <- collect_objects(frame_apply(handle, func, keys, NULL))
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

# lapply() on the workers.
list_apply <- function(x, func) {
  if (!is.vector(x) || is.object(x)) x <- as.list(x)
  package <- package_function(func, arguments = x)
  if (length(x) == 0L) {
    return(lapply(x, identity))
  }
  elements <- list(number = seq_along(x), bytes = lapply(x, serialize, NULL, xdr = FALSE))
  # Several partitions for each slot, so that none waits long for the last.
  handle <- frame_upload(elements, partitions = 4 * exchange("slots"))
  results <- collect_objects(apply_package(handle, package, "element"))
  names(results) <- names(x)
  results
}
