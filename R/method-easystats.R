# The methods for parameters, performance and insight, which modelsummary reads too.

# nolint start: object_name_linter. It cannot see the generics of suggested packages.

#' @exportS3Method parameters::model_parameters
model_parameters.mmsbm <- function(model, ci = 0.95, exponentiate = FALSE, keep = NULL, drop = NULL,
                                   ..., vcov = NULL, digits = 3, ci_digits = digits, p_digits = 3,
                                   param = "All", reference = NULL) {
  model <- open_fit(model)
  methods <- if (is_sampled(model) && is.null(vcov)) c("eti", "quantile") else c("wald", "normal")
  check_table_dots(..., .accepted = c("pretty_names", "ci_random", "wb_component"),
                   .idle = list(ci_method = methods))
  if (!is.null(ci)) check_level(ci)
  rows <- flat_terms(model, param, reference, vcov)
  test <- wald_test(rows$estimate, rows$std.error)
  limits <- flat_interval(model, rows, ci %||% 0.95)
  table <- vctrs::data_frame(
    Parameter = if (is_for_modelsummary()) table_labels(model, rows) else rows$name,
    Coefficient = rows$estimate, SE = rows$std.error, CI = ci %||% NA, CI_low = limits$lower,
    CI_high = limits$upper, z = test$statistic, df_error = Inf, p = test$p.value
  )
  has <- function(patterns) grepl(paste(patterns, collapse = "|"), rows$name)
  table <- vctrs::vec_slice(table, has(keep) & (is.null(drop) | !has(drop)))
  if (identical(exponentiate, "nongaussian")) exponentiate <- fit_family(model) != "gaussian"
  if (check_flag(exponentiate)) {
    scaled <- c("Coefficient", "CI_low", "CI_high")
    table[scaled] <- exp(table[scaled])
    table$SE <- table$SE * table$Coefficient
  }
  if (is.null(ci)) table[c("CI", "CI_low", "CI_high")] <- NULL
  structure(table, class = c("parameters_model", "see_parameters_model", "data.frame"), ci = ci,
            model_class = "mmsbm", exponentiate = exponentiate, digits = digits,
            ci_digits = ci_digits, p_digits = p_digits,
            pretty_names = rlang::set_names(table$Parameter))
}

#' @exportS3Method parameters::ci
ci.mmsbm <- function(x, ci = 0.95, ...) {
  parameter_columns(c("CI", "CI_low", "CI_high"), x, ci = ci, ...)
}

#' @exportS3Method parameters::standard_error
standard_error.mmsbm <- function(model, ...) parameter_columns("SE", model, ...)

#' @exportS3Method parameters::p_value
p_value.mmsbm <- function(model, ...) parameter_columns("p", model, ...)

#' @exportS3Method insight::get_parameters
get_parameters.mmsbm <- function(x, ...) parameter_columns(c(Estimate = "Coefficient"), x, ...)

#' @exportS3Method insight::get_statistic
get_statistic.mmsbm <- function(x, ...) {
  structure(parameter_columns(c(Statistic = "z"), x, ...), statistic = "z-statistic")
}

#' @exportS3Method insight::find_parameters
find_parameters.mmsbm <- function(x, flatten = FALSE, ...) {
  names <- parameter_columns(NULL, x, ...)$Parameter
  if (check_flag(flatten)) names else list(conditional = names)
}

#' @exportS3Method insight::get_varcov
get_varcov.mmsbm <- function(x, ..., vcov = NULL, vcov_args = NULL, param = "All",
                             reference = NULL) {
  x <- open_fit(x)
  check_table_dots(...)
  flat_covariance(x, flat_terms(x, param, reference, vcov))
}

#' @exportS3Method insight::find_statistic
find_statistic.mmsbm <- function(x, ...) {
  check_table_dots(...)
  "z-statistic"
}

#' @exportS3Method insight::get_df
get_df.mmsbm <- function(x, type = "residual", ...) {
  check_table_dots(...)
  df <- attr(logLik(x), "df")
  switch(match_choice(type, c("residual", "analytical", "model", "wald", "normal")),
         residual = , analytical = nobs(x) - df, model = df, Inf)
}

#' @exportS3Method insight::get_loglikelihood
get_loglikelihood.mmsbm <- function(x, ...) {
  check_table_dots(..., .accepted = "check_response", .idle = list(estimator = "ML", REML = FALSE))
  logLik(x)
}

# The default would look for the formula's variables in the workspace.
#' @exportS3Method insight::get_data
get_data.mmsbm <- function(x, source = "frame", ...) {
  x <- open_fit(x)
  NextMethod(source = "frame")
}

#' @exportS3Method insight::get_predicted
get_predicted.mmsbm <- function(x, data = NULL, predict = "expectation", ...) {
  check_table_dots(..., .idle = list(ci = NULL))
  is_link <- match_choice(predict, c("expectation", "response", "link")) == "link"
  stats::predict(x, data, type = if (is_link) "link" else "response")
}

# The defaults of these would take the fit for a plain regression, and give a wrong number.

#' @importFrom stats model.matrix
#' @method model.matrix mmsbm
#' @export
model.matrix.mmsbm <- function(object, ...) abort_undefined("one model matrix")

#' @exportS3Method insight::get_intercept
get_intercept.mmsbm <- function(x, ...) abort_undefined("one intercept")

#' @exportS3Method parameters::simulate_model
simulate_model.mmsbm <- function(model, ...) abort_undefined("simulated parameters")

#' @exportS3Method performance::r2
r2.mmsbm <- function(model, ...) abort_undefined("an R-squared")

#' @exportS3Method performance::check_collinearity
check_collinearity.mmsbm <- function(x, ...) abort_undefined("variance inflation factors")

#' @exportS3Method performance::model_performance
model_performance.mmsbm <- function(model, metrics = "all", ...) {
  if (!is_for_modelsummary()) check_table_dots(..., .idle = list(estimator = "ML"))
  about <- glance(model)[c("AIC", "BIC", "nobs")]
  if (!any(metrics %in% c("all", "common"))) {
    # The others may be meant for another model of the table.
    about <- data.frame(lapply(rlang::set_names(metrics), function(name) {
      about[[match(toupper(name), toupper(names(about)))]] %||% NA_real_
    }))
  }
  structure(about, class = c("performance_model", "data.frame"))
}

# nolint end

abort_undefined <- function(what, call = rlang::caller_env()) {
  abort_input(c("A fit from {.fn mmsbm} does not have {what}.",
                i = "{.code ?mmsbm_tables} lists what other packages can give."),
              "dynmmsbm_error_option", call)
}

parameter_columns <- function(columns, fit, ..., call = rlang::caller_env()) {
  table <- with_user_call(call, model_parameters.mmsbm(fit, ...))
  names <- ifelse(nzchar(rlang::names2(columns)), names(columns), columns)
  data.frame(rlang::set_names(as.list(table)[c("Parameter", columns)], c("Parameter", names)))
}
