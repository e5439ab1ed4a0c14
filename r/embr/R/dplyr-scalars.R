# R's operators and its functions of single values, as Spark SQL.

scalar_translations <- function() {
  c(operator_translations(), condition_translations(), number_translations(), cast_translations())
}

operator_translations <- function() {
  operators <- c(
    `*` = "*", `/` = "/", `==` = "=", `!=` = "!=", `<` = "<", `<=` = "<=", `>` = ">", `>=` = ">=",
    `&` = "AND", `&&` = "AND", and = "AND", `|` = "OR", `||` = "OR", or = "OR", xor = "!="
  )
  signed <- function(sign) {
    function(x, y) {
      if (missing(y)) fill_sql(paste0("(", sign, " %s)"), x) else sql_operator(sign)(x, y)
    }
  }
  bracketed <- function(x) if (is_sql(x)) fill_sql("(%s)", x) else x
  c(lapply(operators, sql_operator), list(
    `+` = signed("+"),
    `-` = signed("-"),
    `^` = function(x, y) fill_sql("POWER(%s, %s)", x, y),
    `%%` = function(x, y) fill_sql("(((%1$s) %% (%2$s) + (%2$s)) %% (%2$s))", x, y),
    `%/%` = function(x, y) fill_sql("FLOOR((%s) / (%s))", x, y),
    `!` = function(x) fill_sql("(NOT (%s))", x),
    `(` = bracketed,
    `{` = bracketed,
    `[` = function(x, i) fill_sql("CASE WHEN %s THEN %s END", i, x),
    `[[` = function(x, i) fill_sql("%s[%s]", x, if (is.numeric(i)) as.integer(i) else i),
    `%in%` = is_among,
    `%notin%` = function(x, table) fill_sql("(NOT %s)", is_among(x, table)),
    c = function(...) if (any(vapply(list(...), is_sql, NA))) list(...) else c(...),
    tibble = function(...) structure(list(...), class = "embr_columns"),
    struct = function(...) {
      fields <- vapply(list(...), as_sql, "")
      is_named <- nzchar(rlang::names2(fields))
      fields[is_named] <- aliased(fields[is_named], quote_name(rlang::names2(fields)[is_named]))
      dbplyr::sql(sprintf("STRUCT(%s)", toString(fields)))
    },
    array = function(...) fill_sql("ARRAY(%s)", listed_sql(list(...))),
    desc = function(x) {
      if (inherits(x, "embr_columns")) {
        return(lapply(reversed_terms(each_sql(x)), dbplyr::sql))
      }
      dbplyr::sql(reversed_terms(as_sql(x)))
    },
    spark_lambda = function(parameters, body) fill_sql("(%s) -> %s", parameters, body)
  ))
}

# R's %in% is never NA.
is_among <- function(x, table) {
  if (is_sql(table)) {
    if (!grepl("^\\s*[(]", as_sql(table))) abort("%in% takes values; for a column, use semi_join()")
    return(fill_sql("(%s IN %s)", x, table))
  }
  values <- each_sql(table)
  is_missing <- grepl("^(NULL|CAST\\(NULL AS \\w+\\))$", values)
  if (all(is_missing)) {
    return(if (any(is_missing)) fill_sql("(%s IS NULL)", x) else dbplyr::sql("FALSE"))
  }
  guard <- if (any(is_missing)) "IS NULL OR" else "IS NOT NULL AND"
  listed <- dbplyr::sql(toString(values[!is_missing]))
  fill_sql(paste("(%1$s", guard, "%1$s IN (%2$s))"), x, listed)
}

# NaN is missing too.
is_missing_sql <- function(x) {
  has_nan <- type_of(x) %in% c("float", "double")
  fill_sql(if (has_nan) "((%1$s) IS NULL OR ISNAN(%1$s))" else "((%s) IS NULL)", x)
}

case_sql <- function(tests, values, default = NULL) {
  if (length(tests) == 0L) abort("at least one case is needed")
  cases <- sprintf("WHEN %s THEN %s", vapply(tests, as_sql, ""), vapply(values, as_sql, ""))
  otherwise <- if (!is.null(default)) paste("ELSE", as_sql(default))
  dbplyr::sql(paste(c("CASE", cases, otherwise, "END"), collapse = " "))
}

# The values of the left (2) or the right (3) sides of formulas.
formula_sides <- function(formulas, side) {
  formulas <- Filter(Negate(is.null), formulas)
  if (!all(vapply(formulas, rlang::is_formula, NA, lhs = TRUE))) {
    abort("each case must be a formula with two sides, and other arguments are unsupported")
  }
  lapply(formulas, function(formula) eval(formula[[side]], environment(formula)))
}

condition_translations <- function() {
  if_else <- function(condition, true, false, missing = NULL) {
    # Only one test decides between the two values, since a random condition differs in each.
    condition <- fill_sql("BOOLEAN(%s)", condition)
    case_sql(list(fill_sql("%s IS NULL", condition), condition), list(missing, true), false)
  }
  matched <- function(x, formulas, default) {
    tests <- lapply(formula_sides(formulas, 2L), function(values) {
      is_among(x, if (is_sql(values)) list(values) else values)
    })
    case_sql(tests, formula_sides(formulas, 3L), default)
  }
  list(
    `if` = function(condition, yes, no = NULL) if_else(condition, yes, no),
    if_else = if_else,
    ifelse = function(test, yes, no) if_else(test, yes, no),
    case_when = function(..., .default = NULL) {
      case_sql(formula_sides(list(...), 2L), formula_sides(list(...), 3L), .default)
    },
    case_match = function(.x, ..., .default = NULL) matched(.x, list(...), .default),
    recode_values = function(x, ..., default = NULL) matched(x, list(...), default),
    replace_values = function(x, ...) matched(x, list(...), x),
    replace_when = function(x, ...) {
      case_sql(formula_sides(list(...), 2L), formula_sides(list(...), 3L), x)
    },
    switch = function(.x, ...) {
      values <- list(...)
      is_named <- nzchar(rlang::names2(values))
      if (sum(!is_named) > 1L) abort("switch() can have only one value without a name")
      tests <- lapply(names(values)[is_named], function(name) fill_sql("%s = %s", .x, name))
      case_sql(tests, values[is_named], if (!all(is_named)) values[!is_named][[1L]])
    },
    is.na = is_missing_sql,
    is.null = function(x) fill_sql("((%s) IS NULL)", x),
    coalesce = function(...) fill_sql("COALESCE(%s)", listed_sql(list(...))),
    replace_na = function(data, replace) fill_sql("COALESCE(%s, %s)", data, replace),
    na_if = function(x, y) fill_sql("NULLIF(%s, %s)", x, y),
    between = function(x, left, right) fill_sql("(%s BETWEEN %s AND %s)", x, left, right),
    is_distinct_from = function(x, y) fill_sql("(NOT %s <=> %s)", x, y),
    is_not_distinct_from = function(x, y) fill_sql("(%s <=> %s)", x, y)
  )
}

number_translations <- function() {
  parallel <- function(name) {
    function(..., na.rm = FALSE) {
      values <- each_sql(list(...))
      best <- if (length(values) > 1L) sprintf("%s(%s)", name, toString(values)) else values
      dbplyr::sql(if (na.rm) best else sprintf("IF(%s, NULL, %s)", any_missing(values), best))
    }
  }
  row_sums <- function(x, na.rm = FALSE) {
    terms <- sprintf(if (na.rm) "COALESCE(DOUBLE(%s), 0)" else "DOUBLE(%s)", each_sql(x))
    dbplyr::sql(sprintf("(%s)", paste(c(terms, "0.0"), collapse = " + ")))
  }
  list(
    pmin = parallel("LEAST"),
    pmax = parallel("GREATEST"),
    rowSums = row_sums,
    rowMeans = function(x, na.rm = FALSE) {
      counted <- lapply(sprintf("(%s) IS NOT NULL", each_sql(x)), dbplyr::sql)
      fill_sql("(%s / %s)", row_sums(x, na.rm), row_sums(counted))
    },
    is.finite = function(x) fill_sql("COALESCE(ABS(%s) < DOUBLE('Infinity'), FALSE)", x),
    is.infinite = function(x) fill_sql("(ABS(%s) <=> DOUBLE('Infinity'))", x),
    near = function(x, y, tol = 1.490116e-08) fill_sql("(ABS((%s) - (%s)) < %s)", x, y, tol),
    # With a unit, it is Spark's function on dates.
    trunc = function(x, unit = NULL) {
      if (is.null(unit)) {
        # From 2^52 on every double is whole. The value uses x once, since x may be random.
        template <- "CASE WHEN ABS(%1$s) < 4503599627370496 THEN BIGINT(%1$s) ELSE %1$s END"
        return(fill_sql(template, x))
      }
      fill_sql("TRUNC(%s, %s)", x, unit)
    },
    # R rounds a half to the even side.
    round = function(x, digits = 0L) fill_sql("BROUND(%s, %s)", x, as.integer(digits)),
    log = function(x, base = NULL) {
      if (is.null(base)) fill_sql("LN(%s)", x) else fill_sql("LOG(%s, %s)", base, x)
    },
    bitwShiftL = function(a, n) fill_sql("SHIFTLEFT(%s, %s)", a, n),
    bitwShiftR = function(a, n) fill_sql("SHIFTRIGHTUNSIGNED(%s, %s)", a, n),
    runif = function(n, min = 0, max = 1) {
      fill_sql("((%1$s) + RAND() * ((%2$s) - (%1$s)))", min, max)
    }
  )
}

cast_translations <- function() {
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
  templates <- c(sprintf("CAST(%%s AS %s)", types), sprintf("%s(%%s)", renamed))
  of_one <- function(template) {
    force(template)
    function(x) fill_sql(template, x)
  }
  structure(lapply(templates, of_one), names = names(c(types, renamed)))
}
