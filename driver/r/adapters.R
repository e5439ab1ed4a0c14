# Each makes a function of a partition or group out of the user's function `f`.
local({
  # Calls `f` with each element, or with the key and value of each pair.
  each <- function(f, x) .mapply(f, lapply(unname(x), as.list), NULL)
  values <- function(cells) list2DF(list(value = cells))
  list(
    frames = identity,
    map = function(f) function(x) values(each(f, x)),
    flat_map = function(f) {
      function(x) values(do.call(c, c(list(list()), lapply(each(f, x), as.list))))
    },
    filter = function(f) {
      function(x) {
        verdicts <- each(f, x)
        is_valid <- vapply(
          verdicts,
          function(verdict) is.logical(verdict) && length(verdict) == 1L,
          NA
        )
        if (!all(is_valid)) {
          stop("a filter must give one TRUE, FALSE or NA for each element")
        }
        x[which(unlist(verdicts)), , drop = FALSE]
      }
    },
    reduce = function(f) {
      function(key, x) list2DF(list(key = x[[1L]][1L], value = list(Reduce(f, as.list(x[[2L]])))))
    },
    lines = function(f) {
      function(x) {
        lines <- x[[1L]]
        lines[is.na(lines)] <- ""
        lines <- as.character(unlist(lapply(lines, function(line) as.character(f(line)))))
        # As they would be after printing.
        lines[is.na(lines)] <- "NA"
        if (any(grepl("\n", lines, fixed = TRUE))) {
          lines <- unlist(strsplit(paste0(lines, "\n"), "\r?\n"))
        }
        values(lines)
      }
    }
  )
})
