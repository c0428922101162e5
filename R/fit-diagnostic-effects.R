# Signs that a fit needs `activity` or `persistence`. `result` and `design` are the core's.

# All must be passed. Planted groups may differ in density, but their members are then alike. Mixed
# memberships spread the degrees within a group too, but only between the groups' own.
plain_degree_sorting <- c(share = 0.7, overall = 0.9, within = 0.3)
plain_persistence <- c(correlation = 0.35, z = 6)

# Enough rows of a table to measure the spread of degrees, and how many are held at a time.
degree_sample <- 1e6
degree_block <- 50000L

diagnose_activity <- function(fit, result, design) {
  is_open <- any(fit$n_blocks > 1L) && !has_effect(fit, "activity") && fit_family(fit) != "gaussian"
  share <- if (is_open) degree_share(result, design) else NA_real_
  spread <- c(overall = NA_real_, within = NA_real_)
  if (isTRUE(share > plain_degree_sorting[["share"]])) {
    level <- family_of(design)$link(tie_density(design)) - mean_offset(design)
    one_group <- list(block = matrix(level), gamma = result$gamma,
                      membership = matrix(1, 1L, nrow(design$x)))
    spread[["overall"]] <- degree_spread(one_group, design)
  }
  if (isTRUE(spread[["overall"]] > plain_degree_sorting[["overall"]])) {
    spread[["within"]] <- degree_spread(result, design)
  }
  list(degree_share = share, degree_spread = spread,
       needs_activity = isTRUE(all(c(share, spread) > plain_degree_sorting)))
}

# What the two roles of a tie say of it, in nats, is what each says alone, which is a matter of
# degree, plus their mutual information. This is the share of the first.
degree_share <- function(result, design) {
  modes <- by_mode_rows(design[["node_mode"]], ncol(result$membership))
  sizes <- rep_len(lapply(modes, function(at) rowMeans(result$membership[, at, drop = FALSE])), 2L)
  pairs <- outer(sizes[[1L]], sizes[[2L]])
  ties <- family_of(design)$inverse(result$block + mean_offset(design)) * pairs
  ties <- ties / sum(ties)
  divergence <- function(p, q) sum((p * log(p / q))[p > 0])
  total <- divergence(ties, pairs)
  if (!isTRUE(total > 1e-8)) return(NA_real_)
  (divergence(rowSums(ties), sizes[[1L]]) + divergence(colSums(ties), sizes[[2L]])) / total
}

# The coefficient of variation of the nodes' degrees, over all their periods, about what their
# largest groups and the dyad covariates lead one to expect. Chance is taken out, with a margin of
# three standard errors. Mixed memberships would hide the spread, as they can mimic any degree.
degree_spread <- function(result, design) {
  group <- max.col(t(result$membership), ties.method = "first")
  degrees <- if (isTRUE(design$complete)) {
    listed_degrees(result, design, group)
  } else {
    table_degrees(result, design, group)
  }
  group <- group + nrow(result$block) * ((design[["node_mode"]] %||% 1L) - 1L)
  by_group <- sum_at(degrees, group, max(group))
  scale <- by_group[, "ties"] / pmax(by_group[, "expected"], .Machine$double.xmin)
  degrees[, "expected"] <- degrees[, "expected"] * scale[group]
  nodes <- as.data.frame(rowsum(degrees, design$node_id))
  # Unweighted, a few hubs with a group of their own would decide the result.
  weight <- 1 / (nodes$expected + 1)
  excess <- sum(weight * ((nodes$ties - nodes$expected)^2 - nodes$variance))
  margin <- 3 * sqrt(2 * sum((weight * nodes$variance)^2))
  sqrt(max(excess - margin, 0) / sum(weight * nodes$expected^2))
}

# For each node-period, its `ties` at either end, their Poisson `variance`, and those `expected`.
table_degrees <- function(result, design, group) {
  rows <- some_rows(length(design$y), degree_sample)
  level <- result$block - sum(result$gamma * design$d_centre / design$d_scale)
  of_rows <- function(sums, first) {
    own <- rows[first:min(first + degree_block - 1L, length(rows))]
    own <- slice_design(design, own[!is.na(design$y[own])])
    link <- level[cbind(group[own$sender], group[own$receiver])] + (own$offset %||% 0)
    for (j in seq_along(own$d)) link <- link + own$d[[j]] * (result$gamma[[j]] / own$d_scale[[j]])
    weight <- own$weight %||% 1
    ties <- weight * own$y
    expected <- weight * family_of(design)$inverse(link)
    sums + at_both_ends(cbind(ties, variance = ties^2, expected), own)
  }
  Reduce(of_rows, seq(1L, length(rows), by = degree_block), 0)
}

listed_degrees <- function(result, design, group) {
  rates <- family_of(design)$inverse(result$block)
  is_unseen <- is.na(design$y)
  ties <- replace(design$y, is_unseen, 0)
  unseen <- numeric(length(ties))
  unseen[is_unseen] <- rates[cbind(group[design$sender[is_unseen]],
                                   group[design$receiver[is_unseen]])]
  degrees <- at_both_ends(cbind(ties, variance = ties^2, expected = -unseen), design)
  modes <- by_mode_rows(design[["node_mode"]], length(group))
  by_mode <- list(t(rates), rates)
  if (length(modes) == 1L) by_mode <- list(rates + design$directed * t(rates))
  for (mode in seq_along(modes)) {
    partners <- rev(modes)[[mode]]
    sizes <- matrix(tabulate(pair_code(design$node_period[partners], group[partners],
                                       design$n_periods),
                             design$n_periods * nrow(rates)), design$n_periods)
    own <- modes[[mode]]
    degrees[own, "expected"] <- degrees[own, "expected"] +
      (sizes %*% by_mode[[mode]])[cbind(design$node_period[own], group[own])] -
      (length(modes) == 1L) * diag(by_mode[[mode]])[group[own]]
  }
  degrees
}

at_both_ends <- function(values, design) {
  n <- length(design$node_period)
  sum_at(values, design$sender, n) + sum_at(values, design$receiver, n)
}

# The sums of the rows of `values` that are `at` each of 1 to `n`.
sum_at <- function(values, at, n) {
  sums <- matrix(0, n, ncol(values), dimnames = list(NULL, colnames(values)))
  sums[tabulate(at, n) > 0L, ] <- rowsum(values, at)
  sums
}

# `alpha` is groups x node-periods x states, and `kappa` node-periods x states.
diagnose_persistence <- function(fit, design, alpha, kappa) {
  code <- function(period) pair_code(design$node_id, period, max(design$node_id))
  before <- match(code(design$node_period - 1L), code(design$node_period))
  mode <- design[["node_mode"]] %||% rep(1L, length(before))
  now <- which(!is.na(before) & fit$n_blocks[mode] > 1L)
  if (has_effect(fit, "persistence") || length(now) == 0L) {
    return(list(membership_correlation = NA_real_, needs_persistence = FALSE))
  }
  implied <- rowSums(alpha * rep(kappa / colSums(alpha), each = nrow(alpha)), dims = 2L)
  surprise <- t(unname(join_modes(fit)$MixedMembership) - implied)
  sums <- rowSums(vapply(split(now, pair_code(mode, design$node_period, 2L)[now]), function(own) {
    resemblance(surprise[own, , drop = FALSE], surprise[before[own], , drop = FALSE])
  }, c(shared = 0, most = 0, chance = 0)))
  correlation <- if (sums[["most"]] > 0) sqrt(max(sums[["shared"]], 0) / sums[["most"]]) else 0
  list(membership_correlation = correlation,
       needs_persistence = correlation > plain_persistence[["correlation"]] &&
         sums[["shared"]] > plain_persistence[["z"]] * sqrt(sums[["chance"]]))
}

# The parts of Escoufier's RV coefficient, a squared correlation that ignores the order of the
# columns: without persistence, groups may swap labels between periods. `chance` is the variance of
# what is `shared` if the rows are unrelated. Leaving out each row's product with itself removes
# the bias.
resemblance <- function(first, second) {
  n <- nrow(first)
  # Centring alone would make a few rows alike.
  if (n < 5L) return(c(shared = 0, most = 0, chance = 0))
  first <- sweep(first, 2L, colMeans(first))
  second <- sweep(second, 2L, colMeans(second))
  product <- function(a, b) sum(crossprod(a, b)^2) - sum(rowSums(a^2) * rowSums(b^2))
  most <- sqrt(max(product(first, first), 0) * max(product(second, second), 0))
  c(shared = product(first, second), most = most, chance = 2 * most^2 / (n * (n - 1)))
}
