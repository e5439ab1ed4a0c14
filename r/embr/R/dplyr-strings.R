# R's and stringr's functions of text, as Spark SQL.

# Matches a backslash with `mark` after it, where that backslash is not itself escaped.
unescaped <- function(mark) paste0("(?<!\\\\)((?:\\\\\\\\)*)\\\\", mark)

as_pattern <- function(pattern, ignore_case = FALSE, fixed = FALSE) {
  if (inherits(pattern, c("sql", "ident"))) {
    if (ignore_case || fixed) abort("ignore.case and fixed need a constant pattern")
    return(pattern)
  }
  if (fixed) pattern <- gsub("([][(){}.*+?^$|\\\\])", "\\\\\\1", pattern)
  # R's marks for the start and the end of a word.
  pattern <- gsub(unescaped("<"), "\\1\\\\b(?=\\\\w)", pattern, perl = TRUE)
  pattern <- gsub(unescaped(">"), "\\1\\\\b(?<=\\\\w)", pattern, perl = TRUE)
  classes <- c(alpha = "\\\\p{L}", digit = "0-9", alnum = "\\\\p{L}0-9", space = "\\\\s")
  classes <- c(classes, upper = "\\\\p{Lu}", lower = "\\\\p{Ll}", punct = "\\\\p{Punct}")
  for (name in names(classes)) {
    pattern <- gsub(sprintf("\\[:%s:\\]", name), classes[[name]], pattern)
  }
  paste0(if (ignore_case) "(?i)", pattern)
}

# R writes a group as \1, and Java as $1.
as_replacement <- function(text, fixed = FALSE) {
  if (inherits(text, c("sql", "ident"))) {
    return(text)
  }
  if (!fixed && grepl(unescaped("[ULE]"), text, perl = TRUE)) {
    abort("changing case with \\U or \\L in a replacement is unsupported")
  }
  text <- gsub(if (fixed) "([$\\\\])" else "([$])", "\\\\\\1", text)
  if (fixed) text else gsub(unescaped("([0-9])"), "\\1$\\2", text, perl = TRUE)
}

string_translations <- function(fill) {
  matches <- function(x, pattern) fill("((%s) RLIKE %s)", x, pattern)
  anchored <- function(shape, pattern) fill("FORMAT_STRING(%s, %s)", shape, as_pattern(pattern))
  replace_all <- function(x, pattern, replacement) {
    fill("REGEXP_REPLACE(%s, %s, %s)", x, pattern, replacement)
  }
  # The pattern takes the rest of the text along, so that it can match only once.
  replace_first <- function(x, pattern, replacement) {
    if (inherits(pattern, c("sql", "ident")) || inherits(replacement, c("sql", "ident"))) {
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
    function(string, pattern, replacement = "") like_sub(replace)(pattern, replacement, string)
  }
  list(
    paste = dbplyr::sql_paste(" "),
    paste0 = dbplyr::sql_paste(""),
    str_c = function(..., sep = "") {
      fill("CONCAT(%s)", do.call(dbplyr::sql, joined(fill, sep, ...)))
    },
    startsWith = dbplyr::sql_prefix("STARTSWITH", 2L),
    endsWith = dbplyr::sql_prefix("ENDSWITH", 2L),
    str_to_title = dbplyr::sql_prefix("INITCAP", 1L),
    strrep = dbplyr::sql_prefix("REPEAT", 2L),
    # grepl() gives FALSE for NA.
    grepl = function(pattern, x, ignore.case = FALSE, perl = FALSE, fixed = FALSE) {
      fill("COALESCE(%s, FALSE)", matches(x, as_pattern(pattern, ignore.case, fixed)))
    },
    str_detect = function(string, pattern, negate = FALSE) {
      fill(if (negate) "(NOT %s)" else "%s", matches(string, as_pattern(pattern)))
    },
    str_extract = function(string, pattern) {
      fill("REGEXP_SUBSTR(%s, %s)", string, as_pattern(pattern))
    },
    str_starts = function(string, pattern) matches(string, anchored("^(?:%s)", pattern)),
    str_ends = function(string, pattern) matches(string, anchored("(?:%s)$", pattern)),
    str_count = function(string, pattern) fill("REGEXP_COUNT(%s, %s)", string, as_pattern(pattern)),
    fixed = function(pattern, ignore_case = FALSE) as_pattern(pattern, ignore_case, fixed = TRUE),
    regex = function(pattern, ignore_case = FALSE) as_pattern(pattern, ignore_case),
    nzchar = function(x) fill("(NOT (%s) <=> '')", x),
    substring = function(text, first, last = 1000000L) {
      fill("SUBSTR(%1$s, %2$s, (%3$s) - %2$s + 1)", text, fill("GREATEST(%s, 1)", first), last)
    },
    str_squish = function(string) fill("TRIM(%s)", replace_all(string, "\\s+", " ")),
    gsub = like_sub(replace_all), sub = like_sub(replace_first),
    str_replace_all = like_stringr(replace_all), str_remove_all = like_stringr(replace_all),
    str_replace = like_stringr(replace_first), str_remove = like_stringr(replace_first)
  )
}
