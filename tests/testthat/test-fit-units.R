test_that("a fit of amounts does not depend on their units or their origin", {
  network <- draw_kind("gaussian", FALSE, 1, n.nodes = 25, activity = 1)
  fit_in <- function(origin, unit) {
    dyads <- with_column(network$dyads, y = origin + unit * network$dyads$y)
    fit <- fit_kind(network, data.dyad = dyads, activity = TRUE)
    list(estimates = list(
      (fit$BlockModel - origin) / unit, fit$DyadCoef / unit, sigma(fit) / unit, fit$MonadCoef,
      fit$MixedMembership, fit$NodeActivity / unit, fit$NodeDynamics[, "sd"] / unit,
      (fitted(fit) - origin) / unit, predict(fit, type = "score") + log(unit),
      c(logLik(fit)) + nobs(fit) * log(unit), (simulate(fit, 1, 1)[[1]] - origin) / unit
    ), errors = list(
      fit$vcov_dyad / unit^2, fit$vcov_dispersion / unit^2, fit$vcov_monad,
      covFX(fit, "x", 1)$Intervals$overall / unit, (block_rates(fit)$upper - origin) / unit
    ))
  }
  plain <- fit_in(0, 1)
  for (other in list(fit_in(0, 1e-12), fit_in(-3e15, 1e12), fit_in(1e6, 1))) {
    expect_equal(other$estimates, plain$estimates, tolerance = 1e-3)
    # Rounding decides when the messages of a difference have settled.
    expect_equal(other$errors, plain$errors, tolerance = 0.05)
  }
})

test_that("the units of an exposure only move the blockmodel", {
  network <- draw_kind("poisson", FALSE, 1, n.nodes = 20)
  network$dyads$e <- exp(cos(seq_len(nrow(network$dyads))) / 10)
  plain <- fit_kind(network, y ~ d + offset(log(e)))
  for (unit in c(1e-30, 1e30)) {
    fit <- fit_kind(network, y ~ d + offset(log(e * unit)))
    expect_equal(fit$BlockModel + log(unit), plain$BlockModel, tolerance = 1e-3)
    expect_equal(fitted(fit), fitted(plain), tolerance = 1e-3)
  }
})

test_that("held values and prior means of amounts are in the outcome's units", {
  network <- draw_kind("gaussian", FALSE, 1, n.nodes = 20)
  held <- list(BlockModel = rbind(c(14, NA), c(NA, NA)), DyadCoef = 0.25)
  fit <- fit_kind(network, control = list(fixed = held))
  expect_equal(unname(c(fit$BlockModel[1, 1], fit$DyadCoef)), c(14, 0.25))
  fit <- fit_kind(network, y ~ 1, ~1, n.blocks = 1, control = list(mu_block = 7, var_block = 1e-9))
  expect_equal(c(fit$BlockModel), 7, tolerance = 1e-4)
})
