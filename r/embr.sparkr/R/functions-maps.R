# Column functions on maps and structs, and on the JSON and CSV text that holds them.

#' Build maps and take them apart
#'
#' `create_map()` makes a map, which holds values under keys, from columns that are in turn a key
#' and its value.
#'
#' @param x,y [Column]s, or their names. Use [lit()] for a constant key.
#' @param ... More Columns, or their names.
#' @return A Column of maps or of arrays.
#' @seealso [element_at()] looks up one key.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(width = 3, height = 4))
#' df$sides <- create_map(lit("w"), df$width, lit("h"), df$height)
#' showDF(select(df, df$sides, map_keys(df$sides), map_values(df$sides)))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
create_map <- function(x, ...) invoke_on("map", x, ...)

#' @description `map_from_arrays()` makes a map from an array of keys, `x`, and an array of values,
#'   `y`.
#' @rdname create_map
#' @export
map_from_arrays <- function(x, y) invoke_on("map_from_arrays", x, y)

#' @description `map_from_entries()` makes a map from an array of structs that each hold a key and a
#'   value.
#' @rdname create_map
#' @export
map_from_entries <- function(x) invoke_on("map_from_entries", x)

#' @description `map_concat()` joins several maps into one.
#' @rdname create_map
#' @export
map_concat <- function(x, ...) invoke_on("map_concat", x, ...)

#' @description `map_keys()` gives the keys of a map as an array.
#' @rdname create_map
#' @export
map_keys <- function(x) invoke_on("map_keys", x)

#' @description `map_values()` gives its values as an array.
#' @rdname create_map
#' @export
map_values <- function(x) invoke_on("map_values", x)

#' @description `map_entries()` gives its entries as an array of structs with the fields `key` and
#'   `value`.
#' @rdname create_map
#' @export
map_entries <- function(x) invoke_on("map_entries", x)

#' Apply a function to the entries of maps
#'
#' `transform_values()` replaces each value of a map with what `f` gives for its entry.
#'
#' @param x,y [Column]s of maps, or their names.
#' @param f A function of a key and a value, or for `map_zip_with()` of a key and two values. It
#'   takes Columns and returns a Column, as in [array_transform()].
#' @return A Column of maps.
#' @examples
#' sparkR.session()
#' df <- sql("SELECT map('tea', 2, 'cake', 5) AS prices")
#' showDF(truncate = FALSE, mutate(
#'   df,
#'   doubled = transform_values(df$prices, function(item, price) price * 2L),
#'   cheap = map_filter(df$prices, function(item, price) price < 3)
#' ))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
transform_values <- function(x, f) invoke("transform_values", as_column(x), lambda(f))

#' @description `transform_keys()` replaces each key in the same way.
#' @rdname transform_values
#' @export
transform_keys <- function(x, f) invoke("transform_keys", as_column(x), lambda(f))

#' @description `map_filter()` keeps the entries for which `f` is true.
#' @rdname transform_values
#' @export
map_filter <- function(x, f) invoke("map_filter", as_column(x), lambda(f))

#' @description `map_zip_with()` makes one map of two. It has the keys of both, and `f` combines
#'   their values, of which a missing one is null.
#' @rdname transform_values
#' @export
map_zip_with <- function(x, y, f) invoke("map_zip_with", as_column(x), as_column(y), lambda(f))

#' Build and change structs
#'
#' `struct()` packs several columns into one. Each becomes a field of the struct, under its own
#' name.
#'
#' @param x A [Column] of structs. For `struct()`, the first Column to pack, or its name.
#' @param ... For `struct()`, more Columns or their names. For `dropFields()`, the names of the
#'   fields.
#' @param fieldName The name of the field. `"a.b"` is the field `b` inside the field `a`.
#' @param col The field's value, as a Column or one R value.
#' @return A Column of structs.
#' @seealso [getField()] takes one field.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(x = 1, y = 2))
#' df$point <- struct(df$x, df$y)
#' showDF(mutate(df, raised = withField(df$point, "z", 3), flat = dropFields(df$point, "y")))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
struct <- function(x, ...) invoke_on("struct", x, ...)

#' @description `withField()` adds a field to a struct, or replaces the one of that name.
#' @rdname struct
#' @export
withField <- function(x, fieldName, col) {
  new_column(list(update_field = list(expr = x@tree, path = fieldName, value = value_tree(col))))
}

#' @description `dropFields()` removes fields from a struct.
#' @rdname struct
#' @export
dropFields <- function(x, ...) {
  without <- function(tree, path) list(update_field = list(expr = tree, path = path))
  new_column(Reduce(without, c(...), x@tree))
}

options_map <- function(...) {
  options <- option_texts(list(...))
  if (length(options) > 0L) do.call(invoke, c("map", rbind(as.list(names(options)), options)))
}

schema_text <- function(schema) {
  if (is_column(schema)) {
    return(schema)
  }
  type <- if (is.character(schema)) tryCatch(parse_type(schema), embr_error = function(e) NULL)
  type_text(type %||% list(struct = as_fields(schema)), quote_name)
}

#' Parse and write JSON in a column
#'
#' `from_json()` reads the JSON text in each row as a value of the given schema. What does not fit
#' becomes null.
#'
#' @param x A [Column], or the name of one. For `schema_of_json()`, the sample itself, as one
#'   string.
#' @param schema A [structType()], a string such as `"id INT, name STRING"`, or the result of
#'   `schema_of_json()`.
#' @param as.json.array Whether each text is an array of objects that have this schema.
#' @param ... Options of the JSON format, such as `dateFormat = "dd/MM/yyyy"`.
#' @return A Column of parsed values from `from_json()`, and of strings from the others.
#' @seealso [read.json()] reads files of JSON.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(text = '{"id": 7, "name": "Ann"}'))
#' df$person <- from_json(df$text, "id INT, name STRING")
#' showDF(select(df, "person.name", to_json(df$person)), truncate = FALSE)
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
from_json <- function(x, schema, as.json.array = FALSE, ...) {
  if (as.json.array) schema <- concat(lit("array<"), lit(schema_text(schema)), lit(">"))
  invoke_with("from_json", as_column(x), schema_text(schema), options_map(...))
}

#' @description `to_json()` writes a struct, a map or an array as JSON text.
#' @rdname from_json
#' @export
to_json <- function(x, ...) invoke_with("to_json", as_column(x), options_map(...))

#' @description `schema_of_json()` finds the schema of one sample of JSON text.
#' @rdname from_json
#' @export
schema_of_json <- function(x, ...) invoke_with("schema_of_json", x, options_map(...))

#' Parse and write CSV in a column
#'
#' `from_csv()` reads the line of CSV in each row as a struct. A field that does not fit its type
#' becomes null.
#'
#' @param x A [Column], or the name of one. For `schema_of_csv()`, the sample itself, as one string.
#' @param schema A [structType()], a string such as `"id INT, name STRING"`, or the result of
#'   `schema_of_csv()`.
#' @param ... Options of the CSV format, such as `sep = ";"`.
#' @return A Column of structs from `from_csv()`, and of strings from the others.
#' @seealso [read.df()] reads files of CSV.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(line = "7;Ann"))
#' df$person <- from_csv(df$line, "id INT, name STRING", sep = ";")
#' showDF(select(df, "person.name", to_csv(df$person)))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
from_csv <- function(x, schema, ...) {
  invoke_with("from_csv", as_column(x), schema_text(schema), options_map(...))
}

#' @description `to_csv()` writes a struct as one line of CSV.
#' @rdname from_csv
#' @export
to_csv <- function(x, ...) invoke_with("to_csv", as_column(x), options_map(...))

#' @description `schema_of_csv()` finds the schema of one sample line.
#' @rdname from_csv
#' @export
schema_of_csv <- function(x, ...) invoke_with("schema_of_csv", x, options_map(...))
