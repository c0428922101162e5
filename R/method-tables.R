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
#' | `insight::get_parameters(fit)`, `get_varcov(fit)` | the terms, and their covariance |
#' | `lmtest::coeftest(fit)`, `coefci(fit)`, `car::Confint(fit)` | each term's test or interval |
#' | `car::linearHypothesis(fit, "a = b")` | a joint Wald test |
#' | `car::Anova(fit)` | a Wald test of each term of the dyad formula |
#' | `car::deltaMethod(fit, "a / b")` | an interval for a function of the terms |
#' | `multcomp::glht(fit, "a - b = 0")` | tests that allow for making several |
#' | `lmtest::waldtest(fit, other)`, `lrtest()` | tests of nested fits: see [anova.mmsbm()] |
#'
#' @section Terms:
#' A dyad coefficient keeps its name. A node coefficient is named like `"State 1:Group 2:x"`, and a
#' cell of the blockmodel like `"Group 2:Group 1"`, sender first. For `glht()` and `deltaMethod()`,
#' put such a name in backticks. `mcp()` cannot be used. modelsummary takes a colon for an
#' interaction, so it shows `"State 1, Group 2, x"` and `"Group 2 to Group 1"`. Its `coef_map` and
#' `coef_rename` take either spelling.
#'
#' Left out are the terms of empty groups and states, and the node coefficients of a fit with one
#' group, which are only their priors. A held term has no standard error or test, and counts as a
#' constant in a hypothesis about others.
#'
#' The intervals are those of [confint()], so a sampled fit's are quantiles of its draws, which
#' texreg shows in place of standard errors. They are normal only if you give a covariance of your
#' own, and in `glht()`, whose intervals are simultaneous.
#'
#' @section Arguments:
#' Every call but `Anova()`, `waldtest()` and `lrtest()` takes `param`, to choose among
#' `"DyadCoef"`, `"MonadCoef"`, `"BlockModel"` and `"MonadContrast"`. The default is the first
#' three. For a paper, `param = c("DyadCoef", "MonadContrast")` is usually what to show: see
#' [coef.mmsbm()]. `reference` is the group that the contrasts compare the others with.
#'
#' A covariance of your own must be a matrix that is named by term. What this model cannot give,
#' such as `vcov = "robust"` or `standardize`, is an error. insight's formula and predictors are
#' those of the dyads. texreg takes `include.aic`,
#' `include.bic`, `include.loglik`, `include.nobs`, `include.groups` (the numbers of nodes, periods,
#' groups and states), `include.dispersion`, and for a sampled fit the intervals' `level`.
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

# What packages for tables pass for any model, and the values that change nothing here.
table_options <- list(
  verbose = c(TRUE, FALSE), effects = c("fixed", "all"), component = c("all", "conditional"),
  vcov = NULL, vcov_args = NULL, robust = FALSE, standardize = NULL, bootstrap = FALSE,
  p_adjust = "none", ci_method = NULL, include_reference = FALSE
)

check_table_dots <- function(..., .accepted = NULL, .idle = NULL, .call = rlang::caller_env()) {
  idle <- c(.idle, table_options)
  if (!is_for_modelsummary()) {
    return(check_no_dots(..., .accepted = .accepted, .idle = idle, .call = .call))
  }
  # It hands every method the arguments for its own tables too, and hides their errors.
  withCallingHandlers(
    check_no_dots(..., .accepted = ...names(), .idle = idle, .call = .call),
    dynmmsbm_error = function(error) warn_fit("{conditionMessage(error)}")
  )
}

# modelsummary has no generic of its own that could rename a term or refuse an argument.
is_for_modelsummary <- function() {
  "modelsummary" %in% vapply(sys.frames(), function(frame) environmentName(topenv(frame)), "")
}

# Names without the colons that modelsummary would print as interactions. A term that its user has
# asked for by name keeps that name.
table_labels <- function(fit, rows) {
  groups <- fit_groups(fit)
  cells <- outer(rownames(fit$BlockModel), colnames(fit$BlockModel), paste,
                 sep = if (fit$directed) " to " else " with ")
  against <- ifelse(is.na(rows$base), "", paste(" -", groups[all_parameters(fit)$group[rows$base]]))
  labels <- ifelse(rows$param == "BlockModel", cells[rows$position],
                   paste0(state_names(fit$n_states)[rows$state], ", ", groups[rows$group], against,
                          ", ", rows$term))
  map <- dynGet("coef_map", NULL)
  asked <- c(names(map) %||% map, names(dynGet("coef_rename", NULL)))
  ifelse(rows$param == "DyadCoef" | rows$name %in% asked, rows$name, labels)
}

# nolint start: object_name_linter. It cannot see the generics of suggested packages.

#' @exportS3Method modelsummary::glance_custom
glance_custom.mmsbm <- function(x, ...) {
  x <- open_fit(x)
  about <- glance(x)
  columns <- c(logLik = "logLik", Nodes = "n.nodes", Senders = "n.nodes1", Receivers = "n.nodes2",
               Periods = "n.periods", Groups = "n.blocks", `Sender groups` = "n.blocks1",
               `Receiver groups` = "n.blocks2", States = "n.states", Size = "size", Sigma = "sigma")
  columns <- columns[columns %in% names(about)]
  # modelsummary rounds only the statistics that it knows.
  for (name in names(x$Dispersion)[is_for_modelsummary()]) about[name] <- signif(about[name], 4)
  rlang::set_names(about[columns], names(columns))
}

# nolint end

extract_for_texreg <- function(model, include.aic = TRUE, include.bic = TRUE, include.loglik = TRUE,
                               include.nobs = TRUE, include.groups = TRUE,
                               include.dispersion = TRUE, ..., level = 0.95, param = "All",
                               reference = NULL) {
  model <- open_fit(model)
  # What is meant for another kind of table, or to leave out another model's statistic, comes too.
  writers <- c(texreg::texreg, texreg::htmlreg, texreg::screenreg)
  others <- grep("^include[.]", ...names(), value = TRUE)
  check_no_dots(..., .accepted = unlist(lapply(writers, methods::formalArgs)),
                .idle = as.list(rlang::set_names(logical(length(others)), others)))
  check_level(level)
  if (level != 0.95 && !is_sampled(model)) {
    abort_unused("level", "unless the fit is sampled: use {.arg ci.force.level}")
  }
  rows <- flat_terms(model, param, reference)
  about <- glance_custom.mmsbm(model)
  is_dispersion <- names(about) %in% c("Size", "Sigma")
  gof <- c(
    numeric(), if (check_flag(include.aic)) c(AIC = AIC(model)),
    if (check_flag(include.bic)) c(BIC = BIC(model)),
    if (check_flag(include.nobs)) c("Num. obs." = nobs(model)),
    if (check_flag(include.loglik)) c("Log Likelihood" = about$logLik),
    if (check_flag(include.groups)) unlist(about[!is_dispersion & names(about) != "logLik"]),
    if (check_flag(include.dispersion)) unlist(about[is_dispersion])
  )
  # Given no limits, texreg would make normal ones.
  limits <- if (is_sampled(model)) flat_interval(model, rows, level)
  texreg::createTexreg(
    coef.names = rows$name, coef = rows$estimate, se = rows$std.error,
    pvalues = wald_test(rows$estimate, rows$std.error)$p.value, ci.low = as.double(limits$lower),
    ci.up = as.double(limits$upper), gof.names = as.character(names(gof)), gof = unname(gof),
    gof.decimal = names(gof) %in% c("AIC", "BIC", "Log Likelihood", "Size", "Sigma")
  )
}

# texreg's generic is S4, for which NAMESPACE has no delayed registration.
register_with_texreg <- function(...) {
  home <- list2env(list(.packageName = "dynmmsbm"), parent = asNamespace("texreg"))
  methods::setOldClass("mmsbm", where = home)
  methods::setMethod(texreg::extract, "mmsbm", extract_for_texreg, where = home)
}
