# Values that do not survive the trip to another process as they are.

driver_classes <- c(
  "SparkDataFrame", "GroupedData", "Column", "WindowSpec", "structType", "structField",
  "embr_context", "spark_connection", "tbl_spark"
)
# These are of no use without their external pointer. Many others, such as models, rebuild it.
pointer_classes <- c("connection", "DBIConnection", "DBIResult", "xml_node", "xml_nodeset")
most_small_values <- 10000L

# Why a worker cannot have a variable, or NULL.
travel_problem <- function(value, name) {
  if (inherits(value, driver_classes)) {
    sprintf(
      "'%s' is a %s, which exists only on the driver; collect() or join what the function needs",
      name, class(value)[[1L]]
    )
  } else if (is_bound_to_process(value)) {
    sprintf(
      "'%s' (%s) holds an external pointer, which cannot leave the driver's process; %s",
      name, class(value)[[1L]], "open, read or compile it inside the function"
    )
  }
}

is_bound_to_process <- function(value) {
  if (is.function(value)) {
    # As Rcpp::cppFunction() writes it.
    code <- body(value)
    return(is.call(code) && "externalptr" %in% vapply(as.list(code), typeof, ""))
  }
  if (inherits(value, "connection")) {
    return(!inherits(value, "terminal"))
  }
  parts <- if (inherits(value, pointer_classes)) references_in(value) else list(value)
  "externalptr" %in% vapply(parts, typeof, "")
}

# The environments and pointers that serializing a value comes across. With `stops_at`, it does not
# look into those for which that is true.
references_in <- function(value, stops_at = function(reference) FALSE) {
  found <- list()
  serialize(value, NULL, refhook = function(reference) {
    found[[length(found) + 1L]] <<- reference
    if (stops_at(reference)) ""
  })
  found
}

# An unserialized data.table has no room for the columns that set() and `:=` add in place.
revive_tables <- function(value) {
  revive <- function(x) {
    if (inherits(x, "data.table")) {
      return(getExportedValue("data.table", "setalloccol")(x))
    }
    if (is.list(x) && !is.data.frame(x)) {
      class <- oldClass(x)
      x <- unclass(x)
      for (index in which(vapply(x, is.list, NA))) x[[index]] <- revive(x[[index]])
      oldClass(x) <- class
    }
    x
  }
  revive(value)
}

# Whether a value is plain data or code that costs little to keep.
is_small <- function(value) room_after(value, most_small_values) >= 0

# Whether a value is code that keeps no local environment alive.
is_bare_code <- function(value) {
  (is.function(value) || is.language(value)) && !is_local(environment(value) %||% globalenv())
}

room_after <- function(value, room) {
  if (is.null(value) || is.atomic(value)) {
    return(room - max(1, length(unclass(value))))
  }
  if (!is.list(value)) {
    return(if (is_bare_code(value)) room - 1 else -1)
  }
  elements <- unclass(value)
  room <- room - length(elements)
  for (index in seq_along(elements)) {
    if (room < 0) break
    room <- room_after(elements[[index]], room)
  }
  room
}
