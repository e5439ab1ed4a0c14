# R's functions in Spark SQL. Any other name passes through, so all of Spark's own work too.

sql_translation.spark_connection <- function(con) {
  # Each %s is an argument as SQL.
  fill <- function(template, ...) {
    escaped <- lapply(list(...), dbplyr::escape, parens = FALSE, collapse = ", ", con = con)
    dbplyr::sql(do.call(sprintf, c(template, escaped)))
  }
  summaries <- summary_translations(fill)
  translator <- function(parent, functions) {
    do.call(dbplyr::sql_translator, c(list(.parent = parent), functions))
  }
  windows <- utils::modifyList(lapply(summaries, over_group), ordered_translations(fill))
  dbplyr::sql_variant(
    translator(dbplyr::base_scalar, c(scalar_translations(fill), string_translations(fill))),
    translator(dbplyr::base_agg, summaries),
    translator(dbplyr::base_win, windows)
  )
}

scalar_translations <- function(fill) {
  types <- c(
    as.numeric = "DOUBLE", as.double = "DOUBLE", as.integer = "INT", as.integer64 = "BIGINT",
    as.logical = "BOOLEAN", as.character = "STRING", as.Date = "DATE", as_date = "DATE",
    as.POSIXct = "TIMESTAMP", as_datetime = "TIMESTAMP"
  )
  renamed <- c(
    is.nan = "ISNAN", yday = "DAYOFYEAR", mday = "DAY", isoweek = "WEEKOFYEAR", day = "DAY",
    year = "YEAR", month = "MONTH", hour = "HOUR", minute = "MINUTE", second = "SECOND",
    cosh = "COSH", sinh = "SINH", tanh = "TANH", wday = "DAYOFWEEK"
  )
  c(
    lapply(types, dbplyr::sql_cast),
    lapply(renamed, dbplyr::sql_prefix, 1L),
    lapply(c(bitwShiftL = "SHIFTLEFT", bitwShiftR = "SHIFTRIGHTUNSIGNED"), dbplyr::sql_prefix, 2L),
    list(
      spark_lambda = function(parameters, body) fill("(%s) -> %s", parameters, body),
      is.finite = function(x) fill("COALESCE(ABS(%s) < DOUBLE('Infinity'), FALSE)", x),
      is.infinite = function(x) fill("(ABS(%s) <=> DOUBLE('Infinity'))", x),
      near = function(x, y, tol = 1.490116e-08) fill("(ABS((%s) - (%s)) < %s)", x, y, tol),
      # With a unit, it is Spark's function on dates.
      trunc = function(x, unit = NULL) {
        if (is.null(unit)) fill("((%1$s) - (%1$s) %% 1)", x) else fill("TRUNC(%s, %s)", x, unit)
      },
      `%%` = function(x, y) fill("((%1$s) %% (%2$s) + (%2$s)) %% (%2$s)", x, y),
      `%/%` = function(x, y) fill("FLOOR((%s) / (%s))", x, y),
      # R rounds a half to the even side.
      round = function(x, digits = 0L) fill("BROUND(%s, %s)", x, as.integer(digits)),
      log = function(x, base = NULL) {
        if (is.null(base)) fill("LN(%s)", x) else fill("LOG(%s, %s)", base, x)
      },
      xor = function(x, y) fill("((%s) != (%s))", x, y),
      runif = function(n, min = 0, max = 1) fill("((%1$s) + RAND() * ((%2$s) - (%1$s)))", min, max)
    )
  )
}

joined <- function(fill, sep, ...) {
  parts <- lapply(list(...), function(part) fill("%s", part))
  if (nzchar(sep)) utils::head(c(rbind(parts, list(fill("%s", sep)))), -1L) else parts
}

summary_translations <- function(fill) {
  renamed <- c(
    sd = "STDDEV_SAMP", var = "VAR_SAMP", median = "MEDIAN", all = "BOOL_AND", any = "BOOL_OR",
    prod = "PRODUCT", collect_list = "COLLECT_LIST", collect_set = "COLLECT_SET"
  )
  # FIRST and LAST would go by the order in which partitions arrive.
  at_end <- function(name) {
    function(x, order_by = NULL, na_rm = FALSE) {
      if (!is.null(order_by) && endsWith(fill("%s", order_by), " DESC")) {
        abort("desc() in order_by is unsupported in a summary; arrange() the rows first")
      }
      place <- fill("STRUCT(%s, MONOTONICALLY_INCREASING_ID())", order_by %||% 0L)
      if (na_rm) place <- fill("IF((%s) IS NULL, NULL, %s)", x, place)
      fill(paste0(name, "(%s, %s)"), x, place)
    }
  }
  c(
    Map(dbplyr::sql_aggregate, renamed, names(renamed)),
    list(
      first = at_end("MIN_BY"),
      last = at_end("MAX_BY"),
      cor = dbplyr::sql_aggregate_2("CORR"),
      cov = dbplyr::sql_aggregate_2("COVAR_SAMP"),
      quantile = function(x, probs, na.rm = FALSE) {
        fill(
          if (length(probs) == 1L) "PERCENTILE(%s, %s)" else "PERCENTILE(%s, ARRAY(%s))",
          x,
          probs
        )
      },
      weighted.mean = function(x, w, na.rm = FALSE, over = identity) {
        weights <- fill("SUM(IF((%s) IS NULL, NULL, %s))", x, w)
        fill("(%s / %s)", over(fill("SUM((%s) * (%s))", x, w)), over(weights))
      },
      # NA is one of the values, as in dplyr.
      n_distinct = function(..., na.rm = FALSE, over = NULL) {
        values <- do.call(dbplyr::sql, joined(fill, "", ...))
        if (is.null(over)) {
          return(fill(if (na.rm) "COUNT(DISTINCT %s)" else "COUNT(DISTINCT STRUCT(%s))", values))
        }
        fill(
          "SIZE(%s)",
          over(fill(if (na.rm) "COLLECT_SET(%s)" else "COLLECT_SET(STRUCT(%s))", values))
        )
      },
      str_flatten = function(x, collapse = "", over = identity) {
        fill("ARRAY_JOIN(%s, %s)", over(fill("COLLECT_LIST(%s)", x)), collapse)
      }
    )
  )
}

# A summary's value for each row of its group.
over_group <- function(summary) {
  over <- function(sql) {
    frame <- dbplyr::win_current_frame()
    order <- if (!is.null(frame)) dbplyr::win_current_order()
    dbplyr::win_over(sql, dbplyr::win_current_group(), order, frame)
  }
  function(...) {
    if ("over" %in% names(formals(summary))) summary(..., over = over) else over(summary(...))
  }
}

# Without arrange() or order_by, these go by the order that the rows have.
ordered_translations <- function(fill) {
  over <- function(sql, order = NULL, frame = NULL, apart = NULL) {
    if (length(order) == 0L) order <- dbplyr::win_current_order()
    if (length(order) == 0L) order <- dbplyr::sql("MONOTONICALLY_INCREASING_ID()")
    groups <- dbplyr::win_current_group()
    if (length(groups) > 0L) {
      groups <- fill("%s", if (is.object(groups)) groups else dbplyr::ident(groups))
    }
    dbplyr::win_over(sql, do.call(dbplyr::sql, as.list(c(groups, apart))), order, frame)
  }
  # NA gets no rank, and does not count towards the others'.
  ranking <- function(call) {
    function(x = NULL) {
      if (is.null(x)) {
        return(over(dbplyr::sql(call)))
      }
      is_na <- dbplyr::sql(sprintf("(%s) IS NULL", sub(" DESC$", "", fill("%s", x))))
      fill("IF(%s, NULL, %s)", is_na, over(dbplyr::sql(call), x, apart = is_na))
    }
  }
  cumulative <- function(name) {
    function(x, order = NULL) over(fill(paste0(name, "(%s)"), x), order, c(-Inf, 0))
  }
  shifted <- function(name) {
    function(x, n = 1L, default = NA, order_by = NULL) {
      over(fill(paste0(name, "(%s, %s, %s)"), x, as.integer(n), default), order_by)
    }
  }
  at <- function(x, n, order_by = NULL, na_rm = FALSE) {
    call <- if (n == -1) fill("LAST_VALUE(%s)", x) else fill("NTH_VALUE(%s, %s)", x, as.integer(n))
    call <- fill(if (na_rm) "%s IGNORE NULLS" else "%s", call)
    over(call, order_by, dbplyr::win_current_frame() %||% c(-Inf, Inf))
  }
  names <- c(cumsum = "SUM", cummean = "AVG", cummin = "MIN", cummax = "MAX", cumprod = "PRODUCT")
  c(lapply(c(names, cumall = "BOOL_AND", cumany = "BOOL_OR"), cumulative), list(
    lag = shifted("LAG"), lead = shifted("LEAD"), nth = at,
    first = function(x, ...) at(x, 1L, ...), last = function(x, ...) at(x, -1L, ...),
    row_number = ranking("ROW_NUMBER()"), min_rank = ranking("RANK()"), rank = ranking("RANK()"),
    dense_rank = ranking("DENSE_RANK()"), percent_rank = ranking("PERCENT_RANK()"),
    cume_dist = ranking("CUME_DIST()"),
    ntile = function(x = NULL, n) ranking(sprintf("NTILE(%d)", as.integer(n)))(x)
  ))
}
