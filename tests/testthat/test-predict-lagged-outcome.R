# nolint start: object_usage_linter. It cannot see the helpers in other files.
# With one group each dyad is a two-state Markov chain, whose probabilities are known exactly.
chain_fit <- function(outcome = identity, formula = y ~ lag(y)) {
  dyads <- tidy_tables(n_nodes = 20)$dyads
  dyads$y <- outcome(dyads$y)
  suppressMessages(fit_tables(dyads, NULL, formula, n.blocks = 1, control = list(vi_iter = 99)))
}
# nolint end

after <- function(fit, tie) c(stats::plogis(c(fit$BlockModel) + fit$DyadCoef[[1]] * tie))

test_that("simulated periods follow the simulated ones before them, whatever the outcome's type", {
  for (outcome in list(identity, as.logical, function(y) c("no", "yes")[y + 1])) {
    fit <- chain_fit(outcome)
    draws <- do.call(cbind, simulate(fit, 20, seed = 1))
    before <- draws[1:760, ]
    rates <- tapply(draws[-(1:380), ], before, mean)
    expect_lt(max(abs(rates - after(fit, 0:1)) / sqrt(0.25 / table(before))), 4)
  }
})

test_that("a forecast of several periods sums over the outcomes in between", {
  fit <- chain_fit()
  ahead <- tidy_tables(n_nodes = 20, n_periods = 5)$dyads[-(1:1140), 1:3]
  forecast <- predict(fit, ahead, forecast = TRUE, type = "response")
  first <- after(fit, fit$Y[761:1140])
  expect_equal(forecast[1:380], first)
  error <- forecast[381:760] - (first * after(fit, 1) + (1 - first) * after(fit, 0))
  spread <- diff(after(fit, 0:1)) * sqrt(first * (1 - first) / forecast_paths)
  expect_within_factor(sqrt(mean((error / spread)^2)), 1, 1.2)
  expect_identical(predict(fit, ahead, forecast = TRUE, type = "response"), forecast)
})

test_that("an outcome that a drawn tie cannot stand for gets a warning", {
  fit <- chain_fit(function(y) y * rep_len(1:3, length(y)), I(y > 0) ~ lag(y))
  expect_says(simulate(fit), "given the observed earlier ones")
})
