# The effects of covFX() over every pair of an edge list. Without dyad covariates a tie's
# probability is linear in each end's membership, so a node's partners can be summed first.

# As dyad_effects(). The effect of each row is kept, and the sums run over both directions of
# every pair, which for an undirected network doubles the sums and the counts alike.
all_pair_effects <- function(fit, design, changed_x, gradient) {
  width <- 1 + if (gradient) nrow(fit$vcov_joint) else 0
  require_memory(40 * width * nrow(design$x), c(i = "Use {.code level = NULL}."))
  rates <- stats::plogis(unname(fit$BlockModel))
  weights <- state_probabilities(fit, length(design$periods))
  sums <- matrix(0, nrow(design$x), width)
  for (rows in split(seq_along(design$period), design$period)) {
    world <- function(x) {
      period_sums(fit, unname(x[rows, , drop = FALSE]), rates,
                  weights[design$period[[rows[[1L]]]], ], gradient)
    }
    sums[rows, ] <- world(changed_x) - world(design$x)
  }
  list(dyad = dyad_effects(fit, design, changed_x, gradient = FALSE)$dyad, sums = sums,
       count = 2 * (tabulate(design$period)[design$period] - 1))
}

# For each node of one period, its summed probabilities of a tie, and then their gradient.
period_sums <- function(fit, x, rates, state_weights, gradient) {
  by_state <- Map(function(shares, free, weight) {
    lapply(partner_sums(shares, free, x, rates, gradient), `*`, weight)
  }, regression_memberships(fit, x), within_bound(fit, x), state_weights)
  part <- function(name) lapply(by_state, `[[`, name)
  do.call(cbind, c(list(Reduce(`+`, part("probability")), Reduce(`+`, part("block"))),
                   part("beta")))
}

partner_sums <- function(shares, free, x, rates, gradient) {
  others <- rep(colSums(shares), each = nrow(shares)) - shares
  both_ways <- rates + t(rates)
  offered <- shares %*% both_ways
  probability <- rowSums(offered * others)
  if (!gradient) return(list(probability = probability))
  # The slopes in beta of a node's membership times `values`, as in tie_terms().
  slopes <- function(values) row_products(x, free * shares * (values - rowSums(shares * values)))
  total_slopes <- vapply(seq_len(ncol(shares)), function(role) {
    c(crossprod(x, free * shares * ((col(shares) == role) - shares[, role])))
  }, numeric(ncol(x) * ncol(shares)))
  roles <- row_products(shares, others) + row_products(others, shares)
  list(
    probability = probability,
    block = roles * rep(rates * (1 - rates), each = nrow(roles)),
    # The node's own end, and then every node's as the other end, less its own.
    beta = slopes(others %*% both_ways - offered) +
      offered %*% t(matrix(total_slopes, ncol = ncol(shares)))
  )
}

# Row by row, the outer product of two matrices, the first varying fastest.
row_products <- function(first, second) {
  do.call(cbind, all_products(columns_at(first, TRUE), columns_at(second, TRUE)))
}
