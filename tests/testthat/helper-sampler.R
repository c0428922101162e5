# An exact posterior for one directed period with two groups: Gibbs steps for the roles and the
# memberships, and Metropolis steps for B, gamma and beta, whose priors are N(0, 5).
# Returns a row for each draw: B by column, gamma, beta, then each node's share of group 1.
sample_posterior <- function(dyads, x, truth, n_draws) {
  metropolis <- function(values, log_density, step) {
    current <- log_density(values)
    for (j in seq_along(values)) {
      proposal <- replace(values, j, values[j] + step * stats::rnorm(1))
      proposed <- log_density(proposal)
      if (log(stats::runif(1)) < proposed - current) {
        values <- proposal
        current <- proposed
      }
    }
    values
  }
  sign <- 2 * dyads$y - 1
  dyadic <- c(truth$BlockModel, 0)
  beta <- numeric(4)
  share <- truth$MixedMembership[1, ]
  w <- rep(1, nrow(dyads))
  draw_role <- function(share, first, second) {
    1 + (stats::runif(length(share)) * (share * first + (1 - share) * second) > share * first)
  }
  draws <- matrix(0, n_draws, 9 + length(x))
  for (draw in seq_len(n_draws)) {
    likelihood <- 1 / (1 + exp(-sign * outer(dyads$d * dyadic[5], dyadic[1:4], "+")))
    at <- function(z, w) likelihood[seq_along(sign) + length(sign) * (z + 2 * w - 3)]
    z <- draw_role(share[dyads$sender], at(1, w), at(2, w))
    w <- draw_role(share[dyads$receiver], at(z, 1), at(z, 2))
    node_roles <- c(2 * dyads$sender + z, 2 * dyads$receiver + w) - 2
    counts <- matrix(tabulate(node_roles, 2 * length(x)), 2)
    alpha_of <- function(beta) exp(rbind(beta[1] + beta[2] * x, beta[3] + beta[4] * x))
    beta <- metropolis(beta, step = 0.4, function(beta) {
      alpha <- alpha_of(beta)
      lambda <- alpha + counts
      sum(lbeta(lambda[1, ], lambda[2, ]) - lbeta(alpha[1, ], alpha[2, ])) - sum(beta^2) / 10
    })
    lambda <- alpha_of(beta) + counts
    share <- stats::rbeta(length(x), lambda[1, ], lambda[2, ])
    cell <- z + 2 * w - 2
    dyadic <- metropolis(dyadic, step = 0.3, function(values) {
      -sum(log1p(exp(-sign * (values[cell] + dyads$d * values[5])))) - sum(values^2) / 10
    })
    draws[draw, ] <- c(dyadic, beta, share)
  }
  draws
}

# One directed period with two groups, which is all that the sampler knows.
sampler_network <- function(seed, n_nodes) {
  simulate_network(
    n.nodes = n_nodes, n.periods = 1, states = 1, DyadCoef = 0.3, seed = seed,
    BlockModel = stats::qlogis(matrix(c(0.8, 0.15, 0.1, 0.7), 2)),
    MonadCoef = array(c(-0.7, 0.3, -0.7, -0.3), c(2, 2, 1))
  )
}

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# A fit beside the exact posterior of the same small network. Gaps between means are in
# posterior standard deviations, and spreads are the fit's over the sampler's.
compare_with_sampler <- function(seed, n_draws, n_nodes = 40, method = "marginal") {
  network <- sampler_network(seed, n_nodes)
  # On this scale the fit's priors are the sampler's.
  standardize <- function(x) (x - mean(x)) / (2 * stats::sd(x))
  network$dyads$d <- standardize(network$dyads$d)
  network$nodes$x <- standardize(network$nodes$x)
  fit <- fit_simulated(network, method, mu_block = 0, var_block = 5)
  groups <- matched_labels(fit, network$truth)$groups
  draws <- withr::with_seed(seed, {
    sample_posterior(network$dyads, network$nodes$x, network$truth, n_draws)
  })[-seq_len(n_draws / 10), ]
  order <- c(matrix(1:4, 2)[groups, groups], 5, matrix(6:9, 2)[, groups])
  share <- fit$MixedMembership[groups[1], ]
  mean <- c(c(fit$BlockModel, fit$DyadCoef, fit$MonadCoef)[order], share)
  share_variance <- share * (1 - share) / (fit$MembershipConcentration + 1)
  variance <- c(diag(fit$vcov_joint)[order], share_variance)
  exact_sd <- apply(draws, 2, stats::sd)
  kind <- rep(c("block", "gamma", "beta", "membership"), c(4, 1, 4, n_nodes))
  rbind(
    gap = tapply((mean - colMeans(draws)) / exact_sd, kind, root_mean_square),
    spread = tapply(sqrt(variance) / exact_sd, kind, stats::median)
  )
}
# nolint end
