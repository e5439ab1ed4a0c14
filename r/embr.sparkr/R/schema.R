# Schemas. A type is the driver's tree for it, and a field is list(name, data_type, nullable).

# SparkR's own names for some types come on top of SQL's.
from_r <- c(character = "string", logical = "boolean", numeric = "double", raw = "binary")

# For a cast, where `numeric` is SQL's decimal.
parse_type <- function(text) {
  if (!is.character(text) || length(text) != 1L || is.na(text)) fail("a type must be one string")
  is_rs <- text %in% setdiff(names(from_r), "numeric")
  embr::driver_request("parse_type", text = if (is_rs) from_r[[text]] else text)
}

# For a schema, where R's names win, also inside arrays, maps and structs.
parse_r_type <- function(text) {
  if (!is.character(text)) fail("a type must be one string")
  for (name in names(from_r)) {
    pattern <- sprintf("(^|[<,:])\\s*%s\\s*(?=$|[>,])", name)
    text <- gsub(pattern, paste0("\\1", from_r[[name]]), text, perl = TRUE)
  }
  parse_type(text)
}

quote_name <- function(name) paste0("`", gsub("`", "``", name, fixed = TRUE), "`")

type_kind <- function(type) if (is.list(type)) names(type) else type

# Such as array<int>.
type_text <- function(type, name_text = identity) {
  detail <- type[[1L]]
  inner <- function(part) type_text(part, name_text)
  member <- function(field) paste0(name_text(field$name), ":", inner(field$data_type))
  switch(type_kind(type),
    decimal = sprintf("decimal(%d,%d)", detail$precision, detail$scale),
    array = sprintf("array<%s>", inner(detail$element)),
    map = sprintf("map<%s,%s>", inner(detail$key), inner(detail$value)),
    struct = sprintf("struct<%s>", paste(vapply(detail, member, ""), collapse = ",")),
    interval = paste("interval", paste(unique(detail), collapse = " to ")),
    null = "void",
    byte = "tinyint",
    short = "smallint",
    integer = "int",
    long = "bigint",
    type
  )
}

# Such as ArrayType(IntegerType,true).
type_class <- function(type) {
  detail <- type[[1L]]
  member <- function(field) {
    sprintf(
      "StructField(%s,%s,%s)",
      field$name,
      type_class(field$data_type),
      tolower(field$nullable)
    )
  }
  arguments <- switch(type_kind(type),
    decimal = c(detail$precision, detail$scale),
    array = c(type_class(detail$element), tolower(detail$contains_null)),
    map = c(type_class(detail$key), type_class(detail$value), tolower(detail$value_contains_null)),
    struct = vapply(detail, member, "")
  )
  name <- sub("^(.)", "\\U\\1", sub("_ntz", "NTZ", type_kind(type)), perl = TRUE)
  paste0(name, "Type", if (!is.null(arguments)) sprintf("(%s)", paste(arguments, collapse = ",")))
}

# The lines of printSchema() for one field, and for what it holds.
tree_lines <- function(name, type, flag, indent = " |") {
  detail <- type[[1L]]
  kind <- type_kind(type)
  below <- function(name, part, label = NULL, value = NULL) {
    flag <- if (!is.null(label)) sprintf(" (%s = %s)", label, tolower(value))
    tree_lines(name, part, flag, paste0(indent, "    |"))
  }
  shown <- if (kind %in% c("decimal", "interval", "null")) type_text(type) else kind
  c(paste0(indent, "-- ", name, ": ", shown, flag), switch(kind,
    array = below("element", detail$element, "containsNull", detail$contains_null),
    map = c(
      below("key", detail$key),
      below("value", detail$value, "valueContainsNull", detail$value_contains_null)
    ),
    struct = unlist(lapply(detail, function(f) below(f$name, f$data_type, "nullable", f$nullable)))
  ))
}

new_field <- function(field) {
  field <- field[c("name", "data_type", "nullable")]
  structure(class = "structField", list(
    field = field,
    name = function() field$name,
    dataType = function() field$data_type,
    dataType.toString = function() type_class(field$data_type),
    dataType.simpleString = function() type_text(field$data_type),
    nullable = function() field$nullable
  ))
}

new_schema <- function(fields) {
  force(fields)
  structure(list(fields = function() lapply(fields, new_field)), class = "structType")
}

#' Describe the columns of a frame
#'
#' `structType()` makes a schema, which holds the names and types of a frame's columns. [read.df()],
#' [createDataFrame()], [dapply()] and [gapply()] take one.
#'
#' A type is a SQL type such as `"int"`, `"bigint"`, `"double"`, `"string"`, `"boolean"`, `"date"`,
#' `"timestamp"`, `"decimal(9,2)"`, `"array<int>"`, `"map<string,int>"` or `"struct<a:int>"`. R's
#' `"character"`, `"numeric"`, `"logical"` and `"raw"` work in `structField()` too.
#'
#' @param x For `structType()`, a string such as `"id INT, name STRING"`, or the first field. For
#'   `structField()`, the column's name. For `print()`, the schema or field.
#' @param ... More fields, for `structType()`.
#' @param type The column's type, as a string.
#' @param nullable Whether the column may hold nulls.
#' @return `structType()` returns a schema, whose `$fields()` lists its fields. `structField()`
#'   returns a field, which has the functions `$name()`, `$dataType.simpleString()` and
#'   `$nullable()`.
#' @examples
#' sparkR.session()
#' people <- structType(structField("id", "integer"), structField("name", "string"))
#' people
#' people$fields()[[2]]$name()
#' structType("day DATE, prices ARRAY<DOUBLE>")
#' sparkR.session.stop()
#' @concept Making frames
#' @export
structType <- function(x, ...) {
  if (is.character(x)) {
    refuse_more(...)
    return(new_schema(as_fields(x)))
  }
  fields <- unname(list(x, ...))
  if (!all(vapply(fields, inherits, NA, "structField"))) {
    fail("structType takes a DDL string, or structFields")
  }
  new_schema(lapply(fields, `[[`, "field"))
}

#' @description `structField()` describes one column of a schema.
#' @rdname structType
#' @export
structField <- function(x, type, nullable = TRUE) {
  if (!is.character(x) || length(x) != 1L) fail("a field's name must be one string")
  if (!isTRUE(nullable) && !isFALSE(nullable)) fail("nullable must be TRUE or FALSE")
  new_field(list(name = x, data_type = parse_r_type(type), nullable = nullable))
}

#' @description `structType.character()`, `structType.structField()` and `structField.character()`
#'   are the same two functions, under the names of SparkR's methods.
#' @rdname structType
#' @export
structType.character <- structType

#' @rdname structType
#' @export
structType.structField <- structType

#' @rdname structType
#' @export
# SparkR exports its methods of these two by name.
structField.character <- structField

as_fields <- function(schema) {
  if (inherits(schema, "structType")) {
    return(lapply(schema$fields(), `[[`, "field"))
  }
  if (!is.character(schema) || length(schema) != 1L) {
    fail("a schema must be a structType or a DDL string, such as \"id INT, name STRING\"")
  }
  embr::driver_request("parse_schema", text = schema)
}

field_text <- function(field) {
  sprintf(
    "name = \"%s\", type = \"%s\", nullable = %s",
    field$name(), field$dataType.toString(), field$nullable()
  )
}

#' @description `print()` shows each field's name and type, and whether it may be null.
#' @rdname structType
#' @export
#' @rawNamespace export(print.structType)
print.structType <- function(x, ...) {
  writeLines(c("StructType", paste0("|-", vapply(x$fields(), field_text, ""))))
  invisible(x)
}

#' @rdname structType
#' @export
#' @rawNamespace export(print.structField)
print.structField <- function(x, ...) {
  cat("StructField(", field_text(x), ")", sep = "")
  invisible(x)
}
