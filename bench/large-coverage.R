# How often the intervals of a large edge list hold the truth. The design is that of the million
# nodes in large.R, with 10,000.
#
#   Rscript bench/large-coverage.R [networks] [ties per node] [intercept of beta]
#
# The defaults are 40, 20 and -4.5, with which most nodes are all but pure.

source("bench/common.R")
source("bench/planted.R")

given <- as.numeric(commandArgs(trailingOnly = TRUE))
given <- replace(c(40, 20, -4.5), seq_along(given), given)

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# Each estimate's distance from the truth, in standard errors.
distances <- function(seed) {
  network <- draw_planted(1e4, degree = given[[2]], intercept = given[[3]], seed = seed)
  truth <- network$truth
  fit <- fit_planted(network, seed, threads = 1)
  stopifnot(fit$diagnostics$positive_definite)
  groups <- max.col(truth$MixedMembership %*% t(fit$MixedMembership), "first")
  block <- (fit$BlockModel[groups, groups] - truth$BlockModel) /
    matrix(sqrt(diag(fit$vcov_blockmodel)), 8)[groups, groups]
  at <- matrix(seq_along(fit$MonadCoef), 3)[, groups]
  error <- fit$MonadCoef[c(at)] - matrix(truth$MonadCoef, 3)
  covariance <- function(first, second) fit$vcov_monad[cbind(c(first), c(second))]
  own <- at[, -1]
  first <- at[, rep(1, 7)]
  list(
    `B within groups` = diag(block), `B between groups` = block[upper.tri(block)],
    `contrasts of beta` = c(error[, -1] - error[, 1]) /
      sqrt(covariance(own, own) + covariance(first, first) - 2 * covariance(own, first)),
    `raw slopes` = c(error[-1, ]) / sqrt(covariance(at[-1, ], at[-1, ])),
    `raw intercepts` = error[1, ] / sqrt(covariance(at[1, ], at[1, ]))
  )
}
# nolint end

found <- parallel::mclapply(seq_len(given[[1]]), distances, mc.preschedule = FALSE)
# Were the errors right, each estimate's distances would spread by one about their own mean.
print(t(vapply(names(found[[1]]), function(kind) {
  z <- sapply(found, `[[`, kind)
  c(percent_held = 100 * mean(abs(z) < stats::qnorm(0.975)), mean_distance = mean(z),
    spread = sqrt(mean(apply(z, 1, stats::var))))
}, numeric(3))), digits = 3)
