# The node effects of any node-periods: as they were fitted, or carried from the nearest that were.

# What a design needs of them. `own` has the `node`, `period` and any `mode` of the fit's
# node-periods, and `new` those of the design's. Its `activity` and `leaning` each have a `mean` and
# a `variance`, with a column per node-period. A fitted effect counts as known.
node_effect_design <- function(fit, own, new) {
  kinds <- Filter(Negate(is.null), list(activity = fit[["NodeActivity"]],
                                        leaning = fit[["NodeLeaning"]]))
  if (length(kinds) == 0L) return(NULL)
  origin <- nearest_fitted(own, new)
  modes <- by_mode_rows(new[["mode"]], length(origin))
  onwards <- lapply(modes, function(at) {
    onward <- onward_steps(list(node = new$node[at], period = new$period[at]), origin[at],
                           own$period[origin[at]])
    replace(onward, "at", list(at[onward$at]))
  })
  Map(function(values, kind) {
    rows <- seq_len(nrow(values))
    if (kind != "activity") rows[] <- nrow(fit$NodeVariance)
    at_origin <- function(x) unname(replace(x[, origin, drop = FALSE], is.na(x[, origin]), 0))
    effect <- list(mean = at_origin(values))
    fitted_variance <- at_origin(fit$NodeVariance[rows, , drop = FALSE])
    effect$variance <- 0 * effect$mean
    effect$onward <- Map(function(onward, mode) {
      from <- fitted_variance[, onward$at, drop = FALSE]
      c(onward, list(mean = effect$mean[, onward$at, drop = FALSE]), switch(
        kind, activity = activity_process(fit, own, mode, from), leaning_process(fit, mode, from)
      ))
    }, onwards, seq_along(onwards))
    carry_effect(fit, effect)
  }, kinds, names(kinds))
}

fitted_nodes <- function(blueprint) {
  list(node = blueprint$node_keys, period = blueprint$node_period, mode = blueprint[["node_mode"]])
}

# The fitted values already have what their errors add to the rate of ties. Beside plain estimates
# it is B that has it, and what goes on is their process, which varies less by their mean variance.
activity_process <- function(fit, own, mode, from) {
  rows <- seq_len(nrow(from))
  nodes <- by_mode_rows(own[["mode"]], length(own$node))[[mode]]
  left <- fit$NodeDynamics[rows, "sd"]^2 -
    fit$plain_activity * rowMeans(fit$NodeVariance[rows, nodes, drop = FALSE])
  list(variance = 0 * from, sd = sqrt(pmax(left, 0)), rho = fit$NodeDynamics[rows, "rho"])
}

leaning_process <- function(fit, mode, from) {
  name <- leaning_names(fit$n_blocks)[[mode]]
  dynamics <- c(sd = 0, rho = 1)
  if (name %in% rownames(fit$NodeDynamics)) dynamics <- fit$NodeDynamics[name, ]
  c(list(variance = from), lapply(dynamics, rep, nrow(from)))
}

# For each of `new`, the node-period of `own` that has its node at the nearest time, or NA.
nearest_fitted <- function(own, new) {
  nodes <- unique(own$node)
  # Nodes lie so far apart on this line that another node is never nearer.
  span <- max(own$period, new$period)
  place <- function(of) 3 * span * match(of$node, nodes) + of$period
  order <- order(place(own))
  sorted <- place(own)[order]
  halfway <- (sorted[-1L] + sorted[-length(sorted)]) / 2
  order[findInterval(place(new), halfway, left.open = TRUE) + 1L]
}

# The node-periods that were not fitted, `at`, in order away from their origin. Each lies a `gap` of
# periods from the one that it `follows`, or else from the origin.
onward_steps <- function(new, origin, origin_period) {
  offset <- new$period - replace(origin_period, is.na(origin), 0L)
  at <- which(offset != 0L)
  chain <- vctrs::vec_group_id(data.frame(new$node, origin, offset > 0L)[at, ])
  order <- order(chain, abs(offset[at]))
  at <- at[order]
  follows <- duplicated(chain[order])
  distance <- abs(offset[at])
  gap <- ifelse(follows, diff(c(0L, distance)), distance * !is.na(origin[at]))
  list(at = at, gap = as.integer(gap), follows = as.integer(follows))
}

# Fills in the node-periods that were not fitted, with their moments or with a `draw`.
carry_effect <- function(fit, effect, draw = FALSE) {
  for (onward in Filter(function(own) length(own$at) > 0L, effect$onward)) {
    if (draw) onward$noise <- array(stats::rnorm(length(onward$mean)), dim(onward$mean))
    carried <- ask_core("carry", fit, onward)
    effect$mean[, onward$at] <- carried$mean
    effect$variance[, onward$at] <- carried$variance
  }
  effect
}

node_effects_of <- function(design) {
  design[intersect(c("activity", "leaning"), names(design))]
}

draw_node_effects <- function(fit, design) {
  lapply(node_effects_of(design), function(effect) carry_effect(fit, effect, draw = TRUE))
}

# One kind of effect, or NULL, at some of its node-periods.
slice_effect <- function(effect, at) {
  if (!is.null(effect)) lapply(effect[c("mean", "variance")], function(x) x[, at, drop = FALSE])
}
