# Questions to the core about a fit: its means, memberships, effects and draws.

# `fit` is anything with a fit's parameters. `design` holds the other arguments, which
# bindings/src/predict.rs lists. A `title` shows a progress bar.
ask_core <- function(question, fit, design, title = NULL) {
  parameters <- c("BlockModel", "DyadCoef", "MonadCoef", "Kappa", "TransitionKernel")
  own <- c(lapply(join_parameters(fit)[parameters], as.double),
           fit[c("n_blocks", "n_states", "directed")],
           list(family = fit_family(fit), dispersion = unname(fit[["Dispersion"]])))
  watch_core(new_watcher(title = title), "wrap__core_predict", question, own, design)$value
}

# Parameters that were not fitted, in the form of a fit. The chain stays in its first state.
as_parameters <- function(BlockModel, DyadCoef, MonadCoef, directed = TRUE) {
  n_states <- dim(MonadCoef)[[3L]]
  list(BlockModel = BlockModel, DyadCoef = DyadCoef, MonadCoef = MonadCoef, directed = directed,
       Kappa = diag(n_states)[, 1L], TransitionKernel = diag(n_states),
       n_blocks = nrow(BlockModel), n_states = n_states)
}

# The core's result in the form of a joined fit, on the scale of its design.
result_parameters <- function(result) {
  settings <- result$settings
  fit <- as_parameters(result$block, result$gamma, result$beta)
  fit[c("Kappa", "TransitionKernel", "n_blocks")] <-
    list(result$kappa, result$transition, settings$n_blocks)
  c(fit, list(family = fit_family(settings), Dispersion = result$dispersion),
    effect_fields(result$effects, settings, NULL, NULL))
}

# That `fit`, and a `design` to ask it about. The node-periods that it lacks come last.
result_model <- function(result, design) {
  fit <- result_parameters(result)
  design$d <- standardized_dyad_matrix(design)
  design[c("period", "mode")] <- list(design$node_period, design[["node_mode"]])
  fitted <- match(seq_along(design$period), seq_len(ncol(result$membership)))
  design$known <- result$membership[, fitted, drop = FALSE]
  nodes <- list(node = design$node_id, period = design$period, mode = design[["mode"]])
  list(fit = fit,
       design = c(design, node_effect_design(fit, lapply(nodes, `[`, !is.na(fitted)), nodes)))
}

# Groups x node-periods x states, within the model's bounds. `leaning` is groups x node-periods.
dirichlet_parameters <- function(fit, x, leaning = NULL, mode = NULL) {
  leaning <- if (!is.null(leaning)) list(mean = leaning, variance = 0 * leaning)
  alpha <- ask_core("alpha", fit,
                    list(x = x, period = rep(1L, nrow(x)), leaning = leaning, mode = mode))
  array(alpha, c(max(fit$n_blocks), nrow(x), fit$n_states))
}

# A value per dyad, and NA for a row that cannot be predicted. `type` is as in predict().
tie_means <- function(fit, design, type, title = NULL) {
  values <- ask_core(type, fit, design, title)
  if (anyNA(values)) values[is.na(values)] <- NA
  values
}

# An outcome per dyad, given a draw of the `nodes`: see node_sampler().
draw_outcomes <- function(fit, design, nodes) {
  design[c("membership", "activity")] <- list(nodes$membership, nodes[["activity"]])
  design$uniforms <- stats::runif(3 * length(design$sender))
  as_outcomes(fit, ask_core("ties", fit, design))
}

# Whole numbers are integers where they fit, as from rpois().
as_outcomes <- function(fit, y) {
  is_whole <- fit_family(fit) != "gaussian" && max(y, 0, na.rm = TRUE) <= .Machine$integer.max
  if (is_whole) as.integer(y) else replace(y, is.nan(y), NA)
}

# The `sender` and `receiver` of each tie among all the pairs of each period, in order, and the `y`
# of counts.
draw_ties <- function(fit, period, nodes, mode = NULL) {
  ties <- ask_core("edge list", fit,
                   c(nodes, list(period = period, mode = mode, seed = draw_seed())))
  ties$y <- if (!is.null(ties$y)) as_outcomes(fit, ties$y)
  ties
}
