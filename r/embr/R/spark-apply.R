# spark_apply(). Without types, the function's results wait on the workers as R objects while their
# common types are found, so it still runs only once.

#' Run an R function on each partition or group
#'
#' @description
#' `spark_apply()` calls your function on the workers, once for each partition of a table or once
#' for each whole group, and makes a table of the results. The variables and functions that it uses
#' travel with it. A worker that lacks one of its packages, or has another version, gets this
#' session's copy.
#'
#' What the function prints or warns of reaches your session. An error in it fails the call, as
#' [embr_error] describes, unless you choose to [skip such groups][failed_groups()].
#'
#' @param x A table of embr.
#' @param f A function, or a formula such as `~ .x * 2`. It gets the rows as a tibble, then
#'   `context` if there is one, then the group's keys, as far as it has arguments for them. It gives
#'   a data frame, anything that [as.data.frame()] takes, or `NULL` for no rows.
#' @param columns The names of the result's columns, or their types by name, as in
#'   `c(slope = "double")`. Without types, they are found from all results, and `f` still runs only
#'   once. The group's keys come first, unless `columns` places them.
#' @param memory Whether to compute the result now and cache it. If not, and `columns` has types,
#'   `f` runs with each query on the result.
#' @param group_by The names of the columns that make the groups. `NULL` takes the groups of `x`, or
#'   else its partitions.
#' @param packages `FALSE` makes workers use only the packages that are installed on them. With
#'   `TRUE` or the names of packages, they get whichever ones `f` turns out to need. `NULL` follows
#'   the setting `sparklyr.apply.packages`, or else `embr.r.sendPackages`.
#' @param auto_deps Has no effect, since only the packages that are needed are ever sent.
#' @param context Any R object, which each call of `f` gets as its second argument.
#' @param name A name for the result, by which SQL finds it.
#' @param barrier Barrier execution is unsupported, so `TRUE` is an error.
#' @param fetch_result_as_sdf Whether to give a table. If not, the results are collected and joined
#'   into one list.
#' @param partition_index_param The name of an argument of `f` that is to get the number of the
#'   partition, counted from 0.
#' @param arrow_max_records_per_batch Has no effect, since `f` always gets a whole partition or
#'   group.
#' @param ... Must be empty. An unknown argument is an error.
#' @param names An older name for `columns`.
#' @return A table, of class `tbl_spark`, or a list if `fetch_result_as_sdf` is `FALSE`.
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' cars <- copy_to(sc, mtcars)
#' fit <- function(rows) data.frame(slope = coef(lm(mpg ~ wt, rows))[["wt"]])
#' spark_apply(cars, fit, group_by = "cyl")
#' spark_disconnect(sc)
#' @export
spark_apply <- function(x, f, columns = NULL, memory = TRUE, group_by = NULL, packages = NULL,
                        context = NULL, name = NULL, barrier = NULL, fetch_result_as_sdf = TRUE,
                        partition_index_param = "", arrow_max_records_per_batch = NULL,
                        auto_deps = FALSE, ..., names = NULL) {
  refuse_more(...)
  if (isTRUE(barrier)) abort("barrier execution is unsupported")
  columns <- columns %||% names
  group_by <- group_by %||% dplyr::group_vars(x)
  call <- caller(f, context, group_by, partition_index_param)
  label <- stack_label(environment(call)$f, substitute(f), called_as = "f")
  sc <- spark_connection(x)
  using(sc, {
    sends <- sends_packages(packages)
    input <- frame_of(x, ordered = if (length(group_by) > 0L) NA else FALSE)
    if (nzchar(partition_index_param)) {
      input <- with_column(input, ".partition", "spark_partition_id()")
    }
    keys <- if (length(group_by) > 0L) sql_trees(quote_name(group_by))
    prepare <- preparer(column_types(input))
    apply <- function(finish, fields) {
      func <- wrapped(prepare, call, finish, group_by)
      package <- package_function(func, label = label, sends_packages = sends)
      apply_package(input, package, each_of(keys), fields)
    }
    if (!fetch_result_as_sdf) {
      return(do.call(c, collect_objects(apply(function(result, keys) as.list(result), NULL))))
    }
    key_types <- structure(column_types(input), names = column_names(input))[group_by]
    if (is.null(base::names(columns))) {
      return(with_found_types(sc, apply, columns, key_types, name, memory, sends))
    }
    types <- c(as.list(key_types[!group_by %in% base::names(columns)]), columns)
    finish <- rows_in_order(column_order(base::names(types), group_by))
    register(sc, apply(finish, fields_of(types)), name, memory)
  })
}

# What the argument `packages` comes to: TRUE, FALSE, or NULL for embr's own setting.
sends_packages <- function(packages) {
  if (is.null(packages)) {
    configured <- current_driver()$settings[["sparklyr.apply.packages"]]
    return(if (!is.null(configured)) tolower(configured) != "false")
  }
  if (isTRUE(packages) || isFALSE(packages)) {
    return(packages)
  }
  if (!all(vapply(packages, is.character, NA))) {
    abort("packages must be TRUE, FALSE or the names of packages")
  }
  length(packages) > 0L
}

# Gives a function the variables that it names and nothing else, since workers lack this package.
portable <- function(.code, ...) {
  environment(.code) <- list2env(list(...), parent = baseenv())
  .code
}

# Calls `f` with the rows, and as many of the context and the keys as it has arguments for.
caller <- function(f, context, group_by, index_name) {
  if (inherits(f, "formula")) {
    arguments <- as.list(str2lang("function(..., .x = ..1, .y = ..2, . = ..1) NULL")[[2L]])
    f <- as.function(c(arguments, f[[length(f)]]), environment(f))
    room <- Inf
  } else {
    f <- match.fun(f)
    formal <- setdiff(names(formals(args(f))), index_name)
    room <- max(1L, match("...", c(formal, "...")) - 1L)
  }
  keys <- lapply(seq_along(group_by), function(index) bquote(keys[[.(index)]]))
  arguments <- c(quote(rows), if (!is.null(context)) quote(context), keys)
  arguments <- utils::head(arguments, room)
  if (nzchar(index_name)) arguments[[index_name]] <- quote(index)
  call <- function(rows, keys) NULL
  body(call) <- bquote({
    index <- rows[[".partition"]][1L]
    if (.(nzchar(index_name))) rows[[".partition"]] <- NULL
    .(as.call(c(quote(f), arguments)))
  })
  portable(call, f = f, context = context)
}

wrapped <- function(prepare, call, finish, group_by) {
  finish <- if (isNamespace(topenv(environment(finish)))) portable(finish) else finish
  each <- if (length(group_by) == 0L) {
    function(rows) finish(call(prepare(rows), list()), list())
  } else {
    function(key, rows) finish(call(prepare(rows), key), structure(key, names = group_by))
  }
  portable(each, prepare = prepare, call = call, finish = finish, group_by = group_by)
}

# Makes a partition or group look as it would after collect(). Gives a function of the rows.
preparer <- function(types) {
  row_class <- NULL
  nested <- grep("^(array|map|struct)<", types)
  prepare <- function(rows) {
    if (is.null(row_class)) {
      has_tibble <- requireNamespace("tibble", quietly = TRUE)
      if (!has_tibble) warning("a worker lacks tibble, so the function gets a plain data.frame")
      row_class <<- c(if (has_tibble) c("tbl_df", "tbl"), "data.frame")
    }
    rows <- unclass(rows)
    for (index in nested) rows[[index]] <- lapply(rows[[index]], plain_cell)
    oldClass(rows) <- row_class
    rows
  }
  prepare <- portable(prepare, row_class = row_class, nested = nested)
  environment(prepare)$plain_cell <- `environment<-`(plain_cell, environment(prepare))
  prepare
}

# A result as a data.frame that starts with the keys of its group.
as_rows <- function(result, keys) {
  if (is.null(result)) {
    return(NULL)
  }
  # A table within the table becomes a struct for each row, and a matrix an array.
  as_cells <- function(x) {
    if (is.data.frame(x)) {
      .mapply(list, lapply(x, as_cells), NULL)
    } else if (length(dim(x)) < 2L) {
      x
    } else if (length(x) == nrow(x)) {
      `dim<-`(x, NULL)
    } else {
      lapply(unname(asplit(x, 1L)), as.vector)
    }
  }
  if (!is.data.frame(result)) result <- as.data.frame(result)
  columns <- c(lapply(keys, rep, nrow(result)), lapply(result, as_cells))
  is_repeated <- seq_along(columns) > length(keys) & names(columns) %in% names(keys)
  columns[names(columns)[is_repeated]] <- columns[is_repeated]
  list2DF(columns[!is_repeated], nrow(result))
}

# For each of the `names` that the user gave, which column of as_rows() it is for: keys go by name,
# and the others by position.
column_order <- function(names, keys) {
  order <- match(names, keys)
  replace(order, is.na(order), length(keys) + seq_len(sum(is.na(order))))
}

rows_in_order <- function(order) {
  if (!is.unsorted(order)) {
    return(as_rows)
  }
  arrange <- function(result, keys) {
    rows <- as_rows(result, keys)
    if (length(rows) == length(order)) rows[order] else rows
  }
  portable(arrange, as_rows = portable(as_rows), order = order)
}

# A result as serialized pieces, each with its `shape`: the columns without their values.
as_pieces <- function(result, keys) {
  rows <- as_rows(result, keys)
  if (length(rows) == 0L || (nrow(rows) == 0L && length(rows) == length(keys))) {
    return(NULL)
  }
  columns <- lapply(rows, function(x) {
    if (is.factor(x)) as.character(x) else if (inherits(x, "POSIXlt")) as.POSIXct(x) else x
  })
  shape <- lapply(columns, function(x) {
    if (is.list(x)) {
      x[!duplicated(lapply(x, types_of))]
    } else if (!is.logical(x) || !all(is.na(x))) {
      unname(x[0L])
    }
  })
  step <- 20000L
  piece <- function(first) {
    taken <- first - 1L + seq_len(min(step, nrow(rows) - first + 1L))
    serialize(if (nrow(rows) > step) lapply(columns, `[`, taken) else columns, NULL, xdr = FALSE)
  }
  pieces <- lapply(seq.int(1L, max(1L, nrow(rows)), step), piece)
  list2DF(list(shape = rep(list(serialize(shape, NULL)), length(pieces)), piece = pieces))
}

# Columns of length 0, or a few cells of a list, that have the types of all results.
common_shape <- function(shapes) {
  names <- unique(lapply(shapes, names))
  if (length(names) > 1L) {
    texts <- vapply(names[1:2], toString, "")
    abort(sprintf(
      "the function's results have different columns: [%s] and [%s]",
      texts[1L],
      texts[2L]
    ))
  }
  common <- function(name, index) {
    found <- Filter(Negate(is.null), lapply(shapes, `[[`, index))
    classes <- unique(vapply(found, function(x) if (is.list(x)) "list" else class(x)[[1L]], ""))
    if (length(classes) > 1L && !all(classes %in% c("integer", "numeric"))) {
      abort(sprintf("the function's column '%s' is both %s and %s", name, classes[1L], classes[2L]))
    }
    if (length(found) == 0L) {
      return(logical())
    }
    # Durations in different units all become seconds.
    if (identical(classes, "difftime") && length(unique(lapply(found, units))) > 1L) {
      found <- lapply(found, `units<-`, "secs")
    }
    do.call(c, found)
  }
  Map(common, names[[1L]], seq_along(names[[1L]]))
}

from_pieces <- function(rows) {
  pieces <- lapply(rows[[1L]], unserialize)
  column <- function(template, index) {
    parts <- lapply(pieces, function(piece) {
      x <- piece[[index]]
      if (inherits(x, "difftime")) units(x) <- units(template)
      if (is.logical(x) && all(is.na(x))) template[rep(NA_integer_, length(x))] else x
    })
    do.call(c, parts)
  }
  list2DF(Map(column, shape[order], order))
}

with_found_types <- function(sc, apply, names, key_types, name, memory, sends) {
  types_of <- portable(function(x) rapply(list(x), typeof, how = "list"))
  to_pieces <- portable(as_pieces, as_rows = portable(as_rows), types_of = types_of)
  pieces <- apply(to_pieces, fields_of(c(shape = "raw", piece = "raw")))
  driver_request("cache", frame = pieces$id, level = "MEMORY_AND_DISK")
  is_needed <- FALSE
  on.exit(if (!is_needed) driver_request("uncache", frame = pieces$id))
  column <- function(name) derive(pieces, "project", exprs = sql_trees(name))
  shapes <- lapply(frame_collect(derive(column("shape"), "distinct"))$shape, unserialize)
  if (length(shapes) == 0L) {
    abort("the function gave no result to take the columns from; give their types in `columns`")
  }
  shape <- common_shape(shapes)
  fields <- exchange("infer_fields", data = shape)
  own <- seq_along(fields) > length(key_types)
  if (length(key_types) > 0L) fields[!own] <- fields_of(key_types)
  found <- replace(base::names(shape), own, sanitized(base::names(shape))[own])
  if (!all(found[!own] %in% names)) names <- c(found[!own], names)
  if (length(names) > length(found)) {
    abort(sprintf("there are %d names for %d columns", length(names), length(found)))
  }
  order <- union(column_order(names, found[!own]), seq_along(found))
  found <- replace(found[order], seq_along(names), names)
  fields <- unname(Map(function(field, name) replace(field, "name", name), fields[order], found))
  to_rows <- portable(from_pieces, shape = shape, order = order)
  package <- package_function(to_rows, label = stack_label(to_rows, NULL), sends_packages = sends)
  rows <- apply_package(column("piece"), package, "partition", fields)
  table <- register(sc, rows, name, memory)
  is_needed <- !memory
  table
}

utils::globalVariables(c("shape", "types_of"))
