with_rates <- function(rates, directed = TRUE) {
  as_parameters(qlogis(rates), numeric(), array(0, c(1, nrow(rates), 1)), directed)
}

test_that("log-odds stay exact where the probability rounds to 0 or 1", {
  fit <- small_fit("one group")
  dyads <- small_network()$dyads[1:7, ]
  dyads$exposure <- c(-5000, -600, -40, 0, 40, 600, 5000)
  expected <- drop(fit$BlockModel) + dyads$d * fit$DyadCoef[["d"]] + dyads$exposure
  expect_equal(predict(fit, dyads) - expected, numeric(7))
  expect_equal(predict(fit, dyads, type = "response"), plogis(expected))
  # A tiny probability keeps its digits too, down to the floor of exp(-500).
  expect_within_factor(predict(fit, dyads[3, ], type = "response"), plogis(expected[3]), 1 + 1e-8)
})

test_that("a covariate far from zero does not overflow", {
  fit <- small_fit()
  dyads <- small_network()$dyads[1:20, ]
  far <- fit
  far$BlockModel <- fit$BlockModel - 2000
  expect_equal(predict(far, transform(dyads, exposure = exposure + 2000)), predict(fit, dyads))
})

test_that("state probabilities far ahead reach the chain's stationary distribution", {
  fit <- with_uncertain_states(small_fit())
  # Each state has a group to itself, so that memberships are the states' probabilities.
  fit$MonadCoef <- array(c(20, -20, -20, 20), c(1, 2, 2))
  found <- ask_core("mm", fit, list(x = matrix(1, 7), period = c(1:6, 200L)))
  expect_equal(found, c(fit$Kappa, c(0.6, 0.8) / 1.4))
})

test_that("predictions bound the Dirichlet's parameters as the fit does", {
  # The prior holds log(alpha) at 30 and 22. So sure a Dirichlet is the fitted membership too.
  beyond <- array(c(30, 22), c(1, 2, 1))
  fit <- fit_tables(node_formula = ~1, control = list(mu_beta = beyond, var_beta = 1e-6))
  expect_says(expected <- predict(fit, new.data.monad = tidy_nodes, type = "mm"), "bound")
  # The integrals take the total as at most 10,000, which leaves a deviation of 0.005.
  expect_lt(max(abs(expected - fit$MixedMembership)), 0.005)
})

test_that("each end draws its role from its own membership", {
  withr::local_seed(1)
  rates <- rbind(c(0.9, 0, 0.2), c(0.1, 1, 0.4), c(0.6, 0.3, 0.05))
  shares <- cbind(c(0.1, 0.6, 0.3), c(0, 0, 1), c(0.5, 0.5, 0))
  pairs <- lapply(complete_pairs(3, directed = TRUE), rep, 10000)
  design <- list(sender = c(pairs$first, NA), receiver = c(pairs$second, NA), d = numeric())
  y <- draw_outcomes(with_rates(rates), design, list(membership = shares))
  expect_identical(which(is.na(y)), 60001L)
  expected <- t(shares) %*% rates %*% shares
  errors <- (tapply(y[-60001], pairs, mean) - expected) / sqrt(expected * (1 - expected) / 10000)
  expect_lt(max(abs(errors[row(errors) != col(errors)])), 4)
})

test_that("each pair ties with its mixture probability, once, and within its period", {
  withr::local_seed(1)
  shares <- cbind(c(1, 0), c(0.7, 0.3), c(0.1, 0.9), c(0, 1))
  n_periods <- 1500
  period <- rep(seq_len(n_periods), each = 4)
  for (directed in c(TRUE, FALSE)) {
    rates <- matrix(c(0.95, 0.05, if (directed) 0.5 else 0.05, 0.3), 2)
    nodes <- list(membership = shares[, rep(1:4, n_periods)])
    ties <- draw_ties(with_rates(rates, directed), period, nodes)
    expect_identical(period[ties$sender], period[ties$receiver])
    expect_identical(anyDuplicated(as.data.frame(ties)), 0L)
    seen <- table(lapply(ties, function(end) factor((end - 1) %% 4, 0:3))) / n_periods
    expected <- t(shares) %*% rates %*% shares
    possible <- if (directed) row(seen) != col(seen) else row(seen) < col(seen)
    expect_true(all(seen[!possible] == 0))
    errors <- (seen - expected) / sqrt(expected * (1 - expected) / n_periods)
    expect_lt(max(abs(errors[possible])), 4)
  }
})

test_that("rates of zero and one give no pair and every pair", {
  draw <- function(rate) {
    draw_ties(with_rates(matrix(rate), FALSE), rep(1L, 3), list(membership = matrix(1, 1, 3)))
  }
  expect_identical(draw(0), list(sender = integer(), receiver = integer()))
  expect_identical(draw(1), list(sender = c(1L, 1L, 2L), receiver = c(2L, 3L, 3L)))
})

test_that("a fit whose parameters were damaged is refused", {
  for (field in c("BlockModel", "DyadCoef", "MonadCoef", "Kappa", "TransitionKernel")) {
    fit <- small_fit()
    fit[[field]] <- c(fit[[field]], 0)
    expect_error(predict(fit), "shape", class = "dynmmsbm_error")
  }
})
