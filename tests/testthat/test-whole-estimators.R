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
      expect_lt(max(abs(estimate - coef(logit)) / sqrt(diag(vcov(logit)))), 1e-3)
      expect_covariance(fit$vcov_joint[1:3, 1:3], vcov(logit), 1e-3)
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
    expect_covariance(fit$vcov_joint[1:5, 1:5], vcov(logit), 1e-3)
  }
})

# nolint start: object_usage_linter. It cannot see the helpers in other files.
membership_error <- function(network, ...) {
  recovery(fit_simulated(network, ..., hessian = FALSE), network$truth)[["membership"]]
}
# nolint end

test_that("the collapsed estimator labels every easy period alike, for every seed", {
  for (seed in seq_len(study_size(2, 10))) {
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
  # With rare ties the one high rate, 0.3, trades off against the size of its groups. A fit that
  # finds no groups misses it by 0.28.
  most <- rbind(
    easy = c(0.02, 1, 0.02), medium = c(0.085, 0.3, 0.03), hard = c(0.18, 0.7, 0.03),
    rare = c(0.18, 0.8, 0.2)
  )
  least_states <- c(medium = 9, hard = 8, rare = 10)
  n_networks <- c(easy = study_size(1, 3), medium = 3, hard = 3, rare = 10)
  for (scenario in rownames(most)) {
    scores <- vapply(seq_len(n_networks[[scenario]]), function(seed) {
      network <- simulate_network(scenario, seed = seed)
      fit <- fit_simulated(network, seed = seed, hessian = FALSE,
                           rounds = study_size(if (scenario == "rare") 1, NULL))
      rates <- plogis(fit$BlockModel[upper.tri(fit$BlockModel, diag = TRUE)])
      c(recovery(fit, network$truth), second_rate = sort(rates, decreasing = TRUE)[[2]],
        surplus_ties = abs(sum(fitted(fit) - fit$Y)) / sqrt(sum(fit$Y)))
    }, numeric(6))
    medians <- apply(scores, 1, stats::median)
    for (j in seq_len(ncol(most))) {
      expect_lte(medians[[j]], most[scenario, j], paste(scenario, names(medians)[j]))
    }
    if (scenario != "easy") expect_gte(medians[["states"]], least_states[[scenario]])
    # No trade-off excuses a second high rate, where the truth is 0.05, or the wrong number of ties.
    if (scenario == "rare") expect_lt(medians[["second_rate"]], 0.1)
    expect_lt(max(scores["surplus_ties", ]), 1, paste(scenario, "surplus of ties"))
  }
})

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# The root mean square of each kind of z-score over networks. It is 1 if the errors are right.
z_spread <- function(scores) {
  vapply(do.call(Map, c(list(c), scores)), root_mean_square, 0)
}
# nolint end

test_that("the default estimator's intervals mostly hold the truth, and are no wider than needed", {
  found <- lapply(1:10, function(seed) {
    network <- simulate_network("medium", seed = seed)
    fit <- fit_simulated(network, seed = seed, rounds = 0)
    list(held = coverage(fit, network$truth), z = z_scores(fit, network$truth))
  })
  held <- rowMeans(vapply(found, `[[`, numeric(5), "held"))
  # 90 intervals for parameters and 18,000 for memberships.
  expect_gte(stats::weighted.mean(held[c("gamma", "block", "contrast")], c(1, 4, 4)), 0.85)
  expect_gte(held[["membership"]], 0.9)
  expect_lte(held[["membership"]], 0.99)
  # The root mean square of 40 scores has a sampling error of 11%, or more as they are correlated.
  expect_within_factor(z_spread(lapply(found, `[[`, "z"))[c("block", "contrast")], 1, 1.5)
})

test_that("the default estimator's errors are the spread of its estimates over networks", {
  n_networks <- study_size(50, 200)
  spread <- z_spread(lapply(seq_len(n_networks), function(seed) {
    network <- sampler_network(seed, n_nodes = 80)
    z_scores(fit_simulated(network, seed = seed, threads = 1, rounds = 0), network$truth)
  }))
  # 10% for the approximation, and three times the sampling error, which is 5% for 200 scores.
  most <- 1.1 + 3 / sqrt(2 * n_networks)
  expect_within_factor(spread[["block"]], 1, most)
  expect_within_factor(spread[["gamma"]], 1, most)
  expect_within_factor(spread[["contrast"]], 1, most)
})

test_that("on other structures the default estimator climbs as high as a start from the truth", {
  for (name in c("K = 3, M = 3", "K = 3, ties in a cycle", "medium, 30% of nodes absent")) {
    network <- other_networks[[name]](1)
    fit <- fit_simulated(network, hessian = FALSE)
    expect_true(beside_true_start(fit, network)[["as_high"]] == 1, name)
  }
})

test_that("the default estimator is within a deviation of an exact sampler", {
  found <- compare_with_sampler(seed = 1, n_draws = study_size(2500, 10000), n_nodes = 80)
  # Most of the slack is the sampler's. For B 10,000 draws are worth about 60 independent ones,
  # which leave 0.13 of error in a gap and 10% in a spread.
  # The estimate is the mode of a skewed posterior.
  expect_lt(max(found["gap", ]), 1)
  expect_within_factor(found["spread", c("block", "gamma")], 1, 1.5)
  expect_within_factor(found["spread", "beta"], 1, 1.3)
  expect_within_factor(found["spread", "membership"], 1, 1.1)
})

test_that("the default estimator finds groups among Lazega's lawyers, and beats a logit", {
  found <- lazega_study(lazega(), seed = 1)
  expect_gt(found[["main_share"]], 0.6)
  expect_gt(found[["smallest_group"]], 0.05)
  expect_gt(found[["auroc"]], found[["logit_auroc"]])
  expect_lt(found[["log_loss"]], found[["logit_log_loss"]])
})

in_years <- function(panel, years) {
  lapply(panel[c("dyads", "nodes")], function(table) table[table$year %in% years, ])
}

test_that("with the paper's coding, and its blockmodel and node coefficients held, it comes back", {
  panel <- conflict_data(dir = shared_data("cow"), coding = "paper")
  panel <- study_size(in_years(panel, seq(1950, 1990, 4)), panel)
  published <- function(name) {
    utils::read.csv(system.file("extdata", "published", paste0(name, ".csv"), package = "dynmmsbm"))
  }
  beta <- published("node-coefficients")
  held <- list(
    BlockModel = stats::qlogis(unname(as.matrix(published("blockmodel")[-1]))),
    MonadCoef = array(unlist(split(beta[-(1:2)], beta$state)), c(3, 6, 2), list(beta$term[1:3]))
  )
  fit <- mmsbm(
    onset ~ alliance + border + distance + igo + peace_years +
      splines::bs(peace_years, knots = c(25, 40, 60))[, 1:3],
    ~ polity + log_cinc, "country1", "country2", "country", "year", panel$dyads, panel$nodes,
    n.blocks = 6, n.hmmstates = 2, directed = FALSE,
    mmsbm.control = list(seed = 1, threads = 2, hessian = FALSE, fixed = held,
                         missing = "indicator method", var_beta = 5, var_gamma = 5)
  )
  expect_lt(abs(fit$DyadCoef[["border"]] - 2.123), 0.15)
  shares <- 100 * c(mean(fit$Kappa[1, ]), rowMeans(fit$MixedMembership))
  # The published shares are over all the years.
  if (study_size(FALSE, TRUE)) {
    expect_lt(max(abs(shares - c(51.3, 2.9, 27.2, 39.9, 16.2, 3.3, 10.4))), 2.5)
  }
  members <- with(published("cold-war-members"), split(country, group))
  top <- lapply(utils::head(fit, 15, t = intersect(1950:1990, panel$nodes$year)), names)
  expect_gte(sum(lengths(Map(intersect, top, members))), 65)
  expect_within_factor(covFX(fit, "polity", 6.78, max.val = 10)[[1]], -0.001, 2)
})

test_that("the collapsed conflict fit converges, with the runaway concentration of the paper's", {
  panel <- conflict_data(dir = shared_data("cow"))
  panel <- study_size(in_years(panel, 1816:1900), panel)
  fit <- mmsbm(
    onset ~ alliance + border + distance + igo + splines::ns(peace_years, 4), ~ polity + log_cinc,
    "country1", "country2", "country", "year", panel$dyads, panel$nodes,
    n.blocks = 6, n.hmmstates = 2, directed = FALSE, method = "collapsed",
    mmsbm.control = list(seed = 1, threads = 2, hessian = FALSE)
  )
  expect_true(fit$converged)
  expect_true(fit$diagnostics$runaway)
})

test_that("the collapsed estimator leaves wrong states, however concentrated its memberships", {
  for (seed in 1:4) {
    network <- simulate_network("medium", n.nodes = 60, seed = seed)
    fit <- function(...) fit_simulated(network, "collapsed", hessian = FALSE, ...)
    right <- fit()
    wrong <- fit(kappa_init_t = diag(2)[, c(1, 2, 1, 1, 1, 2, 2, 1, 2)],
                 beta_init = right$MonadCoef,
                 b_init_t = right$BlockModel)
    expect_equal(likeliest_states(wrong$Kappa), network$truth$states, ignore_attr = TRUE)
    expect_lt(abs(wrong$LowerBound - right$LowerBound), 0.5)
  }
})

test_that("errors span a second labelling of a state that the data cannot tell from the first", {
  least_z <- function(within) {
    network <- planted_network(1, 0.05 + diag(within), 2, 60, TRUE, n_periods = 5,
                               slopes = cbind(c(0.8, -0.8), c(0.4, -0.4)))
    fit <- fit_simulated(network)
    min(abs(subset(tidy(fit, "MonadContrast"), term == "x")$statistic))
  }
  # With equal rates, the rarer state's contrast could as well have the other sign.
  expect_lt(least_z(c(0.5, 0.5)), 2)
  expect_gt(least_z(c(0.2, 0.7)), 4)
})
