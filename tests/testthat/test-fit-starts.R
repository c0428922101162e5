start_for <- function(..., fit = tidy_fit(), directed = TRUE, n_states = 1L) {
  build_start(mmsbm_control(...), fit$blueprint, directed, 2L, n_states)
}

test_that("starting values are read on the user's scale", {
  start <- start_for(b_init_t = diag(2), gamma_init = 3,
                     beta_init = rbind(x = 1:2, "(Intercept)" = 3:4))
  d <- tidy_dyads$d
  x <- tidy_nodes$x
  expect_equal(start$gamma, 3 * 2 * sd(d))
  expect_equal(start$block, diag(2) + 3 * mean(d))
  expect_equal(start$beta[, , 1], rbind(3:4 + 1:2 * mean(x), 1:2 * 2 * sd(x)))
  expect_identical(unname(lengths(start_for())), integer(6))
})

test_that("memberships may be given for some node-periods, and fixed", {
  given <- cbind("3@2" = c(0.2, 0.8), "1@1" = c(0.33, 0.66), "1@9" = 0.5)
  expect_message(start <- start_for(mm_init_t = given, fixed_mm = "3@2"), "1@9")
  expect_equal(start$membership[, c(1, 2, 13)], cbind(c(1, 2) / 3, NA, c(0.2, 0.8)))
  expect_identical(which(start$fixed), 13L)
  for (method in estimators) {
    fit <- fit_tables(control = list(mm_init_t = given[, 1:2], fixed_mm = "3@2"), method = method)
    expect_equal(unname(fit$MixedMembership[, "3@2"]), c(0.2, 0.8))
  }
})

test_that("state probabilities follow their columns' names", {
  kappa <- rbind(c("3" = 1, "1" = 0, "2" = 0.5), c(0, 1, 0.5))
  expect_equal(start_for(kappa_init_t = kappa, n_states = 2L)$kappa[1, ], c(0, 0.5, 1))
})

test_that("starting values of the wrong shape are refused", {
  shares <- cbind("1@1" = c(0.5, 0.5))
  expect_refusal(start_for(b_init_t = diag(3)), "shape", "`b_init_t`", "2 by 2", "not 3 by 3")
  expect_refusal(start_for(b_init_t = matrix(1:4, 2), directed = FALSE), "shape", "symmetric")
  expect_refusal(start_for(gamma_init = 1:2), "shape", "`gamma_init`", "\"d\"")
  expect_refusal(start_for(beta_init = array(0, c(3, 2, 1))), "shape", "`beta_init`")
  expect_refusal(start_for(kappa_init_t = matrix(1, 1, 2)), "shape", "1 by 3")
  expect_refusal(start_for(mm_init_t = t(shares)), "shape", "2 rows")
  expect_refusal(start_for(mm_init_t = unname(shares)), "shape", "node@time", "\"1@1\"")
  expect_refusal(start_for(mm_init_t = cbind(shares, shares)), "shape", "each name once")
  expect_refusal(start_for(mm_init_t = shares * 3), "shape", "sum to one")
  expect_refusal(start_for(mm_init_t = shares, fixed_mm = c("2@1", "z")), "shape", "\"2@1\", \"z\"")
  expect_refusal(start_for(fixed_mm = "1@1"), "shape", "`mm_init_t`")
})
