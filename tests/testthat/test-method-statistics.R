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

test_that("stochastic steps count the dyads that they set aside", {
  for (method in estimators) {
    dyads <- tidy_tables(30)$dyads
    fit <- fit_logit(y ~ d, dyads, list(svi = TRUE), method = method)
    # The hundredth that is set aside is worth 17 of the log-likelihood.
    expect_lt(abs(logLik(fit) - logLik(stats::glm(y ~ d, stats::binomial, dyads))), 1)
  }
})

test_that("criteria are compared only on one scale", {
  fit <- small_fit()
  other <- small_fit("no covariates")
  expect_silent(table <- AIC(fit, other, small_logit(), k = 3))
  expect_equal(table[1:2, ], data.frame(df = c(29, 6), AIC = -2 * c(fit$log_lik, other$log_lik) +
                                          3 * c(29, 6), row.names = c("fit", "other")))
  expect_silent(BIC(paired_fits()$table, paired_fits()$edges))
  expect_says(AIC(fit, small_fit("collapsed")), "different estimators")
  expect_says(BIC(small_fit("collapsed"), small_logit()), "different estimators")
  reversed <- fit_tables(with_column(tidy_dyads, y = rev(tidy_dyads$y)))
  expect_says(BIC(tidy_fit(), reversed), "same dyads and outcomes")
})

test_that("model.frame() has the fit's rows, with the terms that model.response() needs", {
  fit <- small_fit()
  frame <- model.frame(fit)
  expect_equal(unname(stats::model.response(frame)), small_network()$dyads$y)
  expect_equal(stats::model.offset(frame), small_network()$dyads$exposure)
  expect_identical(colnames(stats::model.matrix(small_node_formula, model.frame(fit, "monad"))),
                   rownames(fit$MonadCoef))
})

test_that("terms() and family() describe the formulas and the ties", {
  fit <- small_fit()
  expect_identical(labels(terms(fit)), "d")
  expect_identical(labels(terms(fit, "monad")), labels(terms(small_node_formula)))
  expect_identical(family(fit)[c("family", "link")], binomial()[c("family", "link")])
  skip_if_not_installed("MASS")
  fit[c("family", "Dispersion")] <- list("negbin", c(size = 2.5))
  describe <- function(family) {
    with(family, list(family, link, linkfun(2), mu.eta(2), variance(2), dev.resids(0:3, 2, 1)))
  }
  expect_equal(describe(family(fit)), describe(MASS::negative.binomial(2.5)))
})
