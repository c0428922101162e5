# What other packages see of a fit: one vector of named terms, one covariance, one set of intervals.

# The rows of parameter_table(), with unique names. A `vcov` replaces the fit's own covariance, and
# is kept as an attribute.
flat_terms <- function(fit, param = "All", reference = NULL, vcov = NULL,
                       call = rlang::caller_env()) {
  if (length(param) == 0L) param <- "All"
  param <- vapply(param, match_choice, "", parameter_sets, "param", call)
  check_reference_applies(reference, param, call)
  rows <- do.call(rbind, lapply(unique(c("DyadCoef", param)), parameter_table, fit = fit,
                                reference = chosen_reference(fit, reference), call = call))
  rows <- rows[!duplicated(rows[c("position", "base")]), ]
  # The dyad coefficients come first, so theirs are the names that stay as they are.
  rows$name <- make.unique(rows$name)
  rows <- rows[!rows$is_prior & (rows$param %in% param | "All" %in% param), ]
  if (is.null(vcov)) return(rows)
  if (!is.matrix(vcov) || !all(rows$name %in% intersect(rownames(vcov), colnames(vcov)))) {
    abort_input(c("A covariance must be a matrix with a named row and column for each term.",
                  i = "Estimators such as those of {.pkg sandwich} do not apply to this model."),
                "dynmmsbm_error_option", call)
  }
  rows$std.error <- ifelse(rows$held, NA, sqrt(vcov[cbind(rows$name, rows$name)]))
  structure(rows, vcov = vcov)
}

flat_estimates <- function(rows) {
  rlang::set_names(rows$estimate, rows$name)
}

# A held term is a constant.
flat_covariance <- function(fit, rows) {
  covariance <- attr(rows, "vcov")[rows$name, rows$name, drop = FALSE]
  if (is.null(covariance)) {
    joint <- joint_covariance(fit)
    picks <- function(at) outer(at, seq_len(nrow(joint)), `==`) %in% TRUE
    map <- matrix(picks(rows$position) - picks(rows$base), nrow(rows), nrow(joint))
    covariance <- map %*% joint %*% t(map)
  }
  array(covariance * tcrossprod(!rows$held), dim(covariance), list(rows$name, rows$name))
}

# NULL if the intervals are normal, as they are with a covariance that was given.
flat_draws <- function(fit, rows) {
  if (is.null(attr(rows, "vcov"))) draws_of(fit, rows)
}

flat_interval <- function(fit, rows, level) {
  interval_of(rows$estimate, rows$std.error, flat_draws(fit, rows), level)
}

# Of the hypothesis that the terms `at` have their `values`.
wald_statistic <- function(rows, covariance, at, values = 0) {
  if (!any(at)) return(0)
  # Standardized, as the terms' units may differ by any factor.
  z <- (rows$estimate[at] - values) / rows$std.error[at]
  if (anyNA(z)) return(NA_real_)
  sum(z * solve(stats::cov2cor(covariance[at, at, drop = FALSE]), z))
}

# `map` has a row for each hypothesis, and a column for each term.
check_hypotheses <- function(map, rows, call = rlang::caller_env()) {
  is_misnamed <- any(colnames(map) %in% rows$name) && !identical(colnames(map), rows$name)
  if (ncol(map) != nrow(rows) || is_misnamed) {
    abort_input("A matrix of hypotheses needs a column for each of {nrow(rows)} term{?s}, in
                 this order: {list_some(rows$name)}.", "dynmmsbm_error_shape", call)
  }
  involved <- rows$held & colSums(map != 0) > 0
  if (any(involved) && qr(map[, !rows$held, drop = FALSE])$rank < qr(map)$rank) {
    abort_held(rows$name[involved], call)
  }
}

abort_held <- function(terms, call = rlang::caller_env()) {
  abort_input(c("There is no test of what was held: {list_some(terms)}.",
                i = "Fit the model with it free, and compare the two with {.fn anova}."),
              "dynmmsbm_error_held", call)
}
