#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' A fit as data frames
#'
#' `tidy()` gives a row for each coefficient, `glance()` one row for the whole fit, and
#' `augment()` a row for each dyad. [coef.mmsbm()] says what the coefficients mean. For a fit
#' made with `hessian = FALSE`, the standard errors and all that follows from them are `NA`.
#'
#' @inheritParams predict.mmsbm
#' @inheritParams coef.mmsbm
#' @param x A fit from [mmsbm()].
#' @param param `"DyadCoef"`, `"MonadCoef"`, `"BlockModel"`, or `"All"` for those three.
#'   `"MonadContrast"` gives each group's node coefficients less those of the `reference` group:
#'   the change in the log-odds of one group against the other, per unit of the covariate.
#' @param conf.int Whether to add confidence intervals.
#' @param conf.level Their level.
#' @param newdata Dyads to predict, as `new.data.dyad` in [predict.mmsbm()]. By default, the
#'   dyads of the fit.
#' @param ... Ignored by `tidy()` and `glance()`. Must be empty for `augment()`.
#' @return A data frame.
#'
#' * `tidy()`: `param`, `term`, `group` and `state` (both `NA` except for node coefficients),
#'   `estimate`, `std.error`, `statistic` and `p.value`, and if asked `conf.low` and
#'   `conf.high`. An undirected blockmodel has a row for each pair of groups once.
#' * `glance()`: `method`, `directed`, `n.blocks`, `n.states`, `n.nodes`, `n.periods`, `nobs`,
#'   `df`, `logLik`, `objective` (the last value of `LowerBound`), `iterations` and `converged`.
#' * `augment()`: `newdata`, or else the fit's model frame, with the probability of a tie in
#'   `.fitted` and, where the outcome is given, the outcome less that probability in `.resid`.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' tidy(fit)
#' tidy(fit, param = "MonadContrast", conf.int = TRUE)
#' glance(fit)
#' head(augment(fit))
#' @export
tidy.mmsbm <- function(x, param = "All", conf.int = FALSE, conf.level = 0.95, reference = 1, ...) {
  param <- match_choice(param, parameter_sets)
  check_flag(conf.int)
  check_level(conf.level)
  rows <- parameter_table(x, param, reference)
  rows$group <- factor(rows$group, seq_len(x$n_blocks), group_names(x$n_blocks))
  rows$state <- factor(rows$state, seq_len(x$n_states), state_names(x$n_states))
  result <- cbind(rows[c("param", "term", "group", "state", "estimate", "std.error")],
                  wald_test(rows$estimate, rows$std.error))
  if (conf.int) {
    result[c("conf.low", "conf.high")] <- wald_interval(rows$estimate, rows$std.error, conf.level)
  }
  rownames(result) <- NULL
  result
}

#' @rdname tidy.mmsbm
#' @export
glance.mmsbm <- function(x, ...) {
  log_lik <- logLik(x)
  data.frame(
    method = x$method, directed = x$directed, n.blocks = x$n_blocks, n.states = x$n_states,
    n.nodes = length(unique(fit_nodes(x)$node)), n.periods = ncol(x$Kappa), nobs = nobs(x),
    df = attr(log_lik, "df"), logLik = as.numeric(log_lik), objective = x$LowerBound,
    iterations = x$niter, converged = x$converged
  )
}

#' @rdname tidy.mmsbm
#' @export
augment.mmsbm <- function(x, newdata = NULL, new.data.monad = NULL, forecast = FALSE, ...) {
  check_no_dots(...)
  check_flag(forecast)
  design <- prediction_design(x, newdata, new.data.monad, forecast, rlang::current_env())
  mixture <- membership_mixture(x, design, from_covariates = !is.null(new.data.monad))
  result <- if (is.null(newdata)) x$dyadic.data else newdata
  attr(result, "terms") <- NULL
  result$.fitted <- tie_probability(tie_log_odds_parts(x, design), design, mixture)
  if (!is.null(design$y)) result$.resid <- design$y - result$.fitted
  result
}
