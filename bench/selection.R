# How often select_mmsbm() finds the true numbers of groups and states.
#
#   Rscript bench/selection.R [clear | faint] [networks, as 1:8] [file that gathers the runs]
#
# Every eight networks cover K from 2 to 5, with M = 1 and 2. With a file, a run adds its networks
# to those there, so that the study can go in pieces.

source("bench/common.R")
source("tests/testthat/helper-recovery.R")

given <- commandArgs(trailingOnly = TRUE)
arguments <- replace(c("clear", "1:8", tempfile()), seq_along(given), given)
path <- arguments[[3]]

# Assortative networks of four periods, with twelve nodes for each group. Memberships are mixed, and
# follow a node covariate, three times as steeply in a second state. Slopes that only changed places
# would not do: one state mimics them by exchanging labels. The designs differ in how far the
# weakest group stands out of the noise: see signal_to_noise().
design <- list(
  clear = list(within = c(0.7, 0.9), directed = TRUE, level = -2.5),
  faint = list(within = c(0.55, 0.85), directed = FALSE, level = -1.5)
)[[arguments[[1]]]]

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
  k <- 2 + (number - 1) %% 4
  m <- 1 + (number - 1) %/% 4 %% 2
  seed <- 1 + (number - 1) %/% 8
  rates <- matrix(0.05, k, k)
  diag(rates) <- seq(design$within[1], design$within[2], length.out = k)
  slopes <- turning_slopes(k, 1) %*% c(1, 3)[seq_len(m)]
  network <- planted_network(1000 * seed + 10 * k + m, rates, m, 12 * k, design$directed,
                             design$level, n_periods = 4, slopes = slopes)
  best <- select_mmsbm(
    y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes,
    n.blocks = 1:6, n.hmmstates = 1:2, directed = design$directed,
    mmsbm.control = list(seed = seed, threads = 1, hessian = FALSE)
  )$best
  data.frame(number, k, m, signal = signal_to_noise(network), chosen_k = best$n_blocks,
             chosen_m = best$n_states, oracle = oracle_finds_states(network))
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
