# Planted edge lists, as the benchmarks of large networks draw, fit and score them.

# The parameters are those of the "sparse" scenario of simulate_network(), at this size. `...` are
# further arguments of that function. A higher `intercept` of beta makes the nodes more mixed.
draw_planted <- function(nodes, periods = 1, degree = 30, groups = 8, states = min(periods, 2),
                         ..., intercept = NULL, ties.only = TRUE, seed = 1) {
  planted <- dynmmsbm:::planted_parameters(nodes, groups, degree)
  if (!is.null(intercept)) planted$MonadCoef[1, , ] <- intercept
  dynmmsbm::simulate_network(
    "sparse", nodes, periods, BlockModel = planted$BlockModel,
    MonadCoef = planted$MonadCoef[, , seq_len(states)], ties.only = ties.only, seed = seed, ...
  )
}

# `...` are further arguments of mmsbm().
fit_planted <- function(network, seed = 1, hessian = TRUE, ..., absent.dyads = "zero",
                        threads = 2) {
  truth <- network$truth
  dynmmsbm::mmsbm(
    y ~ ., ~ x1 + x2, "sender", "receiver", "node", "time", network$dyads, network$nodes,
    n.blocks = if (is.null(truth$MonadCoef)) dim(truth$BlockModel) else nrow(truth$BlockModel),
    n.hmmstates = max(truth$states), directed = truth$directed, absent.dyads = absent.dyads,
    mmsbm.control = list(seed = seed, threads = threads, hessian = hessian, verbose = FALSE), ...
  )
}

main_groups <- function(membership) {
  max.col(t(membership), "first")
}

# Labels are matched one to one, largest count first, and alike in all periods.
matched_count <- function(counts) {
  if (length(counts) == 0) return(0)
  at <- arrayInd(which.max(counts), dim(counts))
  counts[at] + matched_count(counts[-at[1], -at[2], drop = FALSE])
}

percent_right <- function(found, true) {
  100 * matched_count(table(found, true)) / length(true)
}

# The path of what `make()` gives, which is kept in the folder DYNMMSBM_NETWORKS if that is set. It
# is made in a new process, so that this one stays small.
kept <- function(name, make, ..., libpath = .libPaths()) {
  path <- file.path(Sys.getenv("DYNMMSBM_NETWORKS", tempdir()), paste0(name, ".rds"))
  if (!file.exists(path)) {
    callr::r(function(make, path, ...) {
      source("bench/planted.R")
      saveRDS(make(...), path, compress = FALSE)
    }, list(make, path, ...), libpath = libpath)
  }
  path
}
