size <- basis()
model <- fit()
twice <- function(x) 2 * x
