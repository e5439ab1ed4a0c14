# R functions on partitions, groups and list elements.

dapply <- function(x, func, schema) {
  fields <- result_fields(schema, "dapply")
  new_frame(embr::frame_apply(handle_of(x), func, NULL, fields, substitute(func)))
}

dapplyCollect <- function(x, func) {
  embr::frame_apply_collect(handle_of(x), func, NULL, substitute(func))
}

gapply <- function(x, ...) {
  run <- function(groups, func, schema) {
    fields <- result_fields(schema, "gapply")
    handle <- handle_of(groups@frame)
    new_frame(embr::frame_apply(handle, func, groups@keys, fields, substitute(func)))
  }
  with_groups(run, x, ...)
}

gapplyCollect <- function(x, ...) {
  run <- function(groups, func) {
    embr::frame_apply_collect(handle_of(groups@frame), func, groups@keys, substitute(func))
  }
  with_groups(run, x, ...)
}

spark.lapply <- function(list, func) {
  embr::list_apply(list, match.fun(func), passed_as = substitute(func))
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
