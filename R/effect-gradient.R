# The change in each dyad's tie probability when the node covariates change, and its gradient
# in the parameters, which is only ever held for one chunk of dyads.

# `dyad` has the effect for each row. `sums` has a row per node-period, summed over its `count`
# dyads: the effect, and then the gradient in the order of the joint covariance. Both are weighted
# if the fit is.
dyad_effects <- function(fit, design, changed_x, gradient) {
  parts <- tie_log_odds_parts(fit, design)
  weights <- state_probabilities(fit, length(design$periods))[design$period, , drop = FALSE]
  worlds <- lapply(list(before = design$x, after = changed_x), function(x) {
    list(x = unname(x), memberships = regression_memberships(fit, x), free = within_bound(fit, x))
  })
  width <- 1 + if (gradient) nrow(fit$vcov_joint) else 0
  sums <- matrix(0, nrow(design$x), 1 + width)
  dyad <- numeric(length(design$sender))
  # In sender order a chunk touches few node-periods.
  chunks <- dyad_chunks(order(design$sender))
  cli::cli_progress_bar("Computing effects", total = length(chunks))
  for (rows in chunks) {
    chunk <- list(sender = design$sender[rows], receiver = design$receiver[rows],
                  rates = block_rates(parts$block, parts$dyad[rows]))
    by_state <- lapply(seq_len(fit$n_states), function(state) {
      state_effect(chunk, worlds, state, weights[chunk$sender, state], gradient)
    })
    dyad[rows] <- Reduce(`+`, lapply(by_state, `[[`, "effect"))
    values <- c(list(1, dyad[rows]),
                if (gradient) effect_gradient(chunk$rates, by_state, columns_at(design$d, rows)))
    values <- do.call(cbind, values)
    if (is_weighted(fit)) values <- values * fit$weights[rows]
    for (end in chunk[c("sender", "receiver")]) {
      touched <- unique(end)
      sums[touched, ] <- sums[touched, ] + rowsum(values, end, reorder = FALSE)
    }
    cli::cli_progress_update()
  }
  list(dyad = dyad, sums = sums[, -1, drop = FALSE], count = sums[, 1])
}

# One state's weighted share of the effect. With `gradient`, also of the change in each pair of
# roles' probability (`roles`), and of the effect's slopes in that state's beta.
state_effect <- function(chunk, worlds, state, weight, gradient) {
  terms <- lapply(worlds, function(world) {
    tie_terms(chunk, world$memberships[[state]], world$free[[state]], world$x, gradient)
  })
  change <- function(after, before) weight * (after - before)
  list(
    effect = change(terms$after$probability, terms$before$probability),
    roles = Map(change, terms$after$roles, terms$before$roles),
    beta = Map(change, terms$after$beta, terms$before$beta)
  )
}

# With f the tie probability and v_k its value when one end acts in group k, that end adds
# x pi_k (v_k - f) to the slope of f in beta_k.
tie_terms <- function(chunk, membership, free, x, gradient) {
  sender <- columns_at(membership, chunk$sender)
  receiver <- columns_at(membership, chunk$receiver)
  by_sender_role <- rates_by_role(chunk$rates, receiver)
  probability <- sum_of_products(sender, by_sender_role)
  if (!gradient) {
    return(list(probability = probability))
  }
  end_slopes <- function(shares, by_role, rows) {
    pull <- Map(function(share, rate, free) free * share * (rate - probability), shares, by_role,
                columns_at(free, rows))
    all_products(columns_at(x, rows), pull)
  }
  list(
    probability = probability,
    roles = all_products(sender, receiver),
    beta = Map(`+`, end_slopes(sender, by_sender_role, chunk$sender),
               end_slopes(receiver, rates_by_role(t(chunk$rates), sender), chunk$receiver))
  )
}

# The outer product of two lists of vectors, the first varying fastest.
all_products <- function(first, second) {
  Map(`*`, rep(first, length(second)), rep(second, each = length(first)))
}

effect_gradient <- function(rates, by_state, d) {
  add <- function(left, right) Map(`+`, left, right)
  roles <- Reduce(add, lapply(by_state, `[[`, "roles"))
  block <- Map(function(rate, change) rate * (1 - rate) * change, rates, roles)
  gamma <- lapply(d, `*`, Reduce(`+`, block))
  c(block, gamma, unlist(lapply(by_state, `[[`, "beta"), recursive = FALSE))
}
