scaling_of <- function(...) {
  columns <- list(...)
  learn_scaling(list(columns = columns, marks = rep(NA_integer_, length(columns))))
}

test_that("covariates are centred, and divided by two standard deviations unless binary", {
  scaling <- scaling_of(a = c(1, 2, 6, 7), b = c(0L, 1L, 1L, 1L), c = c(5, 9, 5, 5), d = rep(3, 4))
  expect_equal(scaling$centre, c(a = 4, b = 0.75, c = 6, d = 3))
  expect_equal(scaling$scale, c(a = 2 * sd(c(1, 2, 6, 7)), b = 1, c = 4, d = 1))
  expect_refusal(scaling_of(a = c(1, 2e200)), "covariate", "units")
})

test_that("coefficients on the user's scale give the same linear predictor", {
  a <- c(2000, NA, 2003, 2010, NA)
  predictors <- list(columns = list(a = a, b = c(1, 5, 2, 2, 8), a_missing = is.na(a) + 0L),
                     marks = c(3L, NA, NA), n = 5L)
  scaling <- learn_scaling(predictors)
  standard <- scale(predictor_matrix(predictors, scaling$fill), scaling$centre, scaling$scale)
  slopes <- cbind(c(1, -2, 3), c(0.5, 0, 1))
  user <- to_user_scale(slopes, scaling)
  expect_equal(predictor_matrix(predictors) %*% user$slopes + rep(user$shift, each = 5),
               standard %*% slopes)
  expect_equal(to_standard_scale(user$slopes, scaling), list(slopes = slopes, shift = -user$shift))
})

test_that("covariances come back on the user's scale", {
  dyads <- with_column(tidy_dyads, d = replace(1e4 * tidy_dyads$d + 3e4, 1:20, NA), e = 1:270 / 1e3)
  fit <- fit_logit(y ~ d + e, dyads, list(hessian = TRUE, missing = "indicator method"))
  logit <- glm(y ~ ifelse(is.na(d), 0, d) + e + is.na(d), binomial, dyads)
  ratio <- unname(fit$vcov_joint[1:4, 1:4] / vcov(logit))
  expect_equal(ratio, matrix(1, 4, 4), tolerance = 0.01)
})

test_that("a covariate far from zero keeps its slope when values are missing", {
  dyads <- with_cells(tidy_dyads, "d", 1:30, NA)
  expect_equal(fit_tables(with_column(dyads, d = dyads$d + 2000))$DyadCoef[["d"]],
               fit_tables(dyads)$DyadCoef[["d"]], tolerance = 1e-4)
})

test_that("a node formula without an intercept is not centred", {
  shifted <- with_column(tidy_nodes, x = tidy_nodes$x + 3)
  scaling <- fit_tables(nodes = shifted, node_formula = ~ 0 + x)$blueprint$node_scaling
  expect_equal(c(rescale_beta(array(1:2, c(1, 2, 1)), scaling, to_user_scale)),
               1:2 / (2 * sd(shifted$x)))
})

test_that("a weight scales as that many copies of its row would", {
  columns <- list(a = c(1, NA, 6, 7, 50), b = c(0L, 1L, 1L, 0L, 1L))
  weight <- c(3, 2, 1, 4, 9)
  weighted <- learn_scaling(list(columns = columns, marks = c(NA_integer_, NA)), 1:4, TRUE, weight)
  expect_equal(weighted, do.call(scaling_of, lapply(columns, `[`, rep(1:4, weight[1:4]))))
})
