# Adding 2010 to the conflict fit of 1816-2009, against fitting 1816-2010 afresh.
#
#   Rscript bench/update.R [marginal | collapsed] [file that keeps the earlier fit]
#
# As in conflict.R, only the marginal fits have standard errors.

source("bench/common.R")

arguments <- commandArgs(trailingOnly = TRUE)
method <- if (length(arguments) > 0) arguments[[1]] else "marginal"
path <- if (length(arguments) > 1) arguments[[2]] else tempfile()
hessian <- method == "marginal"

panel <- conflict_panel()
if (!file.exists(path)) {
  past <- lapply(panel, function(table) table[table$year < 2010, ])
  saveRDS(conflict_fit(past, method, hessian = FALSE), path, compress = FALSE)
}
earlier <- readRDS(path)

# The two take turns, so that a noisy spell falls on both alike.
cold <- warm <- numeric(3)
for (round in seq_along(cold)) {
  cold[round] <- seconds(fresh <- conflict_fit(panel, method, hessian = hessian))
  warm[round] <- seconds(later <- update(
    earlier, data.dyad = panel$dyads, data.monad = panel$nodes,
    mmsbm.control = list(seed = 1, threads = 2, hessian = hessian)
  ))
}
print(rbind(cold, warm))

main_group <- function(fit) max.col(t(fit$MixedMembership[, colnames(earlier$MixedMembership)]))
likeliest_state <- function(fit) max.col(t(fit$Kappa[, colnames(earlier$Kappa)]))
report("fresh fit, seconds", mean(cold))
report("update, seconds", mean(warm))
report("update over fresh fit", mean(warm) / mean(cold), "at most 0.25")
report("iterations of the fresh fit", fresh$niter)
report("iterations of the update", later$niter)
report("objective of the update, less the fresh fit's", later$LowerBound - fresh$LowerBound)
report("node-periods that keep their main group", mean(main_group(later) == main_group(earlier)))
report("periods that keep their state", mean(likeliest_state(later) == likeliest_state(earlier)))
