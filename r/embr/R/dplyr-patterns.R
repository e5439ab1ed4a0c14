# Regular expressions of R and of sparklyr scripts, as Spark takes them.

# Matches a backslash with `mark` after it, where that backslash is not itself escaped.
unescaped <- function(mark) paste0("(?<!\\\\)((?:\\\\\\\\)*)\\\\", mark)

as_pattern <- function(pattern, ignore_case = FALSE, fixed = FALSE) {
  if (is_sql(pattern)) {
    if (ignore_case || fixed) abort("ignore.case and fixed need a constant pattern")
    return(pattern)
  }
  # What stringr's fixed() and regex() make outside a verb.
  fixed <- fixed || inherits(pattern, c("stringr_fixed", "stringr_coll"))
  ignore_case <- ignore_case || isTRUE(attr(pattern, "options")$case_insensitive)
  if (fixed) {
    return(paste0(if (ignore_case) "(?i)", gsub("([][(){}.*+?^$|\\\\])", "\\\\\\1", pattern)))
  }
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

# sparklyr puts text into SQL as it is, so scripts double each backslash for Spark's own functions.
as_spark_pattern <- function(x) {
  if (is.character(x) && !is_sql(x)) gsub("\\\\", "\\", x, fixed = TRUE) else x
}

pattern_translations <- function() {
  names <- c(
    "regexp", "regexp_count", "regexp_extract", "regexp_extract_all", "regexp_instr", "regexp_like",
    "regexp_replace", "regexp_substr", "rlike", "split", "str_to_map"
  )
  of_patterns <- function(translate) {
    force(translate)
    function(...) {
      arguments <- list(...)
      do.call(translate, c(arguments[1L], lapply(arguments[-1L], as_spark_pattern)))
    }
  }
  names <- c(names, toupper(names))
  operators <- c("rlike", "regexp", "RLIKE", "REGEXP")
  found <- c(lapply(names, sql_function), lapply(operators, sql_operator))
  structure(lapply(found, of_patterns), names = c(names, sprintf("%%%s%%", operators)))
}

# R writes a group as \1, and Java as $1.
as_replacement <- function(text, fixed = FALSE) {
  if (is_sql(text)) {
    return(text)
  }
  if (!fixed && grepl(unescaped("[ULE]"), text, perl = TRUE)) {
    abort("changing case with \\U or \\L in a replacement is unsupported")
  }
  text <- gsub(if (fixed) "([$\\\\])" else "([$])", "\\\\\\1", text)
  if (fixed) text else gsub(unescaped("([0-9])"), "\\1$\\2", text, perl = TRUE)
}
