# What a SparkDataFrame is, and what it tells about itself without running anything.

new_frame <- function(handle) new("SparkDataFrame", handle = handle)

handle_of <- function(x) {
  if (!is_frame(x)) fail("a SparkDataFrame is needed, not ", class(x)[[1L]])
  x@handle
}

frame_id <- function(x) handle_of(x)$id

# The frame that a relation with one input makes of `.x`.
derive <- function(.x, .kind, ...) {
  relation <- structure(list(list(input = list(input = 0L), ...)), names = .kind)
  new_frame(embr::frame_resolve(relation, list(handle_of(.x))))
}

combine <- function(.x, .y, .kind, ...) {
  sides <- list(left = list(input = 0L), right = list(input = 1L))
  relation <- structure(list(c(sides, list(...))), names = .kind)
  new_frame(embr::frame_resolve(relation, list(handle_of(.x), handle_of(.y))))
}

describe_columns <- function(x, what) vapply(handle_of(x)$columns, `[[`, "", what)

column_kinds <- function(x) {
  vapply(handle_of(x)$columns, function(column) type_kind(column$data_type), "")
}

numeric_kinds <- c("byte", "short", "integer", "long", "float", "double", "decimal")

column_at <- function(x, index) {
  if (!isTRUE(index >= 1 && index <= length(x@handle$columns))) {
    fail("a column's position must be from 1 to ", length(x@handle$columns))
  }
  found <- x@handle$columns[[index]]
  new_column(list(attribute = list(frame = x@handle$id, id = found$id, name = found$name)))
}

all_columns <- function(x, indices = seq_along(columns(x))) lapply(indices, column_at, x = x)

# The position of the column that a name means, or NA for a field inside one.
position <- function(x, name) {
  reference <- column_named(x, name)@tree$attribute
  match(reference$id %||% NA, vapply(x@handle$columns, `[[`, 0, "id"))
}

# The positions of the columns with these names, which may be qualified or quoted.
positions <- function(x, names, has_fields = FALSE) {
  names <- as.character(unlist(names))
  known <- tolower(columns(x))
  found <- match(tolower(names), replace(known, known %in% known[duplicated(known)], NA))
  found[is.na(found)] <- vapply(names[is.na(found)], position, 0L, x = x)
  if (anyNA(found) && !has_fields) {
    fail("`", names[is.na(found)][[1L]], "` is part of a column, and a whole column is needed")
  }
  found
}

# The kind of type that a Column has in a frame. A frame knows those of its own columns.
kind_of <- function(x, column) {
  id <- column@tree$attribute$id %||% NA
  found <- Find(function(known) isTRUE(known$id == id), x@handle$columns)
  if (is.null(found)) column_kinds(select(x, column)) else type_kind(found$data_type)
}

column_named <- function(x, name) {
  index <- which(tolower(columns(x)) == tolower(name))
  if (length(index) == 1L) {
    found <- column_at(x, index)
    found@tree$attribute$name <- name
    return(found)
  }
  # It may be qualified, a field or a star; if it is wrong, this says why.
  selected <- select(x, name)
  if (endsWith(name, "*")) {
    return(column(name))
  }
  ids <- vapply(x@handle$columns, `[[`, 0, "id")
  index <- match(selected@handle$columns[[1L]]$id, ids)
  if (is.na(index)) column(name) else column_at(x, index)
}

r_types <- c(
  tinyint = "integer", smallint = "integer", int = "integer", bigint = "numeric", float = "numeric",
  double = "numeric", decimal = "numeric", string = "character", binary = "raw",
  boolean = "logical", timestamp = "POSIXct", date = "Date"
)

#' @export
.DollarNames.SparkDataFrame <- function(x, pattern = "") grep(pattern, columns(x), value = TRUE)

#' @export
dimnames.SparkDataFrame <- function(x) list(NULL, columns(x))

setMethod("show", "SparkDataFrame", function(object) {
  settings <- if (embr::session_active()) embr::session_settings()
  eager <- function(name, unset) settings[[paste0("spark.sql.repl.eagerEval.", name)]] %||% unset
  if (tolower(eager("enabled", "false")) == "true") {
    return(showDF(object, as.integer(eager("maxNumRows", 20L)), as.integer(eager("truncate", 20L))))
  }
  shown <- sprintf("%s:%s", columns(object), describe_columns(object, "type"))
  cat("SparkDataFrame[", paste(shown, collapse = ", "), "]\n", sep = "")
})

#' Get and set the names of columns
#'
#' `columns()` gives the names of a frame's columns.
#'
#' @param x A SparkDataFrame. `ncol()` and `colnames<-` also take what R's own functions take.
#' @param value A new name for each column. None may contain a dot.
#' @return A character vector of names, a number from `ncol()`, or the renamed frame from an
#'   assignment.
#' @seealso [withColumnRenamed()] renames one column.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' columns(df)
#' colnames(df) <- c("mph", "feet")
#' df
#' ncol(df)
#' sparkR.session.stop()
#' @concept Running and inspecting frames
#' @export
columns <- function(x) describe_columns(x, "name")

#' @description `names()` and `colnames()` give the same names.
#' @rdname columns
#' @export
names.SparkDataFrame <- function(x) columns(x)

#' @description Assigning to `names(x)` renames all columns at once.
#' @rdname columns
#' @export
`names<-.SparkDataFrame` <- function(x, value) {
  if (!is.character(value) || anyNA(value)) fail("column names must be strings")
  dotted <- grep(".", value, fixed = TRUE, value = TRUE)
  if (length(dotted) > 0L) fail("column names cannot contain a dot, as `", dotted[[1L]], "` does")
  derive(x, "to_names", names = value)
}

#' @description Assigning to `colnames(x)` does the same.
#' @rdname columns
#' @export
`colnames<-` <- function(x, value) {
  if (is_frame(x)) `names<-`(x, value) else base::`colnames<-`(x, value)
}

#' @description `ncol()` gives the number of columns, without computing any rows.
#' @rdname columns
#' @export
# R's own would count the rows first.
ncol <- function(x) if (is_frame(x)) length(columns(x)) else base::ncol(x)

#' Get and set the types of columns
#'
#' `printSchema()` prints the names and types of a frame's columns as a tree.
#'
#' @param x A SparkDataFrame.
#' @param value A type for each column, such as `"character"`, `"integer"` or `"numeric"`. `NA`
#'   leaves a column as it is.
#' @return `schema()` returns a structType, `dtypes()` a list of pairs of strings, and `coltypes()`
#'   a character vector. `printSchema()` only prints, and the assignment gives the converted frame.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' printSchema(df)
#' coltypes(df) <- c("integer", NA)
#' dtypes(df)
#' sparkR.session.stop()
#' @concept Running and inspecting frames
#' @export
printSchema <- function(x) {
  lines <- lapply(handle_of(x)$columns, function(field) {
    tree_lines(field$name, field$data_type, sprintf(" (nullable = %s)", tolower(field$nullable)))
  })
  writeLines(c("root", unlist(lines)))
}

#' @description `schema()` gives them as a [structType()], which other functions take as their
#'   `schema`.
#' @rdname printSchema
#' @export
schema <- function(x) new_schema(handle_of(x)$columns)

#' @description `dtypes()` gives each column's name and SQL type.
#' @rdname printSchema
#' @export
dtypes <- function(x) unname(Map(c, columns(x), describe_columns(x, "type")))

#' @description `coltypes()` gives the R type that each column has once it is collected. Arrays,
#'   maps and structs keep their SQL type.
#' @rdname printSchema
#' @export
coltypes <- function(x) {
  types <- describe_columns(x, "type")
  found <- unname(r_types[sub("\\(.*", "", types)])
  base::ifelse(is.na(found), types, found)
}

#' @description Assigning to `coltypes(x)` converts the columns, as [cast()] does.
#' @rdname printSchema
#' @export
`coltypes<-` <- function(x, value) {
  if (length(value) != ncol(x)) {
    fail("there are ", ncol(x), " columns, but ", length(value), " types")
  }
  value[value %in% "POSIXct"] <- "timestamp"
  value[value %in% "numeric"] <- "double"
  convert <- function(column, type) if (is.na(type)) column else cast(column, type)
  select(x, Map(convert, all_columns(x), value))
}

#' See how a frame will be computed
#'
#' `explain()` prints the plan by which the workers would compute a frame. The last step is at the
#' top, and each step's inputs are indented below it.
#'
#' @param x A SparkDataFrame.
#' @param extended Whether to print the logical plan too.
#' @return `explain()` only prints. The others return `FALSE`.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars)
#' explain(count(groupBy(df, "speed")))
#' isLocal(df)
#' sparkR.session.stop()
#' @concept Running and inspecting frames
#' @export
explain <- function(x, extended = FALSE) {
  cat(embr::driver_request("explain", frame = frame_id(x), extended = extended))
}

#' @description `isLocal()` tells whether a frame can be collected without workers, which is never
#'   so in embr.
#' @rdname explain
#' @export
# Every action runs on workers, and there are no streams.
isLocal <- function(x) FALSE

#' @description `isStreaming()` tells whether a frame is a structured stream, which is never so
#'   either.
#' @rdname explain
#' @export
isStreaming <- isLocal
