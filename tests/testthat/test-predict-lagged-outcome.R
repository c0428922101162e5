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

test_that("drawn ties reach the next period through reverse()", {
  fit <- chain_fit(formula = y ~ lag(reverse(y)))
  fit$DyadCoef[] <- c(60, 30)
  fit$BlockModel[] <- -30
  dyads <- tidy_tables(n_nodes = 20)$dyads
  drawn <- simulate(fit, seed = 1)[[1]]
  later <- dyads$time > 1
  expect_equal(drawn[later],
               with(dyads, dyad_value(dyads, drawn, receiver, sender, time - 1))[later])
  expect_within_factor(mean(drawn[!later]), 0.5, 1.2)
})

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# A node sends to everyone if it received an odd number of ties, and else to no one. In the first
# period it tosses a coin.
parity_fit <- function(dyads, nodes = NULL, ...) {
  fit <- silent_fit(dyads, nodes, y ~ 1, ~ I(degree(lag(y), "in") %% 2), ...)
  fit$BlockModel[] <- c(30, -30)
  fit$MonadCoef[] <- c(-19, 38, 9, 19, -38, -29)
  fit
}

expect_parity <- function(dyads, y) {
  odd <- node_sum(dyads, y, dyads$sender, dyads$time - 1, "receiver") %% 2
  expect_setequal(odd[dyads$time > 1], 0:1)
  expect_equal(y[dyads$time > 1], odd[dyads$time > 1])
}
# nolint end

test_that("drawn ties reach the next period's memberships through degree()", {
  dyads <- tidy_tables(n_nodes = 9)$dyads
  nodes <- tidy_tables(n_nodes = 9)$nodes
  expect_parity(dyads, simulate(parity_fit(dyads), 1, 2, NULL, nodes)[[1]])
  fit <- parity_fit(dyads[dyads$y == 1, ], nodes, absent.dyads = "zero")
  ties <- simulate(fit, 1, 2, NULL, nodes)[[1]]
  expect_parity(dyads, or_zero(dyad_value(ties, rep(1, nrow(ties)), dyads$sender, dyads$receiver,
                                          dyads$time)))
})

test_that("a forecast of several periods carries degrees forward, in either formula", {
  withr::local_options(cli.progress_show_after = Inf)
  dyads <- tidy_tables(n_nodes = 9, n_periods = 6)$dyads
  ahead <- dyads$time > 3
  in_nodes <- parity_fit(dyads[!ahead, ])
  in_dyads <- silent_fit(dyads[!ahead, ], NULL, y ~ sender(degree(lag(y), "in") %% 2), n.blocks = 1)
  in_dyads$BlockModel[] <- -30
  in_dyads$DyadCoef[[1]] <- 60
  y <- dyads$y
  for (time in 4:6) {
    now <- dyads$time == time
    y[now] <- node_sum(dyads, y, dyads$sender[now], time - 1, "receiver") %% 2
  }
  expect_setequal(y[dyads$time == 6], 0:1)
  for (fit in list(in_nodes, in_dyads)) {
    expect_equal(predict(fit, dyads[ahead, 1:3], forecast = TRUE, type = "response"), y[ahead])
  }
  memberships <- predict(in_nodes, dyads[ahead, 1:3], forecast = TRUE, type = "mm")
  expect_equal(unname(memberships[1, ]), y[ahead][!duplicated(dyads[ahead, c("sender", "time")])])
  few <- dyads[dyads$time %in% 4:5 & abs(dyads$sender - dyads$receiver) == 1, 1:3]
  expect_says(predict(in_dyads, few, forecast = TRUE), "far fewer pairs")
})
