# R's and stringr's functions of text, as Spark SQL.

string_translations <- function() {
  matches <- function(x, pattern) fill_sql("((%s) RLIKE %s)", x, pattern)
  anchored <- function(shape, pattern) {
    fill_sql("FORMAT_STRING(%s, %s)", shape, as_pattern(pattern))
  }
  replace_all <- function(x, pattern, replacement) {
    fill_sql("REGEXP_REPLACE(%s, %s, %s)", x, pattern, replacement)
  }
  # The pattern takes the rest of the text along, so that it can match only once.
  replace_first <- function(x, pattern, replacement) {
    if (is_sql(pattern) || is_sql(replacement)) {
      abort("replacing the first match needs a constant pattern and replacement")
    }
    plain <- gsub("\\\\.|\\[\\^?\\]?[^]]*\\]|\\(\\?", "", pattern, perl = TRUE)
    rest <- nchar(gsub("[^(]", "", plain)) + 1L
    replace_all(x, sprintf("(?:%s)((?s).*)", pattern), sprintf("%s$%d", replacement, rest))
  }
  like_sub <- function(replace) {
    function(pattern, replacement, x, ignore.case = FALSE, perl = FALSE, fixed = FALSE) {
      replace(x, as_pattern(pattern, ignore.case, fixed), as_replacement(replacement, fixed))
    }
  }
  like_stringr <- function(replace) {
    function(string, pattern, replacement = "") {
      is_fixed <- inherits(pattern, "stringr_fixed")
      replace(string, as_pattern(pattern), as_replacement(replacement, is_fixed))
    }
  }
  str_replace_all <- function(string, pattern, replacement) {
    if (!missing(replacement)) {
      return(like_stringr(replace_all)(string, pattern, replacement))
    }
    if (is.null(names(pattern))) abort("str_replace_all() needs a replacement, or named ones")
    for (index in seq_along(pattern)) {
      one <- names(pattern)[[index]]
      attributes(one) <- attributes(unname(pattern))
      string <- like_stringr(replace_all)(string, one, unclass(pattern)[[index]])
    }
    string
  }
  negated <- function(test, negate) if (negate) fill_sql("(NOT %s)", test) else test
  pasted <- function(default) {
    function(..., sep = default, collapse = NULL) {
      if (!is.null(collapse)) abort("collapse is unsupported here; use str_flatten()")
      fill_sql("CONCAT_WS(%s, %s)", sep, listed_sql(lapply(list(...), as_text)))
    }
  }
  trimmed <- function(x, which, space) {
    patterns <- c(both = "^%1$s+|%1$s+\\z", left = "^%s+", right = "%s+\\z")
    replace_all(x, sprintf(patterns[[match.arg(which, names(patterns))]], space), "")
  }
  substring <- function(text, first, last = 1000000L) {
    first <- fill_sql("IF((%1$s) < 1, 1, %1$s)", first)
    fill_sql("SUBSTR(%1$s, %2$s, (%3$s) - %2$s + 1)", text, first, last)
  }
  marked <- function(class) {
    function(pattern, ignore_case = FALSE) {
      if (is_sql(pattern)) {
        return(as_pattern(pattern, ignore_case, class == "stringr_fixed"))
      }
      structure(pattern, options = list(case_insensitive = ignore_case), class = class)
    }
  }
  c(pattern_translations(), list(
    paste = pasted(" "),
    paste0 = pasted(""),
    str_c = function(..., sep = "") {
      parts <- vapply(lapply(list(...), as_text), as_sql, "")
      separator <- if (nzchar(sep)) sprintf(", %s, ", as_sql(sep)) else ", "
      dbplyr::sql(sprintf("CONCAT(%s)", paste(parts, collapse = separator)))
    },
    startsWith = function(x, prefix) fill_sql("STARTSWITH(%s, %s)", x, prefix),
    endsWith = function(x, suffix) fill_sql("ENDSWITH(%s, %s)", x, suffix),
    str_to_title = function(string) fill_sql("INITCAP(%s)", string),
    strrep = function(x, times) fill_sql("REPEAT(%s, %s)", x, times),
    str_dup = function(string, times) fill_sql("REPEAT(%s, %s)", string, times),
    str_like = function(string, pattern, ignore_case = FALSE) {
      fill_sql(if (ignore_case) "(%s ILIKE %s)" else "(%s LIKE %s)", string, pattern)
    },
    str_ilike = function(string, pattern) fill_sql("(%s ILIKE %s)", string, pattern),
    # grepl() gives FALSE for NA.
    grepl = function(pattern, x, ignore.case = FALSE, perl = FALSE, fixed = FALSE) {
      fill_sql("COALESCE(%s, FALSE)", matches(x, as_pattern(pattern, ignore.case, fixed)))
    },
    str_detect = function(string, pattern, negate = FALSE) {
      negated(matches(string, as_pattern(pattern)), negate)
    },
    str_extract = function(string, pattern) {
      fill_sql("REGEXP_SUBSTR(%s, %s)", string, as_pattern(pattern))
    },
    str_starts = function(string, pattern, negate = FALSE) {
      negated(matches(string, anchored("^(?:%s)", pattern)), negate)
    },
    str_ends = function(string, pattern, negate = FALSE) {
      negated(matches(string, anchored("(?:%s)$", pattern)), negate)
    },
    str_count = function(string, pattern) {
      fill_sql("REGEXP_COUNT(%s, %s)", string, as_pattern(pattern))
    },
    fixed = marked("stringr_fixed"),
    regex = marked("stringr_regex"),
    nzchar = function(x) fill_sql("(NOT (%s) <=> '')", x),
    substr = function(x, start, stop) substring(x, start, stop),
    substring = substring,
    str_sub = function(string, start = 1L, end = -1L) {
      place <- function(at) fill_sql("IF((%1$s) < 0, LENGTH(%2$s) + (%1$s) + 1, %1$s)", at, string)
      substring(string, place(start), place(end))
    },
    trimws = function(x, which = "both", whitespace = "[ \t\r\n]") trimmed(x, which, whitespace),
    str_trim = function(string, side = "both") trimmed(string, side, "\\s"),
    str_squish = function(string) fill_sql("TRIM(%s)", replace_all(string, "\\s+", " ")),
    gsub = like_sub(replace_all), sub = like_sub(replace_first),
    str_replace_all = str_replace_all, str_remove_all = like_stringr(replace_all),
    str_replace = like_stringr(replace_first), str_remove = like_stringr(replace_first)
  ))
}

# R writes the number 1 as "1", where SQL would write "1.0".
as_text <- function(x) if (is_sql(x) || is.list(x)) x else as.character(x)
