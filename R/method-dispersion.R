#' The residual standard deviation of a Gaussian fit
#'
#' The spread of an amount about its mean, given the groups in which its two nodes act.
#' `tidy(fit, "Dispersion")` has its standard error, and that of a negative binomial fit's size.
#'
#' @param object A fit from [mmsbm()] with `family = "gaussian"`.
#' @param ... Must be empty.
#' @return A number.
#' @seealso [mmsbm_families]
#' @importFrom stats sigma
#' @export
sigma.mmsbm <- function(object, ...) {
  object <- open_fit(object)
  check_no_dots(..., .accepted = "use.fallback")
  if (fit_family(object) != "gaussian") {
    abort_input(c(
      "Only a Gaussian fit has a residual standard deviation.",
      i = if (!is.null(object$Dispersion)) "For the size, use {.code fit$Dispersion}."
    ), "dynmmsbm_error_option")
  }
  unname(object$Dispersion)
}

# One row. Its `limits` are normal on the log scale.
dispersion_table <- function(fit, level = 0.95, call = rlang::caller_env()) {
  estimate <- fit$Dispersion
  if (is.null(estimate)) {
    abort_input(c("This fit has no {.field Dispersion}.",
                  i = "The families {.val negbin} and {.val gaussian} have one."),
                "dynmmsbm_error_option", call)
  }
  rows <- data.frame(name = names(estimate), estimate = unname(estimate),
                     std.error = sqrt(c(fit$vcov_dispersion) %||% NA_real_))
  rows$limits <- exp(wald_interval(log(rows$estimate), rows$std.error / rows$estimate, level))
  if (is_sampled(fit)) rows$limits <- quantile_interval(rbind(fit$dispersion_draws), level)
  rows
}
