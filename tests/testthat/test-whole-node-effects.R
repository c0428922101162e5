# What `activity` and `persistence` are for, on known truths and on real networks.

test_that("the political blogs fall on their own sides", {
  skip_if_not_installed("igraph")
  blogs <- political_blogs(directed = FALSE)
  fit <- fit_sides(blogs, activity = TRUE, control = list(hessian = FALSE))
  expect_gte(fitted_share_on_side(fit, blogs$side), 0.94)
})

test_that("planted groups are found among hubs", {
  network <- planted_hubs(1500, seed = 1)
  fit <- fit_sides(network, activity = TRUE, control = list(hessian = FALSE, nstart = 1))
  expect_gte(fitted_share_on_side(fit, network$side), 0.98)
})

test_that("the students' friendships are forecast better than by the last period's memberships", {
  expect_lt(forecast_log_loss(dynamic_networks$students(), activity = TRUE, persistence = TRUE),
            0.465)
})

test_that("known effects are recovered, and absent ones are found to be small", {
  fit_to <- function(...) {
    network <- simulate_network("medium", n.nodes = 80, states = rep(1, 8), seed = 1, ...,
                                BlockModel = rbind(c(1, -2.5), c(-2, 0.5)),
                                MonadCoef = rbind(-0.5, c(0.5, -0.5)))
    fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes,
                 n.blocks = 2, activity = TRUE, persistence = TRUE,
                 mmsbm.control = list(seed = 1, nstart = 1, threads = 2, hessian = FALSE))
    c(fit, list(truth = network$truth))
  }
  fit <- fit_to(activity = c(0.7, 0.8), persistence = c(1, 0.9))
  expect_within_factor(fit$NodeDynamics[, "sd"], c(0.7, 0.7, 1), 1.35)
  expect_lt(max(abs(fit$NodeDynamics[, "rho"] - c(0.8, 0.8, 0.9))), 0.15)
  expect_gt(stats::cor(c(fit$NodeActivity), c(fit$truth$NodeActivity)), 0.85)
  # A leaning that does not last can pass for the Dirichlet's spread, so only its covariance with
  # the next period's must vanish. Above, that is 0.9.
  absent <- fit_to()$NodeDynamics
  expect_lt(max(absent[1:2, "sd"]), 0.1)
  expect_lt(absent["leaning", "rho"] * absent["leaning", "sd"]^2, 0.2)
})

test_that("activities that drift do not take up what the groups explain", {
  network <- simulate_network("medium", activity = c(0.7, 0.8), seed = 1)
  fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes,
               n.blocks = 2, n.hmmstates = 2, activity = TRUE, persistence = TRUE,
               mmsbm.control = list(seed = 1, nstart = 1, threads = 2, hessian = FALSE))
  # No activity can change this contrast.
  assortativity <- function(of) sum(of$BlockModel * (2 * diag(2) - 1))
  expect_within_factor(assortativity(fit), assortativity(network$truth), 1.08)
})

test_that("groups that no node ever leaves give a fit that settles", {
  withr::local_seed(1)
  dyads <- array_dyads(array(0, c(40, 40, 6)), directed = FALSE)
  dyads$y <- stats::rbinom(nrow(dyads), 1,
                           stats::plogis(-3 + 4 * (dyads$from %% 3 == dyads$to %% 3)))
  fit_with <- function(...) {
    mmsbm(y ~ 1, ~1, "from", "to", timeID = "time", data.dyad = dyads, n.blocks = 3, ...,
          directed = FALSE,
          mmsbm.control = list(seed = 1, nstart = 1, threads = 1, hessian = FALSE))
  }
  fit <- fit_with(activity = TRUE, persistence = TRUE)
  expect_true(fit$converged)
  expect_equal(fitted_share_on_side(fit, 1:40 %% 3), 1)
  expect_gt(fit$NodeDynamics["leaning", "rho"], 0.95)
  expect_lt(max(abs(fit$BlockModel - (4 * diag(3) - 3))), 0.8)
  expect_gt(fit$log_lik, fit_with()$log_lik)
})

test_that("one group with activity is a logit with a random effect for each end", {
  network <- effect_network()
  dyads <- network$dyads
  fit <- mmsbm(y ~ d, ~1, "sender", "receiver", timeID = "time", data.dyad = dyads, n.blocks = 1,
               activity = TRUE, mmsbm.control = list(seed = 1, conv_tol = 1e-7, var_block = 1e6,
                                                     var_gamma = 1e6))
  x <- cbind(1, dyads$d, outer(dyads$sender, 1:24, `==`), outer(dyads$receiver, 1:24, `==`))
  laplace <- function(sd, coefficients = c(fit$BlockModel, fit$DyadCoef)) {
    precision <- diag(c(0, 0, rep(sd^-2, each = 24)))
    theta <- c(coefficients, numeric(48))
    own <- -(1:2)
    for (step in 1:10) {
      p <- stats::plogis(drop(x %*% theta))
      information <- crossprod(x, x * p * (1 - p)) + precision
      slope <- crossprod(x, dyads$y - p) - precision %*% theta
      theta[own] <- theta[own] + solve(information[own, own], slope[own])
    }
    value <- sum(stats::dbinom(dyads$y, 1, p, log = TRUE)) - sum(theta * precision %*% theta) / 2 -
      24 * sum(log(sd)) - c(determinant(information[own, own])$modulus) / 2
    list(covariance = solve(information), value = value)
  }
  sd <- unname(fit$NodeDynamics[, "sd"])
  expected <- laplace(sd)
  top <- stats::optim(c(0, 0), function(own) -laplace(sd, own)$value, method = "BFGS")$par
  expect_lt(max(abs(c(fit$BlockModel, fit$DyadCoef) - top) / sqrt(diag(expected$covariance)[1:2])),
            0.05)
  expect_equal(unname(fit$vcov_joint[1:2, 1:2]), expected$covariance[1:2, 1:2], tolerance = 0.01)
  expect_lt(abs(fit$log_lik - expected$value), 1)
  best <- stats::optim(sd, function(sd) -laplace(sd)$value, control = list(reltol = 1e-6))$par
  # The fit's determinant leaves out what the nodes share, which is about one of their 24
  # directions.
  expect_equal(sd, best, tolerance = 1 / 24)
})
