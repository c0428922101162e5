# The moves of the search: each makes a start out of a solution. See run_trials() for a trial.

# The exchanges that change the blockmodel least are tried, since only those can rival none.
n_exchanges <- 3L

# A round's trials, after so many `runs`. Solutions are moved from as often as their weights say.
draw_trials <- function(pool, problem, runs) {
  moves <- list(split_at_random, scramble, split_by_partners,
                function(shares, nodes) split_by_partners(split_at_random(shares, nodes), nodes))
  trials <- lapply(runs + seq_len(problem$settings$nstart) - 1L, function(run) {
    from <- pool[[sample.int(length(pool), 1L, prob = weights_of(pool))]]
    start <- moved_start(from, problem, moves[[(run - 1L) %% length(moves) + 1L]])
    list(start = start, settings = list(seed = draw_seed()))
  })
  c(trials, if (!isTRUE(pool[[1L]][["is_exchanged"]])) exchange_trials(pool[[1L]], problem))
}

# `move(shares, nodes)` changes one mode's groups x node-periods. Its `nodes` have their `id`, and
# their rows of the `ties`.
moved_start <- function(from, problem, move) {
  n_blocks <- problem$settings$n_blocks
  mode <- sample.int(length(n_blocks), 1L, prob = n_blocks - 1)
  at <- design_layout(problem$design)$nodes[[mode]]
  groups <- seq_len(n_blocks[[mode]])
  membership <- from$membership
  nodes <- list(id = vctrs::vec_group_id(problem$design$node_id[at]),
                ties = tie_matrix(problem$design)[at, , drop = FALSE])
  # A share of zero could not grow.
  membership[groups, at] <- 0.9 * move(membership[groups, at, drop = FALSE], nodes) +
    0.1 / length(groups)
  fixed <- problem$start$fixed
  membership[, fixed] <- from$membership[, fixed]
  c(list(membership = membership, fixed = fixed), from[c("gamma", "dispersion")])
}

# Node-periods x those that they send to, and then those that they receive from.
tie_matrix <- function(design) {
  y <- if (fit_family(design) == "gaussian") c(scale(design$y)) else log1p(design$y)
  at <- which(y != 0)
  ties <- Matrix::sparseMatrix(design$sender[at], design$receiver[at], x = y[at],
                               dims = rep(length(design$node_id), 2L))
  if (!design$directed) ties <- ties + Matrix::t(ties)
  cbind(ties, Matrix::t(ties))
}

# Half of the nodes get a group at random, for all their periods.
scramble <- function(shares, nodes) {
  k <- nrow(shares)
  group <- sample.int(2L * k, max(nodes$id), replace = TRUE)[nodes$id]
  shares[, group <= k] <- diag(k)[, group[group <= k]]
  shares
}

split_at_random <- function(shares, nodes) {
  merge_and_split(shares, function(members) stats::rnorm(max(nodes$id))[nodes$id])
}

# A few steps of the power method lead from noise to where the members' partners differ most. In a
# large network, a fit could not grow that out of a random split.
split_by_partners <- function(shares, nodes, n_steps = 4L) {
  merge_and_split(shares, function(members) {
    trait <- stats::rnorm(max(nodes$id))[nodes$id]
    for (step in seq_len(n_steps)) {
      partners <- Matrix::crossprod(nodes$ties, members * centred(trait, members))
      trait <- rowsum(as.vector(nodes$ties %*% partners), nodes$id)[nodes$id]
    }
    trait
  })
}

centred <- function(trait, members) {
  trait - sum(trait * members) / max(sum(members), .Machine$double.xmin)
}

# A group, more likely a small one, is merged into another. Then one, more likely a large one, gives
# it those who are above their mean in the `trait(members)`.
merge_and_split <- function(shares, trait) {
  roots <- sqrt(1 + rowSums(shares))
  freed <- sample.int(length(roots), 1L, prob = 1 / roots)
  other <- function(weights) sample.int(length(roots), 1L, prob = replace(weights, freed, 0))
  merged <- other(roots^0)
  shares[merged, ] <- shares[merged, ] + shares[freed, ]
  split <- other(roots)
  members <- shares[split, ]
  shares[freed, ] <- members * (centred(trait(members), members) > 0)
  shares[split, ] <- members - shares[freed, ]
  shares
}

# Two groups exchange their labels within one state: in its coefficients and its periods.
exchange_trials <- function(from, problem) {
  sizes <- rowSums(from$kappa)
  states <- which(is_used_state(from$kappa))
  # With two states, an exchange in the commoner is that in the other but for the labels.
  if (length(states) < 3L) states <- setdiff(states, which.max(sizes))
  orders <- all_exchanges(problem$settings$n_blocks, design_layout(problem$design))
  changes <- vapply(orders, function(own) sum((reorder_block(from$block, own) - from$block)^2), 1)
  orders <- orders[utils::head(order(changes), n_exchanges)]
  in_state <- function(order, state) {
    order$states <- seq_along(sizes)
    other <- reorder_result(from, order)
    at <- likeliest_states(from$kappa)[problem$design$node_period] == state
    from$beta[, , state] <- other$beta[, , state]
    from$posteriors[, state, ] <- other$posteriors[, state, ]
    at[problem$start$fixed] <- FALSE
    from$membership[, at] <- other$membership[, at]
    if (!is.null(from$effects$leaning)) from$effects$leaning[, at] <- other$effects$leaning[, at]
    list(start = as_start(from, problem), settings = list(settled = TRUE))
  }
  unlist(lapply(states, function(state) lapply(orders, in_state, state)), recursive = FALSE)
}

# The order of the groups for each exchange of two.
all_exchanges <- function(n_blocks, layout) {
  unlist(lapply(which(n_blocks > 1L), function(mode) {
    utils::combn(n_blocks[[mode]], 2L, simplify = FALSE, function(pair) {
      groups <- lapply(n_blocks, seq_len)
      groups[[mode]][pair] <- rev(pair)
      c(list(groups = groups), layout)
    })
  }), recursive = FALSE)
}
