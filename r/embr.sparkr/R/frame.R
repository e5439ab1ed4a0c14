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
  value[value %in% "numeric"] <- "double"
  convert <- function(column, type) if (is.na(type)) column else cast(column, type)
  select(x, Map(convert, all_columns(x), value))
}

setMethod("show", "SparkDataFrame", function(object) {
  settings <- if (embr::session_active()) embr::session_settings()
  eager <- function(name, unset) settings[[paste0("spark.sql.repl.eagerEval.", name)]] %||% unset
  if (tolower(eager("enabled", "false")) == "true") {
    return(showDF(object, as.integer(eager("maxNumRows", 20L)), as.integer(eager("truncate", 20L))))
  }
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
