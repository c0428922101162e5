# What `n.blocks = "auto"` and `n.hmmstates = "auto"` choose, and what that costs.
#
#   Rscript bench/auto.R [clear] [faint] [groupless] [football] [polbooks]   (all by default)

source("bench/common.R")
for (name in c("data", "recovery", "real-networks")) {
  source(paste0("tests/testthat/helper-", name, ".R"))
}
# nolint start: object_usage_linter. It cannot see the helpers in other files.
# `...` are the arguments of mmsbm(). The `cost` of choosing is in fits of the model chosen.
choose <- function(...) {
  fit <- function(...) {
    suppressMessages(suppressWarnings(mmsbm(..., mmsbm.control = list(seed = 1, threads = 2))))
  }
  whole <- seconds(chosen <- fit(..., n.hmmstates = "auto"))
  one <- seconds(fit(..., n.blocks = chosen$n_blocks, n.hmmstates = chosen$n_states))
  list(fit = chosen,
       row = c(chosen_k = chosen$n_blocks, chosen_m = chosen$n_states, cost = whole / one - 1))
}

choose_for <- function(network) {
  c(network$sizes, choose(y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads,
                          network$nodes, directed = network$truth$directed)$row)
}
# nolint end

for (design in Filter(wanted, c("clear", "faint"))) {
  numbers <- seq_len(c(clear = 24, faint = 8)[[design]])
  runs <- data.frame(t(sapply(lapply(numbers, numbered_network, design), choose_for)))
  print(table(groups = runs$k, chosen = runs$chosen_k))
  print(table(states = runs$m, chosen = runs$chosen_m))
  report(paste("true K of", nrow(runs), design), sum(runs$chosen_k == runs$k),
         if (design == "clear") "at least 22" else "")
  report("cost in fits, median", stats::median(runs$cost), "at most 5")
  report("  and highest", max(runs$cost))
}
if (wanted("groupless")) {
  runs <- sapply(Map(groupless_network, 1:20, c(20, 40, 80, 160, 320)), choose_for)
  report("one group, of 20 networks that have none", sum(runs["chosen_k", ] == 1), "20")
}
# The targets are what graph-tool 2.98 reaches with the numbers that it chooses.
targets <- c(football = "at least 0.82", polbooks = "at least 0.59")
for (name in Filter(wanted, names(targets))) {
  network <- labelled_network(paste0(name, ".gml"))
  found <- choose(y ~ 1, ~1, "from", "to", data.dyad = network$dyads, directed = FALSE,
                  absent.dyads = "zero")
  groups <- max.col(t(found$fit$MixedMembership), "first")
  report(paste("groups of", name), found$row[["chosen_k"]])
  report("  adjusted Rand index", igraph::compare(groups, network$side, "adjusted.rand"),
         targets[[name]])
  report("  cost in fits", found$row[["cost"]], "at most 5")
}
