# What went well or badly in a fit, kept in it.

#' Diagnostics of a fit
#'
#' Every fit keeps a list `diagnostics`, and `print()` shows what it says. A failure to converge,
#' and a marginal fit whose standard errors cannot be trusted, also raise a warning. Groups that do
#' no better than one group get a message, as do groups that mostly sort the nodes by degree.
#'
#' The sampler has further ones: see [mmsbm_sampler].
#'
#' @section Elements:
#' * `converged`, `iterations`: whether the stopping rule was met, and after how many iterations.
#' * `ending`: `"converged"`; `"iterations"`, if they ran out; or `"line search"`, if the gradient
#'   still promised a rise that no step could deliver.
#' * `gain`: how far `logLik()` lies above that of one group, which is a plain regression,
#'   with activities if the fit has them.
#'   `beats_one_group` is `FALSE` when twice the gain is below the 99th percentile of a chi-squared
#'   distribution, with a degree of freedom for each parameter that the groups add. The groups may
#'   then be noise. That is a rule of thumb and no exact test: [select_mmsbm()] can compare them
#'   with `n.blocks = 1` on dyads left out. It is `NA` with one group, or with held parameters or
#'   memberships.
#' * `starts`: a data frame with a row for each start. `objective` is where its brief run ended,
#'   and `NaN` if it went non-finite and was dropped. `agreement` is the mean share of membership
#'   that it had in common with the best start, with labels matched. `beyond_chance` is Cohen's
#'   kappa of that: zero if any two nodes have as much in common. A start *agrees* when these are at
#'   least 0.85 and 0.5. No start begins with nearly the same clusters as another. On a large edge
#'   list, one that soon reaches another's groups is not run, and repeats its row. What the search
#'   found from there is in [solutions()].
#' * `empty_groups`: groups whose memberships add up to less than 1% of an even share, or to less
#'   than half a node. Their coefficients reflect the prior, so printouts and plots mark them.
#'   Lower `n.blocks`.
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
#'   \alpha_k}. `runaway` is `TRUE` when it is above 100 and was not held there: memberships are
#'   then all but a function of the covariates. This is usual for `method = "collapsed"`; see
#'   [mmsbm_estimators]. With `persistence` it is always `FALSE`, as the leanings may rightly take
#'   the place of the Dirichlet's spread.
#' * `positive_definite`: whether the curvature at the estimate is that of a maximum; `NA` with
#'   `hessian = FALSE`. If not, a marginal fit has no standard errors. A collapsed fit keeps its
#'   own, which should not be trusted. This is common for `method = "collapsed"`, whose errors
#'   rest on drawn roles, at which the estimate need not be a maximum.
#' * `needs_activity`: `TRUE` when the groups mostly sort the nodes by degree, which
#'   [`activity = TRUE`][mmsbm_node_effects] prevents. `degree_share`, the part of the blockmodel's
#'   information that lies in the groups' degrees, must be above 0.7. And `degree_spread`, the
#'   coefficient of variation of the degrees beyond chance and the dyad covariates, must be above
#'   0.9 `overall`, and 0.3 `within` the nodes' largest groups. Each is `NA` once one has fallen
#'   short, and with `activity` or one group. This finds hubs: a dense network has none, and may
#'   still gain from `activity`.
#' * `needs_persistence`: `TRUE` when nodes plainly resemble their earlier selves, which
#'   [`persistence = TRUE`][mmsbm_node_effects] allows for. `membership_correlation` is that of a
#'   node's memberships in successive periods, less what its covariates imply: the root of their RV
#'   coefficient, which a swap of labels between periods does not change. It must be above 0.35, and
#'   far beyond chance. It is `NA` with `persistence`, one group or one period.
#' * `overdispersed`, in a Poisson fit: `TRUE` when `family = "negbin"` plainly fits better.
#'   `negbin_gain` is its gain in log score for each dyad, with nothing but the size fitted anew. In
#'   all, that must be above 5.4, and above 0.01 for each count that is not zero.
#' * `exact_fit`, in a Gaussian fit: `TRUE` when the residual deviation is all but zero.
#'
#' Fits saved in formats 1 to 4 lack the elements of the last four items. Those in formats 1 to 3
#' did not record `ending`, `gain`, `beats_one_group` and `beyond_chance`.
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

# `result` and `design` are the core's, with groups and states in the fit's order.
diagnose_fit <- function(fit, result, design) {
  run <- result$run
  groups <- which(unlist(lapply(mode_fields(fit, "MixedMembership"), is_used_group)))
  states <- which(is_used_state(fit$Kappa))
  alpha <- dirichlet_parameters(result_parameters(result), design$x, result$effects$leaning,
                                design[["node_mode"]])
  kappa <- t(fit$Kappa)[design$node_period, , drop = FALSE]
  # A mode with one group has no regression.
  has_choice <- fit$n_blocks >= min(max(fit$n_blocks), 2)
  modes <- by_mode_rows(design[["node_mode"]], nrow(kappa))[has_choice]
  alphas <- lapply(asplit(alpha[, unlist(modes), , drop = FALSE], 3L), t)
  log_totals <- rowSums(log(colSums(alpha)) * kappa)
  concentration <- max(vapply(modes, function(at) stats::median(exp(log_totals[at])), 1))
  gain <- fit$log_lik - run$one_group_log_lik
  # The one group has the activities too.
  added <- attr(logLik(fit), "df") - 1 - length(c(fit$DyadCoef, fit$Dispersion)) -
    count_dynamics(fit, seq_len(NROW(result$effects$activity)))
  has_groups <- any(fit$n_blocks > 1)
  is_free <- has_groups && !any(is_held(fit)) && !holds_memberships(fit$control)
  diagnostics <- list(
    converged = fit$converged,
    iterations = fit$niter,
    starts = data.frame(
      objective = run$start_objectives, agreement = run$start_agreement,
      beyond_chance = run$start_beyond_chance
    ),
    empty_groups = setdiff(seq_len(sum(fit$n_blocks)), groups),
    alike_groups = pairs_where(groups, function(g, h) groups_alike(fit, groups, g, h)),
    empty_states = setdiff(seq_len(fit$n_states), states),
    alike_states = pairs_where(states, function(m, n) states_alike(alphas[[m]], alphas[[n]])),
    concentration = concentration,
    runaway = has_groups && concentration > runaway_concentration &&
      !has_effect(fit, "persistence") && has_free_intercept(fit),
    positive_definite = run$definite %||% NA,
    ending = run$ending,
    gain = gain,
    beats_one_group = if (is_free) 2 * gain > stats::qchisq(0.99, added) else NA
  )
  diagnostics <- c(diagnostics, diagnose_activity(fit, result, design),
                   diagnose_persistence(fit, design, alpha, kappa),
                   diagnose_family(fit, result, design))
  chains <- diagnose_chains(fit, result[["draws"]])
  diagnostics[names(chains)] <- chains
  diagnostics
}

is_used_group <- function(membership) {
  sizes <- unname(rowSums(membership))
  sizes >= max(0.5, 0.01 * mean(sizes))
}

is_used_state <- function(kappa) {
  unname(rowSums(kappa)) >= 0.5
}

pairs_where <- function(members, is_alike) {
  if (length(members) < 2) {
    return(matrix(integer(), 0, 2))
  }
  pairs <- t(utils::combn(members, 2))
  pairs[mapply(is_alike, pairs[, 1], pairs[, 2]), , drop = FALSE]
}

has_free_intercept <- function(fit) {
  any(vapply(mode_fields(fit$fixed, "MonadCoef"), function(held) anyNA(held[1L, , ] %||% NA), NA))
}

# By a quarter of a log-odds, or of what one count or amount can tell apart if that is less.
groups_alike <- function(fit, others, g, h) {
  ends <- block_groups(fit)
  block <- matrix(NA_real_, sum(fit$n_blocks), sum(fit$n_blocks))
  block[ends[[1L]], ends[[2L]]] <- fit$BlockModel
  gaps <- abs(c(block[g, others] - block[h, others], block[others, g] - block[others, h]))
  mean <- tie_density(fit_rows(fit))
  unit <- switch(fit_family(fit), binomial = 1, gaussian = fit$Dispersion,
                 min(1, sqrt(glm_family(fit)$variance(mean)) / mean))
  group_modes(fit)[[g]] == group_modes(fit)[[h]] && max(gaps, na.rm = TRUE) < 0.25 * unit
}

states_alike <- function(first, second) {
  apart <- rowSums(abs(first / rowSums(first) - second / rowSums(second))) / 2
  mean(apart) < 0.05 && stats::median(abs(log(rowSums(first) / rowSums(second)))) < log(2)
}
