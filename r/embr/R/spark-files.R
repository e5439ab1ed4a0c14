# Files that R code reads or writes on the workers. Its paths must mean the same there as here.

#' Read and write files with your own R function
#'
#' These serve formats that only R can read or write. Your function runs on the workers and opens
#' the files itself, so a path must mean the same there as here. If a write fails, the files that
#' were written by then stay.
#'
#' @param sc A connection from [spark_connect()].
#' @param x A table of embr.
#' @param paths A character vector or list of paths.
#' @param reader A function of one path that gives a data frame.
#' @param writer A function of a data frame and a path.
#' @param columns The names of the result's columns, or their types by name. `NULL` takes both from
#'   what `reader` gives.
#' @param packages Whether workers get the packages that they lack, as for [spark_apply()]. If you
#'   do not give it, the settings decide.
#' @param ... Must be empty. An unknown argument is an error.
#' @return `spark_read()` gives a table, of class `tbl_spark`. `spark_write()` gives a list with the
#'   value of `writer` for each path.
#' @name spark_read
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' paths <- c(tempfile(), tempfile())
#' spark_write(sdf_len(sc, 4, repartition = 2), function(rows, path) dput(rows$id, path), paths)
#' spark_read(sc, paths, function(path) data.frame(id = dget(path)))
#' spark_disconnect(sc)
NULL

#' @description `spark_read()` calls `reader` on each path, and binds the results into one table.
#' @rdname spark_read
#' @export
spark_read <- function(sc, paths, reader, columns = NULL, packages = TRUE, ...) {
  refuse_more(...)
  paths <- as.character(unlist(paths))
  if (length(paths) == 0L) abort("there are no paths to read")
  read <- function(rows) do.call(rbind, lapply(lapply(rows$path, reader), as.data.frame))
  read <- portable(read, reader = rlang::as_function(reader))
  table <- using(sc, register(sc, frame_of_paths(paths)))
  spark_apply(table, read, columns = unlist(columns), packages = if (!missing(packages)) packages)
}

# Several partitions for each slot, so that none waits long for the last.
frame_of_paths <- function(paths) {
  frame_upload(list(path = paths), partitions = 4 * exchange("slots"))
}

#' @description `spark_write()` divides a table into one partition for each path, and calls `writer`
#'   on each.
#' @rdname spark_read
#' @export
spark_write <- function(x, writer, paths, packages = NULL) {
  paths <- as.character(unlist(paths))
  if (length(paths) == 0L) abort("there are no paths to write")
  x <- dplyr::ungroup(x)
  if (sdf_num_partitions(x) != length(paths)) {
    x <- if (length(paths) == 1L) sdf_coalesce(x, 1L) else sdf_repartition(x, length(paths))
  }
  write <- function(rows, index) {
    list(list(index = index, value = writer(rows, paths[[index + 1L]])))
  }
  write <- portable(write, writer = rlang::as_function(writer), paths = paths)
  written <- spark_apply(
    x, write,
    packages = packages, fetch_result_as_sdf = FALSE, partition_index_param = "index"
  )
  # spark_apply() passes over a partition without rows, but that has a path too.
  empty <- setdiff(seq_along(paths) - 1L, vapply(written, `[[`, 0, "index"))
  if (length(empty) > 0L) {
    rows <- dplyr::collect(head(x, 0L))
    write_none <- portable(function(index) write(rows, index)[[1L]], write = write, rows = rows)
    written <- c(written, using(spark_connection(x), {
      list_apply(empty, write_none, sends_packages = sends_packages(packages))
    }))
  }
  unname(lapply(written, `[[`, "value")[order(vapply(written, `[[`, 0, "index"))])
}

#' Save a table as RDS files
#'
#' These move a large result into R one partition at a time, or keep it for an R session that has no
#' connection.
#'
#' @param x A table of embr.
#' @param dest_uri A path for each partition, or one path in which `{partitionId}` stands for the
#'   partition's number. This session and the workers must share these paths.
#' @param path One of the files that were written.
#' @return `spark_write_rds()` gives a tibble with the columns `partition_id` and `uri`.
#'   `collect_from_rds()` gives a tibble of the file's rows.
#' @name spark_write_rds
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' numbers <- sdf_len(sc, 4, repartition = 2)
#' files <- spark_write_rds(numbers, file.path(tempdir(), "numbers-{partitionId}.rds"))
#' collect_from_rds(files$uri[[2]])
#' spark_disconnect(sc)
NULL

#' @description `spark_write_rds()` has the workers save each partition with [saveRDS()].
#' @rdname spark_write_rds
#' @export
spark_write_rds <- function(x, dest_uri) {
  ids <- seq_len(sdf_num_partitions(x)) - 1L
  uris <- as.character(unlist(dest_uri))
  if (length(uris) == 1L) {
    uris <- vapply(ids, function(id) gsub("{partitionId}", id, uris, fixed = TRUE), "")
  }
  if (length(uris) != length(ids)) {
    abort(sprintf("there are %d destinations for %d partitions", length(uris), length(ids)))
  }
  uris <- make.unique(uris)
  spark_write(x, portable(function(rows, path) saveRDS(rows, path)), local_paths(uris))
  dplyr::tibble(partition_id = ids, uri = uris)
}

#' @description `collect_from_rds()` reads one such file into this session.
#' @rdname spark_write_rds
#' @export
collect_from_rds <- function(path) dplyr::as_tibble(readRDS(local_paths(path)))

# Absolute paths, for R's own functions on files.
local_paths <- function(uris) {
  paths <- path.expand(sub("^file:(//)?", "", uris))
  for (uri in grep("^[[:alpha:]][[:alnum:]+.-]*://", paths, value = TRUE)) {
    abort(sprintf("%s is unsupported: R opens this file itself, so it needs a plain path", uri))
  }
  ifelse(startsWith(paths, "/"), paths, file.path(getwd(), paths))
}

#' Read files as bytes
#'
#' `spark_read_binary()` makes a table with a row for each file, such as an image that a function in
#' [spark_apply()] is to decode. Files that are empty, or whose names start with `_` or `.`, are
#' left out.
#'
#' @inheritParams spark_read_csv
#' @param name The name by which SQL and [dplyr::tbl()] find the table. `NULL` makes one up. If you
#'   give no `dir`, this is taken as the folder.
#' @param dir A folder, a file or a pattern with `*`. It must be a plain path that this session and
#'   the workers share.
#' @param path_glob_filter A pattern that the names of the files must match, such as
#'   `"*.{png,jpg}"`.
#' @param recursive_file_lookup Whether to read the subfolders too.
#' @return A table, of class `tbl_spark`, with the columns `path`, `modificationTime`, `length` and
#'   `content`.
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' folder <- tempfile()
#' dir.create(folder)
#' writeBin(as.raw(1:4), file.path(folder, "small.bin"))
#' files <- spark_read_binary(sc, dir = folder, path_glob_filter = "*.bin")
#' collect(files)$content
#' spark_disconnect(sc)
#' @export
spark_read_binary <- function(sc, name = NULL, dir = name, path_glob_filter = "*",
                              recursive_file_lookup = FALSE, repartition = 0, memory = TRUE,
                              overwrite = TRUE) {
  paths <- unlist(lapply(local_paths(dir), data_files, recursive_file_lookup))
  paths <- paths[grepl(glob_pattern(path_glob_filter), basename(paths), perl = TRUE)]
  columns <- c(path = "string", modificationTime = "timestamp", length = "bigint", content = "raw")
  if (identical(name, dir)) name <- NULL
  using(sc, {
    check_replaceable(name, overwrite)
    files <- frame_of_paths(as.character(paths))
    rows <- frame_apply(files, portable(read_files), NULL, fields_of(columns))
    register(sc, rows, name, memory, repartition)
  })
}

# As in Spark, a file that is empty or has a name that starts with `_` or `.` holds no data.
data_files <- function(path, is_recursive) {
  found <- if (file.exists(path)) path else Sys.glob(path)
  if (length(found) == 0L) abort(sprintf("the path %s does not exist", path))
  below <- function(folder) {
    names <- list.files(folder, recursive = is_recursive)
    paths <- file.path(sub("/+$", "", folder), names[!grepl("(^|/)_", names)])
    if (any(dir.exists(paths) & grepl("=", basename(paths), fixed = TRUE))) {
      abort(sprintf("%s has partitions; read it with recursive_file_lookup = TRUE", folder))
    }
    paths
  }
  paths <- c(found[!dir.exists(found)], unlist(lapply(found[dir.exists(found)], below)))
  paths[!dir.exists(paths) & file.size(paths) > 0]
}

# Hadoop's globs: `*`, `?`, `[a-c]`, `[!a]` and `{png,jpg}`.
glob_pattern <- function(glob) {
  tokens <- regmatches(glob, gregexpr("\\\\.|\\[[^]]+\\]|.", glob))[[1L]]
  is_in_braces <- cumsum(tokens == "{") > cumsum(tokens == "}")
  translate <- function(token, is_in_braces) {
    if (nchar(token) > 1L && startsWith(token, "[")) {
      return(sub("^\\[!", "[^", token))
    }
    special <- c("*" = ".*", "?" = ".", "{" = "(", "}" = ")", "," = if (is_in_braces) "|")
    literal <- sprintf("\\Q%s\\E", substring(token, nchar(token)))
    if (token %in% names(special)) special[[token]] else literal
  }
  paste0("^", paste(Map(translate, tokens, is_in_braces), collapse = ""), "$")
}

# This runs on a worker.
read_files <- function(rows) {
  sizes <- file.size(rows$path)
  read <- function(path, size) {
    # Without `raw`, R would unpack a compressed file.
    connection <- file(path, "rb", raw = TRUE)
    on.exit(close(connection))
    readBin(connection, "raw", size)
  }
  contents <- unname(Map(read, rows$path, sizes))
  list2DF(list(paste0("file:", rows$path), file.mtime(rows$path), sizes, contents))
}
