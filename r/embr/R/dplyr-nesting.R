# Summaries that hold other summaries, or window functions.

is_summary_call <- function(code) rlang::is_call(code, names(translations("summary")))

# Puts the code of the `earlier` summaries in place of their names.
with_summaries <- function(code, earlier) {
  if (is.name(code) && as.character(code) %in% names(earlier)) {
    return(earlier[[as.character(code)]])
  }
  map_arguments(code, with_summaries, earlier)
}

# R would summarise the one value of `n()` in `sum(n())`, and SQL its copy in each row.
check_nested_summaries <- function(code) {
  has <- function(code, is_wanted) {
    is_wanted(code) || is.call(code) && any(vapply(as.list(code)[-1L], has, NA, is_wanted))
  }
  varies <- function(code) {
    if (!is.call(code)) {
      return(!is_value(code))
    }
    is_window <- rlang::is_call(code, names(translations("window")))
    !is_summary_call(code) && (is_window || any(vapply(as.list(code)[-1L], varies, NA)))
  }
  is_nested <- function(code) {
    inner <- if (is_summary_call(code)) as.call(c(quote(list), as.list(code)[-1L]))
    !is.null(inner) && has(inner, is_summary_call) && !varies(inner)
  }
  if (has(code, is_nested)) {
    abort("a summary of a summary is unsupported; does a summary have the name of its column?")
  }
}

map_arguments <- function(code, f, ...) {
  if (is.call(code)) as.call(c(code[[1L]], lapply(as.list(code)[-1L], f, ...))) else code
}

# SQL has no window inside an aggregate, as `sum(x > mean(x))` needs. So those become columns first.
lift_windows <- function(summaries) {
  windows <- list()
  lift <- function(code, is_inside = FALSE) {
    if (is_inside && rlang::is_call(code, names(translations("window")))) {
      name <- sprintf("#window%d", length(windows) + 1L)
      windows[[name]] <<- code
      return(as.name(name))
    }
    map_arguments(code, lift, is_inside || is_summary_call(code))
  }
  summaries <- lapply(summaries, lift)
  list(summaries = summaries, windows = windows)
}
