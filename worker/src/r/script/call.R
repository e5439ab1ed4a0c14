# Calls the function on what a message brings.

position <- 0L
clock <- numeric()
mark <- file.path(Sys.getenv("TMPDIR"), "position")
file.create(mark)

# Repeated strings arrive as numbers into their column's levels, which are much faster to read.
unpack <- function(frames, levels) {
  for (column in which(!vapply(levels, is.null, NA))) {
    strings <- levels[[column]]
    for (i in seq_along(frames)) {
      frame <- unclass(frames[[i]])
      frame[[column]] <- strings[frame[[column]]]
      oldClass(frame) <- "data.frame"
      frames[[i]] <- frame
    }
  }
  frames
}

call_function <- function(request) {
  inputs <- unpack(request$inputs, request$levels)
  keys <- request$keys
  if (request$kind == "elements") {
    inputs <- lapply(inputs, unserialize)
    if (!is.null(current$revive)) inputs <- current$revive(inputs)
  }
  results <- vector("list", length(inputs))
  marked <- request$marked
  is_seeded <- !is.null(current$seed)
  stream <- quote(stream_for(if (is.null(keys)) request$first + i - 1 else keys[[i]]))
  frame <- environment()
  global <- globalenv()
  times <- numeric(length(inputs) + 1L)
  # Sys.time() takes a microsecond more, to give the number a class.
  times[[1L]] <- .Internal(Sys.time())
  for (i in seq_along(inputs)) {
    position <<- i
    if (marked) Sys.setFileTime(mark, .POSIXct(i - 1L))
    if (is_seeded) .Internal(delayedAssign(".Random.seed", stream, frame, global))
    x <- inputs[[i]]
    key <- keys[[i]]
    result <- if (is.null(keys)) forceAndCall(1L, func, x) else forceAndCall(2L, func, key, x)
    if (!is.null(result)) results[[i]] <- result
    times[[i + 1L]] <- .Internal(Sys.time())
  }
  # The promise would keep the inputs alive.
  if (is_seeded) global$.Random.seed <- current$template
  clock <<- times
  position <<- 0L
  if (request$opaque) as_objects(results) else as_tables(results)
}
