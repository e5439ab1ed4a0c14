# Prints what the R packages offer, one thing a line: its name, a tab, and its arguments.

entry <- function(name, definition = NULL) {
  arguments <- if (is.function(definition)) names(formals(args(definition)))
  # In the release, some exports only passed their `...` on to the function that had the arguments.
  if (identical(arguments, "...") && !is.primitive(definition)) {
    wrapped <- c(environment(definition)$ours, environment(definition)$func)
    if (length(wrapped) > 0L) {
      return(entry(name, wrapped[[1L]]))
    }
  }
  paste0(name, "\t", paste(arguments, collapse = " "))
}

public_names <- function(package) {
  grep("^[.]__", getNamespaceExports(package), value = TRUE, invert = TRUE)
}

exports <- function(package, alias) {
  own <- lapply(public_names(package), function(name) {
    entry(paste0(package, "::", name), getExportedValue(package, name))
  })
  c(own, lapply(paste0(alias, "::", public_names(alias)), entry))
}

s3_methods <- function(package) {
  declared <- getNamespaceInfo(package, "S3methods")
  lapply(seq_len(nrow(declared)), function(row) {
    name <- sprintf("S3 %s(%s)", declared[[row, 1L]], declared[[row, 2L]])
    entry(name, get(declared[[row, 3L]], asNamespace(package)))
  })
}

s4_methods <- function(classes) {
  generics <- methods::getGenerics()
  Map(generics@.Data, generics@package, f = function(generic, package) {
    definition <- methods::getGeneric(generic, package = package)
    found <- if (!is.null(definition)) methods::findMethods(definition, classes = classes)
    lapply(found, function(method) {
      signature <- sub("(, ANY)+$", "", toString(method@defined))
      entry(sprintf("S4 %s(%s)", generic, signature), methods::unRematchDefinition(method))
    })
  })
}

library(SparkR)
# This defines the classes and methods for DBI.
invisible(embr::embr())
classes <- c(
  methods::getClasses(asNamespace("embr.sparkr")), "embr_driver", "embr_result", "spark_connection"
)
entries <- list(
  exports("embr", "sparklyr"), exports("embr.sparkr", "SparkR"),
  s3_methods("embr"), s3_methods("embr.sparkr"),
  s4_methods(classes), lapply(paste("class", Filter(methods::isClass, classes)), entry)
)
writeLines(sort(unique(unlist(entries)), method = "radix"))
