# The ties of a network without dyad covariates, drawn without a look at the other pairs.

# `membership` is groups x node-periods, and `rates` holds the probabilities of the blocks. Gives
# the `sender` and `receiver` of each tie among the node-periods, in order.
draw_ties <- function(membership, period, rates, directed) {
  by_period <- lapply(unname(split(seq_along(period), period)), function(nodes) {
    ties <- draw_period_ties(t(unname(membership[, nodes, drop = FALSE])), rates, directed)
    lapply(ties, function(at) nodes[at])
  })
  lapply(c(sender = "sender", receiver = "receiver"), function(end) {
    unlist(lapply(by_period, `[[`, end))
  })
}

# A pair with probability p is proposed a Poisson number of times, with mean `boost` times p.
# That is at least once with a probability above p, so thinning makes the draw exact.
draw_period_ties <- function(shares, rates, directed) {
  highest <- min(max(rates, 1e-300), 1 - 1e-15)
  boost <- -log1p(-highest) / highest
  pairs <- propose_pairs(shares, rates * boost / (2 - directed), directed)
  by_role <- shares %*% rates
  probability <- 0
  for (k in seq_len(ncol(shares))) {
    probability <- probability + by_role[pairs$sender, k] * shares[pairs$receiver, k]
  }
  kept <- stats::runif(length(probability)) * -expm1(-boost * probability) < probability
  lapply(pairs, `[`, kept)
}

# The distinct pairs that a Poisson process hits, given its `intensity` for each pair of roles.
propose_pairs <- function(shares, intensity, directed) {
  n <- nrow(shares)
  sizes <- colSums(shares)
  counts <- stats::rpois(length(intensity), intensity * outer(sizes, sizes))
  draw_end <- function(role) {
    role <- rep.int(role, counts)
    nodes <- integer(length(role))
    for (at in split(seq_along(role), role)) {
      nodes[at] <- sample.int(n, length(at), replace = TRUE, prob = shares[, role[[at[[1L]]]]])
    }
    nodes
  }
  from <- draw_end(row(intensity))
  to <- draw_end(col(intensity))
  codes <- node_pair_code(from, to, n, directed)
  pairs <- split_codes(unique(sort(codes[from != to], method = "radix")), n)
  list(sender = pairs$period, receiver = pairs$node)
}
