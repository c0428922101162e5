# nolint start: object_usage_linter. It cannot see the helpers in other files.
amounts <- withr::with_seed(1, {
  dyads <- tidy_tables(n_nodes = 6, n_periods = 5)$dyads
  dyads$v <- 1 + c(t(apply(matrix(rnorm(150, 0, 0.5), 30), 1, cumsum)))
  with_column(dyads, a = exp(dyads$v), count = rpois(150, 1.2), root = abs(dyads$v))
})

drawn_from <- function(formula, family, dyads = amounts, ...) {
  fit <- silent_fit(dyads, NULL, formula, n.blocks = 1, family = family, ...)
  simulate(fit, seed = 1)
}
# nolint end

test_that("a transformed outcome is drawn as a column that holds the transform would be", {
  plain <- drawn_from(v ~ lag(v), "gaussian")
  for (formula in c(log(a) ~ lag(log(a)), log(a) ~ log(lag(a)), log(a) ~ lag(log2(a)),
                    I(2 * log(sqrt(a))) ~ lag(log(a)), I(-log(1 / a)) ~ lag(log(a)))) {
    expect_equal(drawn_from(formula, "gaussian"), plain, tolerance = 1e-4)
  }
  # Some drawn roots are negative.
  dyads <- with_column(amounts, a = amounts$root^2, z = c(scale(amounts$root^2)))
  expect_equal(drawn_from(sqrt(a) ~ sqrt(lag(reverse(a), default = 4)), "gaussian", dyads),
               drawn_from(root ~ lag(reverse(root), default = 2), "gaussian"))
  expect_equal(drawn_from(scale(a) ~ lag(scale(a)), "gaussian", dyads),
               drawn_from(z ~ lag(z), "gaussian", dyads), tolerance = 1e-4)
  expect_equal(drawn_from(log(a) ~ lag(sqrt(a)), "gaussian"),
               drawn_from(v ~ lag(exp(v / 2)), "gaussian"), tolerance = 1e-4)
})

test_that("a forecast of a logged amount follows the linear recursion", {
  fit <- silent_fit(amounts[amounts$time <= 3, ], NULL, log(a) ~ log(lag(a)), n.blocks = 1,
                    family = "gaussian")
  step <- function(v) c(fit$BlockModel) + fit$DyadCoef[[1]] * v
  forecast <- predict(fit, amounts[amounts$time > 3, 1:3], forecast = TRUE)
  expect_equal(forecast[1:30], step(amounts$v[61:90]))
  expect_lt(max(abs(forecast[31:60] - step(forecast[1:30]))), 4 * sigma(fit) / sqrt(forecast_paths))
})

test_that("a condition is drawn as its column would be, however its lag is written", {
  dyads <- with_column(amounts, y = amounts$count > 0)
  plain <- drawn_from(y ~ lag(y), "binomial", dyads)
  for (formula in c(I(count > 0) ~ lag(I(count > 0)), count > 0 ~ lag(count > 0),
                    as.numeric(count > 0) ~ I(lag(count) > 0))) {
    expect_equal(drawn_from(formula, "binomial"), plain)
  }
  nodes <- unique(data.frame(node = dyads$sender, time = dyads$time))
  by_degree <- function(formula, node_formula, dyads, ...) {
    simulate(silent_fit(dyads, nodes, formula, node_formula, ...), 1, 1, NULL, nodes)[[1]]
  }
  expect_equal(by_degree(I(count > 0) ~ 1, ~ degree(lag(count) > 0), dyads),
               by_degree(y ~ 1, ~ degree(lag(y)), dyads))
  edges <- dyads[dyads$y, ]
  expect_equal(by_degree(I(count > 0) ~ 1, ~ lag(degree(count > 0)), edges, absent.dyads = "zero"),
               by_degree(y ~ 1, ~ lag(degree(y)), edges, absent.dyads = "zero"))
})

test_that("a lag that the outcome does not determine is refused where it would be drawn", {
  past <- amounts$time <= 3
  fit <- silent_fit(amounts[past, ], NULL, I(count > 0) ~ lag(count), n.blocks = 1)
  expect_refusal(simulate(fit), "history", "lag(count)", "lag(I(count > 0))")
  expect_refusal(predict(fit, amounts[!past, 1:3], forecast = TRUE), "history", "lag(count)")
  expect_equal(predict(fit, amounts[!past, ], forecast = TRUE),
               c(fit$BlockModel) + fit$DyadCoef[[1]] * amounts$count[61:120])
  expect_length(simulate(fit, new.data.dyad = amounts[91:120, 1:3])[[1]], 30)
})

test_that("drawn successes reach the next period, with the trials that were given", {
  dyads <- with_column(amounts, n = rep_len(c(0, 3:8), 150))
  dyads$s <- pmin(dyads$count, dyads$n)
  fit <- silent_fit(dyads, NULL, cbind(s, n - s) ~ lag(s, default = 0), n.blocks = 1)
  # All succeed after none did, and else none.
  fit$BlockModel[] <- 30
  fit$DyadCoef[] <- -60
  s <- simulate(fit, seed = 1)[[1]][, "successes"]
  expect_equal(s, dyads$n * (c(numeric(30), s[1:120]) == 0))
  ahead <- data.frame(sender = 1, receiver = 2, time = 6:8, n = c(2, 9, 9))
  expect_equal(predict(fit, ahead, forecast = TRUE, type = "response"),
               as.numeric(c(dyads$s[121] == 0, dyads$s[121] > 0, dyads$s[121] == 0)))
  expect_refusal(predict(fit, ahead[1:3], forecast = TRUE), "outcome", "trials")
})
