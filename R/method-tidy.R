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
#' [without standard errors][mmsbm-object], those and all that follows from them are `NA`, as
#' they are for a value that was held. The rows of an empty group or state hold only its prior. For
#' tables that leave those out, with uniquely named rows, see [mmsbm_tables].
#'
#' @inheritParams predict.mmsbm
#' @inheritParams coef.mmsbm
#' @param x A fit from [mmsbm()].
#' @param param `"DyadCoef"`, `"MonadCoef"`, `"BlockModel"`, or `"All"` for those three.
#'   `"MonadContrast"` gives each group's node coefficients less those of the `reference` group:
#'   the change in the log-odds of one group against the other, per unit of the covariate.
#'   `"NodeActivity"`, `"NodeLeaning"` and `"NodeDynamics"` give the
#'   [node effects][mmsbm_node_effects] of a fit that has them, and `"Dispersion"` the size or
#'   deviation of its [family][mmsbm_families].
#' @param conf.int Whether to add confidence intervals.
#' @param conf.level Their level.
#' @param exponentiate Whether to give `exp()` of the estimates and their limits, which makes
#'   odds ratios of the dyad coefficients and the contrasts. Standard errors stay as they are.
#' @param newdata Dyads to predict, as `new.data.dyad` in [predict.mmsbm()]. By default, the
#'   dyads of the fit.
#' @param data The table that was fitted, or rows of it in any order. Each row gets the values of
#'   its dyad in the fit, also if it was merged with another, and `NA` if it was left out.
#' @param type.predict `"response"` for probabilities in `.fitted`, or `"link"` for log-odds.
#' @param type.residuals The kind of residual in `.resid`, as in [residuals.mmsbm()].
#' @param ... Must be empty, but for what other packages pass to `tidy()` and `glance()` for any
#'   model. An argument that asks for other numbers, such as `vcov`, is an error.
#' @return A data frame.
#'
#' * `tidy()`: `param`, `term`, `group` and `state` (both `NA` except for node coefficients),
#'   `estimate`, `std.error`, `statistic` and `p.value`, and if asked `conf.low` and
#'   `conf.high`. An undirected blockmodel has a row for each pair of groups once. With
#'   [two kinds of node][mmsbm_two_modes], `mode` says which a row is about.
#' * `tidy()` of `"NodeActivity"` or `"NodeLeaning"`: `param`, `node`, `time`, `term` (the end of
#'   the tie, or the group), `estimate`, `std.error` and if asked the limits. An activity that is
#'   constant has one row for each node, with `time` missing. A leaning is given less the node's
#'   mean over the groups, since only the differences move its expected membership. The errors take
#'   the coefficients as known.
#' * `tidy()` of `"NodeDynamics"`: `param`, `effect`, `term` (`"sd"` or `"rho"`) and `estimate`.
#'   Only a sampled fit has their standard errors and limits.
#' * `glance()`: `method`, `directed`, `n.blocks`, `n.states`, `n.nodes`, `n.periods`, `nobs`,
#'   `df`, `logLik`, `objective` (the last value of `LowerBound`), `iterations`, `converged`, `AIC`
#'   and `BIC`. Node effects add a column for each `sd` and `rho`, such as `sd.sender`. Counts and
#'   amounts add `family`, and two modes have the numbers of groups and nodes for each.
#' * `augment()`: `newdata`, `data`, or else the fit's model frame, with the probability of a tie
#'   in `.fitted` and, where the outcome is given, the outcome less that probability in `.resid`.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' tidy(fit)
#' tidy(fit, param = "MonadContrast", conf.int = TRUE)
#' glance(fit)
#' head(augment(fit, data = net$dyads))
#' @export
tidy.mmsbm <- function(x, param = "All", conf.int = FALSE, conf.level = 0.95, reference = 1, ...,
                       exponentiate = FALSE) {
  x <- open_fit(x)
  check_table_dots(..., .accepted = c(pooling_arguments, "shape", "coef_rename"))
  if (!identical(param, "Dispersion")) {
    param <- match_choice(param, c(parameter_sets, names(node_effect_sets)))
  }
  check_flag(conf.int)
  check_level(conf.level)
  exponentiate <- check_flag(exponentiate %||% FALSE, "exponentiate")
  check_reference_applies(reference, param)
  if (exponentiate && param %in% c("NodeDynamics", "Dispersion")) {
    abort_unused("exponentiate", "on {.val {param}}")
  }
  result <- if (param %in% parameter_sets) {
    tidy_parameters(x, param, reference, conf.level)
  } else if (param == "Dispersion") {
    tidy_dispersion(x, conf.level)
  } else {
    node_effect_table(x, param, conf.level)
  }
  if (conf.int) result[c("conf.low", "conf.high")] <- result[c("lower", "upper")]
  result[c("lower", "upper")] <- NULL
  if (exponentiate) {
    scaled <- intersect(c("estimate", "conf.low", "conf.high"), names(result))
    result[scaled] <- lapply(result[scaled], exp)
  }
  rownames(result) <- NULL
  result
}

tidy_dispersion <- function(fit, level, call = rlang::caller_env()) {
  rows <- dispersion_table(fit, level, call)
  data.frame(param = "Dispersion", term = rows$name, rows[c("estimate", "std.error")], rows$limits)
}

tidy_parameters <- function(fit, param, reference, level, call = rlang::caller_env()) {
  rows <- parameter_table(fit, param, reference, call)
  if (is_for_modelsummary()) {
    cells <- rows$param == "BlockModel"
    rows$term[cells] <- table_labels(fit, rows)[cells]
  }
  rows$group <- factor(rows$group, seq_along(fit_groups(fit)), fit_groups(fit))
  rows$state <- factor(rows$state, seq_len(fit$n_states), state_names(fit$n_states))
  cbind(rows[c("param", if (is_two_mode(fit)) "mode", "term", "group", "state", "estimate",
               "std.error")],
        wald_test(rows$estimate, rows$std.error), parameter_interval(fit, rows, level))
}

# What mice and its kin pass to the methods of any model.
pooling_arguments <- c("parametric", "dfcom", "quick")

#' @rdname tidy.mmsbm
#' @export
glance.mmsbm <- function(x, ...) {
  x <- open_fit(x)
  if (!is_for_modelsummary()) {
    check_table_dots(..., .accepted = c(pooling_arguments, "conf.int", "conf.level",
                                        "exponentiate", "gof_map"))
  }
  log_lik <- logLik(x)
  n_nodes <- lapply(mode_views(x), function(view) length(unique(fit_nodes(view)$node)))
  about <- data.frame(
    method = x$method, directed = x$directed, by_mode_names(as.list(x$n_blocks), "n.blocks"),
    n.states = x$n_states, by_mode_names(n_nodes, "n.nodes"), n.periods = ncol(x$Kappa),
    nobs = nobs(x),
    df = attr(log_lik, "df"), logLik = as.numeric(log_lik), objective = x$LowerBound,
    iterations = x$niter, converged = x$converged,
    AIC = stats::AIC(log_lik), BIC = stats::BIC(log_lik)
  )
  if (has_effect(x)) {
    rows <- dynamics_rows(x)
    about[chartr(" ", ".", paste(rows$term, rows$effect))] <- as.list(rows$estimate)
  }
  if (!is_binary(x)) about[c("family", names(x$Dispersion))] <- c(list(x$family), x$Dispersion)
  about
}

#' @rdname tidy.mmsbm
#' @export
augment.mmsbm <- function(x, newdata = NULL, new.data.monad = NULL, forecast = FALSE, ...,
                          data = NULL, type.predict = c("response", "link"),
                          type.residuals = c("response", "pearson", "deviance")) {
  x <- open_fit(x)
  check_no_dots(...)
  check_flag(forecast)
  type.predict <- match_choice(type.predict, c("response", "link"))
  type.residuals <- match_choice(type.residuals, c("response", "pearson", "deviance"))
  if (is_idle_forecast(forecast, newdata, new.data.monad)) {
    abort_unused("forecast", "without new data")
  }
  if (!is.null(newdata) && !is.null(data)) abort_unused("data", "beside {.arg newdata}")
  with_user_call(environment(), {
    design <- prediction_design(x, newdata, new.data.monad, forecast)
    added <- list(.fitted = predict_ties(x, design, type.predict))
    if (!is.null(design$y)) {
      link <- if (type.predict == "link") added$.fitted else family_of(x)$link(added$.fitted)
      added$.resid <- tie_residuals(x, design, link, type.residuals,
                                    if (is.null(newdata)) x$weights)
    }
    if (is.null(newdata %||% data)) inform_unaligned(x)
    if (!is.null(data)) added <- lapply(added, `[`, rows_to_augment(x, data))
    result <- newdata %||% data %||% x$dyadic.data
    attr(result, "terms") <- NULL
    for (name in names(added)) result[[name]] <- added[[name]]
    result
  })
}

rows_to_augment <- function(fit, data) {
  check_data_frame(data, "data")
  rows <- fit_rows_of(fit, data, "data")
  check_as_fitted(fit, data, rows, "data")
  rows
}
