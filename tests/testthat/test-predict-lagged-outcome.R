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

test_that("lagged counts that explode are refused, and their logs do not", {
  withr::local_seed(1)
  dyads <- with_column(tidy_dyads, y = rnbinom(270, size = 1, mu = 3))
  ahead <- tidy_tables(n_periods = 6)$dyads[-(1:270), 1:3]
  with_slope <- function(formula, slope) {
    fit <- silent_fit(dyads, NULL, formula, n.blocks = 1, family = "negbin")
    fit$DyadCoef[[1]] <- slope
    fit
  }
  raw <- with_slope(y ~ lag(y), 0.3)
  expect_refusal(predict(raw, ahead, forecast = TRUE), "history", "explode", "log1p")
  expect_refusal(simulate(raw, 20), "history", "explode")
  expect_refusal(gof(raw), "history", "explode")
  # E(1 + y) is linear in the last count.
  logged <- with_slope(y ~ log1p(lag(y)), 1)
  logged$BlockModel[] <- log(0.5)
  forecast <- predict(logged, ahead[1:180, ], forecast = TRUE, type = "response")
  expect_within_factor(mean(forecast[91:180]), mean(0.5 * (1 + forecast[1:90])), 1.05)
})

test_that("a drawn outcome that a term cannot take is not blamed on the table", {
  dyads <- with_column(tidy_dyads, y = tidy_dyads$y + 1)
  for (formula in c(y ~ log(lag(y)), y ~ factor(lag(y)), y ~ cut(lag(y), 0:2))) {
    fit <- silent_fit(dyads, NULL, formula, n.blocks = 1, family = "poisson")
    expect_refusal(simulate(fit, seed = 1), "history", "draws outcomes", deparse(formula[[3]]))
  }
})

test_that("nothing is forecast from an outcome that cannot be drawn", {
  fit <- chain_fit(formula = y ~ lag(y) + offset(d))
  ahead <- with_column(tidy_tables(n_periods = 5)$dyads[-(1:270), ], y = NULL)
  forecast <- suppressMessages(predict(fit, with_cells(ahead, "d", 1, NA), forecast = TRUE))
  expect_equal(which(is.na(forecast)), c(1, 91))
  expect_refusal(predict(fit, ahead[91:180, ], forecast = TRUE), "history", "lag(y)", "no dyads")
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
  expect_refusal(predict(in_dyads, few, forecast = TRUE), "history", "far fewer pairs")
  expect_refusal(predict(in_nodes, NULL, data.frame(node = 1:9, time = 5), TRUE, "mm"), "history",
                 "no dyads")
})
