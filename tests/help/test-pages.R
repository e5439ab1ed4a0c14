# What every help page and every export of the two packages must have. R CMD check adds that each
# usage agrees with the code, that its arguments are described, and that the examples run.

parts_of <- function(page, tag) Filter(function(part) identical(attr(part, "Rd_tag"), tag), page)

text_of <- function(page, tag) trimws(paste(unlist(parts_of(page, tag)), collapse = ""))

tags_in <- function(part) c(attr(part, "Rd_tag"), if (is.list(part)) unlist(lapply(part, tags_in)))

exported_functions <- function(package) {
  names <- grep("^\\.__", getNamespaceExports(package), invert = TRUE, value = TRUE)
  Filter(is.function, sapply(names, getExportedValue, ns = package, simplify = FALSE))
}

# The functions and operators in a page's usage. `name<-` is shown as a call of `name`.
names_in_usage <- function(page) {
  usage <- paste(as.character(structure(parts_of(page, "\\usage"), class = "Rd")), collapse = "")
  usage <- gsub("\\\\method\\{([^}]+)\\}\\{([^}]+)\\}", "\\1.\\2", usage)
  found <- regmatches(usage, gregexpr("[[:alnum:]._]+(?=\\()|%[^% ]+%", usage, perl = TRUE))[[1L]]
  c(found, paste0(found, "<-"))
}

# These take any number of things of one kind, or nothing.
only_dots <- list(embr = c("sdf_bind_cols", "spark_disconnect_all"), embr.sparkr = character())

for (package in c("embr", "embr.sparkr")) {
  pages <- tools::Rd_db(package)

  test_that(paste("each page of", package, "has a usage, a value and an example"), {
    expect_gt(length(pages), 10L)
    lacking <- function(tag) names(Filter(function(page) !nzchar(text_of(page, tag)), pages))
    overview <- paste0(package, "-package.Rd")
    expect_identical(setdiff(lacking("\\usage"), overview), character())
    expect_identical(setdiff(lacking("\\value"), overview), character())
    expect_identical(lacking("\\examples"), character())
  })

  test_that(paste("no example of", package, "is kept from running"), {
    is_held_back <- function(page) any(c("\\dontrun", "\\donttest") %in% tags_in(page))
    expect_identical(names(Filter(is_held_back, pages)), character())
  })

  test_that(paste("each function of", package, "is in a usage"), {
    shown <- unlist(lapply(pages, names_in_usage))
    expect_identical(setdiff(names(exported_functions(package)), shown), character())
  })

  test_that(paste("the functions of", package, "name their parameters"), {
    has_only_dots <- function(func) identical(names(formals(func)), "...")
    found <- names(Filter(has_only_dots, exported_functions(package)))
    # An unsupported function uses no argument, and only raises its error.
    found <- setdiff(found, unlist(asNamespace(package)$unsupported))
    expect_setequal(found, only_dots[[package]])
  })
}

test_that("help is found under the alias packages, on one page", {
  topics <- list(SparkR = c("date_add", "read.df"), sparklyr = c("spark_apply", "sdf_nrow"))
  for (alias in names(topics)) {
    for (topic in c(alias, topics[[alias]])) {
      code <- sprintf("library(%s); cat(length(help(%2$s)), length(?%2$s))", alias, topic)
      found <- system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code)), stdout = TRUE)
      expect_identical(found, "1 1", info = topic)
    }
  }
})

test_that("each package has a maintainer with an address", {
  for (package in c("embr", "embr.sparkr", "SparkR", "sparklyr")) {
    expect_match(utils::maintainer(package), "^The embr authors <.+@.+>$")
  }
})
