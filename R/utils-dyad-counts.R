# How many dyads the rows stand for. The rows of an edge list are only the exceptions among all
# pairs, and a weighted row counts several times.

# `rows` is a design, or fit_rows(). Gives the dyads `observed` and `unobserved`, and the `ties`.
count_dyads <- function(rows) {
  y <- rows$y
  unseen <- if (anyNA(y)) which(is.na(y))
  if (!is.null(rows$weight)) {
    unobserved <- sum(rows$weight[unseen])
    return(list(observed = sum(rows$weight) - unobserved, unobserved = unobserved,
                ties = sum(rows$weight * y, na.rm = TRUE)))
  }
  total <- implied_pairs(rows) %||% length(y)
  list(observed = total - length(unseen), unobserved = length(unseen), ties = sum(y, na.rm = TRUE))
}

# The mean outcome.
tie_density <- function(rows) {
  counts <- count_dyads(rows)
  counts$ties / counts$observed
}

# The number of pairs in an edge list, with a row or without. NULL for other tables.
implied_pairs <- function(rows) {
  if (isTRUE(rows$complete)) sum(count_pairs(rows$node_period, rows$directed, rows[["node_mode"]]))
}

# For each period, from the `period` and any `mode` of each node-period.
count_pairs <- function(period, directed, mode = NULL) {
  if (is.null(mode)) return(choose(tabulate(period), 2) * (1 + directed))
  sizes <- mode_sizes(period, mode)
  sizes[, 1L] * sizes[, 2L]
}

# Periods x modes.
mode_sizes <- function(period, mode) {
  n_periods <- max(period, 1L)
  matrix(as.double(tabulate(period + n_periods * (mode - 1L), 2L * n_periods)), n_periods)
}

fit_rows <- function(fit) {
  list(y = fit$Y, weight = fit$weights, complete = is_edge_list(fit),
       node_period = fit$blueprint$node_period, directed = fit$directed,
       node_mode = fit$blueprint[["node_mode"]], family = fit$family)
}

is_edge_list <- function(fit) {
  absent_are_zero(fit) && !is_weighted(fit)
}

absent_are_zero <- function(fit) {
  identical(fit$absent.dyads, "zero")
}

is_weighted <- function(fit) {
  !is.null(fit$weights)
}
