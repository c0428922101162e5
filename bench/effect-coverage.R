# How often the 95% intervals of covFX() hold the true effect, over networks of the medium scenario.
#
#   Rscript bench/effect-coverage.R [networks]

source("bench/common.R")
options(cli.progress_show_after = Inf)

# Each dyad's probability of a tie under the true parameters, with `shift` added to x.
true_probability <- function(net, shift) {
  truth <- net$truth
  dyads <- net$dyads
  x <- cbind(1, net$nodes$x + shift)
  state <- truth$states[net$nodes$time]
  alpha <- sapply(seq_len(nrow(x)), function(i) exp(x[i, ] %*% truth$MonadCoef[, , state[i]]))
  share <- proportions(alpha, 2)
  column <- function(node) match(paste0(node, "@", dyads$time), colnames(truth$MixedMembership))
  sender <- share[, column(dyads$sender)]
  receiver <- share[, column(dyads$receiver)]
  roles <- expand.grid(g = seq_len(nrow(share)), h = seq_len(nrow(share)))
  rowSums(mapply(function(g, h) {
    sender[g, ] * receiver[h, ] * stats::plogis(truth$BlockModel[g, h] + dyads$d * truth$DyadCoef)
  }, roles$g, roles$h))
}

n_networks <- as.integer(c(commandArgs(trailingOnly = TRUE), 100)[1])
covered <- sapply(seq_len(n_networks), function(seed) {
  net <- simulate_network("medium", seed = seed)
  fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
               n.blocks = 2, n.hmmstates = 2, mmsbm.control = list(seed = seed))
  intervals <- covFX(fit, "x", 1)$Intervals
  effect <- rep(true_probability(net, 1) - true_probability(net, 0), 2)
  ends <- list(node = c(net$dyads$sender, net$dyads$receiver), time = rep(net$dyads$time, 2))
  vapply(intervals, function(table) {
    by <- intersect(names(ends), names(table))
    key <- function(ids, n) do.call(paste, c(list(character(n)), ids[by]))
    truth <- tapply(effect, key(ends, length(effect)), mean)
    truth <- truth[match(key(table, nrow(table)), names(truth))]
    mean(table$lower <= truth & truth <= table$upper)
  }, 1)
})

for (average in rownames(covered)) {
  report(paste("coverage of the effect:", average), mean(covered[average, ]), "nominal 0.95")
}
