# Questions to the core about a fit: its means, memberships, effects and draws.

# `fit` is anything with a fit's parameters. `design` holds the other arguments, which
# bindings/src/predict.rs lists. A `title` shows a progress bar.
ask_core <- function(question, fit, design, title = NULL) {
  parameters <- c("BlockModel", "DyadCoef", "MonadCoef", "Kappa", "TransitionKernel")
  own <- c(lapply(join_parameters(fit)[parameters], as.double),
           fit[c("n_blocks", "n_states", "directed")],
           list(family = fit_family(fit), dispersion = unname(fit$Dispersion)))
  watch_core(new_watcher(title = title), "wrap__core_predict", question, own, design)$value
}

# Parameters that were not fitted, in the form of a fit. The chain stays in its first state.
as_parameters <- function(BlockModel, DyadCoef, MonadCoef, directed = TRUE, family = "binomial",
                          Dispersion = NULL) {
  n_states <- dim(MonadCoef)[[3L]]
  list(BlockModel = BlockModel, DyadCoef = DyadCoef, MonadCoef = MonadCoef, directed = directed,
       Kappa = diag(n_states)[, 1L], TransitionKernel = diag(n_states),
       n_blocks = nrow(BlockModel), n_states = n_states, family = family, Dispersion = Dispersion)
}

# The core's result in the form of a joined fit, on the scale of its design.
result_parameters <- function(result) {
  settings <- result$settings
  fit <- as_parameters(result$block, result$gamma, result$beta, family = settings$family,
                       Dispersion = result$dispersion)
  fit[c("Kappa", "TransitionKernel", "n_blocks", "plain_activity")] <-
    list(result$kappa, result$transition, settings$n_blocks, is_sampled(settings))
  c(fit, effect_fields(result$effects, settings, NULL, NULL))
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
  values <- if (type == "score" && is_binary(fit) && (has_trials(fit) || has_shares(design$y))) {
    trials <- if (has_trials(fit)) design$trials
    log_orders(design$y, trials) -
      (trials %||% 1) * dyad_log_loss(design$y, ask_core("link", fit, design, title))
  } else {
    ask_core(type, fit, design, title)
  }
  if (anyNA(values)) values[is.na(values)] <- NA
  values
}

# An outcome per dyad, given a draw of the `nodes`: see node_sampler().
draw_outcomes <- function(fit, design, nodes) {
  design[c("membership", "activity")] <- list(nodes$membership, nodes[["activity"]])
  if (!is.null(design[["trials"]])) return(draw_shares(fit, design))
  design$uniforms <- stats::runif(3 * length(design$sender))
  as_outcomes(fit, ask_core("ties", fit, design))
}

# Each trial has roles of its own, so the successes are binomial at the dyad's mean.
draw_shares <- function(fit, design) {
  design$known <- design$membership
  if (!is.null(design$activity)) design$activity$variance[] <- 0
  chance <- tie_means(fit, design, "response")
  at <- which(!is.na(chance) & design$trials > 0)
  trials <- design$trials[at]
  replace(NA * chance, at, stats::rbinom(length(at), trials, chance[at]) / trials)
}

# Whole numbers are integers where they fit, as from rpois().
as_outcomes <- function(fit, y) {
  is_whole <- fit_family(fit) != "gaussian" && max(y, 0, na.rm = TRUE) <= .Machine$integer.max
  if (is_whole) as.integer(y) else replace(y, is.nan(y), NA)
}

# The `sender` and `receiver` of each tie among all the pairs of each period, in order, and the `y`
# of counts.
draw_ties <- function(fit, period, nodes, mode = NULL) {
  require_room_for_ties(fit, period, nodes, mode)
  ties <- ask_core("edge list", fit,
                   c(nodes, list(period = period, mode = mode, seed = draw_seed())))
  ties$y <- if (!is.null(ties$y)) as_outcomes(fit, ties$y)
  ties
}

# The core proposes a pair -log(1 - p) times, for a bound p on its chance of a tie, and it rounds
# activities up to the next half for that bound: see core/src/predict/edge_list.rs.
require_room_for_ties <- function(fit, period, nodes, mode) {
  # So few pairs take some megabytes at most.
  if (sum(tabulate(period)^2) < 5e4) return(invisible())
  activity <- nodes[["activity"]]$mean %||% matrix(0, 1L, length(period))
  k <- nrow(nodes$membership)
  ends <- lapply(1:2, function(end) {
    level <- ceiling(2 * activity[min(end, nrow(activity)), ]) / 2
    levels <- unique(level)
    cell <- pair_code(match(level, levels), period, length(levels))
    shares <- rowsum(t(nodes$membership) * (mode %||% end == end), cell, reorder = FALSE)
    cell <- split_codes(unique(cell), length(levels))
    # Periods x the groups of each level.
    list(level = rep(levels, each = k), group = rep(seq_len(k), length(levels)),
         size = Matrix::sparseMatrix(rep(cell$period, k), (cell$node - 1L) * k + c(col(shares)),
                                     x = c(shares)))
  })
  pairs <- Matrix::mat2triplet(Matrix::crossprod(ends[[1L]]$size, ends[[2L]]$size))
  pairs$x <- pairs$x / (2 - fit$directed)
  block <- matrix(join_parameters(fit)$BlockModel, k)
  level <- ends[[1L]]$level[pairs$i] + ends[[2L]]$level[pairs$j]
  link <- block[cbind(ends[[1L]]$group[pairs$i], ends[[2L]]$group[pairs$j])] + level
  highest <- pmin(pmax(tie_chance(fit, max(block) + level), 1e-300), 1 - 1e-15)
  n_proposals <- sum(pairs$x * tie_chance(fit, link) * -log1p(-highest) / highest)
  n_ties <- sum(pairs$x * tie_chance(fit, link - 0.5 * !is.null(nodes[["activity"]])))
  require_memory(16 * n_proposals + 80 * n_ties, c(
    i = "A drawn network would have about {big_number(signif(n_ties, 2))} ties.",
    i = "Draw fewer nodes or periods, or a sparser network."
  ))
}

# The chance of an outcome above zero, in the families that have edge lists.
tie_chance <- function(fit, link) {
  if (is_binary(fit)) stats::plogis(link) else -expm1(-exp(link))
}
