# Standard errors and intervals of predictions, in the shapes of predict.glm() and predict.lm().

# The level of the interval that is asked for, or NULL.
interval_level <- function(interval, level, call) {
  check_level(level, call = call)
  if (match_choice(interval, c("none", "confidence"), call = call) != "none") return(level)
  if (level != 0.95) abort_unused("level", "without {.code interval = \"confidence\"}", call)
  NULL
}

check_can_be_uncertain <- function(fit, type, call) {
  if (type %in% c("mm", "score")) {
    abort_input(c("{.arg se.fit} and {.arg interval} are for the means of ties.",
                  i = "{.fn memberships} gives intervals for the fitted memberships."),
                "dynmmsbm_error_option", call)
  }
  require_precise_errors(fit, call)
}

# `values` are the predictions of this `type`. Without a `level` there is no interval.
with_uncertainty <- function(fit, design, values, type, se.fit, level) {
  drawn <- after_unknown_outcomes(design)
  if (length(drawn) > 0L) {
    inform_input("Forecasts that follow an unknown lagged outcome have no standard errors.",
                 "dynmmsbm_message_intervals")
  }
  design$sender[drawn] <- NA
  spread <- (if (is_sampled(fit)) posterior_spread else delta_spread)(fit, design, type, level)
  if (!is.null(level)) values <- cbind(fit = values, lwr = spread$lower, upr = spread$upper)
  if (!se.fit) return(values)
  list(fit = values, se.fit = spread$error,
       residual.scale = if (fit_family(fit) == "gaussian") sigma(fit) else 1)
}

# As posterior_spread(), by the delta method in each solution.
delta_spread <- function(fit, design, type, level) {
  each <- over_components(fit, design, function(fit, design) {
    link <- tie_means(fit, design, "link")
    list(link = link, error = link_errors(fit, design, link))
  })
  weights <- mixture_weights(fit)
  values <- by_component(each, "link")
  errors <- by_component(each, "error")
  limits <- if (!is.null(level)) mixture_interval(values, errors, weights, level)
  if (type != "link") {
    errors[] <- errors * family_of(fit)$slope(values)
    values[] <- family_of(fit)$inverse(values)
    limits <- lapply(limits, family_of(fit)$inverse)
  }
  variance <- (errors^2 + (values - c(values %*% weights))^2) %*% weights
  c(list(error = sqrt(c(variance))), limits)
}

link_errors <- function(fit, design, link) {
  if (!has_standard_errors(fit)) return(rep(NA_real_, length(link)))
  fit <- join_modes(fit)
  concentration <- unname(fit$MembershipConcentration)[design$fitted]
  errors <- ask_core("link errors", fit, c(design, list(
    link = link, covariance = fit$vcov_joint, concentration = concentration
  ), activity_errors(fit, design)), "Computing standard errors")
  replace(errors, is.na(errors), NA)
}

# What is unsure of the activities that were estimated, as far as a design's node-periods keep them.
activity_errors <- function(fit, design) {
  if (!has_effect(fit, "activity")) return(NULL)
  own <- fitted_nodes(fit$blueprint)
  origin <- nearest_fitted(own, design)
  ends <- seq_len(nrow(fit$NodeActivity))
  kept <- outer(fit$NodeDynamics[ends, "rho"], abs(design$period - own$period[origin]), `^`)
  kept[, is.na(origin)] <- 0
  origin[is.na(origin)] <- 1L
  response <- fit[["activity_response"]][, , origin, drop = FALSE]
  list(activity_variance = fit$NodeVariance[ends, origin, drop = FALSE] * kept^2,
       activity_response = if (!is.null(response)) sweep(response, c(1L, 3L), kept, `*`))
}
