# Fits simulated networks and scores them against their truth, whatever the labels.
# bench/accuracy.R uses these too.

fit_simulated <- function(network, method = "marginal", ..., seed = 1, threads = 2) {
  truth <- network$truth
  mmsbm(
    y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes,
    n.blocks = nrow(truth$BlockModel), n.hmmstates = dim(truth$MonadCoef)[3],
    directed = truth$directed, method = method,
    mmsbm.control = list(seed = seed, threads = threads, verbose = FALSE, ...)
  )
}

all_orders <- function(n) {
  if (n == 1) {
    return(list(1L))
  }
  shorter <- all_orders(n - 1)
  unlist(lapply(seq_len(n) - 1, function(at) lapply(shorter, append, n, at)), recursive = FALSE)
}

root_mean_square <- function(x) sqrt(mean(x^2))

# The fit with the estimates that it reports, which span its solutions.
as_reported <- function(fit) {
  replace(fit, names(fit$solutions$pooled), fit$solutions$pooled)
}

# The fit's group for each true group, and its state for each true state.
matched_labels <- function(fit, truth) {
  best <- function(n, loss) {
    orders <- all_orders(n)
    orders[[which.min(vapply(orders, loss, 0))]]
  }
  overlap <- fit$MixedMembership %*% t(truth$MixedMembership[, colnames(fit$MixedMembership)])
  list(
    groups = best(fit$n_blocks, function(order) -sum(diag(overlap[order, , drop = FALSE]))),
    states = best(fit$n_states, function(order) {
      -sum(fit$Kappa[cbind(order[truth$states], seq_along(truth$states))])
    })
  )
}

recovery <- function(fit, truth) {
  fit <- as_reported(fit)
  labels <- matched_labels(fit, truth)
  groups <- labels$groups
  true_membership <- truth$MixedMembership[, colnames(fit$MixedMembership)]
  beta <- fit$MonadCoef[, groups, labels$states, drop = FALSE]
  rates <- stats::plogis(fit$BlockModel[groups, groups])
  c(
    membership = root_mean_square(fit$MixedMembership[groups, ] - true_membership),
    beta = root_mean_square(beta - truth$MonadCoef),
    block = max(abs(rates - stats::plogis(truth$BlockModel))),
    states = sum(apply(fit$Kappa, 2, which.max) == labels$states[truth$states])
  )
}

# Each kind of parameter's distances from the truth, in standard errors.
z_scores <- function(fit, truth) {
  fit <- as_reported(fit)
  labels <- matched_labels(fit, truth)
  groups <- labels$groups
  k <- fit$n_blocks
  score <- function(error, variance) unname(error / sqrt(variance))
  at <- array(seq_along(fit$MonadCoef), dim(fit$MonadCoef))[, groups, labels$states, drop = FALSE]
  error <- array(fit$MonadCoef[c(at)], dim(at)) - truth$MonadCoef
  covariance <- function(first, second) fit$vcov_monad[cbind(c(first), c(second))]
  own <- at[, -1, , drop = FALSE]
  first <- at[, rep(1, k - 1), , drop = FALSE]
  cells <- truth$directed | upper.tri(diag(k), diag = TRUE)
  list(
    gamma = score(fit$DyadCoef - truth$DyadCoef, diag(fit$vcov_dyad)),
    block = score(
      (fit$BlockModel[groups, groups] - truth$BlockModel)[cells],
      matrix(diag(fit$vcov_blockmodel), k)[groups, groups][cells]
    ),
    contrast = score(
      c(error[, -1, ]) - c(error[, rep(1, k - 1), ]),
      covariance(own, own) + covariance(first, first) - 2 * covariance(own, first)
    ),
    beta = score(c(error), covariance(at, at))
  )
}

# The share of each kind of 95% interval that holds the truth.
coverage <- function(fit, truth) {
  intervals <- memberships(fit)
  true_share <- truth$MixedMembership[cbind(
    match(as.integer(intervals$group), matched_labels(as_reported(fit), truth)$groups),
    match(paste0(intervals$node, "@", intervals$time), colnames(truth$MixedMembership))
  )]
  c(
    vapply(z_scores(fit, truth), function(z) mean(abs(z) <= stats::qnorm(0.975)), 0),
    membership = mean(intervals$lower <= true_share & true_share <= intervals$upper)
  )
}

# A fit from the truth shows what the data allow, so any gap to it is the search's.
beside_true_start <- function(fit, network) {
  truth <- network$truth
  informed <- suppressWarnings(fit_simulated(
    network,
    threads = 1, hessian = FALSE, b_init_t = truth$BlockModel, beta_init = truth$MonadCoef,
    mm_init_t = truth$MixedMembership[, colnames(fit$MixedMembership)],
    kappa_init_t = diag(fit$n_states)[, truth$states, drop = FALSE]
  ))
  c(recovery(fit, truth), from_truth = recovery(informed, truth)[["membership"]],
    as_high = fit$LowerBound > informed$LowerBound - 5)
}

# The area under the ROC curve, by ranks.
auroc <- function(outcome, score) {
  (mean(rank(score)[outcome == 1]) - (sum(outcome) + 1) / 2) / sum(outcome == 0)
}

log_loss <- function(outcome, probability) {
  -mean(stats::dbinom(outcome, 1, probability, log = TRUE))
}

# Four groups of lawyers, with a random tenth of the dyads left out and predicted. The logit
# knows the same covariates, for both ends, and whether the two share each trait.
lazega_study <- function(lawyers, seed) {
  dyads <- lawyers$dyads[lawyers$dyads$Lawyer1 != lawyers$dyads$Lawyer2, ]
  left_out <- withr::with_seed(seed, sample(nrow(dyads), nrow(dyads) / 10))
  fit <- mmsbm(
    SocializeWith ~ Coworkers, ~ School + Practice + Status, "Lawyer1", "Lawyer2", "Lawyer",
    data.dyad = dyads[-left_out, ], data.monad = lawyers$nodes, n.blocks = 4,
    mmsbm.control = list(seed = seed, threads = 2)
  )
  traits <- function(id) {
    lawyers$nodes[match(id, lawyers$nodes$Lawyer), c("School", "Practice", "Status")]
  }
  ends <- lapply(dyads[c("Lawyer1", "Lawyer2")], traits)
  table <- data.frame(dyads[c("SocializeWith", "Coworkers")], ends, ends[[1]] == ends[[2]])
  logit <- stats::glm(SocializeWith ~ ., stats::binomial, table[-left_out, ])
  outcome <- dyads$SocializeWith[left_out]
  own <- predict(fit, dyads[left_out, ], type = "response")
  rival <- predict(logit, table[left_out, ], type = "response")
  c(
    main_share = mean(apply(fit$MixedMembership, 2, max)),
    smallest_group = min(rowMeans(fit$MixedMembership)),
    auroc = auroc(outcome, own), logit_auroc = auroc(outcome, rival),
    log_loss = log_loss(outcome, own), logit_log_loss = log_loss(outcome, rival)
  )
}

# Groups by states: points on a circle, which each state turns by a third.
turning_slopes <- function(k, n_states) {
  vapply(seq_len(n_states), function(m) 0.6 * cos(2 * pi * (1:k / k + m / 3)), numeric(k))
}

# Networks unlike the four scenarios. Each is a function of its seed.
planted_network <- function(seed, rates, n_states, n_nodes, directed, level = -1, n_periods = 6,
                            slopes = turning_slopes(nrow(rates), n_states)) {
  k <- nrow(rates)
  simulate_network(
    n.nodes = n_nodes, n.periods = n_periods, states = sort(rep_len(seq_len(n_states), n_periods)),
    BlockModel = stats::qlogis(rates), DyadCoef = 0.1, directed = directed, seed = seed,
    MonadCoef = array(rbind(level, c(slopes)), c(2, k, n_states))
  )
}

# Every eight cover K from 2 to 5, with M = 1 and 2: assortative networks of four periods, with
# twelve nodes for each group. Memberships are mixed, and follow a node covariate, three times as
# steeply in a second state. Slopes that only changed places would not do: one state mimics them by
# exchanging labels. The designs differ in how far the weakest group stands out of the noise.
numbered_network <- function(number, design = "clear") {
  design <- list(clear = list(within = c(0.7, 0.9), directed = TRUE, level = -2.5),
                 faint = list(within = c(0.55, 0.85), directed = FALSE, level = -1.5))[[design]]
  k <- 2 + (number - 1) %% 4
  m <- 1 + (number - 1) %/% 4 %% 2
  rates <- matrix(0.05, k, k)
  diag(rates) <- seq(design$within[1], design$within[2], length.out = k)
  slopes <- turning_slopes(k, 1) %*% c(1, 3)[seq_len(m)]
  network <- planted_network(1000 * (1 + (number - 1) %/% 8) + 10 * k + m, rates, m, 12 * k,
                             design$directed, design$level, n_periods = 4, slopes = slopes)
  c(network, list(sizes = c(k = k, m = m)))
}

# Ties follow the dyad covariate alone, about six for each node.
groupless_network <- function(seed, n_nodes) {
  simulate_network(n.nodes = n_nodes, n.periods = 2, states = c(1, 1), DyadCoef = 0.5, seed = seed,
                   BlockModel = matrix(stats::qlogis(6 / n_nodes), 2, 2), directed = seed %% 2 == 0,
                   MonadCoef = array(0, c(2, 2, 1)))
}

without_some <- function(network, seed, nodes = 0, dyads = 0) {
  withr::with_seed(seed, {
    network$nodes <- network$nodes[stats::runif(nrow(network$nodes)) >= nodes, ]
    present <- paste(network$nodes$node, network$nodes$time)
    rows <- network$dyads
    is_present <- function(node) paste(node, rows$time) %in% present
    kept <- is_present(rows$sender) & is_present(rows$receiver)
    network$dyads <- rows[kept & stats::runif(nrow(rows)) >= dyads, ]
  })
  network
}

other_networks <- list(
  "K = 3, M = 3" = function(seed) {
    planted_network(seed, 0.1 + diag(c(0.4, 0.55, 0.7)), 3, 100, TRUE, n_periods = 9)
  },
  "K = 5, M = 1, undirected" = function(seed) {
    planted_network(seed, 0.03 + diag(c(0.4, 0.5, 0.6, 0.7, 0.8)), 1, 150, FALSE, level = -1.5)
  },
  "K = 4, M = 2, sparse" = function(seed) {
    planted_network(seed, 0.005 + diag(c(0.12, 0.16, 0.2, 0.25)), 2, 200, TRUE, level = -2)
  },
  "K = 3, ties between groups" = function(seed) {
    rates <- matrix(c(0.03, 0.6, 0.2, 0.6, 0.05, 0.4, 0.2, 0.4, 0.02), 3)
    planted_network(seed, rates, 2, 120, FALSE)
  },
  "K = 3, ties in a cycle" = function(seed) {
    rates <- matrix(c(0.05, 0.1, 0.7, 0.5, 0.05, 0.1, 0.1, 0.35, 0.05), 3)
    planted_network(seed, rates, 1, 100, TRUE)
  },
  "medium, 30% of nodes absent" = function(seed) {
    without_some(simulate_network("medium", seed = seed), seed, nodes = 0.3)
  },
  "medium, half the dyads unobserved" = function(seed) {
    without_some(simulate_network("medium", seed = seed), seed, dyads = 0.5)
  }
)
