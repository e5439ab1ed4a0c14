# Joins and set operations.

#' Join two frames
#'
#' `join()` pairs each row of `x` with the rows of `y` for which a condition is true.
#'
#' An inner join gives only the pairs. A left, right or full join also keeps the rows of `x`, of `y`
#' or of both that have no partner, with nulls for the other side. A semi join gives the rows of `x`
#' that have a partner, and an anti join those that have none.
#'
#' @param x A SparkDataFrame.
#' @param y Another SparkDataFrame.
#' @param joinExpr A logical [Column], such as `x$id == y$id`. Without it, all rows are paired.
#' @param joinType One of `"inner"`, which is the default, `"left"`, `"right"`, `"full"`, `"semi"`,
#'   `"anti"` and `"cross"`. Spellings such as `"left_outer"` work too.
#' @return A SparkDataFrame with the columns of `x` and then those of `y`. Semi and anti joins have
#'   only those of `x`.
#' @seealso [merge.SparkDataFrame()] joins by the names of columns.
#' @examples
#' sparkR.session()
#' people <- createDataFrame(data.frame(name = c("Ann", "Bo"), team = c(1L, 3L)))
#' teams <- createDataFrame(data.frame(id = 1:2, colour = c("red", "blue")))
#' showDF(join(people, teams, people$team == teams$id))
#' showDF(join(people, teams, people$team == teams$id, "left"))
#' sparkR.session.stop()
#' @concept Joins and set operations
#' @export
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

#' @description `crossJoin()` pairs every row of `x` with every row of `y`.
#' @rdname join
#' @export
crossJoin <- function(x, y) join(x, y, joinType = "cross")

#' Join two frames by the names of columns
#'
#' `merge()` pairs the rows of two frames that have equal values in their key columns. Unlike R's
#' own `merge()`, it keeps the keys of both sides, and tells them apart by suffixes.
#'
#' @param x A SparkDataFrame.
#' @param y Another SparkDataFrame.
#' @param by The names of the keys. The default is all names that both frames have. These columns
#'   get the suffixes.
#' @param by.x,by.y The names of the keys in `x` and in `y`, if they differ.
#' @param all,all.x,all.y Whether to keep the rows without a partner: of both frames, of `x`, or of
#'   `y`.
#' @param sort Whether to sort the result, by the `by` columns of `y` and then by the keys.
#' @param suffixes Two strings to append to the names in `by`, for `x` and for `y`.
#' @param ... Any further argument is an error.
#' @param no.dups,incomparables These have no effect on a SparkDataFrame.
#' @return A SparkDataFrame with the columns of `x` and then those of `y`.
#' @examples
#' sparkR.session()
#' people <- createDataFrame(data.frame(team = c(1L, 3L), name = c("Ann", "Bo")))
#' teams <- createDataFrame(data.frame(team = 1:2, colour = c("red", "blue")))
#' showDF(merge(people, teams, by = "team", all.x = TRUE))
#' sparkR.session.stop()
#' @concept Joins and set operations
#' @aliases merge
#' @export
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

set_operation <- function(x, y, kind, all) combine(x, y, "set_operation", kind = kind, all = all)

#' Stack the rows of frames
#'
#' `union()` gives the rows of both frames, with columns matched by position. Repeated rows stay;
#' [distinct()] removes them. For anything but a frame, this is [base::union()].
#'
#' @param x A SparkDataFrame.
#' @param y Another SparkDataFrame.
#' @param allowMissingColumns Whether a column that only one frame has is filled with nulls for the
#'   other, instead of being an error.
#' @param ... The SparkDataFrames to stack.
#' @param deparse.level This has no effect on a SparkDataFrame.
#' @return A SparkDataFrame.
#' @examples
#' sparkR.session()
#' first <- createDataFrame(data.frame(id = 1L, name = "Ann"))
#' second <- createDataFrame(data.frame(name = "Bo", id = 2L))
#' showDF(union(first, first))
#' showDF(unionByName(first, second))
#' sparkR.session.stop()
#' @concept Joins and set operations
#' @export
union <- function(x, y) if (is_ours(x)) unionAll(x, y) else base::union(x, y)

#' @description `unionAll()` is another name for `union()` on frames.
#' @rdname union
#' @export
unionAll <- function(x, y) set_operation(x, y, "union", all = TRUE)

#' @description `unionByName()` matches the columns by name instead.
#' @rdname union
#' @export
unionByName <- function(x, y, allowMissingColumns = FALSE) {
  combine(x, y, "union_by_name", allow_missing = allowMissingColumns)
}

#' @description `rbind()` stacks any number of frames that have the same names in the same order.
#' @rdname union
#' @export
rbind.SparkDataFrame <- function(..., deparse.level = 1) {
  frames <- Filter(Negate(is.null), list(...))
  if (length(unique(lapply(frames, columns))) != 1L) {
    fail("rbind needs frames with the same column names")
  }
  Reduce(unionAll, frames)
}

#' Compare the rows of two frames
#'
#' `intersect()` gives the rows that are in both frames, once each. For anything but a frame, this
#' is [base::intersect()].
#'
#' Columns are matched by position, and two nulls count as equal.
#'
#' @param x A SparkDataFrame.
#' @param y Another SparkDataFrame.
#' @return A SparkDataFrame with the columns of `x`.
#' @examples
#' sparkR.session()
#' x <- createDataFrame(data.frame(n = c(1, 1, 2, 3)))
#' y <- createDataFrame(data.frame(n = c(1, 3)))
#' collect(intersect(x, y))
#' collect(exceptAll(x, y))
#' sparkR.session.stop()
#' @concept Joins and set operations
#' @export
intersect <- function(x, y) {
  if (is_ours(x)) set_operation(x, y, "intersect", all = FALSE) else base::intersect(x, y)
}

#' @description `intersectAll()` gives each such row as often as it occurs in the frame that has
#'   fewer of it.
#' @rdname intersect
#' @export
intersectAll <- function(x, y) set_operation(x, y, "intersect", all = TRUE)

#' @description `except()` gives the rows of `x` that are not in `y`, once each.
#' @rdname intersect
#' @export
except <- function(x, y) set_operation(x, y, "except", all = FALSE)

#' @description `exceptAll()` takes one row out of `x` for each equal row in `y`, and keeps all
#'   others.
#' @rdname intersect
#' @export
exceptAll <- function(x, y) set_operation(x, y, "except", all = TRUE)
