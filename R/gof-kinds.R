# The statistics of gof() for two kinds of node, and for counts and amounts. See R/gof-statistics.R.

# Such a graph is undirected, and has the `mode` of each node.
two_mode_statistics <- function() {
  c(
    list(Geodesics = count_geodesics),
    for_both_modes("Degree",
                   function(graph, own) count_values(Matrix::rowSums(graph$adjacency)[own])),
    for_both_modes("Shared Partners", count_shared_partners)
  )
}

# `statistic(graph, own)` is told which nodes are of the mode.
for_both_modes <- function(name, statistic) {
  modes <- lapply(1:2, function(mode) function(graph) statistic(graph, graph$mode == mode))
  rlang::set_names(modes, paste(capitalized(mode_names), name))
}

# Over the pairs of one mode in a period: how many of the other mode both are tied to.
count_shared_partners <- function(graph, own) {
  paths <- Matrix::triu(Matrix::tcrossprod(graph$adjacency[own, , drop = FALSE]), 1L)
  count_values(Matrix::mat2triplet(paths)$x, sum(count_pairs(graph$period[own], directed = FALSE)))
}

# The `outcomes`, with `n_zeros` more that are not listed, and each node's total of them.
valued_graph <- function(ends, y, n_nodes, n_dyads) {
  y <- cbind(as.double(y))
  list(outcomes = c(y), n_zeros = n_dyads - length(y),
       strength = c(sum_at(y, ends$sender, n_nodes) + sum_at(y, ends$receiver, n_nodes)))
}

# Every network is counted in the bins of the `observed` graph.
valued_statistics <- function(is_two_mode) {
  strength <- function(graph, own = TRUE) {
    count_in_bins(graph$strength[own], graph$observed$strength[own], graph$has_counts)
  }
  outcomes <- function(graph) {
    count_in_bins(graph$outcomes, graph$observed$outcomes, graph$has_counts, graph$n_zeros)
  }
  c(list(Outcomes = outcomes),
    if (is_two_mode) for_both_modes("Strength", strength) else list(Strength = strength))
}

# Counts go by powers, and amounts by even steps. The outer bins are open.
count_in_bins <- function(values, observed, has_counts, n_zeros = 0) {
  edges <- pretty(observed, 10)
  if (has_counts && (min(observed) <= 1 || max(observed) > 8 * min(observed))) {
    base <- if (max(observed) > 2^12) 10 else 2
    edges <- base^(0:ceiling(log(max(observed, 1) + 1, base)))
  }
  if (has_counts) edges <- unique(ceiling(edges))
  counts <- tabulate(findInterval(values, edges) + 1L, length(edges) + 1L)
  counts[[1L]] <- counts[[1L]] + n_zeros
  labels <- vapply(edges, plain_numbers, "")
  rlang::set_names(counts, c(paste("under", labels[[1L]]), paste0(labels, "+")))
}
