# What went well or badly in a fit, kept in it.

#' Diagnostics of a fit
#'
#' Every fit keeps a list `diagnostics`, and `print()` shows what it says. Only a failure to
#' converge, and a marginal fit whose curvature is not positive definite, also raise a warning.
#'
#' @section Elements:
#' * `converged`, `iterations`: whether the stopping rule was met, and after how many iterations.
#' * `starts`: a data frame with a row for each start. `objective` is where its brief run ended.
#'   `agreement` is the mean share of membership that it had in common with the best start, with
#'   labels matched. A start *agrees* when that is at least 0.85. When no other start does, the
#'   fit may be a local optimum: raise `nstart`, or compare seeds by `LowerBound`.
#' * `empty_groups`: groups whose memberships add up to less than 1% of an even share, or to less
#'   than half a node. Their coefficients reflect the prior. Lower `n.blocks`.
#' * `alike_groups`: a matrix with a row for each pair of groups whose probabilities of a tie, to
#'   and from every group that is not empty, are within 0.25 of each other in log-odds. The data
#'   cannot tell who belongs to which. Lower `n.blocks`.
#' * `empty_states`: states that hold less than half a period. Lower `n.hmmstates`. A state that
#'   no period is in reports the coefficients of the commonest state, so that it cannot distort a
#'   forecast, with the prior's variance. If you gave it a prior mean of its own, it reports that.
#' * `alike_states`: pairs of states whose expected memberships differ by less than 0.05 on
#'   average, and whose concentrations typically differ by less than a factor of two. Which period
#'   is in which then means little. Lower `n.hmmstates`.
#' * `concentration`: the median over node-periods of the Dirichlet's total, \eqn{\sum_k
#'   \alpha_k}. `runaway` is `TRUE` when it is above 100: memberships are then all but a function
#'   of the covariates. This is usual for `method = "collapsed"`; see [mmsbm_estimators].
#' * `positive_definite`: whether the curvature at the estimate is that of a maximum; `NA` with
#'   `hessian = FALSE`. If not, the directions concerned get the prior's variance, and no standard
#'   error of the fit should be trusted. This is common for `method = "collapsed"`, whose errors
#'   rest on drawn roles, at which the estimate need not be a maximum.
#'
#' @name mmsbm_diagnostics
#' @examples
#' network <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes,
#'   n.blocks = 2, mmsbm.control = list(seed = 1, threads = 2)
#' )
#' fit$diagnostics$starts
NULL

runaway_concentration <- 100
# As in the core.
log_alpha_bound <- 20

# `result` and `design` are the core's, with groups and states in the fit's order.
diagnose_fit <- function(fit, result, design) {
  evidence <- result$evidence
  sizes <- rowSums(fit$MixedMembership)
  groups <- unname(which(sizes >= max(0.5, 0.01 * mean(sizes))))
  states <- unname(which(rowSums(fit$Kappa) >= 0.5))
  standardized <- list(MonadCoef = result$beta, n_states = fit$n_states, n_blocks = fit$n_blocks)
  alphas <- lapply(log_dirichlet_parameters(standardized, design$x), function(log_alpha) {
    exp(pmin(pmax(log_alpha, -log_alpha_bound), log_alpha_bound))
  })
  totals <- vapply(alphas, rowSums, numeric(nrow(design$x)))
  kappa <- t(fit$Kappa)[design$node_period, , drop = FALSE]
  concentration <- stats::median(exp(rowSums(log(totals) * kappa)))
  diagnostics <- list(
    converged = fit$converged,
    iterations = fit$niter,
    starts = data.frame(
      objective = evidence$start_objectives, agreement = evidence$start_agreement
    ),
    empty_groups = setdiff(seq_len(fit$n_blocks), groups),
    alike_groups = pairs_where(groups, function(g, h) groups_alike(fit$BlockModel, groups, g, h)),
    empty_states = setdiff(seq_len(fit$n_states), states),
    alike_states = pairs_where(states, function(m, n) states_alike(alphas[[m]], alphas[[n]])),
    concentration = concentration,
    runaway = fit$n_blocks > 1 && concentration > runaway_concentration,
    positive_definite = evidence$definite %||% NA
  )
  warn_of_diagnostics(diagnostics, fit$method)
  diagnostics
}

pairs_where <- function(members, is_alike) {
  if (length(members) < 2) {
    return(matrix(integer(), 0, 2))
  }
  pairs <- t(utils::combn(members, 2))
  pairs[mapply(is_alike, pairs[, 1], pairs[, 2]), , drop = FALSE]
}

groups_alike <- function(block, others, g, h) {
  max(abs(c(block[g, others] - block[h, others], block[others, g] - block[others, h]))) < 0.25
}

states_alike <- function(first, second) {
  apart <- rowSums(abs(first / rowSums(first) - second / rowSums(second))) / 2
  mean(apart) < 0.05 && stats::median(abs(log(rowSums(first) / rowSums(second)))) < log(2)
}
