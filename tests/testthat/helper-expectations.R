# The tolerance of expect_equal() is on the mean difference, where a large value hides a small one,
# and it turns absolute for values smaller than itself. These hold each value to its own size.

expect_within_factor <- function(actual, expected, factor) {
  ratio <- c(actual) / c(expected)
  label <- sprintf("The furthest ratio of `%s`", deparse1(substitute(actual)))
  testthat::expect_true(length(actual) > 0 && length(expected) %in% c(1, length(actual)))
  testthat::expect_lt(exp(max(abs(log(ratio)))), factor, label, format(factor))
}

# A covariance may be near zero, so it is held to the product of its two standard errors.
expect_covariance <- function(actual, expected, tolerance) {
  testthat::expect_identical(dim(actual), dim(expected))
  testthat::expect_lt(max(abs(actual - expected) / tcrossprod(sqrt(diag(expected)))), tolerance)
}
