# Adding 2010 to the conflict fit of 1816-2009, against fitting 1816-2010 afresh.
#
#   Rscript bench/update.R [marginal | collapsed] [seeds]      (marginal, with seeds 1 to 3)
#
# As in conflict.R, only the marginal fits have standard errors.

source("bench/common.R")

arguments <- commandArgs(trailingOnly = TRUE)
method <- if (length(arguments) > 0) arguments[[1]] else "marginal"
seeds <- if (length(arguments) > 1) as.integer(arguments[-1]) else 1:3
hessian <- method == "marginal"
panel <- conflict_panel()

# The share of the earlier fit's columns whose largest entry stays in its row.
share_kept <- function(earlier, later) {
  mean(max.col(t(later[, colnames(earlier)]), "first") == max.col(t(earlier), "first"))
}

# nolint start: object_usage_linter. It cannot see the helpers in other files.
compare <- function(seed) {
  past <- lapply(panel, function(table) table[table$year < 2010, ])
  earlier <- conflict_fit(past, method, hessian = hessian, seed = seed)
  # The two take turns, so that a noisy spell falls on both alike.
  cold <- warm <- numeric(3)
  for (round in seq_along(cold)) {
    cold[round] <- seconds(fresh <- conflict_fit(panel, method, hessian = hessian, seed = seed))
    warm[round] <- seconds(later <- update(
      earlier, data.dyad = panel$dyads, data.monad = panel$nodes,
      mmsbm.control = list(seed = seed, threads = 2, hessian = hessian)
    ))
  }
  data.frame(
    seed, fresh = mean(cold), update = mean(warm), ratio = mean(warm) / mean(cold),
    fresh_iterations = fresh$niter, iterations = later$niter,
    over_fresh_objective = later$LowerBound - fresh$LowerBound,
    groups_kept = share_kept(earlier$MixedMembership, later$MixedMembership),
    states_kept = share_kept(earlier$Kappa, later$Kappa)
  )
}
# nolint end

results <- do.call(rbind, lapply(seeds, compare))
cat("Seconds are means of three rounds. The target is a ratio of at most 0.25.\n")
print(results, digits = 3, row.names = FALSE, width = 120)
