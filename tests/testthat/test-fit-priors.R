priors_for <- function(..., n_states = 2L, offset = NULL, weight = NULL, method = "marginal") {
  design <- list(d = list(a = 1, `\`b c\`` = 1), x = cbind(`(Intercept)` = 1, x = 1),
                 d_apart = TRUE, x_apart = TRUE, family = "binomial",
                 y = c(1, 0, 0, 0, NA), offset = offset, weight = weight)
  build_priors(mmsbm_control(...), design,
               list(n_blocks = 3L, n_states = n_states, method = method))
}

test_that("the blockmodel's prior is centred on the density unless given", {
  expect_equal(priors_for()$block_mean, matrix(qlogis(0.25), 3, 3))
  expect_equal(priors_for(offset = c(2, 2, 2, 2, 9))$block_mean[[1]], qlogis(0.25) - 2)
  weighted <- priors_for(offset = c(9, 0, 0, 0, 5), weight = c(1, 2, 3, 4, 7))
  expect_equal(weighted$block_mean[[1]], qlogis(0.1) - 0.9)
  expect_equal(priors_for(assortative = TRUE)$block_mean, 10 * diag(3) - 5)
  expect_equal(priors_for(assortative = FALSE)$block_mean, 5 - 10 * diag(3))
  expect_equal(priors_for(assortative = TRUE, mu_block = c(1, 0))$block_mean, diag(3))
  expect_equal(priors_for(var_block = c(2, 1))$block_var, diag(3) + 1)
})

test_that("only the paper's estimator has the paper's prior for the blockmodel", {
  expect_equal(priors_for(method = "collapsed")$block_var, matrix(5, 3, 3))
  expect_equal(priors_for(method = "mcmc")$block_var, matrix(25, 3, 3))
  expect_equal(priors_for(var_block = c(off = 1))$block_var, 24 * diag(3) + 1)
})

test_that("priors may be set for some predictors by name", {
  expect_equal(priors_for(mu_gamma = 2)$gamma_mean, c(2, 2))
  expect_equal(priors_for(var_gamma = c("b c" = 1))$gamma_var, c(5, 1))
  prior <- priors_for(var_beta = array(1:6, c(1, 3, 2), list("x")))$beta_var
  expect_equal(prior, array(rbind(5, 1:6), c(2, 3, 2)))
  expect_equal(priors_for(mu_beta = rbind(x = 1:3), n_states = 1L)$beta_mean[2, , 1], 1:3)
})

test_that("a tight prior holds its coefficient, on the standardized scale", {
  fit <- fit_tables(control = list(mu_gamma = 3, var_gamma = 1e-4, vi_iter = 200))
  expect_equal(fit$DyadCoef[["d"]], 3 / (2 * sd(tidy_dyads$d)), tolerance = 0.01)
})

test_that("priors of the wrong shape are refused", {
  expect_refusal(priors_for(mu_block = 1:3), "shape", "`mu_block`", "length 3")
  expect_refusal(priors_for(mu_gamma = 1:3), "shape", "3 predictors", "has 2")
  expect_refusal(priors_for(mu_gamma = c(z = 1)), "shape", "\"z\"", "\"a\"")
  expect_refusal(priors_for(var_beta = array(1, c(2, 2, 2))), "shape", "3 groups", "2 by 2 by 2")
  expect_refusal(priors_for(mu_beta = c(x = 1)), "shape", "an array")
})
