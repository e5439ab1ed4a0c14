# Rows into arrays of structs, and arrays, structs and maps into rows or columns.

selected_names <- function(data, selection) unname(chosen_columns(rows_of_tbl(data), selection))

#' @exportS3Method tidyr::nest tbl_spark
nest.tbl_spark <- function(.data, ..., .by = NULL, .key = NULL, .names_sep = NULL) {
  groups <- dplyr::group_vars(.data)
  by <- selected_names(.data, rlang::enquo(.by))
  if (length(groups) > 0L && length(by) > 0L) abort(".by is for a table that is not grouped")
  selections <- rlang::enquos(...)
  nests <- lapply(selections, selected_names, data = .data)
  is_unnamed <- !nzchar(rlang::names2(nests))
  if (length(nests) == 0L || any(is_unnamed)) {
    rest <- if (length(nests) == 0L) {
      setdiff(colnames(.data), c(groups, by))
    } else {
      selected_names(.data, rlang::expr(c(!!!unname(selections[is_unnamed]))))
    }
    nests <- c(nests[!is_unnamed], structure(list(rest), names = .key %||% "data"))
  }
  if (any(lengths(nests) == 0L)) abort("a nest needs at least one column")
  keys <- if (length(by) > 0L) by else setdiff(colnames(.data), unlist(nests))
  for (name in intersect(keys, names(nests))) abort(sprintf("there is a column %s already", name))
  rows <- rows_of_tbl(.data)
  arrays <- vapply(names(nests), function(name) {
    rows_as_array(columns_sql(rows, nests[[name]]), name, .names_sep)
  }, "")
  nested <- aggregate_rows(rows, keys, arrays, by_appearance = TRUE)
  regrouped(tbl_of_rows(nested), intersect(groups, keys))
}

# An aggregate that keeps the order of the rows, which a shuffle does not. `columns` is SQL by name.
rows_as_array <- function(columns, name, separator) {
  fields <- names(columns)
  if (!is.null(separator)) {
    prefix <- paste0(name, separator)
    fields <- ifelse(startsWith(fields, prefix), substring(fields, nchar(prefix) + 1L), fields)
  }
  row <- toString(paste(quote_text(fields), columns, sep = ", "))
  template <- "collect_list(named_struct('place', %s, 'row', named_struct(%s)))"
  rows <- sprintf(template, key_names(1L), row)
  sprintf("transform(array_sort(%s, (a, b) -> int(sign(a.place - b.place))), a -> a.row)", rows)
}

#' @exportS3Method tidyr::unnest tbl_spark
unnest.tbl_spark <- function(data, cols, ..., keep_empty = FALSE, ptype = NULL, names_sep = NULL,
                             names_repair = "check_unique") {
  refuse_more(...)
  if (missing(cols)) abort("cols must say which columns to unnest")
  chosen <- selected_names(data, rlang::enquo(cols))
  reshaped(data, names_repair, ptype, NULL, function(handle, columns) {
    types <- data_types(handle)[chosen]
    arrays <- chosen[vapply(types, type_kind, "") == "array"]
    if (length(arrays) > 0L) {
      elements <- sprintf(".element%d", seq_along(arrays))
      generator <- if (keep_empty) "inline_outer(%s)" else "inline(%s)"
      handle <- with_generated(handle, sprintf(generator, zipped_arrays(arrays)), elements)
      columns[arrays] <- Map(structure, quote_name(elements), names = arrays)
      types[arrays] <- lapply(types[arrays], function(type) type$array$element)
    }
    for (name in chosen[vapply(types, type_kind, "") == "struct"]) {
      columns[[name]] <- struct_fields(columns[[name]], types[[name]], names_sep)
    }
    list(handle = handle, columns = columns)
  })
}

# As in tidyr, an array of one element is repeated, and NULL is as long as the others.
zipped_arrays <- function(names) {
  arrays <- quote_name(names)
  if (length(arrays) == 1L) {
    return(sprintf("arrays_zip(%s)", arrays))
  }
  sizes <- sprintf("array_size(%s)", arrays)
  other_than_one <- toString(sprintf("nullif(%s, 1)", sizes))
  size <- sprintf("coalesce(greatest(%s), %s, 0)", other_than_one, toString(sizes))
  problem <- quote_text(paste("the columns to unnest differ in length:", toString(names)))
  recycled <- sprintf(
    paste(
      "CASE WHEN %1$s = %2$s THEN %3$s WHEN %1$s <> 1 THEN raise_error(%4$s)",
      "ELSE array_repeat(get(%3$s, 0), %2$s) END"
    ),
    sizes, size, arrays, problem
  )
  sprintf("arrays_zip(%s)", toString(recycled))
}

#' Take arrays and structs apart
#'
#' A cell of a table can hold several values: an array is like a vector, a struct like a named list
#' with fixed names, and a map like one whose names vary. These functions turn such values into rows
#' or columns. tidyr's `nest()` and `unnest()` work on tables of embr too.
#'
#' @param data,x A table of embr.
#' @param col The column to take apart, as a bare name or a string.
#' @param values_to The name of the column of values. `NULL` keeps that of `col`.
#' @param indices_to The name of a column that tells each value's position or name.
#' @param include_indices Whether to add that column when `indices_to` is `NULL`. By default it is
#'   added for structs and maps, and named after the values with the suffix `_id`.
#' @param names_sep A string to put between the name of `col` and that of each field. With `NULL`
#'   the new columns have the fields' names alone.
#' @param names_repair What to do about repeated names, such as `"check_unique"` to raise an error
#'   or `"unique"` to change them.
#' @param ptype A list of empty vectors, by the names of the result's columns. Those columns are
#'   cast to the types of the vectors.
#' @param transform A list of functions, by the names of the result's columns. Each is applied to
#'   its column.
#' @param column The name of a column of arrays or vectors, as a string.
#' @param into The names of the new columns, or a list of positions by name. `NULL` makes one for
#'   each position, named after `column`.
#' @return A table, of class `tbl_spark`.
#' @name sdf_unnest_longer
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' boxes <- sdf_sql(sc, "SELECT array(2, 3) AS sizes, named_struct('city', 'Oslo') AS address")
#' sdf_unnest_longer(boxes, sizes, indices_to = "position")
#' sdf_unnest_wider(boxes, address, names_sep = "_")
#' sdf_separate_column(boxes, "sizes", into = c("width", "height"))
#' spark_disconnect(sc)
NULL

#' @description `sdf_unnest_longer()` makes a row for each element of an array, field of a struct or
#'   entry of a map.
#' @rdname sdf_unnest_longer
#' @export
sdf_unnest_longer <- function(data, col, values_to = NULL, indices_to = NULL,
                              include_indices = NULL, names_repair = "check_unique",
                              ptype = list(), transform = list()) {
  name <- one_column(data, rlang::enquo(col))
  reshaped(data, names_repair, ptype, transform, function(handle, columns) {
    type <- data_types(handle)[[name]]
    kind <- type_kind(type)
    column <- quote_name(name)
    generator <- switch(kind,
      array = sprintf("posexplode(%s)", column),
      map = sprintf("explode(%s)", column),
      struct = {
        fields <- struct_fields(column, type, NULL)
        sprintf("explode(map(%s))", toString(paste(quote_text(names(fields)), fields, sep = ", ")))
      },
      sprintf("posexplode(array(%s))", column)
    )
    has_names <- kind %in% c("map", "struct")
    values_to <- values_to %||% name
    new <- structure("`.value`", names = values_to)
    if (!is.null(indices_to) || (include_indices %||% has_names)) {
      index <- if (has_names) "`.index`" else "`.index` + 1"
      new <- c(new, structure(index, names = indices_to %||% paste0(values_to, "_id")))
    }
    columns[[name]] <- new
    list(handle = with_generated(handle, generator, c(".index", ".value")), columns = columns)
  })
}

#' @description `sdf_unnest_wider()` replaces a struct by a column for each of its fields.
#' @rdname sdf_unnest_longer
#' @export
sdf_unnest_wider <- function(data, col, names_sep = NULL, names_repair = "check_unique",
                             ptype = list(), transform = list()) {
  name <- one_column(data, rlang::enquo(col))
  reshaped(data, names_repair, ptype, transform, function(handle, columns) {
    type <- data_types(handle)[[name]]
    if (type_kind(type) %in% c("array", "map")) {
      abort(sprintf("%s is no struct; sdf_separate_column() makes columns of an array", name))
    }
    if (type_kind(type) == "struct") {
      columns[[name]] <- struct_fields(columns[[name]], type, names_sep)
    }
    list(handle = handle, columns = columns)
  })
}

one_column <- function(data, selection) {
  name <- selected_names(data, selection)
  if (length(name) != 1L) abort("col must be one column")
  name
}

# ---- What the ways of unnesting share

# `reshape` gets the frame and, for each column, its SQL by its name. It gives both back, with any
# column replaced by several.
reshaped <- function(data, names_repair, ptype, transform, reshape) {
  result <- changed_in_order(data, function(handle) {
    names <- column_names(handle)
    columns <- Map(function(name) structure(quote_name(name), names = name), names)
    shape <- reshape(handle, columns)
    columns <- repaired(unlist(unname(shape$columns)), names_repair)
    cast_like(projected(shape$handle, paste(columns, "AS", quote_name(names(columns)))), ptype)
  })
  regrouped(transformed(result, transform), intersect(dplyr::group_vars(data), colnames(result)))
}

data_types <- function(handle) {
  structure(lapply(handle$columns, `[[`, "data_type"), names = column_names(handle))
}

type_kind <- function(type) if (is.character(type)) type else names(type)

# `column` is SQL, and has the outer name if there is a `separator`.
struct_fields <- function(column, type, separator) {
  fields <- vapply(type$struct, `[[`, "", "name")
  names <- if (is.null(separator)) fields else paste(names(column), fields, sep = separator)
  structure(paste0(column, ".", quote_name(fields)), names = names)
}

with_generated <- function(handle, generator, names) {
  derive(projected(handle, c("*", generator)), "to_names", names = c(column_names(handle), names))
}

cast_like <- function(handle, ptype) {
  ptype <- as.list(ptype)[intersect(names(ptype), column_names(handle))]
  if (length(ptype) == 0L) {
    return(handle)
  }
  types <- column_types(frame_upload(ptype))
  with_column(handle, names(ptype), sprintf("CAST(%s AS %s)", quote_name(names(ptype)), types))
}

# R's conversions have translations. Any other function runs in R on the workers.
transformed <- function(data, functions) {
  conversions <- c("as.character", "as.double", "as.integer", "as.logical", "as.Date")
  for (name in intersect(names(functions), colnames(data))) {
    func <- rlang::as_function(functions[[name]])
    conversion <- Find(function(known) identical(func, get(known, baseenv())), conversions)
    data <- if (is.null(conversion)) {
      change <- function(rows) `[[<-`(rows, name, value = func(rows[[name]]))
      spark_apply(data, portable(change, name = name, func = func))
    } else {
      dplyr::mutate(data, !!!structure(list(call(conversion, as.name(name))), names = name))
    }
  }
  data
}
