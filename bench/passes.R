# One pass over the dyads: vector against scalar, two threads against one, and ten times the dyads.
#
#   Rscript bench/passes.R

source("bench/common.R")
source("tests/testthat/helper-recovery.R")
internal <- asNamespace("dynmmsbm")

# The arguments with which a call to mmsbm() reaches the core, with each period in one state.
core_arguments <- function(code) {
  grab <- quote(rlang::signal("", "grabbed", arguments = list(design, priors, start, settings)))
  suppressMessages(trace("run_core", grab, where = internal, print = FALSE))
  on.exit(suppressMessages(untrace("run_core", where = internal)))
  arguments <- tryCatch(code, grabbed = function(condition) condition$arguments)
  arguments[[3]] <- list(kappa = diag(2)[, sort(rep_len(1:2, arguments[[1]]$n_periods))])
  arguments
}

# The variants take turns, so that a noisy spell falls on all alike. Each is the median pass.
pass_seconds <- function(variants, rounds = 3) {
  once <- function(variant) {
    arguments <- variant$arguments
    options <- c(variant[names(variant) != "arguments"], vi_iter = 3)
    arguments[[4]] <- utils::modifyList(arguments[[4]], options)
    stats::median(do.call(internal$run_passes, arguments)$seconds)
  }
  apply(replicate(rounds, vapply(variants, once, 0)), 1, stats::median)
}

planted <- function(n_nodes) simulate_network("medium", n.nodes = n_nodes, n.periods = 8, seed = 1)

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# What a fit adds to the peak memory of a new R process that holds its data.
added_megabytes <- function(n_nodes, method) {
  file <- tempfile()
  saveRDS(planted(n_nodes), file, compress = FALSE)
  callr::r(function(file, method) {
    source("bench/common.R")
    source("tests/testthat/helper-recovery.R")
    network <- readRDS(file)
    before <- peak_megabytes()
    suppressWarnings(fit_simulated(network, method, vi_iter = 10, hessian = FALSE))
    peak_megabytes() - before
  }, list(file, method))
}
# nolint end

conflict <- core_arguments(conflict_fit(conflict_panel()))
sizes <- c(small = 251, large = 793)
simulated <- lapply(sizes, function(n_nodes) core_arguments(fit_simulated(planted(n_nodes))))

for (method in c("collapsed", "marginal")) {
  times <- pass_seconds(list(
    scalar = list(arguments = conflict, method = method, threads = 1, scalar = TRUE),
    one = list(arguments = conflict, method = method, threads = 1),
    small = list(arguments = simulated$small, method = method, threads = 1),
    large = list(arguments = simulated$large, method = method, threads = 1)
  ))
  # A neighbour on either core spoils a round on two threads, so this needs many.
  threads <- pass_seconds(rounds = 15, lapply(c(one = 1, two = 2), function(threads) {
    list(arguments = conflict, method = method, threads = threads)
  }))
  memory <- vapply(sizes, added_megabytes, 0, method)
  cat(method, "\n")
  report("  a pass over the conflict panel, 2 threads, ms", 1000 * threads[["two"]])
  report("  vector against scalar, times faster", times[["scalar"]] / times[["one"]], ">= 4")
  report("  2 threads against 1, times faster", threads[["one"]] / threads[["two"]], ">= 1.7")
  report("  ten times the dyads, times the pass", times[["large"]] / times[["small"]], "<= 12")
  report("  ten times the dyads, times the memory", memory[["large"]] / memory[["small"]], "<= 12")
}

step <- function(...) list(arguments = simulated$large, method = "collapsed", threads = 1, ...)
times <- pass_seconds(list(
  step(svi = FALSE), step(svi = TRUE, batch_size = 0.05), step(svi = TRUE, batch_size = 0.005)
))
report("a stochastic step on 5% of the nodes, as a share of a pass", times[[2]] / times[[1]])
report("a stochastic step on 0.5% of the nodes", times[[3]] / times[[1]])
