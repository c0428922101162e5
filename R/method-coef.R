#' Coefficients, their covariances and confidence intervals
#'
#' Everything is on the scale of your own covariates. See [mmsbm_families] for counts and amounts,
#' and [mmsbm_two_modes] for two kinds of node.
#'
#' * `DyadCoef` holds the change in the log-odds of a tie per unit of each dyad covariate, given
#'   the groups in which its two ends act.
#' * `MonadCoef` is a predictors by groups by states array, on the log scale of the Dirichlet
#'   parameters. The difference between two groups' coefficients (`"MonadContrast"`) is the
#'   change in the log-odds of one group against the other, and is usually the number to read.
#'   What all groups share sets how closely memberships follow the covariates.
#' * `BlockModel` holds the log-odds of a tie from the row's group to the column's, with every
#'   dyad covariate at zero. [block_rates()] gives probabilities at the data's own covariates.
#'
#' `vcov()` and `confint()` are `NA` [without standard errors][mmsbm-object]. The intervals are
#' normal ones, or quantiles of [the sampler's][mmsbm_sampler] draws. With `method = "collapsed"`
#' they are too narrow, as its errors treat the groups in which nodes act as known.
#'
#' @inheritParams predict.mmsbm
#' @param param `"All"`, `"MonadCoef"`, `"DyadCoef"` or `"BlockModel"`.
#' @param parm The parameters to give intervals for: `"All"`, `"DyadCoef"`, `"MonadCoef"`,
#'   `"BlockModel"`, `"MonadContrast"` or `"Dispersion"`, or else names or numbers of the rows that
#'   `"All"` gives.
#' @param level The confidence level.
#' @param reference The group that `"MonadContrast"` compares the others with, by number or name.
#' @return `coef()` gives the element named by `param`, or a list of `MonadCoef` and `DyadCoef`.
#'   With several [solutions] it is their weighted mean, and not the fit's field.
#'
#'   `vcov()` gives its covariance matrix, or a list of those of `MonadCoef`, `DyadCoef` and
#'   `BlockModel`. Rows are named like `"State 1:Group 2:x"`, by predictor, and like
#'   `"Group 2:Group 1"` (sender first). The covariances between the three sets are in
#'   `object$vcov_joint`.
#'
#'   `confint()` gives a matrix of lower and upper limits, with a row for each parameter.
#' @seealso [tidy.mmsbm()] for the same numbers as a data frame, and [mmsbm_tables] for
#'   packages that expect one vector.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' coef(fit)
#' vcov(fit, "DyadCoef")
#' confint(fit, "MonadContrast")
#' @export
coef.mmsbm <- function(object, param = "All", ...) {
  object <- open_fit(object)
  check_no_dots(..., .accepted = "complete")
  param <- match_choice(param, coefficient_sets(object))
  coefficients <- c(by_mode_names(mode_fields(object, "MonadCoef"), "MonadCoef"),
                    unclass(object)[c("DyadCoef", "BlockModel")])
  if (param == "All") return(coefficients[names(coefficients) != "BlockModel"])
  pick(coefficients, param)
}

#' @rdname coef.mmsbm
#' @importFrom stats vcov
#' @export
vcov.mmsbm <- function(object, param = "All", ...) {
  object <- open_fit(object)
  check_no_dots(..., .accepted = "complete")
  param <- match_choice(param, coefficient_sets(object))
  parts <- covariances(joint_covariance(object), object)
  parts <- c(by_mode_names(parts[startsWith(names(parts), "vcov_monad")], "MonadCoef"),
             list(DyadCoef = parts$vcov_dyad, BlockModel = parts$vcov_blockmodel))
  if (param == "All") parts else pick(parts, param)
}

coefficient_sets <- function(fit) {
  c("All", "MonadCoef", "DyadCoef", "BlockModel", if (is_two_mode(fit)) held_by_mode)
}

by_mode_names <- function(values, name) {
  rlang::set_names(values, paste0(name, if (length(values) == 2L) 1:2))
}

# With two modes, "MonadCoef" is both of theirs.
pick <- function(parts, param) {
  parts[[param]] %||% parts[paste0(param, 1:2)]
}

#' @rdname coef.mmsbm
#' @export
confint.mmsbm <- function(object, parm = "All", level = 0.95, reference = 1, ...) {
  object <- open_fit(object)
  check_no_dots(...)
  check_level(level)
  check_reference_applies(reference, parm)
  rows <- if (identical(parm, "Dispersion")) {
    dispersion_table(object, level)
  } else if (rlang::is_string(parm, parameter_sets)) {
    parameter_table(object, parm, reference)
  } else {
    all <- if (is.numeric(parm)) parameter_table(object, "All") else all_parameters(object)
    all[chosen_terms(all$name, parm), ]
  }
  limits_matrix(rows[["limits"]] %||% parameter_interval(object, rows, level), rows$name, level)
}

limits_matrix <- function(limits, names, level) {
  tails <- format(100 * c(1 - level, 1 + level) / 2, trim = TRUE, scientific = FALSE, digits = 3)
  matrix(unlist(limits), ncol = 2L, dimnames = list(names, paste(tails, "%")))
}

# The positions among `names` that `parm` means.
chosen_terms <- function(names, parm, call = rlang::caller_env()) {
  if (!is.atomic(parm)) with_user_call(call, abort_option("parm", "names or numbers", parm))
  at <- match(parm, if (is.numeric(parm)) seq_along(names) else names)
  if (anyNA(at)) {
    abort_input(c("The fit has no parameter {.val {parm[is.na(at)]}}.",
                  i = "It has {list_some(names)}."), "dynmmsbm_error_option", call)
  }
  at
}
