shown <- function(fit) gsub("\\s+", " ", paste(utils::capture.output(print(fit)), collapse = " "))
medium <- simulate_network("medium", n.nodes = 60, seed = 1)

test_that("a sound fit raises nothing", {
  expect_silent(fit <- fit_simulated(medium))
  found <- fit$diagnostics
  expect_true(found$converged && found$positive_definite && !found$runaway)
  for (name in c("empty_groups", "alike_groups", "empty_states", "alike_states")) {
    expect_identical(c(found[[name]]), integer())
  }
  expect_identical(found[c("ending", "beats_one_group")],
                   list(ending = "converged", beats_one_group = TRUE))
  expect_equal(found$starts$agreement[which.max(found$starts$objective)], 1)
  expect_match(shown(fit), "Converged after")
})

test_that("no convergence gives a warning that says what to try", {
  for (method in estimators) {
    expect_warning(
      fit <- fit_simulated(medium, method, vi_iter = 4), "vi_iter",
      class = "dynmmsbm_warning_convergence"
    )
    expect_identical(fit$niter, 4L)
    expect_match(shown(fit), "did not converge in 4 iterations")
  }
})

test_that("the collapsed estimator's runaway concentration is reported", {
  fit <- fit_simulated(simulate_network("hard", seed = 1), "collapsed", hessian = FALSE)
  expect_true(fit$diagnostics$runaway)
  expect_match(shown(fit), "ran away.*marginal")
})

test_that("groups and states that priors empty or make alike are named", {
  starved <- array(c(0, 0, -15), c(1, 3, 1), list("(Intercept)"))
  control <- list(mu_beta = starved, var_beta = 0.01, vi_iter = 200)
  fit <- fit_tables(n.blocks = 3, method = "marginal", control = control)
  expect_identical(fit$diagnostics$empty_groups, 3L)
  expect_match(shown(fit), "Empty groups: 3. Lower `n.blocks`")

  fit <- fit_tables(n.hmmstates = 2, control = list(var_block = 1e-4, var_beta = 1e-4))
  expect_identical(fit$diagnostics$alike_groups, cbind(1L, 2L))
  expect_identical(fit$diagnostics$alike_states, cbind(1L, 2L))
  expect_match(shown(fit), "Indistinguishable states: 1 and 2. Lower `n.hmmstates`")

  # Pure memberships cannot be in a state that mixes everyone evenly.
  mixing <- array(c(-4, -4, 8, 8), c(1, 2, 2), list("(Intercept)"))
  fit <- fit_simulated(simulate_network("easy", n.nodes = 30, seed = 1), mu_beta = mixing,
                       conv_tol = 1e-7)
  expect_identical(fit$diagnostics$empty_states, 2L)
  expect_equal(fit$MonadCoef[1, , 2], c(8, 8), tolerance = 1e-3, ignore_attr = TRUE)
})

test_that("a state that no period is in cannot distort a forecast", {
  network <- simulate_network("easy", n.nodes = 30, seed = 1)
  fit <- fit_simulated(network, kappa_init_t = rbind(rep(1, 9), 0))
  expect_identical(fit$diagnostics$empty_states, 2L)
  expect_identical(fit$MonadCoef[, , 2], fit$MonadCoef[, , 1])
  expect_gt(fit$vcov_monad["State 2:Group 1:(Intercept)", "State 2:Group 1:(Intercept)"], 4.99)
})

test_that("a saddle point is reported, and has no errors", {
  # From a start that treats both groups alike, no gradient tells them apart.
  network <- simulate_network("easy", n.nodes = 20, n.periods = 1, seed = 1)
  even <- 0 * network$truth$MixedMembership + 0.5
  fit <- fit_tables(network$dyads, network$nodes, method = "marginal", control = list(
    mm_init_t = even, b_init_t = matrix(0, 2, 2), hessian = TRUE, vi_iter = 1
  ))
  expect_false(fit$diagnostics$positive_definite)
  expect_null(fit$vcov_joint)
  expect_match(shown(fit), "not positive definite")
  expect_warning(
    warn_of_diagnostics(utils::modifyList(fit$diagnostics, list(converged = TRUE)), "marginal"),
    class = "dynmmsbm_warning_curvature"
  )
})

test_that("starts that disagree are reported", {
  expect_match(starts_message(data.frame(agreement = c(1, 0.5, 0.6), beyond_chance = 1)),
               "Only 1 of 3.*compare seeds")
  expect_match(starts_message(data.frame(agreement = c(1, 0.5, 0.9), beyond_chance = 1)),
               "^2 of 3")
})

test_that("starts that share no more than any two nodes do, or that failed, do not agree", {
  starts <- data.frame(objective = c(-1, -2, NaN), agreement = c(1, 0.99, NaN),
                       beyond_chance = c(1, 0.1, NaN))
  expect_match(starts_message(starts), "Only 1 of 3")
  expect_match(dropped_starts_message(starts), "1 start went non-finite")
})

test_that("the gain is over the logistic regression, for tables, samples and edge lists", {
  one_group <- function(fit) c(logLik(fit)) - fit$diagnostics$gain
  expect_lt(abs(one_group(small_fit()) - logLik(small_logit())), 0.01)
  stepped <- fit_small_network(control = list(svi = TRUE))
  expect_lt(abs(one_group(stepped) - logLik(small_logit())), 0.1)
  edges <- simulate_network("sparse", 1000, 1, ties.only = TRUE, seed = 1)
  fit <- fit_tables(edges$dyads, edges$nodes, y ~ 1, ~1, directed = FALSE, absent.dyads = "zero")
  outcomes <- c(nrow(edges$dyads), choose(1000, 2) - nrow(edges$dyads))
  expect_lt(abs(one_group(fit) - sum(outcomes * log(proportions(outcomes)))), 0.01)
})

test_that("groups in pure noise are said to do no better than one, and faint real ones are not", {
  beats <- vapply(1:10, function(seed) {
    network <- simulate_network("medium", n.nodes = 30, n.periods = 4, seed = seed)
    real <- fit_simulated(network, hessian = FALSE, rounds = 0)
    network$dyads$y <- withr::with_seed(seed, stats::rbinom(nrow(network$dyads), 1, 0.3))
    said <- said_by(noise <- fit_simulated(network, estimator_for(seed), hessian = FALSE))
    c(real = real$diagnostics$beats_one_group, noise = noise$diagnostics$beats_one_group,
      said = any(grepl("no better than one group", said)),
      printed = grepl("no better", shown(noise)) && !grepl("found this", shown(noise)))
  }, logical(4))
  expect_true(all(beats["real", ]))
  expect_lte(sum(beats["noise", ]), 1)
  expect_identical(beats["said", ], !beats["noise", ])
  expect_identical(beats["printed", ], !beats["noise", ])
})

test_that("a failed line search is reported", {
  fit <- tidy_fit()
  with_found <- function(...) utils::modifyList(fit$diagnostics, list(...))
  expect_warning(warn_of_diagnostics(with_found(ending = "line search"), "marginal"),
                 "no step went uphill", class = "dynmmsbm_warning_convergence")
})
