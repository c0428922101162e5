net <- small_network()

test_that("tidy() with one group gives the table of glm()", {
  row <- tidy(small_fit("one group"), "DyadCoef", conf.int = TRUE, conf.level = 0.8)
  logit <- small_logit()
  expect_within_factor(unlist(row[-(1:4)]),
                       c(coef(summary(logit))["d", ], confint.default(logit, "d", 0.8)), 1.002)
})

test_that("tidy() labels each coefficient by its term, group and state", {
  fit <- small_fit()
  table <- tidy(fit)
  expect_named(table, c("param", "term", "group", "state", "estimate", "std.error", "statistic",
                        "p.value"))
  expect_equal(unique(table$param), c("DyadCoef", "MonadCoef", "BlockModel"))
  nodes <- table[table$param == "MonadCoef", ]
  expect_equal(nodes$estimate, fit$MonadCoef[as.matrix(nodes[c("term", "group", "state")])])
  expect_true(all(is.na(table[table$param != "MonadCoef", c("group", "state")])))
})

test_that("tidy() without standard errors keeps the estimates", {
  table <- tidy(small_fit("no errors"), conf.int = TRUE)
  expect_false(anyNA(table$estimate))
  expect_true(all(is.na(table[c("std.error", "p.value", "conf.low")])))
})

test_that("glance() describes the fit in one row", {
  fit <- small_fit("collapsed")
  expect_equal(glance(fit), data.frame(
    method = "collapsed", directed = TRUE, n.blocks = 2, n.states = 2, n.nodes = 18, n.periods = 6,
    nobs = sum(!is.na(net$dyads$y)), df = 4 + 1 + 24, logLik = fit$log_lik,
    objective = fit$LowerBound, iterations = fit$niter, converged = fit$converged,
    AIC = 2 * 29 - 2 * fit$log_lik, BIC = log(nobs(fit)) * 29 - 2 * fit$log_lik
  ))
})

test_that("augment() adds probabilities and residuals to the fit's dyads", {
  table <- augment(small_fit())
  expected <- plain_probability(small_fit(), net$dyads)
  expect_equal(table[["(sid)"]], net$dyads$sender)
  expect_equal(table$.fitted, expected)
  expect_equal(table$.resid, net$dyads$y - expected)
})

test_that("augment() keeps new data as they are, with residuals only for a given outcome", {
  fit <- small_fit()
  expected <- net$future
  expected$.fitted <- plain_probability(fit, net$future, plain_memberships(fit, net$nodes))
  expected$.resid <- expected$y - expected$.fitted
  expect_equal(augment(fit, net$future, net$nodes, forecast = TRUE), expected)
  unseen <- net$dyads[1:3, names(net$dyads) != "y"]
  expect_named(augment(fit, newdata = unseen), c(names(unseen), ".fitted"))
})

test_that("tidy() exponentiates estimates and limits, and nothing else", {
  expected <- tidy(small_fit(), conf.int = TRUE)
  scaled <- c("estimate", "conf.low", "conf.high")
  expected[scaled] <- exp(expected[scaled])
  expect_equal(tidy(small_fit(), conf.int = TRUE, exponentiate = TRUE), expected)
})

test_that("augment() has the kinds of prediction and residual that it has for glm()", {
  table <- augment(small_fit("one group"), type.predict = "link", type.residuals = "deviance")
  observed <- !is.na(table$y)
  expect_equal(table$.fitted[observed], unname(predict(small_logit()))[observed], tolerance = 1e-4)
  expect_equal(table$.resid, unname(residuals(small_logit())), tolerance = 1e-4)
})
