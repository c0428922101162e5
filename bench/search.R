# What each rule of the search is worth: fits without it, beside the default from the same seed.
# The rules are the fields of SearchOptions, in src/rust/core/src/estimator/options.rs.
#
#   Rscript bench/search.R [small] [conflict] [large]      (all by default)

source("bench/common.R")
source("tests/testthat/helper-recovery.R")

never <- 1e9
rules <- list(
  `long starts` = list(start_budget = 0),
  `one state first` = list(one_state_iterations = 1),
  `routine rescoring` = list(first_rescoring = 0),
  `moves` = list(rounds_per_group = 0),
  `more than one round` = list(move_budget = 0),
  `repeating what paid` = list(worthwhile_gain = never),
  `moves before the end` = list(move_rate = 0, move_rate_per_node = 0),
  `state moves before the end` = list(still_share = 0),
  `ignoring tiny gains` = list(negligible_gain = 1e-6),
  `more than three exchanges` = list(exchange_budget = 0),
  `periods alone` = list(many_periods = never),
  `sooner with more nodes` = list(move_rate_per_node = 0),
  `nodes in patches` = list(patch_rate_per_node = 0)
)

# The options are not for users, so they enter below the checks.
search <- new.env()
resolve <- dynmmsbm:::resolve_settings
utils::assignInNamespace("resolve_settings", ns = "dynmmsbm", function(...) {
  c(resolve(...), list(search = search$options))
})

# The change in the objective without each rule, for each fit, and the ratio of processor time.
ablate <- function(fits, rules) {
  run <- function(options) {
    search$options <- options
    vapply(fits, function(fit) {
      time <- system.time(found <- suppressWarnings(suppressMessages(fit())))
      c(found$LowerBound, time[["user.self"]])
    }, numeric(2))
  }
  default <- run(NULL)
  cat("Objectives:", round(default[1, ], 1), "\n")
  for (name in names(rules)) {
    without <- run(rules[[name]])
    cat(sprintf("%-27s time %.2f, objective", name, sum(without[2, ]) / sum(default[2, ])),
        round(without[1, ] - default[1, ], 1), "\n")
  }
}

# nolint start: object_usage_linter. It cannot see the helpers in other files.
simulated <- function(draw, seed) {
  network <- draw(seed)
  function() fit_simulated(network, seed = seed, threads = 1, hessian = FALSE)
}

conflict <- function(years, seed) {
  panel <- conflict_panel(years)
  function() conflict_fit(panel, seed = seed, threads = 1, hessian = FALSE)
}
# nolint end

edge_list <- function(n_nodes, seed) {
  network <- simulate_network("sparse", n_nodes, ties.only = TRUE, seed = seed)
  function() {
    mmsbm(y ~ 1, ~ x1 + x2, "sender", "receiver", "node", "time", network$dyads, network$nodes, 8,
          2, FALSE, list(seed = seed, threads = 1, hessian = FALSE), absent.dyads = "zero")
  }
}

parts <- commandArgs(trailingOnly = TRUE)
wanted <- function(part) length(parts) == 0 || part %in% parts

if (wanted("small")) {
  cat("Seeds 1 to 3 of:", toString(names(other_networks)[c(1, 3, 4)]), "\n")
  ablate(Map(simulated, rep(other_networks[c(1, 3, 4)], each = 3), 1:3), rules[1:10])
}
if (wanted("conflict")) {
  cat("Conflict, 1816 to 1945, seeds 1 to 3\n")
  ablate(lapply(1:3, conflict, years = 1816:1945), rules[1:12])
  cat("Conflict, all years, seeds 1 and 2\n")
  ablate(lapply(1:2, conflict, years = 1816:2010), rules[3])
}
if (wanted("large")) {
  cat("Edge lists of 2,000 and 8,000 nodes\n")
  ablate(lapply(c(2000, 8000), edge_list, seed = 1), rules[c(4, 12, 13)])
  cat("An edge list of 40,000 nodes\n")
  ablate(list(edge_list(40000, seed = 1)), rules[13])
}
