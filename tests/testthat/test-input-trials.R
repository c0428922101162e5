# nolint start: object_usage_linter. It cannot see the helpers in other files.
trial_dyads <- withr::with_seed(1, {
  n <- sample(0:9, 270, TRUE)
  s <- rbinom(270, n, plogis(tidy_dyads$d - 0.5))
  with_column(tidy_dyads, n = n, s = s, f = n - s, share = s / n, w = sample(3, 270, TRUE))
})
tried_dyads <- trial_dyads[trial_dyads$n > 0, ]
# nolint end

test_that("successes and failures are fitted as by glm(), with weights too", {
  tried <- trial_dyads$n > 0
  for (weights in list(NULL, trial_dyads$w)) {
    fit <- fit_logit(cbind(s, f) ~ d, trial_dyads, list(hessian = TRUE), weights = weights)
    plain <- do.call(glm, list(cbind(s, f) ~ d, binomial, trial_dyads, weights))
    expect_equal(unname(c(fit$BlockModel, fit$DyadCoef)), unname(coef(plain)), tolerance = 1e-4)
    expect_within_factor(fit$vcov_dyad, vcov(plain)[2, 2], 1.001)
    expect_equal(c(logLik(fit)), c(logLik(plain)), tolerance = 1e-6)
    expect_equal(fitted(fit), unname(fitted(plain)), tolerance = 1e-4)
    for (type in c("response", "pearson", "deviance")) {
      expected <- replace(unname(residuals(plain, type)), !tried, NA)
      expect_equal(residuals(fit, type), expected, tolerance = 1e-4)
      expect_equal(augment(fit, type.residuals = type)$.resid, expected, tolerance = 1e-4)
    }
    expect_equal(nobs(fit), sum(weights[tried] %||% tried))
  }
  expect_equal(predict(fit, tried_dyads, type = "score"),
               with(tried_dyads, dbinom(s, n, fitted(fit)[tried], log = TRUE)))
})

test_that("successes and shares are drawn with the spread of their trials", {
  expect_binomial <- function(successes, n, p) {
    z <- (successes - n * p) / sqrt(n * p * (1 - p))
    expect_lt(abs(mean(z)), 4 / sqrt(length(z)))
    expect_within_factor(mean(z^2), 1, 1.12)
  }
  fit <- fit_logit(cbind(s, n - s) ~ d, trial_dyads)
  expect_equal(rowSums(simulate(fit)[[1]]), trial_dyads$n)
  new <- with_column(tidy_dyads, n = 40)
  expect_binomial(sapply(simulate(fit, 10, 1, new), `[`, TRUE, 1), 40, fitted(fit))
  shares <- fit_logit(share ~ d, tried_dyads, weights = "n")
  expect_binomial(simplify2array(simulate(shares, 10, 1)) * tried_dyads$n, tried_dyads$n,
                  fitted(shares))
  expect_refusal(simulate(fit, new.data.dyad = tidy_dyads), "outcome", "trials")
})

test_that("each trial has roles of its own", {
  design <- list(sender = rep(1L, 2000), receiver = rep(2L, 2000), trials = rep(20, 2000),
                 d = matrix(0, 2000, 0), x = matrix(1, 2), period = c(1L, 1L))
  model <- as_parameters(qlogis(rbind(c(0.9, 0.1), c(0.1, 0.9))), numeric(), array(0, c(1, 2, 1)))
  nodes <- list(membership = cbind(c(0.8, 0.2), c(0.7, 0.3)))
  shares <- withr::with_seed(1, draw_outcomes(model, design, nodes))
  p <- 0.9 * 0.62 + 0.1 * 0.38
  expect_within_factor(mean(shares), p, 1.02)
  expect_within_factor(var(shares), p * (1 - p) / 20, 1.15)
})

test_that("shares of an unknown number of trials are not drawn", {
  for (weights in list(NULL, "w")) {
    fit <- fit_logit(share ~ d, tried_dyads, weights = weights)
    expect_refusal(simulate(fit), "outcome", "trials", "cbind(successes, failures)")
  }
  expect_refusal(gof(fit_logit(share ~ d, tried_dyads)), "outcome", "trials")
})

test_that("what cannot be successes and failures is refused", {
  fit_to <- function(dyads = trial_dyads, ...) fit_logit(cbind(s, n - s) ~ 1, dyads, ...)
  expect_refusal(fit_to(with_cells(trial_dyads, "s", 4, 12)), "outcome", "row 4", "whole numbers")
  expect_refusal(fit_to(with_cells(trial_dyads, "n", 4, 9.5)), "outcome", "row 4")
  expect_refusal(fit_logit(cbind(s, f) ~ 1, with_column(trial_dyads, f = factor(trial_dyads$f))),
                 "outcome", "not text")
  expect_refusal(fit_to(rbind(tried_dyads, transform(tried_dyads[1, ], s = 2 * s, n = 2 * n))),
                 "duplicate", "trials")
  expect_refusal(fit_to(family = "poisson"), "outcome", "binomial")
  expect_refusal(fit_to(absent.dyads = "zero"), "option", "trials")
  expect_refusal(fit_tables(tried_dyads[tried_dyads$s > 0, ], NULL, share ~ 1,
                            absent.dyads = "zero"), "option", "one group")
})

test_that("a share's two rows have its binomial likelihood", {
  design <- list(sender = 1:4, y = c(0.25, 1, NA, 0), trials = c(4, 2, 0, 3), weight = 5:8,
                 family = "binomial")
  rows <- split_shares(design, list(n_blocks = 2, method = "marginal"))
  expect_equal(rows[c("sender", "y", "weight")],
               list(sender = c(1:4, 1), y = c(1, 1, NA, 0, 0), weight = c(5, 12, 7, 24, 15)))
})

test_that("shares recover the truth when memberships are mixed", {
  block <- rbind(c(2, -2), c(-2, 1))
  net <- simulate_network(n.nodes = 100, n.periods = 1, BlockModel = block, directed = FALSE,
                          MonadCoef = rbind(0, c(0.7, -0.7)), DyadCoef = 0.5, seed = 1)
  dyads <- net$dyads
  share <- net$truth$MixedMembership
  p <- Reduce(`+`, Map(function(g, h) {
    share[g, dyads$sender] * share[h, dyads$receiver] * plogis(block[g, h] + 0.5 * dyads$d)
  }, row(block), col(block)))
  dyads$s <- withr::with_seed(1, rbinom(nrow(dyads), 10, p))
  fit <- fit_tables(dyads, net$nodes, cbind(s, 10 - s) ~ d, directed = FALSE,
                    control = list(vi_iter = NULL))
  # Four times their spread over networks.
  expect_lt(abs(fit$DyadCoef[["d"]] - 0.5), 0.1)
  expect_lt(max(abs(sort(fit$BlockModel) - sort(block))), 0.5)
})
