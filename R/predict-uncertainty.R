# Standard errors and intervals of predictions, in the shapes of predict.glm() and predict.lm().

# The level of the interval that is asked for, or NULL.
interval_level <- function(interval, level, call) {
  check_level(level, call = call)
  if (match_choice(interval, c("none", "confidence"), call = call) != "none") return(level)
  if (level != 0.95) warn_unused("level", "without {.code interval = \"confidence\"}")
  NULL
}

check_can_be_uncertain <- function(fit, type, call) {
  if (type %in% c("mm", "score")) {
    abort_input(c("{.arg se.fit} and {.arg interval} are for the means of ties.",
                  i = "{.fn memberships} gives intervals for the fitted memberships."),
                "dynmmsbm_error_option", call)
  }
  require_standard_errors(fit, call)
}

# `values` are the predictions of this `type`. Without a `level` there is no interval.
with_uncertainty <- function(fit, design, values, type, se.fit, level) {
  link <- if (type == "link") values else suppressMessages(predict_ties(fit, design, "link"))
  error <- link_errors(fit, design, link)
  if (!is.null(level)) {
    limits <- as.matrix(wald_interval(link, error, level))
    if (type == "response") limits[] <- family_of(fit)$inverse(limits)
    values <- cbind(fit = values, lwr = limits[, 1L], upr = limits[, 2L])
    rownames(values) <- NULL
  }
  if (!se.fit) return(values)
  if (type == "response") error <- error * family_of(fit)$slope(link)
  list(fit = values, se.fit = error,
       residual.scale = if (fit_family(fit) == "gaussian") sigma(fit) else 1)
}

link_errors <- function(fit, design, link) {
  drawn <- after_unknown_outcomes(design)
  if (length(drawn) > 0L) {
    inform_input("Forecasts that follow an unknown lagged outcome have no standard errors.",
                 "dynmmsbm_message_intervals")
    design$sender[drawn] <- NA
  }
  fit <- join_modes(fit)
  concentration <- unname(fit$MembershipConcentration)[design$fitted]
  errors <- ask_core("link errors", fit, c(design, list(
    link = link, covariance = fit$vcov_joint, concentration = concentration
  )), "Computing standard errors")
  replace(errors, is.na(errors), NA)
}
