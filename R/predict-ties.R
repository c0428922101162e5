#' Predict ties and memberships
#'
#' Predicts the fit's own dyads, dyads that were not observed, ties of new nodes, and periods
#' after the fit. New data pass through the fit's own terms, spline knots, factor levels and
#' missing-value columns.
#'
#' The probability of a tie from \eqn{p} to \eqn{q} is the mixture
#' \deqn{\sum_g \sum_h \pi_{pg} \pi_{qh} \mathrm{logistic}(B_{gh} + d_{pq} \gamma),}{
#' sum over g and h of pi_pg pi_qh logistic(B_gh + d_pq gamma),}
#' at the estimates. Where the memberships \eqn{\pi} come from depends on the data given:
#'
#' * Without `new.data.monad`, a node-period of the fit keeps the membership fitted to its ties.
#'   This is the way to predict unobserved dyads.
#' * With `new.data.monad`, every membership is the mean that the node covariates imply, so new
#'   nodes work too. The probability is found for each hidden state, and then averaged over the
#'   period's state probabilities.
#' * With `forecast = TRUE`, the state probabilities \eqn{h} periods after the fit are those of
#'   its last period, times the transition matrix \eqn{h} times.
#'
#' As in the fit, \eqn{\log \alpha} is kept between -20 and 20. A message says when new covariates
#' reach that bound.
#'
#' @section Uncertainty:
#' Standard errors come from the delta method, with the joint covariance of the blockmodel and both
#' sets of coefficients. A membership that was fitted to ties adds its own variance, as if it were
#' independent of them. Where memberships come from the covariates, the errors are those of the mean
#' over nodes with such covariates. State probabilities are taken as known. Intervals are normal on
#' the scale of log-odds, and share the limits in [mmsbm_estimators].
#'
#' With `method = "mcmc"`, predictions are averaged over about 200 draws of all the unknowns.
#' Errors and intervals are then their standard deviations and quantiles.
#'
#' @section Node effects:
#' With `activity` or `persistence`, a node-period of the fit has its estimated effects. Any other
#' has those of its node's nearest fitted period, faded by \eqn{\rho} for each period between, and a
#' new node has the prior. The prediction averages over what is then unknown of them. Standard
#' errors include that of the estimated activities, and how these move with the coefficients.
#'
#' @section Terms:
#' The terms of [mmsbm_terms] look in the new data, and then in the fit's own tables. So new data
#' need not have a column that is only used lagged. A lagged outcome that is in neither, as in a
#' forecast of several periods, is drawn period by period, and the forecast is the mean over 200
#' such histories, seeded by the fit. To forecast from the fit's last period alone, leave the
#' outcome out of the new data.
#'
#' @param object A fit from [mmsbm()].
#' @param new.data.dyad A data frame of dyads, with the ID columns and covariates of the fit's
#'   `data.dyad`. The outcome is not needed. By default, the dyads of the fit.
#' @param new.data.monad A data frame of node-periods, with the ID columns and covariates of the
#'   fit's `data.monad`.
#' @param forecast Whether the new data may hold periods after the last one of the fit.
#' @param type `"response"` for the probability of a tie, `"link"` for the log-odds of that
#'   probability, `"mm"` for memberships, or `"score"` for the log probability of each outcome,
#'   which the dyads must then have. For [counts and amounts][mmsbm_families], the first two are the
#'   mean and its link.
#' @param ... Must be empty.
#' @param se.fit Whether to give standard errors too.
#' @param interval `"confidence"` for an interval around each prediction.
#' @param level Its confidence level.
#' @return A number for each dyad, in the order of the rows of `new.data.dyad`, or else of
#'   `object$dyadic.data`. It is `NA` for an empty row, a self-pair, and a row that lacks a
#'   covariate which was never missing in the fit. If the fit merged or left out rows of your
#'   table, a message says that its own dyads do not line up with it: see [augment.mmsbm()].
#'
#'   With `interval`, a matrix with the columns `fit`, `lwr` and `upr`. With `se.fit`, a list of
#'   that vector or matrix as `fit`, the errors as `se.fit`, and a `residual.scale` of 1.
#'
#'   For `type = "mm"`, a groups by node-periods matrix with columns named `"node@time"`. It
#'   covers the node-periods of `new.data.dyad`, or else of `new.data.monad`, or else of the fit.
#' @seealso [simulate.mmsbm()] to draw networks, [covFX()] for the effect of a covariate.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' past <- net$dyads$time <= 7
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time",
#'              net$dyads[past, ], net$nodes, n.blocks = 2, mmsbm.control = list(seed = 1))
#' head(predict(fit, type = "response", interval = "confidence"))
#'
#' # The last two periods, from their covariates alone
#' ahead <- predict(fit, net$dyads[!past, ], net$nodes, forecast = TRUE, type = "response")
#' tapply(ahead, net$dyads$y[!past], mean)
#' @export
predict.mmsbm <- function(object, new.data.dyad = NULL, new.data.monad = NULL, forecast = FALSE,
                          type = c("link", "response", "mm", "score"), ..., se.fit = FALSE,
                          interval = c("none", "confidence"), level = 0.95) {
  object <- open_fit(object)
  check_no_dots(...)
  check_flag(forecast)
  type <- match_choice(type, c("link", "response", "mm", "score"))
  if (is_idle_forecast(forecast, new.data.dyad, new.data.monad)) {
    inform_unused("forecast", "without new data: the results are for the fit's own periods")
  }
  call <- rlang::current_env()
  se.fit <- check_flag(se.fit)
  level <- interval_level(interval, level, call)
  is_uncertain <- se.fit || !is.null(level)
  if (is_uncertain) check_can_be_uncertain(object, type, call)
  design <- if (type == "mm" && is.null(new.data.dyad) && !is.null(new.data.monad)) {
    node_prediction_design(object, new.data.monad, forecast, call)
  } else {
    prediction_design(object, new.data.dyad, new.data.monad, forecast, call)
  }
  if (!is.null(new.data.monad)) inform_bounded(object, design)
  if (type == "mm") return(predict_memberships(object, design))
  if (is.null(new.data.dyad)) inform_unaligned(object)
  with_user_call(call, {
    check_can_be_scored(design, type)
    values <- predict_ties(object, design, type)
    warn_of_huge_means(object, values, type)
    if (is_uncertain) with_uncertainty(object, design, values, type, se.fit, level) else values
  })
}

check_can_be_scored <- function(design, type) {
  if (type != "score" || !is.null(design$y)) return(invisible())
  abort_input("For {.code type = \"score\"}, {.arg new.data.dyad} must have the outcome.",
              "dynmmsbm_error_option")
}

# With two groups at one bound, the covariates no longer tell them apart.
inform_bounded <- function(fit, design) {
  log_alpha <- log(dirichlet_parameters(fit, design$x, design$leaning$mean, design[["mode"]]))
  bound <- core_limits()$log_alpha - 1e-9
  flattened <- colSums(log_alpha > bound) > 1L | colSums(log_alpha > -bound) == 0L
  labels <- design$label[rowSums(flattened) > 0 & fit$n_blocks[design[["mode"]] %||% 1L] > 1L]
  if (length(labels) == 0L) return(invisible())
  inform_input(c(
    "The node covariates of {list_some(labels)} are so extreme that the model's bound on the
     Dirichlet parameters evens out their memberships.", i = "Check their units."
  ), "dynmmsbm_message_bound")
}

predict_memberships <- function(fit, design) {
  ask <- function(fit, design) matrix(ask_core("mm", fit, design), max(fit$n_blocks))
  membership <- ask(fit, design)
  if (is_mixture(fit) && anyNA(design$known %||% NA)) {
    unknown <- is.na(design$known %||% (NA * membership))
    add <- function(so_far, own, weight) (so_far %||% 0) + weight * own
    membership[unknown] <- fold_components(fit, design, ask, add)[unknown]
  }
  membership <- memberships_in_turn(fit, design, membership)
  modes <- Map(function(at, groups) {
    array(membership[seq_along(groups), at], c(length(groups), length(at)),
          list(groups, plain_keys(design$label[at])))
  }, by_mode_rows(design[["mode"]], ncol(membership)), split(fit_groups(fit), group_modes(fit)))
  if (is_two_mode(fit)) return(by_mode_names(modes, "MixedMembership"))
  if (fit$n_blocks > 1L) inform_flat_forecast(fit, t(membership), design$period, "node")
  modes[[1L]]
}

predict_ties <- function(fit, design, type = "response") {
  values <- if (is_mixture(fit)) {
    mixture_means(fit, design, type)
  } else {
    tie_means(fit, design, type, "Predicting ties")
  }
  values <- forecast_in_turn(fit, design, type, values)
  if (length(design$periods) > ncol(fit$Kappa) && type != "score") {
    inform_flat_forecast(fit, as.matrix(values), design$period[design$sender], "pair")
  }
  values
}

# `values` has a row for each `unit`.
inform_flat_forecast <- function(fit, values, period, unit) {
  ahead <- which(period > ncol(fit$Kappa))
  first <- ahead[match(period[ahead], period[ahead])]
  is_flat <- isTRUE(all(abs(values[ahead, ] - values[first, ]) <= 1e-12))
  if (anyDuplicated(first) && is_flat) inform_same_forecast(unit)
}

inform_same_forecast <- function(unit) {
  inform_input(c(
    "In each period, every {unit} gets the same forecast.",
    i = "A forecast knows only the covariates, and the effects of nodes that the fit has seen. Use
         {.code persistence = TRUE}, or covariates that differ, such as {.fn lag} of the outcome."
  ), "dynmmsbm_message_flat_forecast")
}
