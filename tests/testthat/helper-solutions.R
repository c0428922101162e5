# Networks and fits that have several solutions.

# Three copies of one community. Two groups can divide them in three ways that are equally good.
triplets <- function(n = 12) {
  pairs <- which(upper.tri(diag(n)), arr.ind = TRUE)
  pairs <- pairs[(pairs[, 1] * 7 + pairs[, 2]^2) %% 10 < 7, ]
  do.call(rbind, lapply(0:2, function(copy) {
    data.frame(from = pairs[, 1] + n * copy, to = pairs[, 2] + n * copy)
  }))
}

fit_triplets <- function(seed = 1, ..., threads = 2) {
  suppressMessages(mmsbm(~1, ~1, "from", "to", data.dyad = triplets(), n.blocks = 2,
                         directed = FALSE, absent.dyads = "zero",
                         mmsbm.control = list(seed = seed, threads = threads, ...)))
}

# `fits` of the same data, as if a search had found them.
as_solutions <- function(fits, weights) {
  join_solutions(Map(function(fit, weight, row) { # nolint: object_usage_linter.
    table <- data.frame(weight, evidence = fit$LowerBound, found = 1L, agreement = 1,
                        row.names = row)
    replace(fit, "solutions", list(list(table = table, runs = length(fits))))
  }, fits, weights, seq_along(fits)))
}
