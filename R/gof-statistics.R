# The statistics that gof() compares. Each takes a graph and returns named counts.
#
# A graph holds all periods side by side, so one sparse product serves them all. Only pairs and
# triples within a period are counted.

# `period` has an entry per node. An undirected tie is given once, and stored both ways.
tie_graph <- function(sender, receiver, period, directed) {
  n <- length(period)
  ties <- if (directed) list(sender, receiver) else list(c(sender, receiver), c(receiver, sender))
  list(
    adjacency = Matrix::sparseMatrix(ties[[1]], ties[[2]], x = 1, dims = c(n, n)),
    period = period, period_size = as.double(tabulate(period)), directed = directed,
    cells_per_pair = if (directed) 1 else 2
  )
}

network_statistics <- function() {
  list(
    "Geodesics" = count_geodesics,
    "Degree" = count_degrees,
    "Indegree" = function(graph) count_values(Matrix::colSums(graph$adjacency)),
    "Outdegree" = function(graph) count_values(Matrix::rowSums(graph$adjacency)),
    "3-Motifs" = count_triads,
    "Dyad Shared Partners" = count_dyad_partners,
    "Edge Shared Partners" = count_edge_partners,
    "Incoming K-stars" = count_incoming_stars
  )
}

# How often each of 0, 1, ... occurs, where `values` may leave out zeros of the `total`.
count_values <- function(values, total = length(values)) {
  counts <- tabulate(values, max(values, 0))
  stats::setNames(c(total - sum(counts), counts), seq(0, length(counts)))
}

count_ordered_pairs <- function(graph) {
  sum(graph$period_size * (graph$period_size - 1))
}

count_degrees <- function(graph) {
  ends <- Matrix::rowSums(graph$adjacency) + Matrix::colSums(graph$adjacency)
  count_values(ends / graph$cells_per_pair)
}

# Grows the set that each node reaches by a step at a time. Nodes go in chunks that can reach at
# most about `max_cells` others in all, which bounds the memory.
count_geodesics <- function(graph, max_cells = 4e6) {
  n <- length(graph$period)
  step <- methods::as(graph$adjacency + Matrix::Diagonal(n), "nMatrix")
  senders <- which(Matrix::rowSums(graph$adjacency) > 0)
  chunk <- cumsum(graph$period_size[graph$period[senders]]) %/% max_cells
  counts <- numeric(n)
  for (sources in split(senders, as.integer(chunk))) {
    reached <- Matrix::sparseMatrix(seq_along(sources), sources, dims = c(length(sources), n))
    before <- length(sources)
    for (distance in seq_len(n)) {
      reached <- Matrix::`%&%`(reached, step)
      gained <- Matrix::nnzero(reached) - before
      if (gained == 0) break
      counts[distance] <- counts[distance] + gained
      before <- before + gained
    }
  }
  counts <- counts[counts > 0]
  unreachable <- count_ordered_pairs(graph) - sum(counts)
  stats::setNames(c(counts, unreachable), c(seq_along(counts), "Inf")) / graph$cells_per_pair
}

# A partner of the pair (i, j) is a node k on a path i -> k -> j.
count_dyad_partners <- function(graph) {
  paths <- Matrix::mat2triplet(graph$adjacency %*% graph$adjacency)
  count_values(paths$x[paths$i != paths$j], count_ordered_pairs(graph)) / graph$cells_per_pair
}

count_edge_partners <- function(graph) {
  ties <- graph$adjacency
  paths <- Matrix::mat2triplet((ties %*% ties) * ties)
  count_values(paths$x, sum(ties)) / graph$cells_per_pair
}

# Larger stars only repeat the tail of the indegrees, in numbers too large to read.
count_incoming_stars <- function(graph, sizes = 1:6) {
  indegree <- Matrix::colSums(graph$adjacency)
  vapply(stats::setNames(sizes, sizes), function(k) sum(choose(indegree, k)), numeric(1))
}

# The triad census of Davis and Leinhardt, from products of the mutual and the one-way ties.
count_triads <- function(graph) {
  mutual <- Matrix::drop0(graph$adjacency * Matrix::t(graph$adjacency))
  forward <- Matrix::drop0(graph$adjacency - mutual)
  back <- Matrix::t(forward)
  linked <- mutual + forward + back
  paths <- list(
    mutual = mutual %*% mutual, down = back %*% forward, up = forward %*% back,
    chain = forward %*% forward, into = forward %*% mutual, out_of = mutual %*% forward
  )
  closed <- function(path, by) sum(path * by)
  open <- function(path) sum(path) - sum(Matrix::diag(path)) - closed(path, linked)
  # The third nodes that are linked to neither end of a tie.
  degree <- Matrix::rowSums(linked)
  shared <- linked %*% linked
  alone <- function(ties) {
    sum(Matrix::rowSums(ties) * (graph$period_size[graph$period] - degree)) -
      sum(Matrix::colSums(ties) * degree) + closed(shared, ties)
  }
  census <- c(
    "012" = alone(forward), "102" = alone(mutual) / 2,
    "021D" = open(paths$down) / 2, "021U" = open(paths$up) / 2, "021C" = open(paths$chain),
    "111D" = open(paths$into), "111U" = open(paths$out_of),
    "030T" = closed(paths$chain, forward), "030C" = closed(paths$chain, back) / 3,
    "201" = open(paths$mutual) / 2,
    "120D" = closed(paths$down, mutual) / 2, "120U" = closed(paths$up, mutual) / 2,
    "120C" = closed(paths$chain, mutual),
    "210" = closed(paths$mutual, forward), "300" = closed(paths$mutual, mutual) / 6
  )
  census <- c("003" = sum(choose(graph$period_size, 3)) - sum(census), census)
  if (graph$directed) {
    return(census)
  }
  stats::setNames(census[c("003", "102", "201", "300")], c("Empty", "One tie", "Path", "Triangle"))
}
