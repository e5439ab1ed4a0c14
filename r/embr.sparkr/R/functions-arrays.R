# Column functions on arrays.

#' Build arrays
#'
#' `create_array()` makes an array of the values of several columns in each row. They must have a
#' common type.
#'
#' @param x A [Column]. Except in `array_repeat()`, it may be the name of one.
#' @param ... More Columns, or their names.
#' @param count A whole number, or a Column of integers.
#' @return A Column of arrays.
#' @seealso [collect_list()] makes an array of a group's values, and [split_string()] one of a
#'   string's parts.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(data.frame(a = 1:2, b = 3:4))
#' showDF(mutate(df, both = create_array(df$a, df$b), thrice = array_repeat(df$a, 3)))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
create_array <- function(x, ...) invoke_on("array", x, ...)

#' @description `array_repeat()` makes an array that holds one value `count` times.
#' @rdname create_array
#' @export
array_repeat <- function(x, count) invoke("array_repeat", x, whole(count))

#' @description `flatten()` joins the arrays inside an array of arrays into one.
#' @rdname create_array
#' @export
flatten <- function(x) invoke_on("flatten", x)

#' @description `arrays_zip()` makes an array of structs from several arrays, in which the first
#'   struct holds their first elements, and so on. A shorter array is filled up with nulls.
#' @rdname create_array
#' @export
arrays_zip <- function(x, ...) invoke_on("arrays_zip", x, ...)

#' Take elements of arrays, maps and structs
#'
#' `element_at()` gives the element of an array at a position counted from 1, or the value of a map
#' for a key. A negative position counts from the end. The result is null if there is no such
#' element.
#'
#' @param x A [Column] of arrays, maps or structs, or the name of one.
#' @param extraction,data A position as an integer such as `2L`, a key, or the name of a field.
#' @param start A position counted from 1, or from the end if it is negative.
#' @param length The number of elements.
#' @return A Column.
#' @examples
#' sparkR.session()
#' df <- sql("SELECT array(10, 20, 30) AS prices")
#' showDF(select(df, element_at(df$prices, -1L), getItem(df$prices, 0L), slice(df$prices, 2, 2)))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
element_at <- function(x, extraction) invoke("element_at", as_column(x), extraction)

#' @description `getItem()` does the same, but counts the positions of an array from 0.
#' @rdname element_at
#' @export
getItem <- function(x, data) {
  new_column(list(extract = list(expr = column_tree(x), key = value_tree(data))))
}

#' @description `getField()` gives the field of a struct that has the name `data`.
#' @rdname element_at
#' @export
getField <- getItem

#' @description `slice()` gives `length` elements of an array, from the position `start` on.
#' @rdname element_at
#' @export
slice <- function(x, start, length) invoke("slice", as_column(x), whole(start), whole(length))

#' Ask about an array
#'
#' `size()` gives the number of elements of an array or a map, and -1 for null.
#'
#' @param x A [Column] of arrays, or the name of one.
#' @param value One R value or a Column, of the type of the elements.
#' @return A Column with one value for each array.
#' @examples
#' sparkR.session()
#' df <- sql("SELECT array(10, 30, 20) AS prices")
#' showDF(select(df, size(df$prices), array_contains(df$prices, 30L), array_max(df$prices)))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
size <- function(x) invoke_on("size", x)

#' @description `array_contains()` tells whether an array holds `value`.
#' @rdname size
#' @export
array_contains <- function(x, value) invoke("array_contains", as_column(x), value)

#' @description `array_position()` gives the position of the first element that equals `value`,
#'   counted from 1, or 0 if there is none.
#' @rdname size
#' @export
array_position <- function(x, value) invoke("array_position", as_column(x), value)

#' @description `array_min()` gives the smallest element, and passes over nulls.
#' @rdname size
#' @export
array_min <- function(x) invoke_on("array_min", x)

#' @description `array_max()` gives the largest element in the same way.
#' @rdname size
#' @export
array_max <- function(x) invoke_on("array_max", x)

#' Sort and tidy arrays
#'
#' `sort_array()` sorts the elements of an array, with nulls as the lowest values.
#'
#' @param x A [Column] of arrays, or the name of one.
#' @param asc Whether to sort upwards.
#' @param comparator A function of two Columns that returns a Column of integers: negative if the
#'   first comes first, 0 for a tie, and positive otherwise.
#' @param value One R value or a Column, of the type of the elements.
#' @param delimiter The string to put between elements.
#' @param nullReplacement The string to write for a null element. By default nulls are left out.
#' @return A Column of arrays, or of strings from `array_join()`.
#' @examples
#' sparkR.session()
#' df <- sql("SELECT array('pear', 'fig', 'pear') AS fruit")
#' showDF(select(df, alias(array_join(sort_array(array_distinct(df$fruit)), " and "), "basket")))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
sort_array <- function(x, asc = TRUE) invoke("sort_array", as_column(x), asc)

#' @description `array_sort()` sorts them upwards with nulls last, or by a comparison of your own.
#' @rdname sort_array
#' @export
array_sort <- function(x, comparator = NULL) {
  invoke_with("array_sort", as_column(x), if (!is.null(comparator)) lambda(comparator))
}

#' @description `shuffle()` puts them in a random order.
#' @rdname sort_array
#' @export
shuffle <- function(x) invoke_on("shuffle", x)

#' @description `array_distinct()` keeps only the first of the elements that are equal.
#' @rdname sort_array
#' @export
array_distinct <- function(x) invoke_on("array_distinct", x)

#' @description `array_remove()` removes all elements that equal `value`.
#' @rdname sort_array
#' @export
array_remove <- function(x, value) invoke("array_remove", as_column(x), value)

#' @description `array_join()` joins the elements into one string.
#' @rdname sort_array
#' @export
array_join <- function(x, delimiter, nullReplacement = NULL) {
  invoke_with("array_join", as_column(x), delimiter, nullReplacement)
}

#' Compare two arrays as sets
#'
#' `array_union()` gives the elements that are in either array, once each.
#'
#' @param x,y [Column]s of arrays, or their names.
#' @return A Column of arrays, or a logical one from `arrays_overlap()`.
#' @examples
#' sparkR.session()
#' df <- sql("SELECT array(1, 2, 3) AS a, array(3, 4) AS b")
#' showDF(select(df, array_union("a", "b"), array_except("a", "b"), arrays_overlap("a", "b")))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
array_union <- function(x, y) invoke_on("array_union", x, y)

#' @description `array_intersect()` gives those that are in both, once each.
#' @rdname array_union
#' @export
array_intersect <- function(x, y) invoke_on("array_intersect", x, y)

#' @description `array_except()` gives those of `x` that are not in `y`, once each.
#' @rdname array_union
#' @export
array_except <- function(x, y) invoke_on("array_except", x, y)

#' @description `arrays_overlap()` tells whether the two arrays share an element that is not null.
#' @rdname array_union
#' @export
arrays_overlap <- function(x, y) invoke_on("arrays_overlap", x, y)

#' Make a row of each element
#'
#' `explode()` makes a row for each element of an array, in the column `col`, or for each entry of a
#' map, in the columns `key` and `value`. A row whose array or map is null or empty is lost.
#'
#' @param x A [Column] of arrays or maps, or the name of one.
#' @return A Column to use in [select()], which repeats the other columns for each new row.
#' @examples
#' sparkR.session()
#' df <- sql("SELECT 'Ann' AS name, array('chess', 'golf') AS hobbies")
#' showDF(select(df, df$name, alias(explode(df$hobbies), "hobby")))
#' showDF(select(df, posexplode(df$hobbies)))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
explode <- function(x) invoke_on("explode", x)

#' @description `explode_outer()` keeps such a row, with nulls.
#' @rdname explode
#' @export
explode_outer <- function(x) invoke_on("explode_outer", x)

#' @description `posexplode()` is like `explode()`, and adds the column `pos` with each element's
#'   position, counted from 0.
#' @rdname explode
#' @export
posexplode <- function(x) invoke_on("posexplode", x)

#' @description `posexplode_outer()` adds the position, and keeps the rows that have no elements.
#' @rdname explode
#' @export
posexplode_outer <- function(x) invoke_on("posexplode_outer", x)

#' Apply a function to the elements of arrays
#'
#' `array_transform()` replaces each element with what `f` gives for it.
#'
#' The functions that you pass take [Column]s and return a Column. Each is called once, in your own
#' R session, to build an expression, so it can use only functions that work on Columns.
#'
#' @param x,y Columns of arrays, or their names.
#' @param f A function of one element, or of two for `arrays_zip_with()`. In `array_transform()` and
#'   `array_filter()` it may take the position, counted from 0, as a second argument.
#' @param initialValue A Column or one R value, of the type that `merge` returns.
#' @param merge A function of the value so far and one element.
#' @param finish A function to apply to the last value.
#' @return A Column.
#' @examples
#' sparkR.session()
#' df <- sql("SELECT array(1, 2, 3) AS n")
#' showDF(mutate(
#'   df,
#'   squares = array_transform(df$n, function(n) n * n),
#'   large = array_filter(df$n, function(n) n > 1),
#'   total = array_aggregate(df$n, 0L, function(total, n) total + n)
#' ))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
array_transform <- function(x, f) invoke("transform", as_column(x), lambda(f))

#' @description `array_filter()` keeps the elements for which `f` is true.
#' @rdname array_transform
#' @export
array_filter <- function(x, f) invoke("filter", as_column(x), lambda(f))

#' @description `array_exists()` tells whether `f` is true for any element.
#' @rdname array_transform
#' @export
array_exists <- function(x, f) invoke("exists", as_column(x), lambda(f))

#' @description `array_forall()` tells whether `f` is true for all elements.
#' @rdname array_transform
#' @export
array_forall <- function(x, f) invoke("forall", as_column(x), lambda(f))

#' @description `arrays_zip_with()` makes one array of two, by calling `f` on the elements at each
#'   position. The shorter array is filled up with nulls.
#' @rdname array_transform
#' @export
arrays_zip_with <- function(x, y, f) invoke("zip_with", as_column(x), as_column(y), lambda(f))

#' @description `array_aggregate()` reduces an array to one value. It starts with `initialValue`,
#'   and calls `merge` on the value so far and each element in turn.
#' @rdname array_transform
#' @export
array_aggregate <- function(x, initialValue, merge, finish = NULL) {
  last <- if (!is.null(finish)) lambda(finish)
  invoke_with("aggregate", as_column(x), lit(initialValue), lambda(merge), last)
}

#' Convert between arrays and feature vectors
#'
#' `vector_to_array()` turns a vector, such as those in the column `features` of a LIBSVM file, into
#' an array of numbers.
#'
#' @param x A [Column] of vectors or of arrays, or the name of one.
#' @param dtype The type of the elements: `"float64"` for doubles, or `"float32"` for floats.
#' @return A Column of arrays or of vectors.
#' @examples
#' sparkR.session()
#' path <- tempfile()
#' writeLines("1 1:0.5 3:2", path)
#' df <- read.df(path, "libsvm")
#' showDF(select(df, alias(vector_to_array(df$features), "numbers")))
#' sparkR.session.stop()
#' @concept Nested values and JSON
#' @export
vector_to_array <- function(x, dtype = "float64") invoke("vector_to_array", as_column(x), dtype)

#' @description `array_to_vector()` turns an array of numbers into such a vector.
#' @rdname vector_to_array
#' @export
array_to_vector <- function(x) invoke_on("array_to_vector", x)
