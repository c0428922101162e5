#' Regression tables and tests from other packages
#'
#' `coef()` and `vcov()` give lists, as in NetMix, where other packages expect a vector and a
#' matrix. These packages are each given what they need, so call them on a fit as on any model:
#'
#' | Call | Gives |
#' |---|---|
#' | `modelsummary::modelsummary(list(fit, other))` | a table for a paper |
#' | `texreg::screenreg(list(fit, other))`, `texreg()`, `htmlreg()` | the same |
#' | `parameters::model_parameters(fit)` | a data frame that prints as a table |
#' | `lmtest::coeftest(fit)`, `lmtest::coefci(fit)` | a test or an interval for each term |
#' | `car::linearHypothesis(fit, "a = b")` | a joint Wald test |
#' | `multcomp::glht(fit, "a - b = 0")` | tests that allow for making several |
#'
#' @section Terms:
#' All of them see the same terms, each with a name of its own. A dyad coefficient keeps its name. A
#' node coefficient is named like `"State 1:Group 2:x"`, and a cell of the blockmodel like
#' `"Group 2:Group 1"`, sender first. In a hypothesis for `glht()`, put such a name in backticks.
#' Write its hypotheses out, as `mcp()` cannot be used.
#'
#' Left out are the terms of empty groups and states, and the node coefficients of a fit with one
#' group, which are only their priors. A held term has no standard error or test.
#'
#' Every call but `glht()` takes `param`, to choose among `"DyadCoef"`, `"MonadCoef"`,
#' `"BlockModel"` and `"MonadContrast"`. The default is the first three. For a paper, `param =
#' c("DyadCoef", "MonadContrast")` is usually what to show: see [coef.mmsbm()]. `reference` is the
#' group that the contrasts compare the others with.
#'
#' Before you set two fits side by side, give them the same labels with [relabel_groups()].
#'
#' @name mmsbm_tables
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' if (requireNamespace("lmtest", quietly = TRUE)) {
#'   lmtest::coeftest(fit, param = c("DyadCoef", "MonadContrast"))
#' }
NULL

# The rows of parameter_table() that other packages see, with unique names.
flat_terms <- function(fit, param = "All", reference = NULL, call = rlang::caller_env()) {
  if (length(param) == 0L) param <- "All"
  param <- vapply(param, match_choice, "", parameter_sets, "param", call)
  if (!"MonadContrast" %in% param && !is.null(reference)) {
    warn_unused("reference", "except on {.val MonadContrast}")
  }
  rows <- do.call(rbind, lapply(unique(c("DyadCoef", param)), parameter_table, fit = fit,
                                reference = chosen_reference(fit, reference), call = call))
  rows <- rows[!duplicated(rows[c("position", "base")]), ]
  # The dyad coefficients come first, so theirs are the names that stay as they are.
  rows$name <- make.unique(rows$name)
  rows[!rows$is_prior & (rows$param %in% param | "All" %in% param), ]
}

flat_estimates <- function(rows) {
  rlang::set_names(rows$estimate, rows$name)
}

flat_covariance <- function(fit, rows, call = rlang::caller_env()) {
  require_standard_errors(fit, call)
  picks <- function(at) outer(at, seq_len(nrow(fit$vcov_joint)), `==`) %in% TRUE
  map <- matrix(picks(rows$position) - picks(rows$base), nrow(rows), nrow(fit$vcov_joint))
  array(map %*% fit$vcov_joint %*% t(map), rep(nrow(rows), 2L), list(rows$name, rows$name))
}

# As lmtest and car read `vcov.`. Other estimators of the covariance do not apply to this model.
own_covariance <- function(fit, rows, given, call = rlang::caller_env()) {
  if (is.null(given)) return(flat_covariance(fit, rows, call))
  if (!is.matrix(given) || !all(rows$name %in% intersect(rownames(given), colnames(given)))) {
    abort_input("{.arg vcov.} must be a matrix with a named row and column for each term.",
                "dynmmsbm_error_option", call)
  }
  given[rows$name, rows$name, drop = FALSE]
}

# Calls one of lmtest's functions on a bare vector of coefficients.
with_lmtest <- function(f, fit, rows, given, ..., call = rlang::caller_env()) {
  covariance <- own_covariance(fit, rows, given, call)
  diag(covariance)[rows$held] <- NA
  f(list(coefficients = flat_estimates(rows), nobs = nobs(fit)), vcov. = covariance, ...)
}

# nolint start: object_name_linter. It cannot see the generics of suggested packages.

#' @exportS3Method lmtest::coeftest
coeftest.mmsbm <- function(x, vcov. = NULL, df = NULL, ..., param = "All", reference = NULL) {
  warn_of_dots(..., .accepted = "save")
  rows <- flat_terms(x, param, reference)
  tests <- with_lmtest(lmtest::coeftest, x, rows, vcov., df = df %||% Inf)
  structure(tests, nobs = nobs(x), logLik = logLik(x))
}

#' @exportS3Method lmtest::coefci
coefci.mmsbm <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ..., param = "All",
                         reference = NULL) {
  warn_of_dots(...)
  rows <- flat_terms(x, param, reference)
  with_lmtest(lmtest::coefci, x, rows, vcov., parm = parm, level = level, df = df %||% Inf)
}

#' @exportS3Method car::linearHypothesis
linearHypothesis.mmsbm <- function(model, hypothesis.matrix, rhs = NULL, vcov. = NULL, ...,
                                   param = "All", reference = NULL) {
  warn_of_dots(..., .accepted = c("test", "error.df", "singular.ok", "verbose"))
  rows <- flat_terms(model, param, reference)
  covariance <- own_covariance(model, rows, vcov.)
  if (is.character(hypothesis.matrix)) {
    parsed <- rbind(car::makeHypothesis(rows$name, hypothesis.matrix, rhs))
    hypothesis.matrix <- parsed[, -ncol(parsed), drop = FALSE]
    rhs <- parsed[, ncol(parsed)]
  }
  # In its heading, car would take the 1 of "State 1" for a multiplier, and drop it.
  rows$name <- gsub(" ", "\a", rows$name, fixed = TRUE)
  bare <- list(coefficients = flat_estimates(rows), formula = stats::formula(model))
  test <- car::linearHypothesis(bare, hypothesis.matrix, rhs, vcov. = covariance,
                                suppress.vcov.msg = TRUE, ...)
  structure(test, heading = gsub("\a", " ", attr(test, "heading"), fixed = TRUE))
}

#' @exportS3Method multcomp::modelparm
modelparm.mmsbm <- function(model, coef., vcov. = NULL, df = NULL, ...) {
  rows <- flat_terms(model)
  if (!missing(coef.)) warn_unused("coef.", "on this model")
  structure(list(coef = flat_estimates(rows), vcov = own_covariance(model, rows, vcov.),
                 df = df %||% 0, estimable = rep(TRUE, nrow(rows))), class = "modelparm")
}

# modelsummary reads this and the next two.
#' @exportS3Method parameters::model_parameters
model_parameters.mmsbm <- function(model, ci = 0.95, exponentiate = FALSE, keep = NULL, drop = NULL,
                                   ..., param = "All", reference = NULL) {
  warn_of_dots(..., .accepted = passed_by_others$parameters)
  if (!is.null(list(...)[["vcov"]])) warn_unused("vcov", "on this model")
  if (!is.null(ci)) check_level(ci)
  rows <- flat_terms(model, param, reference)
  if (!is.null(keep)) rows <- rows[grepl(paste(keep, collapse = "|"), rows$name), ]
  if (!is.null(drop)) rows <- rows[!grepl(paste(drop, collapse = "|"), rows$name), ]
  test <- wald_test(rows$estimate, rows$std.error)
  limits <- parameter_interval(model, rows, ci %||% NA)
  table <- vctrs::data_frame(
    Parameter = rows$name, Coefficient = rows$estimate, SE = rows$std.error, CI = ci %||% NA,
    CI_low = limits$lower, CI_high = limits$upper, z = test$statistic, df_error = Inf,
    p = test$p.value
  )
  if (check_flag(exponentiate)) {
    scaled <- c("Coefficient", "CI_low", "CI_high")
    table[scaled] <- exp(table[scaled])
    table$SE <- table$SE * table$Coefficient
  }
  if (is.null(ci)) table[c("CI", "CI_low", "CI_high")] <- NULL
  structure(table, class = c("parameters_model", "see_parameters_model", "data.frame"), ci = ci,
            model_class = "mmsbm", exponentiate = exponentiate, digits = 3, ci_digits = 3,
            p_digits = 3, pretty_names = rlang::set_names(rows$name))
}

#' @exportS3Method performance::model_performance
model_performance.mmsbm <- function(model, ...) {
  structure(glance(model)[c("AIC", "BIC", "nobs")], class = c("performance_model", "data.frame"))
}

#' @exportS3Method modelsummary::glance_custom
glance_custom.mmsbm <- function(x, ...) {
  about <- glance(x)
  columns <- c(logLik = "logLik", Nodes = "n.nodes", Senders = "n.nodes1", Receivers = "n.nodes2",
               Periods = "n.periods", Groups = "n.blocks", `Sender groups` = "n.blocks1",
               `Receiver groups` = "n.blocks2", States = "n.states", Size = "size", Sigma = "sigma")
  columns <- columns[columns %in% names(about)]
  rlang::set_names(about[columns], names(columns))
}

# nolint end

extract_for_texreg <- function(model, param = "All", reference = NULL, ...) {
  rows <- flat_terms(model, param, reference)
  gof <- unlist(c(model_performance.mmsbm(model), glance_custom.mmsbm(model)))
  names(gof)[match(c("nobs", "logLik"), names(gof))] <- c("Num. obs.", "Log Likelihood")
  texreg::createTexreg(
    coef.names = rows$name, coef = rows$estimate, se = rows$std.error,
    pvalues = wald_test(rows$estimate, rows$std.error)$p.value, gof.names = names(gof),
    gof = unname(gof),
    gof.decimal = names(gof) %in% c("AIC", "BIC", "Log Likelihood", "Size", "Sigma")
  )
}

# texreg's generic is S4, for which NAMESPACE has no delayed registration.
register_with_texreg <- function(...) {
  home <- list2env(list(.packageName = "dynmmsbm"), parent = asNamespace("texreg"))
  methods::setOldClass("mmsbm", where = home)
  methods::setMethod(texreg::extract, "mmsbm", extract_for_texreg, where = home)
}
