# One column into several, and back.

#' @description `sdf_separate_column()` adds the elements of an array as columns, and keeps the
#'   array.
#' @rdname sdf_unnest_longer
#' @export
sdf_separate_column <- function(x, column, into = NULL) {
  changed(x, function(handle) {
    values <- quote_name(column)
    if (!startsWith(column_types(projected(handle, values)), "array")) {
      values <- sprintf("vector_to_array(%s)", values)
    }
    if (is.null(into)) {
      size <- frame_collect(projected(handle, sprintf("max(size(%s))", values)))[[1L]]
      into <- sprintf("%s_%d", column, seq_len(max(0L, size, na.rm = TRUE)))
    }
    places <- if (is.list(into)) unlist(into) else structure(seq_along(into), names = into)
    with_column(handle, names(places), sprintf("%s[%d]", values, as.integer(places) - 1L))
  })
}

# Adds columns of SQL before the column at `place`, and drops those that they replace.
spliced <- function(data, names, sql, place, dropped) {
  old <- colnames(data)
  is_kept <- !old %in% c(dropped, names)
  rows <- rows_of_tbl(data)
  new <- structure(sql, names = names)
  columns <- append(columns_sql(rows)[is_kept], new, sum(is_kept[seq_len(place - 1L)]))
  rows$groups <- intersect(rows$groups, names(columns))
  tbl_of_rows(project_rows(rows, columns))
}

#' @exportS3Method tidyr::separate tbl_spark
separate.tbl_spark <- function(data, col, into, sep = "[^[:alnum:]]+", remove = TRUE,
                               convert = FALSE, extra = c("warn", "drop", "merge"),
                               fill = c("warn", "right", "left"), ...) {
  refuse_more(...)
  name <- one_column(data, rlang::enquo(col))
  text <- sprintf("string(%s)", quote_name(name))
  pieces <- if (is.numeric(sep)) {
    pieces_at(text, sep)
  } else {
    pieces_between(data, text, sep, length(into), match.arg(extra), match.arg(fill))
  }
  if (length(pieces) != length(into)) abort("into needs one more name than sep has positions")
  if (convert) pieces <- vapply(pieces, converted_piece, "", data = data)
  is_wanted <- !is.na(into)
  place <- match(name, colnames(data)) + 1L
  spliced(data, into[is_wanted], pieces[is_wanted], place, if (remove) name)
}

# As type.convert() does, gives the SQL `text` the first type that fits all its values.
converted_piece <- function(text, data) {
  value <- sprintf("nullif(nullif(trim(%s), ''), 'NA')", text)
  matches <- function(pattern) sprintf("%s RLIKE %s", value, quote_text(pattern))
  fits <- c(
    BOOLEAN = matches("^(T|F|TRUE|FALSE|true|false|True|False)$"),
    INT = sprintf("%s AND try_cast(%s AS INT) IS NOT NULL", matches("^[-+]?[0-9]+$"), value),
    DOUBLE = matches("^([-+]?(([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?|Inf)|NaN)$")
  )
  misfits <- summary_of(data, sprintf("count_if(%s IS NOT NULL AND NOT (%s))", value, fits))
  type <- names(fits)[match(0, unlist(misfits))]
  if (is.na(type)) sprintf("nullif(%s, 'NA')", text) else sprintf("CAST(%s AS %s)", value, type)
}

pieces_at <- function(text, positions) {
  from_end <- sprintf("greatest(length(%s) - %.0f, 0)", text, -positions)
  cuts <- ifelse(positions < 0, from_end, sprintf("%.0f", positions))
  cuts <- c("0", cuts, sprintf("length(%s)", text))
  sprintf("substr(%1$s, %2$s + 1, %3$s - %2$s)", text, cuts[-length(cuts)], cuts[-1L])
}

pieces_between <- function(data, text, pattern, count, extra, fill) {
  limit <- if (extra == "merge") count else -1L
  parts <- sprintf("split(%s, %s, %d)", text, quote_text(as_pattern(pattern)), limit)
  size <- sprintf("array_size(%s)", parts)
  warn_of <- function(comparison, message) {
    rows <- summary_of(data, sprintf("count_if(%s %s %d)", size, comparison, count))[[1L]]
    if (rows > 0) warning(sprintf(message, rows, count), call. = FALSE)
  }
  if (extra == "warn") warn_of(">", "%.0f row(s) have more than %d pieces; the rest is dropped")
  if (fill == "warn") warn_of("<", "%.0f row(s) have fewer than %d pieces; the rest is NA")
  shift <- if (fill == "left") sprintf("least(%s - %d, 0)", size, count) else "0"
  sprintf("get(%s, %d + %s)", parts, seq_len(count) - 1L, shift)
}

#' @exportS3Method tidyr::unite tbl_spark
unite.tbl_spark <- function(data, col, ..., sep = "_", remove = TRUE, na.rm = FALSE) {
  name <- rlang::as_string(rlang::ensym(col))
  chosen <- colnames(if (...length() > 0L) dplyr::select(dplyr::ungroup(data), ...) else data)
  texts <- sprintf(if (na.rm) "string(%s)" else "coalesce(string(%s), 'NA')", quote_name(chosen))
  joined <- sprintf("concat_ws(%s)", toString(c(quote_text(sep), texts)))
  spliced(data, name, joined, min(match(chosen, colnames(data))), if (remove) chosen)
}
