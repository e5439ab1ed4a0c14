# The sdf_ functions: what dplyr has no verb for.

#' Move between SQL and tables
#'
#' A table of dplyr and a query in Spark SQL can each build on the other.
#'
#' @param sc A connection from [spark_connect()].
#' @param sql A query in Spark SQL, as one string.
#' @param x A table of embr, or a list of tables such as [sdf_random_split()] gives.
#' @param name A name for each table. `NULL` makes one up. A temporary table of that name is
#'   replaced.
#' @return A table, of class `tbl_spark`. For a list of tables, `sdf_register()` gives a list,
#'   invisibly.
#' @name sdf_sql
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' even <- sdf_len(sc, 10) %>% filter(id %% 2 == 0) %>% sdf_register("even")
#' sdf_sql(sc, "SELECT count(*) AS n, sum(id) AS total FROM even")
#' spark_disconnect(sc)
NULL

#' @description `sdf_sql()` gives the table of a query. Its rows are computed when you use them.
#' @rdname sdf_sql
#' @export
sdf_sql <- function(sc, sql) using(sc, register(sc, frame_sql(as.character(sql))))

#' @description `sdf_register()` gives a table a name, by which SQL finds it until the connection
#'   closes.
#' @rdname sdf_sql
#' @export
sdf_register <- function(x, name = NULL) {
  if (inherits(x, "tbl_spark")) {
    return(changed(x, identity, name))
  }
  invisible(Map(function(table, index) sdf_register(table, name[index]), x, seq_along(x)))
}

#' Make a table of consecutive numbers
#'
#' The workers generate these rows themselves, so even a very long table costs no upload.
#'
#' @param sc A connection from [spark_connect()].
#' @param from,to,by The first number, the limit and the step, as whole numbers.
#' @param length The number of rows.
#' @param along A vector or list whose length gives the number of rows.
#' @param repartition The number of partitions, the pieces of a table that are processed in
#'   parallel. `NULL` lets embr choose.
#' @param type `"integer"` for 32-bit numbers, or `"integer64"` for 64-bit ones.
#' @return A table, of class `tbl_spark`, with the one column `id`.
#' @name sdf_seq
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' sdf_seq(sc, 10, 30, by = 10)
#' sdf_len(sc, 2)
#' sdf_along(sc, c("a", "b", "c"))
#' spark_disconnect(sc)
NULL

#' @description `sdf_seq()` counts from one number up to another, as [seq()] does.
#' @rdname sdf_seq
#' @export
sdf_seq <- function(sc, from = 1L, to = 1L, by = 1L, repartition = NULL,
                    type = c("integer", "integer64")) {
  if (!is.numeric(c(from, to, by)) || any(c(from, to, by) %% 1 != 0)) {
    abort("from, to and by must be whole numbers")
  }
  arguments <- toString(sprintf("%.0f", c(from, to + sign(by), by, repartition[repartition > 0])))
  column <- if (match.arg(type) == "integer") "int(id)" else "id"
  sdf_sql(sc, sprintf("SELECT %s AS id FROM range(%s)", column, arguments))
}

#' @description `sdf_len()` counts from 1 to `length`.
#' @rdname sdf_seq
#' @export
sdf_len <- function(sc, length, repartition = NULL, type = c("integer", "integer64")) {
  sdf_seq(sc, 1L, length, 1L, repartition, match.arg(type))
}

#' @description `sdf_along()` has a row for each element of an R object.
#' @rdname sdf_seq
#' @export
sdf_along <- function(sc, along, repartition = NULL, type = c("integer", "integer64")) {
  sdf_len(sc, length(along), repartition, match.arg(type))
}

#' Ask for the size and the columns of a table
#'
#' A table is a query that has not run yet, so `nrow()` gives `NA` for it. These functions ask the
#' cluster.
#'
#' @param x A table of embr.
#' @param expand_nested_cols Whether to describe an array of structs by its fields, instead of by
#'   one string.
#' @param expand_struct_cols Whether to describe a struct by its fields, instead of by one string.
#' @return `sdf_nrow()` and `sdf_ncol()` give one number, `sdf_dim()` two, and `sdf_is_streaming()`
#'   `FALSE`. `sdf_schema()` gives a list with the `name` and the `type` of each column.
#' @name sdf_dim
#' @order 1
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' flowers <- copy_to(sc, iris)
#' sdf_dim(flowers)
#' sdf_schema(flowers)$Species
#' sdf_is_streaming(flowers)
#' spark_disconnect(sc)
NULL

#' @description `sdf_nrow()` counts the rows, which runs a job.
#' @rdname sdf_dim
#' @order 2
#' @export
sdf_nrow <- function(x) summary_of(x, "double(count(1))")[[1L]]

#' @description `sdf_ncol()` counts the columns, which needs no job.
#' @rdname sdf_dim
#' @order 3
#' @export
sdf_ncol <- function(x) length(colnames(x))

#' @description `sdf_dim()` gives the numbers of rows and of columns.
#' @rdname sdf_dim
#' @order 4
#' @export
sdf_dim <- function(x) c(sdf_nrow(x), sdf_ncol(x))

#' Bring rows into R
#'
#' These run a table's query and bring the result into this session, so it has to fit into its
#' memory.
#'
#' @param object,x A table of embr.
#' @param impl Has no effect, since embr has one way to fetch rows.
#' @param ... Passed to [dplyr::collect()], such as `n` for the most rows to fetch. sparklyr's
#'   `callback` is unsupported; [DBI::dbFetch()] gives rows in chunks.
#' @param column The name of a column, as a string.
#' @return `sdf_collect()` gives a tibble, and `sdf_read_column()` a vector.
#' @name sdf_collect
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' cars <- copy_to(sc, mtcars)
#' sdf_collect(cars, n = 2)
#' sdf_read_column(cars, "cyl")
#' spark_disconnect(sc)
NULL

#' @description `sdf_collect()` fetches all columns, as `collect()` does.
#' @rdname sdf_collect
#' @export
sdf_collect <- function(object, impl = c("row-wise", "row-wise-iter", "column-wise"), ...) {
  match.arg(impl)
  if (!is.null(list(...)$callback)) abort("a callback is unsupported; DBI::dbFetch() gives chunks")
  dplyr::collect(object, ...)
}

#' Inspect and change the partitions of a table
#'
#' A partition is the piece of a table that one task works on. So their number limits how many cores
#' can work at once, and it is also how many calls [spark_apply()] makes at most when there are no
#' groups.
#'
#' @param x A table of embr.
#' @param partitions The number of partitions.
#' @param partition_by The names of columns. Rows that agree in them go into the same partition.
#' @return `sdf_num_partitions()` gives an integer, and `sdf_partition_sizes()` a data frame with
#'   the columns `partition_index` and `partition_size`. The others give a table, of class
#'   `tbl_spark`.
#' @name sdf_repartition
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' numbers <- sdf_repartition(sdf_len(sc, 100), partitions = 4)
#' sdf_partition_sizes(numbers)
#' sdf_num_partitions(sdf_coalesce(numbers, 2))
#' spark_disconnect(sc)
NULL

#' @description `sdf_num_partitions()` gives the number of partitions.
#' @rdname sdf_repartition
#' @export
sdf_num_partitions <- function(x) {
  as.integer(using(spark_connection(x), driver_request("partitions", frame = frame_of(x)$id)))
}

#' @description `sdf_partition_sizes()` counts the rows in each partition.
#' @rdname sdf_repartition
#' @export
sdf_partition_sizes <- function(x) {
  found <- using(spark_connection(x), {
    numbered <- projected(frame_of(x), "spark_partition_id() AS part")
    frame_collect(aggregated(numbered, "part", "int(count(1))"))
  })
  index <- seq_len(sdf_num_partitions(x)) - 1L
  sizes <- replace(integer(length(index)), found[[1L]] + 1L, found[[2L]])
  data.frame(partition_index = index, partition_size = sizes)
}

repartitioned <- function(handle, partitions, partition_by) {
  keys <- sql_trees(quote_name(as.character(partition_by)))
  derive(handle, "repartition", partitions = partitions, keys = keys)
}

#' @description `sdf_repartition()` deals the rows out anew, evenly or by the values of columns. The
#'   workers exchange all rows for it.
#' @rdname sdf_repartition
#' @export
sdf_repartition <- function(x, partitions = NULL, partition_by = NULL) {
  if (is.null(partitions) && is.null(partition_by)) abort("give partitions, partition_by or both")
  changed(x, function(handle) repartitioned(handle, partitions, partition_by))
}

#' @description `sdf_coalesce()` merges partitions into fewer, which is cheaper but may leave them
#'   uneven.
#' @rdname sdf_repartition
#' @export
sdf_coalesce <- function(x, partitions) {
  changed(x, function(handle) frame_request("coalesce", frame = handle$id, partitions = partitions))
}

#' Sort rows and drop duplicates
#'
#' These do the work of dplyr's `arrange()` and `distinct()` for columns whose names you have as
#' strings.
#'
#' @param x A table of embr.
#' @param columns The names of the columns to sort by.
#' @param cols The names of the columns to compare. `NULL` compares all.
#' @param ... Columns, as bare names or as strings. Without any, all columns count.
#' @param name A name for the result, by which SQL finds it.
#' @return A table, of class `tbl_spark`.
#' @name sdf_sort
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' sales <- copy_to(sc, data.frame(shop = c("south", "north", "south"), units = c(5, 3, 4)))
#' sdf_sort(sales, c("shop", "units"))
#' sdf_nrow(sdf_drop_duplicates(sales, "shop"))
#' sdf_distinct(sales, "shop")
#' spark_disconnect(sc)
NULL

#' @description `sdf_sort()` sorts the rows in ascending order, with missing values first.
#' @rdname sdf_sort
#' @export
sdf_sort <- function(x, columns) {
  keys <- sql_trees(quote_name(columns))
  changed(x, function(handle) derive(handle, "sort", keys = keys, within_partitions = FALSE))
}

#' Keep the rows of a table on the workers
#'
#' Each query on a table computes its rows anew. These functions keep them instead, which pays when
#' you use a costly result more than once.
#'
#' @param x A table of embr.
#' @param storage.level The name of one of Spark's storage levels, such as `"MEMORY_AND_DISK"` or
#'   `"DISK_ONLY"`. In embr every level may spill to disk, and none is replicated.
#' @param name A name for the result, by which SQL and [tbl_uncache()] find it.
#' @param eager Whether to compute the rows now. If not, the first query does.
#' @param sc A connection from [spark_connect()].
#' @param dir The path of a folder.
#' @return `sdf_persist()` and `sdf_checkpoint()` give a table, of class `tbl_spark`.
#'   `spark_get_checkpoint_dir()` gives a path or `NULL`, and `spark_set_checkpoint_dir()` all
#'   settings, invisibly.
#' @name sdf_persist
#' @order 1
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' squares <- sdf_len(sc, 3) %>% mutate(square = id * id)
#' sdf_persist(squares, name = "squares")
#'
#' spark_set_checkpoint_dir(sc, tempdir())
#' spark_get_checkpoint_dir(sc) == tempdir()
#' sdf_nrow(sdf_checkpoint(squares))
#' spark_disconnect(sc)
NULL

#' @description `sdf_persist()` caches the rows when a query first needs them.
#' @rdname sdf_persist
#' @order 2
#' @export
sdf_persist <- function(x, storage.level = "MEMORY_AND_DISK", name = NULL) {
  changed(x, name = name, function(handle) {
    driver_request("cache", frame = handle$id, level = storage.level)
    handle
  })
}

#' @description `sdf_checkpoint()` keeps them too, and by default computes them at once.
#' @rdname sdf_persist
#' @order 3
#' @export
sdf_checkpoint <- function(x, eager = TRUE) {
  changed(x, function(handle) frame_request("checkpoint", frame = handle$id, eager = eager))
}

#' @description `sdf_broadcast()` gives `x` unchanged. In Spark it asks for a table to be sent whole
#'   to every task of a join, which embr decides by itself.
#' @rdname sdf_repartition
#' @export
sdf_broadcast <- function(x) x

# changed(), for a change that shows the order of the rows.
changed_in_order <- function(x, change) {
  sc <- spark_connection(x)
  using(sc, register(sc, change(frame_of(x, ordered = TRUE))))
}

with_column <- function(handle, name, sql) {
  derive(handle, "with_columns", columns = unname(Map(list, name, sql_trees(sql))))
}

projected <- function(handle, sql) derive(handle, "project", exprs = sql_trees(sql))

without_columns <- function(handle, names) {
  derive(handle, "drop", names = as.list(names), columns = list())
}

filtered <- function(handle, sql) derive(handle, "filter", condition = list(sql = sql))

aggregated <- function(handle, keys, sql) {
  keys <- sql_trees(keys)
  derive(handle, "aggregate", grouping = "plain", keys = keys, aggregates = sql_trees(sql))
}

summary_of <- function(x, sql) {
  using(spark_connection(x), frame_collect(projected(frame_of(x), sql)))
}

#' Number the rows of a table
#'
#' These add a column that tells the rows apart, for example to join results back to them.
#'
#' @param x A table of embr.
#' @param id The name of the column of numbers.
#' @param from The number of the first row.
#' @return `sdf_last_index()` gives one number. The others give a table, of class `tbl_spark`.
#' @name sdf_with_sequential_id
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' shops <- copy_to(sc, data.frame(shop = c("north", "south", "west")))
#' numbered <- sdf_with_sequential_id(shops, from = 10)
#' numbered
#' sdf_last_index(numbered)
#' sdf_with_unique_id(shops)
#' spark_disconnect(sc)
NULL

#' @description `sdf_with_unique_id()` gives each row a different number. It is cheap, but leaves
#'   gaps between partitions.
#' @rdname sdf_with_sequential_id
#' @export
sdf_with_unique_id <- function(x, id = "id") {
  changed(x, function(handle) with_column(handle, id, "monotonically_increasing_id()"))
}

row_number_sql <- "row_number() OVER (ORDER BY monotonically_increasing_id())"

#' @description `sdf_with_sequential_id()` numbers the rows in their order, without gaps.
#' @rdname sdf_with_sequential_id
#' @export
sdf_with_sequential_id <- function(x, id = "id", from = 1L) {
  sql <- sprintf("%s + %.0fL", row_number_sql, from - 1)
  changed_in_order(x, function(handle) with_column(handle, id, sql))
}

#' @description `sdf_last_index()` gives the largest number in such a column.
#' @rdname sdf_with_sequential_id
#' @export
sdf_last_index <- function(x, id = "id") {
  summary_of(x, sprintf("max(%s)", quote_name(id)))[[1L]]
}

#' @description `sdf_drop_duplicates()` keeps one whole row for each combination of values in some
#'   columns.
#' @rdname sdf_sort
#' @export
sdf_drop_duplicates <- function(x, cols = NULL) {
  changed(x, function(handle) derive(handle, "distinct", on = if (length(cols)) as.list(cols)))
}

#' @description `sdf_distinct()` gives the combinations themselves, without the other columns.
#' @rdname sdf_sort
#' @export
sdf_distinct <- function(x, ..., name = NULL) {
  as_columns <- function(code) {
    uses_columns <- any(all.vars(code) %in% colnames(x))
    value <- if (!uses_columns) tryCatch(rlang::eval_tidy(code), error = function(error) NULL)
    if (is.character(value)) lapply(unname(value), as.name) else list(code)
  }
  columns <- do.call(c, lapply(rlang::enquos(...), as_columns))
  sdf_register(dplyr::distinct(x, !!!columns), name)
}

#' @description `sdf_read_column()` fetches the values of one column.
#' @rdname sdf_collect
#' @export
sdf_read_column <- function(x, column) dplyr::pull(x, !!as.name(column))

#' @description `sdf_is_streaming()` tells whether a table is a stream, which in this package it
#'   never is.
#' @rdname sdf_dim
#' @order 6
#' @export
sdf_is_streaming <- function(x) FALSE
