# Files that R code reads or writes on the workers. Its paths must mean the same there as here.

spark_read <- function(sc, paths, reader, columns = NULL, packages = TRUE, ...) {
  refuse_more(...)
  paths <- as.character(unlist(paths))
  if (length(paths) == 0L) abort("there are no paths to read")
  read <- function(rows) do.call(rbind, lapply(lapply(rows$path, reader), as.data.frame))
  read <- portable(read, reader = rlang::as_function(reader))
  spark_apply(using(sc, register(sc, frame_of_paths(paths))), read, columns = unlist(columns))
}

# Several partitions for each slot, so that none waits long for the last.
frame_of_paths <- function(paths) {
  frame_upload(list(path = paths), partitions = 4 * exchange("slots"))
}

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
  written <- spark_apply(x, write, fetch_result_as_sdf = FALSE, partition_index_param = "index")
  # spark_apply() passes over a partition without rows, but that has a path too.
  empty <- setdiff(seq_along(paths) - 1L, vapply(written, `[[`, 0, "index"))
  if (length(empty) > 0L) {
    rows <- dplyr::collect(head(x, 0L))
    write_none <- portable(function(index) write(rows, index)[[1L]], write = write, rows = rows)
    written <- c(written, using(spark_connection(x), list_apply(empty, write_none)))
  }
  unname(lapply(written, `[[`, "value")[order(vapply(written, `[[`, 0, "index"))])
}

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

collect_from_rds <- function(path) dplyr::as_tibble(readRDS(local_paths(path)))

# Absolute paths, for R's own functions on files.
local_paths <- function(uris) {
  paths <- path.expand(sub("^file:(//)?", "", uris))
  for (uri in grep("^[[:alpha:]][[:alnum:]+.-]*://", paths, value = TRUE)) {
    abort(sprintf("%s is unsupported: R opens this file itself, so it needs a plain path", uri))
  }
  ifelse(startsWith(paths, "/"), paths, file.path(getwd(), paths))
}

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
