#' Fitted values, residuals and the log-likelihood
#'
#' The usual accessors of a model. A dyad whose outcome is `NA` has a fitted value, but no
#' residual, and does not count as an observation. The pairs that an edge list leaves out count
#' as observations, but have no row. A weighted row counts as often as its weight says, and its
#' Pearson and deviance residuals are weighted as in [glm()].
#'
#' `logLik()` is the estimator's objective less the priors of the coefficients. It approximates
#' the log-likelihood with the memberships, roles and states summed out, and with one group is
#' that of the family's regression. Its degrees of freedom count the blockmodel's free cells, any
#' dispersion, and the dyad and node coefficients, less those held by `fixed`.
#' [Node effects][mmsbm_node_effects] are integrated out, like the memberships, so they add only
#' each `sd` and `rho` that was estimated, however many nodes there are.
#'
#' The two estimators approximate differently (see
#' [mmsbm_estimators]), so compare `AIC()` or `BIC()` only between fits of one `method` to the same
#' dyads. Both warn otherwise. The dyads that stochastic steps set aside count too.
#'
#' @inheritParams predict.mmsbm
#' @param x,formula A fit from [mmsbm()].
#' @param type The kind of residual, as for [glm()]: `"response"` (the outcome less its fitted
#'   probability), `"pearson"` or `"deviance"`.
#' @param which `"dyad"` for the formula of the ties, `"monad"` for that of the memberships.
#' @param ... For `AIC()` and `BIC()`, more fits. Otherwise it must be empty.
#' @param k The penalty for each parameter.
#' @return `fitted()` and `residuals()` give a number for each row of `object$dyadic.data`. A
#'   message says if those are not all the rows of your table: see [augment.mmsbm()].
#'   `nobs()` gives the number of observed dyads, `logLik()` an object of class `"logLik"`,
#'   `formula()` a formula, `terms()` its terms, `model.frame()` the fit's `dyadic.data` or
#'   `monadic.data`, and `family()` the [family] of a tie given the groups of its two ends.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' summary(fitted(fit))
#' summary(residuals(fit, type = "pearson"))
#' nobs(fit)
#' logLik(fit)
#' formula(fit, "monad")
#' @export
fitted.mmsbm <- function(object, ...) {
  check_no_dots(...)
  stats::predict(object, type = "response")
}

#' @rdname fitted.mmsbm
#' @export
residuals.mmsbm <- function(object, type = c("response", "pearson", "deviance"), ...) {
  object <- open_fit(object)
  check_no_dots(...)
  type <- match_choice(type, c("response", "pearson", "deviance"))
  inform_unaligned(object)
  design <- prediction_design(object)
  tie_residuals(object, design, predict_ties(object, design, "link"), type, object$weights)
}

tie_residuals <- function(fit, design, link, type, weight = NULL) {
  outcome <- design$y
  family <- glm_family(fit)
  mean <- family$linkinv(link)
  difference <- outcome - mean
  weight <- trial_weights(weight, if (has_trials(fit)) design$trials) %||% 1
  switch(type,
    response = difference,
    pearson = difference * sqrt(weight / family$variance(mean)),
    deviance = sign(difference) *
      sqrt(pmax(family$dev.resids(outcome, mean, rep_len(weight, length(mean))), 0))
  )
}

#' @rdname fitted.mmsbm
#' @importFrom stats nobs
#' @export
nobs.mmsbm <- function(object, ...) {
  object <- open_fit(object)
  check_no_dots(..., .accepted = "use.fallback")
  n <- max(1, round(count_dyads(fit_rows(object))$observed))
  if (n <= .Machine$integer.max) as.integer(n) else n
}

#' @rdname fitted.mmsbm
#' @importFrom stats logLik
#' @export
logLik.mmsbm <- function(object, ...) {
  object <- open_fit(object)
  check_no_dots(..., .idle = list(REML = FALSE))
  rows <- parameter_table(object, "All")
  # With one group the node coefficients have no bearing on the ties.
  df <- as.double(sum(!rows$held & !object$n_blocks[rows$mode] %in% 1L)) +
    count_dynamics(object) + length(object$Dispersion)
  structure(object$log_lik, df = df, nobs = nobs(object), class = "logLik")
}

#' @rdname fitted.mmsbm
#' @export
formula.mmsbm <- function(x, which = c("dyad", "monad"), ...) {
  x <- open_fit(x)
  check_no_dots(..., .accepted = "env")
  which <- match_choice(which, c("dyad", "monad"))
  x$forms[[paste0("formula.", which)]]
}

#' @rdname fitted.mmsbm
#' @importFrom stats model.frame
#' @export
model.frame.mmsbm <- function(formula, which = c("dyad", "monad"), ...) {
  formula <- open_fit(formula)
  check_no_dots(...)
  which <- match_choice(which, c("dyad", "monad"))
  from_modes(lapply(if (which == "dyad") list(formula) else mode_views(formula), function(view) {
    structure(view[[paste0(which, "ic.data")]],
              terms = stats::terms(spelt_out_formula(view, which)))
  }))
}

#' @rdname fitted.mmsbm
#' @importFrom stats terms
#' @export
terms.mmsbm <- function(x, which = c("dyad", "monad"), ...) {
  x <- open_fit(x)
  check_no_dots(...)
  which <- match_choice(which, c("dyad", "monad"))
  from_modes(lapply(if (which == "dyad") list(x) else mode_views(x), function(view) {
    stats::terms(spelt_out_formula(view, which))
  }))
}

#' @rdname fitted.mmsbm
#' @importFrom stats family
#' @export
family.mmsbm <- function(object, ...) {
  object <- open_fit(object)
  check_no_dots(...)
  glm_family(object)
}

# In the terms, a dot is spelt out.
spelt_out_formula <- function(fit, which) {
  formula <- stats::formula(fit, which)
  formula[[length(formula)]] <- formula_recipe(fit, which)$terms[[2L]]
  formula
}

formula_recipe <- function(fit, which) {
  fit$blueprint[[if (which == "dyad") "dyad" else "node"]]
}

#' @rdname fitted.mmsbm
#' @importFrom stats AIC
#' @export
AIC.mmsbm <- function(object, ..., k = 2) {
  with_user_call(environment(), require_number(k, "k", closed = TRUE))
  warn_of_scales(open_fits(list(object, ...), environment()))
  NextMethod()
}

#' @rdname fitted.mmsbm
#' @importFrom stats BIC
#' @export
BIC.mmsbm <- function(object, ...) {
  warn_of_scales(open_fits(list(object, ...), environment()))
  NextMethod()
}

warn_of_scales <- function(models) {
  reason <- scales_differ(models)
  if (!is.null(reason)) {
    warn_fit(paste0("These fits' log-likelihoods are not on one scale: ", reason, "."),
             "dynmmsbm_warning_comparison")
  }
}

# The reason, or NULL.
scales_differ <- function(models) {
  fits <- Filter(function(model) inherits(model, "mmsbm"), models)
  differ <- function(describe) {
    values <- lapply(fits, describe)
    !all(vapply(values, same_values, NA, values[[1L]]))
  }
  # Other models report a likelihood, which only the marginal estimator approximates.
  methods <- c(vapply(fits, `[[`, "", "method"), if (length(fits) < length(models)) "marginal")
  if (length(unique(methods)) > 1L) {
    "they come from different estimators. Fit them by one {.arg method}"
  } else if (differ(function(fit) fit_family(fit) == "gaussian")) {
    "one is a density of amounts, and another a probability"
  } else if (differ(function(fit) fit$directed) || differ(ties_by_node)) {
    "they were not fitted to the same dyads and outcomes"
  } else if (differ(function(fit) isTRUE(fit$diagnostics$partial_log_lik))) {
    "one was saved without the dyads that its stochastic steps set aside. Fit it again"
  }
}

# The same for any order of the rows, and for an edge list and its table.
ties_by_node <- function(fit) {
  ties <- which(fit$Y != 0)
  strength <- fit$Y[ties] * (fit$weights[ties] %||% 1)
  c(nobs(fit), rowsum(c(strength, strength), c(fit_ends(fit)[ties, ])))
}
