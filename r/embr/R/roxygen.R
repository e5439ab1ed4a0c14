# Tags for the exports that no definition in the sources stands for. Only roxygen2 calls these,
# through `@eval`.

export_tags <- function(names) c(paste("@aliases", names), paste("@export", names))

# Each unsupported function is on the first page whose pattern matches its name and its reason.
unsupported_pages <- c(
  jvm = "JVM",
  streams = "streaming",
  features = "^ft_",
  evaluation = "^ml_.*(eval|metrics|valid|sub_models|compute|importance|summary|_log_)",
  pipelines = "^(new_ml|is_ml)|pipeline|stage|param|construct|ml_(save|load|uid|is_set|standard)",
  predictions = "^(sdf|ml)_(fit|transform|predict|project|resid|recommend|approx|find|model_data)",
  models = "MLlib",
  other = ""
)

unsupported_tags <- function(page) {
  names <- unlist(unsupported, use.names = FALSE)
  texts <- paste(names, rep(names(unsupported), lengths(unsupported)))
  page_of <- function(text) names(Filter(function(one) grepl(one, text), unsupported_pages))[[1L]]
  names <- names[vapply(texts, page_of, "") == page]
  c(
    export_tags(names),
    "@usage",
    paste0(names, "(...)"),
    "@param ... Any arguments. They are not looked at.",
    "@return Nothing, since each call raises an [embr_error] that names the function and says why."
  )
}
