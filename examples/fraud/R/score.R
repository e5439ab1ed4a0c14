# This runs once, when the package is installed, and the package keeps the fitted model.
model <- local({
  set.seed(1L)
  count <- 5000L
  payments <- data.frame(
    amount = stats::rexp(count, 1 / 200),
    hour = sample(0:23, count, replace = TRUE),
    abroad = stats::runif(count) < 0.15
  )
  odds <- -6 + 0.005 * payments$amount + 2 * (payments$hour < 5) + 2.5 * payments$abroad
  payments$is_fraud <- stats::runif(count) < stats::plogis(odds)
  stats::glm(is_fraud ~ amount + I(hour < 5) + abroad, stats::binomial(), payments)
})

# The probability of fraud for a payment, or for each row of a data.frame of them.
score <- function(payment) {
  unname(stats::predict(model, as.data.frame(payment), type = "response"))
}
