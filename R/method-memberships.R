#' Memberships with intervals
#'
#' Each node's share in each group, period by period, as a long data frame.
#'
#' The fit describes a node-period's membership by a Dirichlet distribution. The estimate is its
#' mean, and the interval holds the middle `level` of it. The default estimator widens that
#' distribution by the uncertainty of the coefficients, if the fit has standard errors.
#' Without them the intervals are narrower, notably in small networks, and a message says so. Where
#' a node is almost surely outside a group, or wholly in it, that distribution is so skewed that
#' its mean can lie just beyond the interval. Memberships held by `fixed_mm`, and those of a fit
#' with one group, have intervals of no width.
#'
#' With `method = "collapsed"` the intervals are far too narrow. With `method = "mcmc"` they are
#' quantiles of about 200 draws.
#'
#' @param fit A fit from [mmsbm()].
#' @param level The probability that an interval holds.
#' @return A data frame with a row for each node, period and group, and the columns `node`
#'   (text), `time`, `group` (a factor), `estimate`, `lower` and `upper`. After a search for
#'   [solutions], `stability` is the weight of those that give the node-period its main group here.
#' @seealso [head.mmsbm()] for the top members of each group.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' subset(memberships(fit), node == "1" & group == "Group 1")
#' @export
memberships <- function(fit, level = 0.95) {
  fit <- open_fit(fit)
  check_level(level)
  if (fit$method == "marginal" && !has_standard_errors(fit) && any(fit$n_blocks > 1L)) {
    inform_input(c(
      "These intervals take the coefficients as known, so they are too narrow.",
      i = if (!fit$control$hessian) "Refit with {.code hessian = TRUE} for ones that do not."
    ), "dynmmsbm_message_intervals")
  }
  rows <- stack_modes(fit, function(view) membership_rows(view, level))
  if (is.null(fit[["solutions"]])) return(rows)
  stability <- Map(function(mode, k) rep(membership_stability(fit, mode), each = k),
                   seq_along(fit$n_blocks), fit$n_blocks)
  cbind(rows, stability = unlist(stability))
}

membership_rows <- function(fit, level) {
  nodes <- node_period_table(fit)
  column <- as.vector(col(fit$MixedMembership))
  estimate <- as.vector(fit$MixedMembership)
  concentration <- unname(fit$MembershipConcentration)[column]
  limits <- if (is_sampled(fit)) {
    quantile_interval(by_value(fit$membership_draws), level)
  } else {
    lapply(c(lower = 1 - level, upper = 1 + level) / 2, share_quantile, estimate, concentration)
  }
  data.frame(
    node = nodes$node[column],
    time = nodes$time[column],
    group = gl(fit$n_blocks, 1, length(column), labels = fit_groups(fit)),
    estimate = estimate,
    limits
  )
}

# A quantile of one share of a Dirichlet, which is Beta(c m, c (1 - m)). A large share is found
# from its complement, as doubles are denser near zero than near one.
share_quantile <- function(probability, mean, concentration) {
  spread <- concentration < 1e14 & mean > 0 & mean < 1
  small <- which(spread & mean <= 0.5)
  large <- which(spread & mean > 0.5)
  mean[small] <- beta_quantile(probability, mean[small], concentration[small])
  mean[large] <- 1 - beta_quantile(1 - probability, 1 - mean[large], concentration[large])
  mean
}

# With a tiny shape the quantile is closer to 0 or 1 than qbeta() can resolve, and it warns.
beta_quantile <- function(probability, mean, concentration, edge = 1e-12) {
  own <- concentration * mean
  rest <- concentration * (1 - mean)
  at_one <- stats::pbeta(1 - edge, own, rest) <= probability
  inside <- !at_one & stats::pbeta(edge, own, rest) < probability
  replace(as.numeric(at_one), inside, stats::qbeta(probability, own[inside], rest[inside]))
}
