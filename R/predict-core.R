# Questions to the core about a fit: its means, memberships, effects and draws.

# `fit` is anything with a fit's parameters. `design` holds the other arguments, which
# bindings/src/predict.rs lists. A `title` shows a progress bar.
ask_core <- function(question, fit, design, title = NULL) {
  parameters <- c("BlockModel", "DyadCoef", "MonadCoef", "Kappa", "TransitionKernel")
  own <- c(lapply(fit[parameters], as.double), fit[c("n_blocks", "n_states", "directed")])
  watch_core(new_watcher(title = title), "wrap__core_predict", question, own, design)$value
}

# Parameters that were not fitted, in the form of a fit. The chain stays in its first state.
as_parameters <- function(BlockModel, DyadCoef, MonadCoef, directed = TRUE) {
  n_states <- dim(MonadCoef)[[3L]]
  list(BlockModel = BlockModel, DyadCoef = DyadCoef, MonadCoef = MonadCoef, directed = directed,
       Kappa = diag(n_states)[, 1L], TransitionKernel = diag(n_states),
       n_blocks = nrow(BlockModel), n_states = n_states)
}

# Groups x node-periods x states, within the model's bounds. `leaning` is groups x node-periods.
dirichlet_parameters <- function(fit, x, leaning = NULL) {
  leaning <- if (!is.null(leaning)) list(mean = leaning, variance = 0 * leaning)
  alpha <- ask_core("alpha", fit, list(x = x, period = rep(1L, nrow(x)), leaning = leaning))
  array(alpha, c(fit$n_blocks, nrow(x), fit$n_states))
}

# A value per dyad, and NA for a row that cannot be predicted. `type` is "response" or "link".
tie_means <- function(fit, design, type, title = NULL) {
  values <- ask_core(type, fit, design, title)
  if (anyNA(values)) values[is.na(values)] <- NA
  values
}

# An outcome per dyad, given a draw of the `nodes`: see node_sampler().
draw_outcomes <- function(fit, design, nodes) {
  design[c("membership", "activity")] <- list(nodes$membership, nodes[["activity"]])
  design$uniforms <- stats::runif(3 * length(design$sender))
  as.integer(ask_core("ties", fit, design))
}

# The `sender` and `receiver` of each tie among all the pairs of each period, in order.
draw_ties <- function(fit, period, nodes) {
  ask_core("edge list", fit, c(nodes, list(period = period, seed = draw_seed())))
}
