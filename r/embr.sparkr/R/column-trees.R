# Columns are expression trees, in the shape that the driver reads. The driver resolves them.

new_column <- function(tree) new("Column", tree = tree)

# A Column, or the name of one.
column_tree <- function(x) {
  x <- lone_column(x)
  if (is_column(x)) {
    return(x@tree)
  }
  if (!is.character(x) || length(x) != 1L || is.na(x)) {
    fail("a Column or the name of one is needed, not ", class(x)[[1L]], " of length ", length(x))
  }
  list(name = x)
}

# A Column, or a constant. A vector of any length but one is an array.
value_tree <- function(x) {
  x <- lone_column(x)
  if (is_column(x)) {
    x@tree
  } else if (is_array_constant(x)) {
    array_tree(x)
  } else {
    list(literal = literal_tree(x))
  }
}

is_array_constant <- function(x) is.atomic(x) && !is.null(x) && !is.raw(x) && length(x) != 1L

array_tree <- function(values) {
  tree <- do.call(invoke, c("array", unname(as.list(values))))@tree
  if (is.object(values) || !all(is.na(values))) {
    return(tree)
  }
  # No element shows the type.
  list(cast = list(expr = tree, to = parse_r_type(sprintf("array<%s>", typeof(values)))))
}

is_constant <- function(x) (is.atomic(x) || inherits(x, "POSIXlt")) && length(x) == 1L

literal_tree <- function(x) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (is.raw(x)) {
    list(binary = x)
  } else if (is.null(x)) {
    "null"
  } else if (is.atomic(x) && !is.complex(x) && length(x) == 1L) {
    scalar_tree(x)
  } else {
    fail("a Column or a constant is needed, not ", class(x)[[1L]], " of length ", length(x))
  }
}

scalar_tree <- function(x) {
  if (is.na(x)) {
    "null"
  } else if (inherits(x, "Date")) {
    list(date = floor(unclass(x)))
  } else if (inherits(x, "POSIXct")) {
    list(timestamp = round(as.double(x) * 1e6))
  } else if (is.character(x) || is.factor(x)) {
    list(string = as.character(x))
  } else {
    structure(list(unclass(x)), names = sub("logical", "boolean", typeof(x)))
  }
}

# Columns and names, given one by one or in vectors and lists.
column_trees <- function(...) {
  each <- function(x) if (isS4(x)) list(column_tree(x)) else lapply(x, column_tree)
  unname(do.call(c, c(list(list()), lapply(list(...), each))))
}

as_column <- function(x) if (is_column(x)) x else new_column(column_tree(x))

# Calls a SQL function. Arguments that are no Columns are constants.
invoke <- function(.name, ..., .distinct = FALSE) {
  args <- unname(lapply(list(...), value_tree))
  new_column(list(call = list(name = .name, args = args, distinct = .distinct)))
}

# Like invoke(), but strings name columns.
invoke_on <- function(.name, ..., .distinct = FALSE) {
  new_column(list(call = list(name = .name, args = column_trees(...), distinct = .distinct)))
}

# Like invoke(), but NULL stands for an argument that was left out.
invoke_with <- function(.name, ...) do.call(invoke, c(.name, Filter(Negate(is.null), list(...))))

# R's numbers are doubles where SQL wants an int.
whole <- function(x) if (is.numeric(x)) as.integer(x) else x

aliased <- function(tree, name) list(alias = list(expr = tree, names = name))

# An R function of Columns as a SQL lambda.
lambda <- function(func) {
  parameters <- names(formals(args(func)))
  if (length(parameters) == 0L || "..." %in% parameters) {
    fail("the function must take one to three named arguments, and no ...")
  }
  # Unique, so that they hide neither a column nor the parameters of an enclosing lambda.
  lambdas$count <- lambdas$count + 1L
  parameters <- paste0(parameters, "_", lambdas$count)
  body <- do.call(func, lapply(parameters, function(name) new_column(list(identifier = name))))
  if (!is_column(body)) fail("the function must return a Column, not ", class(body)[[1L]])
  new_column(list(lambda = list(params = parameters, body = body@tree)))
}

lambdas <- list2env(list(count = 0L))

# Named R values as text, as readers and JSON functions take their options.
option_texts <- function(options) {
  options <- Filter(Negate(is.null), options)
  is_named <- nzchar(names(options) %||% character(length(options)))
  if (!all(is_named)) {
    warning("options without a name are ignored: ", toString(options[!is_named]), call. = FALSE)
  }
  lapply(options[is_named], function(value) {
    if (!is.atomic(value) || length(value) != 1L) fail("an option must be one value")
    if (is.numeric(value)) value <- format(value, scientific = FALSE, digits = 15L)
    if (is.logical(value)) tolower(value) else as.character(value)
  })
}
