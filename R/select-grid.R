# The models that select_mmsbm() compares, from the simplest to the most complex.

# The columns of node effects are there only if some model has one.
model_grid <- function(n.blocks, n.hmmstates, activity = FALSE, persistence = FALSE) {
  counts <- function(x, name, max) {
    if (!is.numeric(x) || length(x) == 0L) abort_option(name, "one or more whole numbers", x)
    sort(unique(vapply(x, require_whole, 1L, name, max = max)))
  }
  flags <- function(x, name) {
    if (!(is.logical(x) || is.numeric(x)) || length(x) == 0L || !all(x %in% 0:1)) {
      abort_option(name, "FALSE, TRUE or both", x)
    }
    sort(unique(as.logical(x)))
  }
  grid <- expand.grid(activity = flags(activity, "activity"),
                      persistence = flags(persistence, "persistence"),
                      n.hmmstates = counts(n.hmmstates, "n.hmmstates", core_limits()$states),
                      n.blocks = counts(n.blocks, "n.blocks", core_limits()$groups),
                      KEEP.OUT.ATTRS = FALSE)
  grid[c("n.blocks", "n.hmmstates", if (any(grid$activity, grid$persistence)) effect_kinds)]
}

# Each model once, where `persistence` may have no effect. `node_id` is the node of each node-period
# that the fits see.
distinct_models <- function(grid, node_id) {
  if (any(grid$persistence)) {
    is_dynamic <- anyDuplicated(node_id) > 0L
    if (!is_dynamic) {
      inform_input("{.arg persistence} has no effect unless some node is in two of the periods
                    that are fitted.", "dynmmsbm_message_unneeded")
    }
    grid$persistence <- grid$persistence & is_dynamic & (grid$n.blocks > 1L | grid$activity)
  }
  vctrs::vec_unique(grid)
}
