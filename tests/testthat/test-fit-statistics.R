test_that("with one group the accessors agree with glm()", {
  fit <- small_fit("one group")
  logit <- small_logit()
  observed <- !is.na(fit$Y)
  expect_equal(fitted(fit)[observed], unname(fitted(logit))[observed], tolerance = 1e-4)
  for (type in c("response", "pearson", "deviance")) {
    expect_equal(residuals(fit, type), unname(residuals(logit, type)), tolerance = 1e-4)
  }
  expect_equal(nobs(fit), nobs(logit))
  expect_equal(c(logLik(fit), AIC(fit), BIC(fit)), c(logLik(logit), AIC(logit), BIC(logit)),
               tolerance = 1e-6)
})

test_that("an unobserved dyad has a fitted value but no residual", {
  fit <- small_fit()
  dyads <- small_network()$dyads
  expect_equal(fitted(fit), plain_probability(fit, dyads))
  expect_equal(residuals(fit), dyads$y - plain_probability(fit, dyads))
})

test_that("the log-likelihood counts each free parameter once, and rises with real groups", {
  expect_equal(attr(logLik(small_fit("undirected")), "df"), 6 + 1 + 6 * 3 * 2)
  expect_equal(attr(logLik(small_fit("no covariates")), "df"), 4 + 2)
  expect_gt(logLik(small_fit()), logLik(small_fit("one group")))
})

test_that("formula() gives either formula", {
  fit <- small_fit()
  expect_equal(formula(fit), y ~ d + offset(exposure), ignore_formula_env = TRUE)
  expect_equal(formula(fit, "monad"), small_node_formula, ignore_formula_env = TRUE)
})
