wide_priors <- list(var_block = 1e6, var_gamma = 1e6, conv_tol = 1e-6)

test_that("one group with wide priors is glm()", {
  for (directed in c(TRUE, FALSE)) {
    dyads <- tidy_tables(30, directed = directed)$dyads
    dyads$e <- 50 + 10 * cos(seq_len(nrow(dyads)))
    logit <- stats::glm(y ~ d + e, stats::binomial, dyads, epsilon = 1e-12)
    for (method in estimators) {
      fit <- mmsbm(
        y ~ d + e,
        senderID = "sender", receiverID = "receiver", timeID = "time", data.dyad = dyads,
        n.blocks = 1, directed = directed, method = method, mmsbm.control = wide_priors
      )
      estimate <- c(fit$BlockModel, fit$DyadCoef)
      expect_equal(estimate, coef(logit), tolerance = 1e-4, ignore_attr = TRUE)
      expect_equal(fit$vcov_joint[1:3, 1:3], vcov(logit), tolerance = 1e-4, ignore_attr = TRUE)
      expect_equal(fit$log_lik, c(logLik(logit)), tolerance = 1e-6)
    }
  }
})

test_that("known groups give glm() with a term for each block", {
  tables <- tidy_tables(24)
  group <- function(node) 1 + (node %% 3 == 0)
  known <- diag(2)[, group(tables$nodes$node)]
  colnames(known) <- paste0(tables$nodes$node, "@", tables$nodes$time)
  tables$dyads$cell <- interaction(group(tables$dyads$sender), group(tables$dyads$receiver))
  logit <- stats::glm(y ~ 0 + cell + d, stats::binomial, tables$dyads, epsilon = 1e-12)
  pinned <- list(mm_init_t = known, fixed_mm = colnames(known), hessian = TRUE, vi_iter = 500)
  for (method in estimators) {
    fit <- fit_tables(tables$dyads, tables$nodes, method = method, control = c(wide_priors, pinned))
    expect_equal(fit$MixedMembership, known, ignore_attr = TRUE)
    expect_equal(c(fit$BlockModel, fit$DyadCoef), coef(logit), tolerance = 1e-3, ignore_attr = TRUE)
    expect_equal(fit$vcov_joint[1:5, 1:5], vcov(logit), tolerance = 1e-3, ignore_attr = TRUE)
  }
})

# nolint start: object_usage_linter. It cannot see the helpers in other files.
membership_error <- function(network, ...) {
  recovery(fit_simulated(network, ..., hessian = FALSE), network$truth)[["membership"]]
}
# nolint end

test_that("the collapsed estimator labels every easy period alike, for ten seeds out of ten", {
  for (seed in 1:10) {
    network <- simulate_network("easy", seed = seed)
    expect_lte(membership_error(network, "collapsed", seed = seed, svi = FALSE), 0.02)
    expect_lte(membership_error(network, "collapsed", seed = seed, svi = TRUE), 0.02)
  }
})

test_that("each kind of start finds the easy groups by itself", {
  network <- simulate_network("easy", seed = 1)
  alone <- function(...) membership_error(network, "collapsed", nstart = 1, ...)
  expect_lte(alone(spectral = TRUE), 0.02)
  expect_lte(alone(spectral = FALSE), 0.02)
  expect_lte(alone(init_gibbs = TRUE), 0.02)
  expect_lte(alone(permute = FALSE), 0.02)
})

# The quick form of vignette("accuracy"), on its first three networks. The rare scenario needs
# all ten, since some of its networks fit as well with two labels exchanged in one state.
test_that("the default estimator recovers each scenario from its own starts", {
  most <- rbind(
    easy = c(0.02, 1, 0.02), medium = c(0.085, 0.3, 0.03), hard = c(0.18, 0.7, 0.03),
    rare = c(0.18, 0.8, NA)
  )
  least_states <- c(medium = 9, hard = 8, rare = 10)
  for (scenario in rownames(most)) {
    scores <- vapply(if (scenario == "rare") 1:10 else 1:3, function(seed) {
      network <- simulate_network(scenario, seed = seed)
      recovery(fit_simulated(network, seed = seed, hessian = FALSE), network$truth)
    }, numeric(4))
    medians <- apply(scores, 1, stats::median)
    for (j in which(!is.na(most[scenario, ]))) {
      expect_lte(medians[[j]], most[scenario, j], paste(scenario, names(medians)[j]))
    }
    if (scenario != "easy") expect_gte(medians[["states"]], least_states[[scenario]])
  }
})

test_that("the default estimator's intervals mostly hold the truth", {
  held <- rowMeans(vapply(1:10, function(seed) {
    network <- simulate_network("medium", seed = seed)
    coverage(fit_simulated(network, seed = seed), network$truth)
  }, numeric(5)))
  # 90 intervals for parameters and 18,000 for memberships.
  expect_gte(stats::weighted.mean(held[c("gamma", "block", "contrast")], c(1, 4, 4)), 0.85)
  expect_gte(held[["membership"]], 0.9)
  expect_lte(held[["membership"]], 0.99)
})

test_that("on other structures the default estimator climbs as high as a start from the truth", {
  for (name in c("K = 3, M = 3", "K = 3, ties in a cycle", "medium, 30% of nodes absent")) {
    network <- other_networks[[name]](1)
    expect_true(beside_true_start(fit_simulated(network), network)[["as_high"]] == 1, name)
  }
})

test_that("the default estimator is as close to an exact sampler as its help page says", {
  found <- compare_with_sampler(seed = 1, n_draws = 10000)
  expect_lt(max(found["gap", ]), 1)
  expect_lt(max(abs(log(found["spread", c("beta", "membership")]))), log(1.3))
  expect_lt(max(abs(log(found["spread", c("block", "gamma")]))), log(2))
})

test_that("the default estimator finds groups among Lazega's lawyers, and beats a logit", {
  found <- lazega_study(lazega(), seed = 1)
  expect_gt(found[["main_share"]], 0.6)
  expect_gt(found[["smallest_group"]], 0.05)
  expect_gt(found[["auroc"]], found[["logit_auroc"]])
  expect_lt(found[["log_loss"]], found[["logit_log_loss"]])
})

test_that("the collapsed conflict fit is near the published one", {
  panel <- conflict_data(dir = shared_data("cow"))
  fit <- mmsbm(
    onset ~ alliance + border + distance + igo + splines::ns(peace_years, 4), ~ polity + log_cinc,
    "country1", "country2", "country", "year", panel$dyads, panel$nodes,
    n.blocks = 6, n.hmmstates = 2, directed = FALSE, method = "collapsed",
    mmsbm.control = list(seed = 1, threads = 2, hessian = FALSE)
  )
  expect_true(fit$converged)
  expect_equal(fit$DyadCoef[["border"]], 2.123, tolerance = 0.1)
  expect_true(fit$diagnostics$runaway)
})
