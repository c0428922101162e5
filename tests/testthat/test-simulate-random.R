test_that("a given seed repeats the draw and leaves the generator as it was", {
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(with_optional_seed(5, runif(3)), withr::with_seed(5, runif(3)))
  expect_identical(.Random.seed, before)
  with_optional_seed(NULL, runif(1))
  expect_false(identical(.Random.seed, before))
})

test_that("a seed that is not one whole number is an error", {
  for (seed in list("a", 1.5, NA, 1:2, 1e12)) {
    expect_error(with_optional_seed(seed, runif(1)), "seed", class = "dynmmsbm_error")
  }
})

test_that("Dirichlet draws have the right mean and variance, however small the shapes", {
  withr::local_seed(1)
  for (total in c(1e-6, 0.02, 1, 30)) {
    mean <- c(0.2, 0.3, 0.5)
    draws <- draw_dirichlet(matrix(total * mean, 3, 40000))
    expect_equal(colSums(draws), rep(1, 40000))
    expect_equal(rowMeans(draws), mean, tolerance = 0.02)
    # The sampling error of these variances is under 1%.
    expect_within_factor(apply(draws, 1, var), mean * (1 - mean) / (total + 1), 1.04)
  }
})
