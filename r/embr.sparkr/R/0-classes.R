# The classes, and the smallest helpers.
#
# The classes are S4, so that `df$day > as.Date(...)` reaches our operator and not Date's. Most
# methods are S3, which load far faster.

setClass("SparkDataFrame", representation(handle = "list"))
setClass("Column", representation(tree = "ANY"))
setClass("WindowSpec", representation(spec = "list"))
setClass("GroupedData", representation(
  frame = "SparkDataFrame", keys = "list", grouping = "character", pivot = "list"
))

is_frame <- function(x) inherits(x, "SparkDataFrame")
is_column <- function(x) inherits(x, "Column")
is_ours <- function(x) is_frame(x) || is_column(x)

fail <- function(...) stop(errorCondition(paste0(...), class = "embr_error"))

# SparkR exports these too. Here they are R's own functions, which find our methods; the alias
# package exports them so that `SparkR::summary` works.
shared_with_r <- list(
  base = c(
    "abs", "acos", "acosh", "as.data.frame", "asin", "asinh", "atan", "atanh", "ceiling",
    "colnames", "cos", "cosh", "dim", "exp", "expm1", "floor", "is.nan", "length",
    "log", "log10", "log1p", "log2", "max", "mean", "merge", "min", "names", "names<-",
    "nrow", "rbind", "round", "sign", "sin", "sinh", "sqrt", "subset", "sum", "summary", "tan",
    "tanh", "transform", "trunc", "unique", "with"
  ),
  stats = c("alias", "fitted", "glm", "na.omit", "predict", "window"),
  utils = c("head", "str"),
  methods = "show"
)

# S3 methods must take `...`, but an argument that lands there must not be passed over.
refuse_more <- function(...) {
  if (...length() > 0L) {
    fail("unused argument: ", toString(sub("^$", "(unnamed)", names(list(...)))))
  }
}

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x
