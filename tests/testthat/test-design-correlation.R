test_that("the root is that of the covariance, over any rows and with weights", {
  withr::local_seed(1)
  x <- matrix(rnorm(9e4), ncol = 2) %*% rbind(1:2, 3:4)
  rows <- 101:45000
  weight <- sample(3, 45000, TRUE)
  repeated <- x[rep(rows, weight[rows]), ]
  root <- column_root(split_columns(x), colMeans(repeated), c(1, 2), rows, weight)
  expect_equal(crossprod(root), 4 * cov(repeated %*% diag(c(1, 0.5))))
})

test_that("the basis parts the powers of a year, and finds what is a combination", {
  year <- rep(2000:2010, 3)
  x <- scale(unname(cbind(year, year^2, 3 - year, year^3, cos(year))), scale = FALSE)
  found <- uncorrelated_basis(column_root(split_columns(x), 0, 1, 1:33), 1:5 < 5)
  expect_identical(found$dependent, 3L)
  combined <- x %*% found$basis
  expect_equal(combined[, c(1, 2, 4)], sqrt(32) / 2 * poly(year, 3)[, 1:3], tolerance = 1e-5,
               ignore_attr = TRUE)
  expect_equal(combined[, c(3, 5)], cbind(0, x[, 5]))
})
