years <- withr::with_seed(1, {
  dyads <- subset(expand.grid(sender = 1:12, receiver = 1:12, time = 2000:2010), sender != receiver)
  dyads$treated <- dyads$sender %% 2
  dyads$link <- 0.3 * dyads$treated * (dyads$time - 2005) - 0.05 * (dyads$time - 2005)^2
  dyads$y <- rbinom(nrow(dyads), 1, plogis(dyads$link))
  dyads$count <- rpois(nrow(dyads), exp(dyads$link))
  dyads$amount <- dyads$link + rnorm(nrow(dyads))
  dyads
})

# nolint start: object_usage_linter. It cannot see the helpers in other files.
fit_years <- function(formula, ..., control = list()) {
  fit_tables(years, NULL, formula, n.blocks = 1, ...,
             control = c(list(hessian = TRUE, vi_iter = 500), control))
}
# nolint end

test_that("products and powers of a year get glm()'s estimates and errors, in every family", {
  for (case in list(c("y", "binomial"), c("count", "poisson"), c("amount", "gaussian"))) {
    formula <- reformulate("time * treated + I(time^2)", case[[1]])
    fit <- expect_no_message(fit_years(formula, family = case[[2]]))
    plain <- coef(summary(glm(formula, case[[2]], years)))[-1, ]
    expect_lt(max(abs(fit$DyadCoef - plain[, 1]) / plain[, 2]), 0.1)
    expect_within_factor(sqrt(diag(fit$vcov_dyad)), plain[, 2], 1.02)
  }
})

test_that("the sampler and the collapsed estimator have the same prior", {
  plain <- coef(summary(glm(y ~ time * treated, binomial, years)))[-1, ]
  drawn <- list(chains = 1, warmup = 50, draws = 200)
  for (method in c("collapsed", "mcmc")) {
    fit <- suppressMessages(fit_years(y ~ time * treated, method = method,
                                      control = if (method == "mcmc") drawn))
    expect_lt(max(abs(fit$DyadCoef - plain[, 1]) / plain[, 2]), 0.4)
    expect_within_factor(sqrt(diag(fit$vcov_dyad)), plain[, 2], 1.3)
  }
})

test_that("a fit with groups does not depend on origins, or on who formed a product", {
  net <- simulate_network("medium", n.nodes = 16, n.periods = 3, seed = 1)
  net$dyads$e <- net$dyads$sender %% 3 == 0
  net$nodes$w <- net$nodes$node %% 2
  fit <- function(dyads, nodes, ...) {
    fit_tables(dyads, nodes, ..., control = list(hessian = TRUE, vi_iter = 500, conv_tol = 1e-6))
  }
  near <- fit(net$dyads, net$nodes, y ~ d * e, ~ x * w)
  far <- fit(transform(net$dyads, d = d + 2000, e = e + 1, de = (d + 2000) * (e + 1)),
             transform(net$nodes, x = x + 2000, xw = (x + 2000) * w), y ~ d + e + de, ~ x + w + xw)
  expect_equal(far$LowerBound, near$LowerBound, tolerance = 1e-6)
  expect_equal(fitted(far), fitted(near), tolerance = 1e-3)
  for (param in c("DyadCoef", "MonadCoef")) {
    products <- lapply(list(far, near), function(own) {
      subset(tidy(own, param), term %in% c("de", "d:eTRUE", "xw", "x:w"), c(estimate, std.error))
    })
    expect_gt(nrow(products[[1]]), 0)
    expect_equal(products[[1]], products[[2]], tolerance = 0.01, ignore_attr = TRUE)
  }
})

test_that("given priors stay independent on the standardized scale, beside the default", {
  x <- model.matrix(~ time * treated + sender, years)[, -1]
  scale <- c(2 * sd(x[, 1]), 1, 2 * sd(x[, 3]), 2 * sd(x[, 4]))
  x <- scale(x, scale = scale)
  unit <- mean((years$amount - mean(years$amount))^2)
  expect_ridge <- function(control, precision, mean) {
    fit <- fit_years(amount ~ time * treated + sender, family = "gaussian", control = control)
    precision <- precision * fit$Dispersion^2 / unit
    ridge <- solve(crossprod(x) + precision, crossprod(x, years$amount) + precision %*% mean)
    expect_within_factor(fit$DyadCoef * scale, ridge, 1.002)
  }
  expect_ridge(list(var_gamma = 5), diag(4) / 5, numeric(4))
  precision <- 4 * cov(x) / 5
  precision[3, ] <- precision[, 3] <- c(0, 0, 1000, 0)
  expect_ridge(list(var_gamma = c(sender = 0.001), mu_gamma = c(sender = 2, time = 1)), precision,
               c(1, 0, 2, 0))
})

test_that("held and starting values are on the user's scale, however correlated the predictors", {
  held <- fit_years(y ~ time * treated, control = list(fixed = list(DyadCoef = c(treated = -500))))
  # Its start, without the covariates, has probabilities of zero.
  plain <- suppressWarnings(glm(y ~ time + time:treated + offset(-500 * treated), binomial, years))
  plain <- coef(summary(plain))[-1, ]
  expect_lt(max(abs(held$DyadCoef[-2] - plain[, 1]) / plain[, 2]), 0.1)
  expect_within_factor(sqrt(diag(held$vcov_dyad))[-2], plain[, 2], 1.02)

  nodes <- with_column(tidy_nodes, w = tidy_nodes$x + 0.1 * cos(1:30))
  fit <- function(...) {
    fit_tables(nodes = nodes, formula = y ~ d + I((d + 9)^2), node_formula = ~ x + w,
               method = "collapsed", control = list(...))
  }
  first <- fit(vi_iter = 500)
  again <- fit(vi_iter = 1, gamma_init = first$DyadCoef, b_init_t = first$BlockModel,
               beta_init = first$MonadCoef, mm_init_t = first$MixedMembership)
  expect_equal(again[c("DyadCoef", "MonadCoef")], first[c("DyadCoef", "MonadCoef")],
               tolerance = 0.3)
})

test_that("a year's cube is estimated, and errors that it leaves no digits for are refused", {
  formula <- y ~ time + I(time^2) + I(time^3)
  cubic <- fit_years(formula)
  plain <- glm(y ~ poly(time - 2005, 3, raw = TRUE), binomial, years)
  expect_lt(abs(cubic$DyadCoef[[3]] - coef(plain)[[4]]) / sqrt(vcov(plain)[4, 4]), 0.1)
  expect_within_factor(cubic$vcov_dyad[3, 3], vcov(plain)[4, 4], 1.02)
  expect_refusal(predict(cubic, se.fit = TRUE), "standard_errors", "poly")
  expect_refusal(covFX(cubic, "time", 1), "standard_errors", "poly")
  expect_identical(block_rates(cubic)$upper, NA_real_)
  square <- y ~ time + I(time^2)
  expect_within_factor(predict(fit_years(square), se.fit = TRUE)$se.fit,
                       predict(glm(square, binomial, years), se.fit = TRUE)$se.fit, 1.02)
})
