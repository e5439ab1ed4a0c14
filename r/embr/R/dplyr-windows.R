# R's functions that see a whole group and give a value for each row, as Spark SQL.

# What window functions go by, all as SQL: the `groups`, the `order` of the rows, the terms of that
# order that the user has named (`peers`), and the `frame`.
window_of <- function(rows) {
  order <- rows$window_order
  rows$window_order <- NULL
  window <- new.env(parent = emptyenv())
  window$groups <- unname(columns_sql(rows, rows$groups))
  window$frame <- rows$frame
  window$place <- key_names(1L)
  # Its columns may have been dropped, which matters only if a function needs the order.
  delayedAssign("named", each_sql(lapply(order, translated, rows)), assign.env = window)
  delayedAssign("order", c(window$named, key_terms(rows)), assign.env = window)
  delayedAssign(assign.env = window, "peers", {
    if (is.null(order)) key_terms(rows)[seq_len(rows$peers %||% 0L)] else window$named
  })
  window
}

# Inside translate_sql(), dbplyr has the window.
current_window <- function() {
  if (!is.null(translation$current)) {
    return(translation$current$window)
  }
  terms <- function(x) if (inherits(x, "sql")) as.character(x) else quote_name(as.character(x))
  named <- terms(dbplyr::win_current_order())
  place <- "MONOTONICALLY_INCREASING_ID()"
  list(
    groups = terms(dbplyr::win_current_group()), order = if (length(named)) named else place,
    peers = named, frame = dbplyr::win_current_frame(), place = place
  )
}

over_sql <- function(sql, groups = NULL, order = NULL, frame = NULL) {
  bound <- function(offset) {
    count <- if (is.finite(offset)) sprintf("%.0f", abs(offset)) else "UNBOUNDED"
    c(paste(count, "PRECEDING"), "CURRENT ROW", paste(count, "FOLLOWING"))[[sign(offset) + 2]]
  }
  clauses <- c(
    if (length(groups) > 0L) paste("PARTITION BY", toString(groups)),
    if (length(order) > 0L) paste("ORDER BY", toString(order)),
    if (!is.null(frame)) paste("ROWS BETWEEN", bound(frame[[1L]]), "AND", bound(frame[[2L]]))
  )
  sprintf("%s OVER (%s)", sql, paste(clauses, collapse = " "))
}

# A summary's value for each row of its group, or of its frame.
over_group <- function(sql) {
  window <- current_window()
  order <- if (!is.null(window$frame)) window$order
  dbplyr::sql(over_sql(sql, window$groups, order, window$frame))
}

over_rows <- function(sql, order_by = NULL, frame = NULL, backwards = FALSE) {
  window <- current_window()
  order <- c(each_sql(order_by), window$order)
  dbplyr::sql(over_sql(sql, window$groups, if (backwards) reversed_terms(order) else order, frame))
}

window_translations <- function() {
  collect_list <- function(x, na.rm = TRUE) {
    over_rows(fill_sql("COLLECT_LIST(%s)", x), frame = current_window()$frame %||% c(-Inf, Inf))
  }
  shifted <- function(name) {
    function(x, n = 1L, default = NULL, order_by = NULL) {
      over_rows(fill_sql(paste0(name, "(%s, %s, %s)"), x, whole_number(n, "n"), default), order_by)
    }
  }
  own <- c(ranking_translations(), cumulative_translations(), ends_of(nth_of_window), list(
    lag = shifted("LAG"),
    lead = shifted("LEAD"),
    collect_list = collect_list,
    str_flatten = function(string, collapse = "", na.rm = TRUE) {
      fill_sql("ARRAY_JOIN(%s, %s)", collect_list(string), collapse)
    },
    n_distinct = function(..., na.rm = FALSE) {
      values <- each_sql(list(...))
      value <- sprintf("STRUCT(%s)", toString(values))
      if (na.rm) value <- sprintf("IF(%s, NULL, %s)", any_missing(values), value)
      fill_sql("SIZE(%s)", over_group(sprintf("COLLECT_SET(%s)", value)))
    },
    cur_group_id = function() {
      groups <- sprintf("%s NULLS LAST", current_window()$groups)
      if (length(groups) == 0L) 1L else dbplyr::sql(over_sql("DENSE_RANK()", order = groups))
    },
    consecutive_id = function(...) {
      value <- fill_sql("STRUCT(%s)", listed_sql(list(...)))
      change <- fill_sql("SUM(INT(NOT %s <=> %s))", value, over_rows(fill_sql("LAG(%s)", value)))
      over_rows(change, frame = c(-Inf, 0))
    },
    order_by = function(order_by, call) {
      earlier <- translation$current
      on.exit(translation$current <- earlier)
      window <- as.list(current_window())
      window$peers <- each_sql(order_by)
      window$order <- c(window$peers, window$order)
      translation$current$window <- window
      call
    },
    # Spark's own numbers the rows as they lie, which is not in their order after a shuffle.
    monotonically_increasing_id = function() {
      rows <- translation$current$rows
      if (is.null(rows$ordered) || rows$order == "open") {
        return(dbplyr::sql("MONOTONICALLY_INCREASING_ID()"))
      }
      dbplyr::sql(sprintf("(%s - 1L)", over_sql("ROW_NUMBER()", order = key_terms(rows))))
    }
  ))
  utils::modifyList(summary_translations(over_group), own)
}

any_missing <- function(sql) paste(sprintf("(%s) IS NULL", sql), collapse = " OR ")

nth_of_window <- function(x, n, order_by = NULL, default = NULL, na_rm = FALSE) {
  n <- whole_number(n, "n")
  frame <- current_window()$frame %||% c(-Inf, Inf)
  if (n < 0) frame <- -rev(frame)
  over <- function(sql) over_rows(sql, order_by, frame, backwards = n < 0)
  value <- fill_sql(paste("NTH_VALUE(%s, %s)", if (na_rm) "IGNORE NULLS"), x, abs(n))
  if (is.null(default)) {
    return(over(value))
  }
  count <- over(fill_sql("COUNT(%s)", if (na_rm) x else 1L))
  fill_sql("IF(%s >= %s, %s, %s)", count, abs(n), over(value), default)
}

ranking_translations <- function() {
  # NA gets no rank, and does not count towards the others'.
  ranking <- function(call, breaks_ties = FALSE) {
    force(call)
    function(x = NULL) {
      window <- current_window()
      if (is.null(x)) {
        order <- if (breaks_ties || length(window$peers) == 0L) window$order else window$peers
        return(dbplyr::sql(over_sql(call, window$groups, order)))
      }
      terms <- each_sql(x)
      is_na <- any_missing(sort_terms(terms)$sql)
      rank <- over_sql(call, c(window$groups, is_na), c(terms, if (breaks_ties) window$order))
      dbplyr::sql(sprintf("IF(%s, NULL, %s)", is_na, rank))
    }
  }
  min_rank <- ranking("RANK()")
  list(
    row_number = ranking("ROW_NUMBER()", breaks_ties = TRUE),
    min_rank = min_rank,
    rank = min_rank,
    dense_rank = ranking("DENSE_RANK()"),
    percent_rank = ranking("PERCENT_RANK()"),
    cume_dist = ranking("CUME_DIST()"),
    ntile = function(x = NULL, n) {
      ranking(sprintf("NTILE(%d)", whole_number(n, "n")), breaks_ties = TRUE)(x)
    },
    # What top_n() and top_frac() filter by.
    top_n_rank = function(n, wt) {
      from_top <- min_rank(dbplyr::sql(reversed_terms(as_sql(wt))))
      fill_sql("(IF(%1$s < 0, %2$s, %3$s) <= ABS(%1$s))", n, min_rank(wt), from_top)
    }
  )
}

cumulative_translations <- function() {
  # From the first NA on the result is NA, unless it is `decided` already.
  cumulative <- function(name, decided = NULL) {
    force(name)
    force(decided)
    function(x, order = NULL) {
      so_far <- function(template) over_rows(fill_sql(template, x), order, c(-Inf, 0))
      value <- so_far(paste0(name, "(%s)"))
      is_known <- fill_sql("NOT %s", so_far("BOOL_OR((%s) IS NULL)"))
      if (!is.null(decided)) is_known <- fill_sql("%s OR %s = %s", is_known, value, decided)
      fill_sql("IF(%s, %s, NULL)", is_known, value)
    }
  }
  names <- c(cumsum = "SUM", cummean = "AVG", cummin = "MIN", cummax = "MAX", cumprod = "PRODUCT")
  c(
    lapply(names, cumulative),
    list(cumall = cumulative("BOOL_AND", FALSE), cumany = cumulative("BOOL_OR", TRUE))
  )
}
