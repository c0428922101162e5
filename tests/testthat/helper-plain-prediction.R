# The model's prediction formula, one dyad at a time, for the fits of helper-fits.R.

plain_state_probabilities <- function(fit, year) {
  probabilities <- fit$Kappa[, as.character(min(year, 2006))]
  for (step in seq_len(max(year - 2006, 0))) {
    probabilities <- drop(probabilities %*% fit$TransitionKernel)
  }
  probabilities
}

# A groups x states matrix of mean memberships for each row of `nodes`, named "node@time".
plain_memberships <- function(fit, nodes, x = stats::model.matrix(small_node_formula, nodes)) {
  memberships <- lapply(seq_len(nrow(nodes)), function(i) {
    proportions(exp(apply(fit$MonadCoef * x[i, ], c(2, 3), sum)), 2)
  })
  stats::setNames(memberships, paste0(nodes$node, "@", nodes$time))
}

# Without `memberships`, the fitted ones. `linear` is the dyads' part of the log-odds.
plain_probability <- function(fit, dyads, memberships = NULL,
                              linear = dyads$d * fit$DyadCoef[["d"]] + dyads$exposure) {
  from <- paste0(dyads$sender, "@", dyads$time)
  to <- paste0(dyads$receiver, "@", dyads$time)
  vapply(seq_len(nrow(dyads)), function(i) {
    theta <- stats::plogis(fit$BlockModel + linear[i])
    if (is.null(memberships)) {
      return(drop(fit$MixedMembership[, from[i]] %*% theta %*% fit$MixedMembership[, to[i]]))
    }
    by_state <- diag(t(memberships[[from[i]]]) %*% theta %*% memberships[[to[i]]])
    sum(plain_state_probabilities(fit, dyads$time[i]) * by_state)
  }, 1)
}

# Fitted states are nearly certain, which would hide mistakes in averaging over them.
with_uncertain_states <- function(fit) {
  first <- seq(0.15, 0.9, length.out = ncol(fit$Kappa))
  fit$Kappa[] <- rbind(first, 1 - first)
  fit$TransitionKernel[] <- c(0.2, 0.6, 0.8, 0.4)
  fit
}

# Each dyad's change in probability when the node table of `data` becomes `changed`.
plain_effect <- function(fit, data, changed) {
  plain_probability(fit, data$dyads, plain_memberships(fit, changed)) -
    plain_probability(fit, data$dyads, plain_memberships(fit, data$nodes))
}

expect_effect <- function(fit, data, changed, ...) {
  effect <- covFX(fit, ...)[["Avg. Effect Dyad-Time"]]
  testthat::expect_equal(unname(effect), plain_effect(fit, data, changed))
}

# Central differences of `value(fit)` in each parameter, in the order of the joint covariance.
numeric_jacobian <- function(fit, value, step = 1e-5) {
  slopes <- lapply(c("BlockModel", "DyadCoef", "MonadCoef"), function(field) {
    lapply(seq_along(fit[[field]]), function(i) {
      moved <- function(by) {
        fit[[field]][i] <- fit[[field]][i] + by
        value(fit)
      }
      (moved(step) - moved(-step)) / (2 * step)
    })
  })
  do.call(cbind, unlist(slopes, recursive = FALSE))
}
