# The models that select_mmsbm() compares, from the simplest to the most complex.

# The columns of node effects are there only if some model has one. Two modes have a column of
# groups each.
model_grid <- function(n.blocks, n.hmmstates, activity = FALSE, persistence = FALSE,
                       bipartite = FALSE) {
  flags <- function(x, name) {
    if (!(is.logical(x) || is.numeric(x)) || length(x) == 0L || !all(x %in% 0:1)) {
      abort_option(name, "FALSE, TRUE or both", x)
    }
    sort(unique(as.logical(x)))
  }
  groups <- require_by_mode(n.blocks, "n.blocks", bipartite, function(x, name) {
    require_sizes(x, name, core_limits()$groups)
  })
  groups <- by_mode_names(as_modes(groups, 1L + bipartite), "n.blocks")
  grid <- expand.grid(c(list(
    activity = flags(activity, "activity"), persistence = flags(persistence, "persistence"),
    n.hmmstates = require_sizes(n.hmmstates, "n.hmmstates", core_limits()$states)
  ), rev(groups)), KEEP.OUT.ATTRS = FALSE)
  grid <- vctrs::vec_slice(grid, order(count_cells(grid)))
  grid[c(names(groups), "n.hmmstates", if (any(grid$activity, grid$persistence)) effect_kinds)]
}

require_sizes <- function(x, name, max) {
  if (!is.numeric(x) || length(x) == 0L) abort_option(name, "one or more whole numbers", x)
  # The ends first, since R has not yet spelt out a range such as 1:1e9.
  for (end in c(x[[1L]], x[[length(x)]])) require_whole(end, name, max = max)
  sort(vapply(unique(x), require_whole, 1L, name, max = max))
}

group_columns <- function(grid) {
  grid[startsWith(names(grid), "n.blocks")]
}

# A measure of each model's blockmodel.
count_cells <- function(grid) {
  Reduce(`*`, group_columns(grid))
}

cell_groups <- function(cell) {
  unlist(group_columns(cell), use.names = FALSE)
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
    grid$persistence <- grid$persistence & is_dynamic & (count_cells(grid) > 1L | grid$activity)
  }
  vctrs::vec_unique(grid)
}
