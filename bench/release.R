# This version against an earlier one, timed in turns, each run in a new process.
#
#   Rscript bench/release.R conflict|left-out|80k|100k|select|covFX|kinds ... [seeds, 1 2 3]
#
# DYNMMSBM_RELEASE names a library that has the earlier one. For `kinds`, it must have node effects,
# two modes and families. Drawn networks are kept in the folder DYNMMSBM_NETWORKS, if that is set.

source("bench/common.R")
source("bench/planted.R")

libraries <- list(earlier = c(Sys.getenv("DYNMMSBM_RELEASE"), .libPaths()), this = .libPaths())
stopifnot(dir.exists(file.path(libraries$earlier[[1]], "dynmmsbm")))
arguments <- commandArgs(trailingOnly = TRUE)
seeds <- as.integer(grep("^[0-9]+$", arguments, value = TRUE))
if (length(seeds) == 0) seeds <- 1:3

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# `run(seed, ...)` gives named numbers, among them the `seconds`.
in_turns <- function(title, target, run, ...) {
  once <- function(libpath, seed) {
    callr::r(function(run, ...) {
      source("bench/common.R")
      source("bench/planted.R")
      c(suppressWarnings(suppressMessages(run(...))), peak_MB = peak_megabytes())
    }, list(run, seed, ...), libpath = libpath)
  }
  runs <- sapply(stats::setNames(nm = seeds), function(seed) sapply(libraries, once, seed),
                 simplify = "array")
  medians <- apply(runs, 2:1, stats::median)
  cat("\n", title, "\n", sep = "")
  print(stats::ftable(runs, row.vars = 2:3), digits = 4)
  report("times as fast", medians["earlier", "seconds"] / medians["this", "seconds"], target)
  invisible(medians[, "seconds"])
}

time_conflict <- function(seed) {
  panel <- conflict_panel()
  time <- seconds(fit <- conflict_fit(panel, seed = seed, verbose = FALSE))
  c(seconds = time, converged = fit$converged, has_errors = fit$diagnostics$positive_definite)
}

# With one state, and a random tenth of the dyads left out.
score_conflict <- function(seed) {
  panel <- conflict_panel()
  rows <- withr::with_seed(seed, sample(nrow(panel$dyads), nrow(panel$dyads) / 10))
  left_out <- panel$dyads[rows, ]
  panel$dyads <- panel$dyads[-rows, ]
  time <- seconds(fit <- conflict_fit(panel, seed = seed, hessian = FALSE, n_states = 1))
  c(seconds = time, converged = fit$converged,
    log_loss = -mean(predict(fit, left_out, type = "score")))
}

time_planted <- function(seed, path, ...) {
  network <- readRDS(path)
  time <- seconds(fit <- fit_planted(network, seed, ...))
  own <- lapply(list(fit, network$truth), function(of) of$MixedMembership1 %||% of$MixedMembership)
  c(seconds = time, percent_right = percent_right(main_groups(own[[1]]), main_groups(own[[2]])))
}

report_leiden <- function(path) {
  network <- readRDS(path)
  time <- seconds({
    graph <- igraph::graph_from_data_frame(network$dyads[c("sender", "receiver")], FALSE,
                                           network$nodes["node"])
    found <- igraph::membership(igraph::cluster_leiden(graph, "modularity"))
  })
  report("igraph's Leiden: seconds", time)
  report("igraph's Leiden: percent right",
         percent_right(found, main_groups(network$truth$MixedMembership)))
}

time_selection <- function(seed) {
  network <- simulate_network("medium", n.nodes = 20, n.periods = 4, seed = seed)
  c(seconds = seconds(select_mmsbm(
    y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes, n.blocks = 1:8,
    n.hmmstates = 1:3, mmsbm.control = list(seed = seed, threads = 2, verbose = FALSE)
  )))
}

time_effect <- function(seed, path) {
  fit <- readRDS(path)
  before <- peak_megabytes()
  c(seconds = seconds(covFX(fit, "x1", seed)), added_MB = peak_megabytes() - before)
}

# Both versions open a fit of the earlier one. A few steps will do, as its values cost nothing.
brief_fit <- function(path) {
  network <- readRDS(path)
  dynmmsbm::mmsbm(
    y ~ 1, ~ x1 + x2, "sender", "receiver", "node", "time", network$dyads, network$nodes, 8, 2,
    FALSE, list(seed = 1, nstart = 1, vi_iter = 8), absent.dyads = "zero"
  )
}

# For each kind, its nodes, and the arguments with which it is drawn and fitted. Ten times the size
# is ten times the nodes of an edge list, and ten times the dyads of a table.
as_table <- function(family) {
  list(nodes = c(100, 316), draw = list(family = family, ties.only = FALSE, groups = 4),
       fit = list(family = family, absent.dyads = "unobserved"))
}
as_edges <- function(draw, fit = draw) list(nodes = c(1e3, 1e4), draw = draw, fit = fit)
kinds <- list(
  activity = as_edges(list(activity = 0.5), list(activity = TRUE)),
  persistence = as_edges(list(persistence = c(sd = 1, rho = 0.8), periods = 2, states = 1),
                         list(persistence = TRUE)),
  `two modes` = as_edges(list(bipartite = TRUE)),
  poisson = as_edges(list(family = "poisson")),
  negbin = as_table("negbin"), gaussian = as_table("gaussian")
)

compare_kind <- function(name) {
  kind <- kinds[[name]]
  times <- sapply(kind$nodes, function(nodes) {
    path <- rlang::inject(kept(paste(name, nodes), draw_planted, nodes, !!!kind$draw))
    rlang::inject(in_turns(paste(name, nodes), "", time_planted, path, !!!kind$fit))
  })
  report("time for ten times the size", times["this", 2] / times["this", 1])
}

compare <- function(case) {
  switch(case,
    conflict = in_turns("The conflict fit", "at least 0.33, in 800 MB", time_conflict),
    `left-out` = in_turns("Dyads left out of the conflict panel. Target: a log-loss 5% lower", "",
                          score_conflict),
    `80k` = {
      path <- kept("80k by 1", draw_planted, 8e4)
      in_turns("80,000 nodes", "at least 5", time_planted, path)
      report_leiden(path)
    },
    `100k` = in_turns("100,000 nodes in five periods", "at least 5", time_planted,
                      kept("100k by 5", draw_planted, 1e5, 5)),
    select = in_turns("24 models on 20 nodes", "at least 4", time_selection),
    covFX = in_turns("covFX() on 4.5 million ties", "at least 5, adding 1,000 MB", time_effect,
                     kept("60k fit", brief_fit, kept("60k by 5", draw_planted, 6e4, 5),
                          libpath = libraries$earlier)),
    kinds = lapply(names(kinds), compare_kind),
    stop("Name a case: see the top.")
  )
}
# nolint end

invisible(lapply(grep("^[0-9]+$", arguments, value = TRUE, invert = TRUE), compare))
