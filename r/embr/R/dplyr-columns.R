# The verbs that choose, rename and move columns. dplyr works them out, on a table of no rows.

#' @exportS3Method tidyselect::tidyselect_data_proxy tbl_spark
tidyselect_data_proxy.tbl_spark <- function(x) {
  dplyr::grouped_df(column_proxy(rows_of_tbl(x)), dplyr::group_vars(x))
}

#' @exportS3Method tidyselect::tidyselect_data_has_predicates tbl_spark
tidyselect_data_has_predicates.tbl_spark <- function(x) TRUE

# Does to `x` what `change` does to its proxy.
like_proxy <- function(x, change) {
  proxy <- change(tidyselect_data_proxy.tbl_spark(x))
  sources <- vapply(proxy, attr, "", "embr_source")
  rows <- rows_of_tbl(x)
  new_names <- structure(lapply(names(sources), as.name), names = sources)
  renamed <- function(code) do.call(substitute, list(code, new_names))
  sorted_by <- if (all(vapply(rows$sorted_by, sorted_column, "") %in% sources)) rows$sorted_by
  rows <- project_rows(rows, structure(columns_sql(rows, sources), names = names(sources)))
  rows$groups <- dplyr::group_vars(proxy)
  rows$sorted_by <- if (length(sorted_by) > 0L) lapply(sorted_by, renamed)
  if (!is.null(rows$window_order)) rows$window_order <- lapply(rows$window_order, renamed)
  tbl_of_rows(rows)
}

#' @exportS3Method dplyr::select tbl_spark
select.tbl_spark <- function(.data, ...) {
  like_proxy(.data, function(proxy) dplyr::select(proxy, ...))
}

#' @exportS3Method dplyr::rename tbl_spark
rename.tbl_spark <- function(.data, ...) {
  like_proxy(.data, function(proxy) dplyr::rename(proxy, ...))
}

#' @exportS3Method dplyr::rename_with tbl_spark
rename_with.tbl_spark <- function(.data, .fn, .cols = tidyselect::everything(), ...) {
  columns <- rlang::enquo(.cols)
  like_proxy(.data, function(proxy) dplyr::rename_with(proxy, .fn, !!columns, ...))
}

#' @exportS3Method dplyr::relocate tbl_spark
relocate.tbl_spark <- function(.data, ..., .before = NULL, .after = NULL) {
  before <- rlang::enquo(.before)
  after <- rlang::enquo(.after)
  like_proxy(.data, function(proxy) {
    dplyr::relocate(proxy, ..., .before = !!before, .after = !!after)
  })
}

#' @export
`[.tbl_spark` <- function(x, i, j, drop = FALSE) {
  has_comma <- nargs() - (!missing(drop)) > 2L
  if (has_comma && !missing(i) || !isFALSE(drop)) {
    abort("[ chooses only columns; use filter() or slice() for rows, and pull() for a vector")
  }
  if (missing(i) && missing(j)) {
    return(x)
  }
  chosen <- if (has_comma) j else i
  like_proxy(x, function(proxy) proxy[chosen])
}

#' @export
names.tbl_spark <- function(x) colnames(x)

#' @export
`names<-.tbl_spark` <- function(x, value) {
  if (length(value) != length(colnames(x)) || anyNA(value) || anyDuplicated(value)) {
    abort("each column needs a name of its own")
  }
  dplyr::rename_with(x, function(old) as.character(value))
}

#' @export
`dimnames<-.tbl_spark` <- function(x, value) {
  if (!is.null(value[[1L]])) abort("a table has no row names")
  `names<-.tbl_spark`(x, value[[2L]])
}
