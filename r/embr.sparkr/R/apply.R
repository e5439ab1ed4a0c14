# R functions on partitions, groups and list elements.

#' Run an R function on each partition
#'
#' `dapply()` calls an R function on the workers, once for each partition that has rows, and makes a
#' frame of the results.
#'
#' The function takes along the variables, functions and packages that it uses, as they are at this
#' call. A worker that lacks such a package gets this session's copy. An error in the function fails
#' the job; see \code{\link[embr]{embr_error}}.
#'
#' @param x A SparkDataFrame.
#' @param func A function that takes a partition as a data.frame and returns a data.frame. `NULL`
#'   adds no rows.
#' @param schema The columns of the result, as a [structType()] or a string such as `"id INT, name
#'   STRING"`. They are matched to those that `func` returns by position.
#' @return `dapply()` returns a SparkDataFrame. `dapplyCollect()` returns a data.frame, or a matrix
#'   if `func` returns matrices.
#' @seealso [gapply()] works on groups, and [spark.lapply()] on the elements of a list.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(cars, numPartitions = 2)
#' in_metres <- function(rows) data.frame(rows$speed, rows$dist * 0.3048)
#' head(dapply(df, in_metres, "speed DOUBLE, metres DOUBLE"), 3)
#' dapplyCollect(df, function(rows) data.frame(rows = nrow(rows)))
#' sparkR.session.stop()
#' @concept R functions on the workers
#' @export
dapply <- function(x, func, schema) {
  fields <- result_fields(schema, "dapply")
  new_frame(embr::frame_apply(handle_of(x), func, NULL, fields, substitute(func)))
}

#' @description `dapplyCollect()` needs no schema, and binds the results into a local data.frame
#'   with their own names and classes.
#' @rdname dapply
#' @export
dapplyCollect <- function(x, func) {
  embr::frame_apply_collect(handle_of(x), func, NULL, substitute(func))
}

#' Run an R function on each group
#'
#' `gapply()` calls an R function on the workers, once for each group of rows, and makes a frame of
#' the results. Each group must fit in a worker's memory.
#'
#' After [groupBy()], leave `cols` out: `gapply(groups, func, schema)`. The function takes along
#' what it uses, as in [dapply()].
#'
#' @param x A SparkDataFrame, or the result of `groupBy()`.
#' @param cols The keys to group by, as names or [Column]s.
#' @param func A function of `key` and `rows` that returns a data.frame. The key is an unnamed list
#'   of the group's key values, and the rows are a data.frame in the order of the input.
#' @param schema The columns of the result, as a [structType()] or a string such as `"id INT, name
#'   STRING"`. They are matched to those that `func` returns by position.
#' @param ... Any further argument is an error.
#' @return `gapply()` returns a SparkDataFrame. `gapplyCollect()` returns a data.frame, or a matrix
#'   if `func` returns matrices.
#' @examples
#' sparkR.session()
#' df <- createDataFrame(mtcars)
#' slope <- function(key, rows) {
#'   data.frame(cyl = key[[1]], slope = coef(lm(mpg ~ wt, rows))[["wt"]])
#' }
#' collect(gapply(df, "cyl", slope, "cyl DOUBLE, slope DOUBLE"))
#' gapplyCollect(groupBy(df, "cyl"), slope)
#' sparkR.session.stop()
#' @concept R functions on the workers
#' @export
gapply <- function(x, cols, func, schema, ...) {
  parameters <- environment()
  run <- function(groups, func, schema) {
    fields <- result_fields(schema, "gapply")
    passed_as <- written_code(substitute(func), parameters)
    new_frame(embr::frame_apply(handle_of(groups@frame), func, groups@keys, fields, passed_as))
  }
  forward(function(x, ...) with_groups(run, x, ...))
}

#' @description `gapplyCollect()` needs no schema, and binds the results into a local data.frame
#'   with their own names and classes.
#' @rdname gapply
#' @export
gapplyCollect <- function(x, cols, func, ...) {
  parameters <- environment()
  run <- function(groups, func) {
    passed_as <- written_code(substitute(func), parameters)
    embr::frame_apply_collect(handle_of(groups@frame), func, groups@keys, passed_as)
  }
  forward(function(x, ...) with_groups(run, x, ...))
}

# A SparkDataFrame is followed by its key columns, and a GroupedData has them already.
with_groups <- function(.run, x, ...) {
  if (inherits(x, "GroupedData")) {
    if (x@grouping != "plain" || length(x@pivot) > 0L) {
      fail("gapply on a rollup, cube or pivot is not supported; use groupBy()")
    }
    return(.run(x, ...))
  }
  by_columns <- function(cols, ...) .run(groupBy(x, cols), ...)
  by_columns(...)
}

result_fields <- function(schema, caller) {
  if (missing(schema) || is.null(schema)) {
    fail(sprintf("%s needs a schema; %sCollect works without one", caller, caller))
  }
  as_fields(schema)
}

#' Run an R function on each element of a list
#'
#' `spark.lapply()` is [lapply()] on the workers. It suits work that is slow and has small results,
#' such as fitting a model for each of many parameters. The function takes along what it uses, as in
#' [dapply()].
#'
#' @param list A list or vector.
#' @param func A function of one element.
#' @return A list of the results, in the order of `list`.
#' @examples
#' sparkR.session()
#' fit <- function(degree) summary(lm(dist ~ poly(speed, degree), cars))$r.squared
#' unlist(spark.lapply(1:3, fit))
#' sparkR.session.stop()
#' @concept R functions on the workers
#' @export
spark.lapply <- function(list, func) {
  embr::list_apply(list, match.fun(func), passed_as = substitute(func))
}

#' Stream rows through a program
#'
#' `pipe()` starts a program for each partition of a frame, writes the partition's values to it as
#' lines, and makes a frame of the lines that it prints. For anything but a frame, this is
#' [base::pipe()].
#'
#' @param x A SparkDataFrame with one column.
#' @param command The program and then its arguments, as a character vector. No shell is involved.
#'   It may also be an R function, which the workers call on each line.
#' @param files The paths of files to put in the program's working folder.
#' @param env A named list of environment variables for the program.
#' @param ... The arguments of [base::pipe()], if `x` is not a frame.
#' @return A SparkDataFrame with one column of strings, called `value`.
#' @examples
#' sparkR.session()
#' words <- createDataFrame(data.frame(word = c("ember", "spark")))
#' collect(pipe(words, c("tr", "a-z", "A-Z")))
#' sparkR.session.stop()
#' @concept R functions on the workers
#' @export
pipe <- masking("base", "pipe", function(x, command, files = character(), env = list()) {
  if (is.function(command)) {
    if (length(files) + length(env) > 0L) fail("files and env are for a program, not a function")
    if (length(columns(x)) != 1L) fail("lines come from one column, not ", length(columns(x)))
    return(dapply(select(x, cast(x[[1L]], "string")), each_line(command), "value STRING"))
  }
  if (!is.character(command) || anyNA(command)) {
    fail("command must be a function, or a program and its arguments as strings")
  }
  if (sum(nzchar(names(env))) != length(env)) fail("every variable in env needs a name")
  command <- list(
    words = command,
    files = path.expand(files),
    variables = option_texts(as.list(env))
  )
  new_frame(embr::frame_request("pipe", frame = frame_id(x), command = command))
})

# Gives the lines that wrapper.R would print. Workers lack this package, so it must not be in scope.
each_line <- function(func) {
  on_lines <- function(rows) {
    lines <- replace(rows[[1L]], is.na(rows[[1L]]), "")
    lines <- as.character(unlist(lapply(lines, function(line) as.character(func(line)))))
    data.frame(value = as.character(unlist(strsplit(sprintf("%s\n", lines), "\r?\n"))))
  }
  environment(on_lines) <- list2env(list(func = func), parent = baseenv())
  on_lines
}
