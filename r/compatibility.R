# Prints the compatibility table from the packages and the engine themselves.
#
#   embr submit r/compatibility.R > docs/compatibility.md
library(SparkR)

as_code <- function(names) {
  names <- sort(unique(names), method = "radix")
  paste0("`", gsub("|", "\\|", names, fixed = TRUE), "`", collapse = " ")
}

print_table <- function(heading, topics) {
  cat(sprintf("\n| %s | Functions |\n|---|---|\n", heading))
  cat(sprintf("| %s | %s |\n", names(topics), vapply(topics, as_code, "")), sep = "")
}

# SparkR exports these of R's functions only for the models of MLlib, which embr lacks.
model_functions <- c("fitted", "glm", "predict")

print_package <- function(title, package) {
  tagged <- function(page, tag) {
    parts <- Filter(function(part) identical(attr(part, "Rd_tag"), tag), page)
    vapply(parts, function(part) paste(unlist(part), collapse = ""), "")
  }
  pages <- Filter(function(page) length(tagged(page, "\\keyword")) == 0L, tools::Rd_db(package))
  topics <- lapply(pages, function(page) {
    exports <- intersect(tagged(page, "\\alias"), getNamespaceExports(package))
    setdiff(exports, unlist(asNamespace(package)$unsupported))
  })
  # Pages that have the same concept share a row.
  heading <- function(page) c(tagged(page, "\\concept"), tagged(page, "\\title"))[[1L]]
  topics <- lapply(split(topics, vapply(pages, heading, "")), unlist)
  shared <- unlist(asNamespace(package)$shared_with_r)
  topics[["R's own functions that also take frames or columns"]] <- setdiff(shared, model_functions)
  topics <- topics[lengths(topics) > 0L]
  cat(sprintf("\n## %s\n", title))
  print_table("Topic", topics[order(names(topics), method = "radix")])
  cat("\nThe following functions are not supported. Each raises an error that gives the reason.\n")
  print_table("Reason", asNamespace(package)$unsupported)
  if (any(model_functions %in% shared)) {
    cat(
      "\n", as_code(model_functions), " are R's own functions. They work on local data and R's ",
      "models, but not on a SparkDataFrame.\n",
      sep = ""
    )
  }
}

cat(
  "# Compatibility\n\n",
  "This page lists the functions of SparkR, sparklyr and Spark SQL that embr has. It is\n",
  "generated from the code by `r/compatibility.R`. [Differences](differences.md) lists where\n",
  "embr does not behave as Spark does.\n",
  sep = ""
)
print_package("SparkR 3.5", "embr.sparkr")
print_package("sparklyr", "embr")
cat("\n## Spark SQL functions\n\n", as_code(collect(sql("SHOW FUNCTIONS"))[[1L]]), "\n", sep = "")
