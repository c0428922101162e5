# Memberships and state probabilities for the node-periods of a prediction design.

# As in the core.
log_alpha_bound <- 20

# One node-periods x groups matrix of log(alpha) for each state.
log_dirichlet_parameters <- function(fit, x) {
  lapply(seq_len(fit$n_states), function(state) {
    log_alpha <- unname(x %*% matrix(fit$MonadCoef[, , state], ncol(x), fit$n_blocks))
    pmin(pmax(log_alpha, -log_alpha_bound), log_alpha_bound)
  })
}

# For each state, d log(alpha) / d (x beta): zero where alpha is held at a bound.
within_bound <- function(fit, x) {
  lapply(log_dirichlet_parameters(fit, x), function(log_alpha) abs(log_alpha) < log_alpha_bound)
}

# With two groups at one bound, the covariates no longer tell them apart.
inform_bounded <- function(fit, design) {
  flattened <- lapply(log_dirichlet_parameters(fit, design$x), function(log_alpha) {
    rowSums(log_alpha == log_alpha_bound) > 1L | rowSums(log_alpha > -log_alpha_bound) == 0L
  })
  labels <- design$label[Reduce(`|`, flattened)]
  if (length(labels) == 0L || fit$n_blocks == 1L) return(invisible())
  inform_input(c(
    "The node covariates of {list_some(labels)} are so extreme that the model's bound on the
     Dirichlet parameters evens out their memberships.", i = "Check their units."
  ), "dynmmsbm_message_bound")
}

softmax_rows <- function(scores) {
  largest <- scores[cbind(seq_len(nrow(scores)), max.col(scores, ties.method = "first"))]
  weights <- exp(scores - largest)
  weights / rowSums(weights)
}

regression_memberships <- function(fit, x) {
  lapply(log_dirichlet_parameters(fit, x), softmax_rows)
}

# Periods x states, carried forward by the transition matrix as far as `last_period`.
state_probabilities <- function(fit, last_period) {
  n_fitted <- ncol(fit$Kappa)
  n_ahead <- max(last_period - n_fitted, 0)
  probabilities <- rbind(t(unname(fit$Kappa)), matrix(0, n_ahead, fit$n_states))
  for (period in n_fitted + seq_len(n_ahead)) {
    probabilities[period, ] <- probabilities[period - 1, ] %*% fit$TransitionKernel
  }
  probabilities
}

# Which node-periods of a design keep the membership that was fitted to their ties.
keeps_fitted_membership <- function(design, from_covariates) {
  !from_covariates & !is.na(design$fitted)
}

# `by_state` holds the mean memberships given each state, and `weights` (node-periods x states)
# the states' probabilities. Fitted memberships do not depend on the state, so where all are
# fitted a single state serves.
membership_mixture <- function(fit, design, from_covariates) {
  kept <- keeps_fitted_membership(design, from_covariates)
  fitted <- t(unname(fit$MixedMembership[, design$fitted[kept], drop = FALSE]))
  if (all(kept)) {
    return(list(by_state = list(fitted), weights = matrix(1, length(kept), 1)))
  }
  by_state <- lapply(regression_memberships(fit, design$x), function(membership) {
    membership[kept, ] <- fitted
    membership
  })
  weights <- state_probabilities(fit, length(design$periods))[design$period, , drop = FALSE]
  list(by_state = by_state, weights = weights)
}
