# The simulation study: what vignette("accuracy") leaves out.
#
#   Rscript bench/accuracy.R [coverage] [rarity] [other] [exact] [families]   (all by default)
#
# Name scenarios after `coverage` to run only those.

source("bench/common.R")
source("tests/testthat/helper-recovery.R")
source("tests/testthat/helper-sampler.R")
source("tests/testthat/helper-kinds.R")

scenarios <- lapply(stats::setNames(nm = c("easy", "hard", "rare")), function(name) {
  function(seed) simulate_network(name, seed = seed)
})

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# One row for each kind of network: `measure` of each fit, averaged over the seeds.
study <- function(networks, seeds, measure) {
  rows <- lapply(networks, function(draw) {
    results <- parallel::mclapply(seeds, mc.preschedule = FALSE, function(seed) {
      network <- draw(seed)
      fit <- suppressWarnings(fit_simulated(network, seed = seed, threads = 1))
      c(measure(fit, network), flagged = !fit$converged || !fit$diagnostics$positive_definite)
    })
    results <- do.call(rbind, results)
    c(colMeans(results[, -ncol(results)]), flagged = sum(results[, "flagged"]))
  })
  print(round(do.call(rbind, rows), 3))
}
# nolint end

coverage_of <- function(fit, network) {
  c(coverage(fit, network$truth), # nolint: object_usage_linter.
    mean_gamma = coef(fit)$DyadCoef[[1]], solutions = nrow(solutions(fit)))
}

if (wanted("coverage")) {
  cat("Share of 95% intervals that hold the truth, over 100 networks\n")
  study(scenarios[chosen(names(scenarios))], 1:100, coverage_of)
}
if (wanted("rarity")) {
  cat("The same in the rare scenario with more nodes, over 10 networks of four periods\n")
  sized <- lapply(stats::setNames(nm = c(150, 300, 600, 900)), function(n) {
    function(seed) simulate_network("rare", n.nodes = n, n.periods = 4, seed = seed)
  })
  study(sized, 1:10, function(fit, network) {
    c(ties_per_node = 2 * sum(fit$Y) / ncol(fit$MixedMembership), coverage_of(fit, network))
  })
}
if (wanted("other")) {
  cat("Other networks: means over four. `as_high` is the share within 5 nats of the true start.\n")
  both <- function(...) c(beside_true_start(...), holds = coverage_of(...))
  study(other_networks, 1:4, both)
}
if (wanted("exact")) {
  for (n_nodes in c(40, 80)) {
    cat("Against an exact sampler: means over four networks of", n_nodes, "nodes\n")
    found <- parallel::mclapply(1:4, compare_with_sampler, n_draws = 10000, n_nodes = n_nodes)
    print(round(Reduce(`+`, found) / length(found), 2))
  }
}
if (wanted("families")) {
  cat("Against method = \"mcmc\": means over three networks of 30 nodes and two periods\n")
  beside_sampler <- function(family) {
    rowMeans(vapply(1:3, function(seed) {
      network <- draw_kind(family, FALSE, seed, n.nodes = 30) # nolint: object_usage_linter.
      fit <- fit_kind(network, control = list(rounds = NULL)) # nolint: object_usage_linter.
      drawn <- relabel_groups(update(fit, method = "mcmc", data.dyad = network$dyads,
                                     data.monad = network$nodes), like = fit)
      rows <- lapply(list(fit, drawn), tidy)
      by_kind <- function(values) tapply(values, rows[[1]]$param, mean)
      c(gap = by_kind(abs(rows[[1]]$estimate - rows[[2]]$estimate) / rows[[2]]$std.error),
        spread = by_kind(rows[[1]]$std.error / rows[[2]]$std.error))
    }, numeric(6)))
  }
  print(round(t(sapply(names(kind_scales), beside_sampler)), 2), width = 200)
}
