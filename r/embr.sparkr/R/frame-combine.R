# Joins and set operations.

join <- function(x, y, joinExpr = NULL, joinType = NULL) {
  kinds <- c(
    inner = "inner", cross = "cross", outer = "full", full = "full", fullouter = "full",
    left = "left", leftouter = "left", right = "right", rightouter = "right",
    semi = "semi", leftsemi = "semi", anti = "anti", leftanti = "anti"
  )
  kind <- kinds[gsub("_", "", tolower(joinType %||% "inner"), fixed = TRUE)]
  if (anyNA(kind)) fail("'", joinType, "' is not a join type; use ", toString(unique(kinds)))
  if (!is.null(joinExpr) && !is_column(joinExpr)) fail("joinExpr must be a Column")
  combine(x, y, "join", kind = kind, on = if (!is.null(joinExpr)) list(condition = joinExpr@tree))
}

crossJoin <- function(x, y) join(x, y, joinType = "cross")

merge.SparkDataFrame <- function(x, y, by = intersect(names(x), names(y)), by.x = by, by.y = by,
                                 all = FALSE, all.x = all, all.y = all, sort = TRUE,
                                 suffixes = c("_x", "_y"), ..., no.dups = TRUE,
                                 incomparables = NULL) {
  refuse_more(...)
  if (!base::all(is.na(incomparables))) {
    warning("incomparables has no effect on a SparkDataFrame", call. = FALSE)
  }
  if (length(suffixes) != 2L) fail("suffixes must be two strings")
  if (length(by.x) == 0L || length(by.y) == 0L) by.x <- by.y <- by
  if (length(by.x) != length(by.y)) fail("by.x and by.y must name as many columns each")
  if (length(by.x) == 0L) {
    return(crossJoin(x, y))
  }
  left <- merge_side(x, by.x, by, suffixes[[1L]])
  right <- merge_side(y, by.y, by, suffixes[[2L]])
  kind <- c("inner", "left", "right", "full")[[1L + all.x + 2L * all.y]]
  joined <- join(left$frame, right$frame, Reduce(`&`, Map(`==`, left$keys, right$keys)), kind)
  if (!sort) {
    return(joined)
  }
  # SparkR sorts by the right side's `by` alone. The keys then order what that leaves open.
  arrange(joined, c(right$suffixed, if (kind == "right") right$keys else left$keys))
}

# The columns in `by` get the suffix, whether or not they are the keys.
merge_side <- function(frame, keys, by, suffix) {
  keys <- positions(frame, keys)
  names <- columns(frame)
  suffixed <- unlist(lapply(by, function(name) which(names == name)))
  taken <- base::intersect(sprintf("%s%s", names[suffixed], suffix), names)
  if (nzchar(suffix) && length(taken) > 0L) {
    fail("the suffix ", suffix, " makes the name ", taken[[1L]], ", which is taken")
  }
  names[suffixed] <- paste0(names[suffixed], suffix)
  frame <- derive(frame, "to_names", names = names)
  list(frame = frame, keys = all_columns(frame, keys), suffixed = all_columns(frame, suffixed))
}

set_operation <- function(kind, all) {
  force(kind)
  force(all)
  function(x, y) combine(x, y, "set_operation", kind = kind, all = all)
}

unionAll <- set_operation("union", TRUE)
union <- masking("base", "union", unionAll)
intersect <- masking("base", "intersect", set_operation("intersect", FALSE))
intersectAll <- set_operation("intersect", TRUE)
except <- set_operation("except", FALSE)
exceptAll <- set_operation("except", TRUE)

unionByName <- function(x, y, allowMissingColumns = FALSE) {
  combine(x, y, "union_by_name", allow_missing = allowMissingColumns)
}

rbind.SparkDataFrame <- function(..., deparse.level = 1) {
  frames <- Filter(Negate(is.null), list(...))
  if (length(unique(lapply(frames, columns))) != 1L) {
    fail("rbind needs frames with the same column names")
  }
  Reduce(unionAll, frames)
}
