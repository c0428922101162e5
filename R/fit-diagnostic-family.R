# Signs that counts or amounts do not suit their family. `result` and `design` are the core's.

# In nats: the 99.9% point of the likelihood ratio, and a least gain for each dyad that has a tie.
plain_overdispersion <- c(total = 5.4, per_tie = 0.01)

# Enough rows of a table to measure it.
dispersion_sample <- 2e4

diagnose_family <- function(fit, result, design) {
  if (fit_family(fit) == "gaussian") {
    return(list(exact_fit = fit$Dispersion[[1L]] < 10 * core_limits()$sd * core_units(design)$unit))
  }
  if (fit_family(fit) != "poisson") return(NULL)
  rows <- with_optional_seed(fit$seed, sampled_rows(design))
  gain <- negbin_gain(result, rows)
  least <- max(plain_overdispersion * c(1, sum(rows$weight[rows$y > 0])))
  list(negbin_gain = gain / sum(rows$weight), overdispersed = gain > least)
}

# Some observed dyads, the zeros of an edge list among them. Their mean weight is one among the
# ties.
sampled_rows <- function(design) {
  weight <- design$weight %||% rep(1, length(design$y))
  if (isTRUE(design$complete)) {
    zeros <- sample_absent_pairs(design, 1L, per_tie = 1, at_least = dispersion_sample)
    weight <- c(weight, rep(zeros$weight, length(zeros$sender)))
    design <- with_zeros(design, zeros)
  }
  drawn <- lapply(list(which(design$y > 0), which(design$y == 0)), function(rows) {
    kept <- rows[some_rows(length(rows), dispersion_sample)]
    list(rows = kept, weight = weight[kept] * length(rows) / length(kept))
  })
  rows <- slice_design(design, unlist(lapply(drawn, `[[`, "rows")))
  rows$weight <- unlist(lapply(drawn, `[[`, "weight")) / mean(drawn[[1L]]$weight)
  rows
}

# What the log score gains by the better of two negative binomials: in each cell, and about each
# dyad's mean. The second matters because Poisson groups mimic the spread, and so hide it from the
# first.
negbin_gain <- function(result, rows) {
  model <- result_model(result, rows)
  total <- function(scores) sum(rows$weight * scores)
  in_cells <- function(...) {
    total(ask_core("score", utils::modifyList(model$fit, list(...)), model$design))
  }
  mean <- tie_means(model$fit, model$design, "response")
  rivals <- list(function(size) in_cells(family = "negbin", Dispersion = size),
                 function(size) total(stats::dnbinom(rows$y, size, mu = mean, log = TRUE)))
  best <- vapply(rivals, function(score) {
    stats::optimize(function(log) score(exp(log)), c(-8, 18), maximum = TRUE, tol = 0.3)$objective
  }, 1)
  max(best) - in_cells()
}
