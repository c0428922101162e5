# How often select_mmsbm() finds the true numbers of groups and states.
#
#   Rscript bench/selection.R [clear | faint] [networks, as 1:8] [file that gathers the runs]
#
# With a file, a run adds its networks to those there, so that the study can go in pieces.

source("bench/common.R")
source("tests/testthat/helper-recovery.R")

given <- commandArgs(trailingOnly = TRUE)
arguments <- replace(c("clear", "1:8", tempfile()), seq_along(given), given)
path <- arguments[[3]]

# Kesten and Stigum's ratio, for the four fifths of a period that a fit sees. Below one, the ties'
# spectrum does not show all the groups.
signal_to_noise <- function(network) {
  truth <- network$truth
  moments <- tcrossprod(truth$MixedMembership) / ncol(truth$MixedMembership)
  weakest <- min(abs(eigen(stats::plogis(truth$BlockModel) %*% moments)$values))
  (1 + truth$directed) * 0.8 * max(network$nodes$node) * weakest^2 / stats::var(network$dyads$y)
}

# Whether a likelihood-ratio test at 5% finds the second state, were the nodes' groups and the
# periods' states known. No fit knows as much.
oracle_finds_states <- function(network) {
  nodes <- network$nodes
  nodes$group <- factor(max.col(t(network$truth$MixedMembership), "first"))
  nodes$late <- nodes$time > 2
  fits <- lapply(c(group ~ x, group ~ x * late), nnet::multinom, data = nodes, trace = FALSE)
  stats::anova(fits[[1]], fits[[2]])[2, "Pr(Chi)"] < 0.05
}

# nolint start: object_usage_linter. It cannot see the helpers in other files.
study <- function(number) {
  network <- numbered_network(number, arguments[[1]])
  best <- select_mmsbm(
    y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes,
    n.blocks = 1:6, n.hmmstates = 1:2, directed = network$truth$directed,
    mmsbm.control = list(seed = 1 + (number - 1) %/% 8, threads = 1, hessian = FALSE)
  )$best
  data.frame(number, as.list(network$sizes), signal = signal_to_noise(network),
             chosen_k = best$n_blocks, chosen_m = best$n_states,
             oracle = oracle_finds_states(network))
}
# nolint end

runs <- if (file.exists(path)) utils::read.csv(path)
for (number in setdiff(eval(str2lang(arguments[[2]])), runs$number)) {
  runs <- rbind(runs, study(number))
  utils::write.csv(runs, path, row.names = FALSE)
}

print(table(groups = runs$k, chosen = factor(runs$chosen_k, 1:6)))
print(table(states = runs$m, chosen = factor(runs$chosen_m, 1:2)))
report("networks", nrow(runs))
report("lowest ratio of signal to noise", min(runs$signal))
report("share with the true number of groups", mean(runs$chosen_k == runs$k), "at least 0.8")
report("share with the true number of states", mean(runs$chosen_m == runs$m))
report("share of second states that are found", mean(runs$chosen_m[runs$m == 2] == 2), "0.8")
report("the same by the oracle", mean(runs$oracle[runs$m == 2]))
