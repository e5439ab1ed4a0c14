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
  found <- x@handle$columns[[index]]
  new_column(list(attribute = list(frame = x@handle$id, id = found$id, name = found$name)))
}

all_columns <- function(x, indices = seq_along(columns(x))) lapply(indices, column_at, x = x)

# The positions of the columns with these names. The driver explains a name that has none.
positions <- function(x, names) {
  found <- match(tolower(unlist(names)), tolower(columns(x)))
  if (anyNA(found)) select(x, quote_name(unlist(names)[is.na(found)]))
  found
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

columns <- function(x) describe_columns(x, "name")
dtypes <- function(x) unname(Map(c, columns(x), describe_columns(x, "type")))
schema <- function(x) new_schema(handle_of(x)$columns)

names.SparkDataFrame <- function(x) columns(x)
dimnames.SparkDataFrame <- function(x) list(NULL, columns(x))
dim.SparkDataFrame <- function(x) c(count(x), length(columns(x)))
.DollarNames.SparkDataFrame <- function(x, pattern = "") grep(pattern, columns(x), value = TRUE)

# R's own would count the rows first.
ncol <- function(x) if (is_frame(x)) length(columns(x)) else base::ncol(x)

`colnames<-` <- function(x, value) {
  if (is_frame(x)) `names<-`(x, value) else base::`colnames<-`(x, value)
}

`names<-.SparkDataFrame` <- function(x, value) {
  if (!is.character(value) || anyNA(value)) fail("column names must be strings")
  if (any(grepl(".", value, fixed = TRUE))) fail("column names cannot contain a dot")
  derive(x, "to_names", names = value)
}

r_types <- c(
  tinyint = "integer", smallint = "integer", int = "integer", bigint = "numeric", float = "numeric",
  double = "numeric", decimal = "numeric", string = "character", binary = "raw",
  boolean = "logical", timestamp = "POSIXct", date = "Date"
)

coltypes <- function(x) {
  types <- describe_columns(x, "type")
  found <- unname(r_types[sub("\\(.*", "", types)])
  base::ifelse(is.na(found), types, found)
}

`coltypes<-` <- function(x, value) {
  if (length(value) != ncol(x)) {
    fail("there are ", ncol(x), " columns, but ", length(value), " types")
  }
  value[value %in% "POSIXct"] <- "timestamp"
  convert <- function(column, type) if (is.na(type)) column else cast(column, type)
  select(x, Map(convert, all_columns(x), value))
}

setMethod("show", "SparkDataFrame", function(object) {
  shown <- sprintf("%s:%s", columns(object), describe_columns(object, "type"))
  cat("SparkDataFrame[", paste(shown, collapse = ", "), "]\n", sep = "")
})

printSchema <- function(x) {
  lines <- lapply(handle_of(x)$columns, function(field) {
    tree_lines(field$name, field$data_type, sprintf(" (nullable = %s)", tolower(field$nullable)))
  })
  writeLines(c("root", unlist(lines)))
}

explain <- function(x, extended = FALSE) {
  cat(embr::driver_request("explain", frame = frame_id(x), extended = extended))
}

# Every action runs on workers, and there are no streams.
isLocal <- function(x) FALSE
isStreaming <- isLocal
