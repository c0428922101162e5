# The nodes, periods and groups of a fit, as its methods read them.

blueprint_labels <- function(blueprint) {
  node_period_labels(blueprint$node_keys, blueprint$timeline$keys[blueprint$node_period])
}

# The periods in order, in the user's type.
fit_periods <- function(fit) {
  fit$blueprint$timeline$values
}

# A fit's modes, each with the fields of a one-mode fit that describe its nodes.
mode_views <- function(fit) {
  if (!is_two_mode(fit)) return(list(fit))
  lapply(1:2, function(mode) {
    view <- fit
    for (name in c(names(node_fields), "MonadCoef")) view[name] <- mode_fields(fit, name)[mode]
    view[c(outer(c(names(node_fields), "MonadCoef"), 1:2, paste0))] <- NULL
    view[c("n_blocks", "monadic.data", "forms", "blueprint")] <- list(
      fit$n_blocks[[mode]], fit$monadic.data[[mode]], mode_forms(fit$forms, mode),
      mode_blueprint(fit$blueprint, mode)
    )
    view$blueprint$node_keys <- plain_keys(view$blueprint$node_keys)
    view$diagnostics$empty_groups <- which(empty_groups(fit)[group_modes(fit) == mode])
    view
  })
}

mode_blueprint <- function(blueprint, mode) {
  if (is.null(blueprint[["node_mode"]])) return(blueprint)
  at <- which(blueprint$node_mode == mode)
  own <- list(
    node = blueprint[[node_formulas[[mode]]]], node_keys = blueprint$node_keys[at],
    node_scaling = mode_scalings(blueprint$node_scaling)[[mode]],
    node_period = blueprint$node_period[at], node_columns = blueprint$node_columns[[mode]],
    nodes_are_static = blueprint$nodes_are_static[[mode]]
  )
  replace(replace(blueprint, names(own), own), c("node2", "node_mode"), NULL)
}

# The rows that `table(view)` gives for each mode, and with two a first column that says which.
stack_modes <- function(fit, table) {
  tables <- lapply(mode_views(fit), table)
  if (length(tables) == 1L) return(tables[[1L]])
  do.call(rbind, Map(function(rows, mode) if (!is.null(rows)) cbind(mode, rows), tables, 1:2))
}

# The `node` and the index of the `period` of each node-period, and with two modes its `mode`.
fit_nodes <- function(fit) {
  blueprint <- fit$blueprint
  nodes <- data.frame(node = plain_keys(blueprint$node_keys), period = blueprint$node_period)
  nodes$mode <- blueprint[["node_mode"]]
  nodes
}

# The ID columns and the raw columns of a mode's formula: a valid table of `new.data.monad`.
node_covariates <- function(fit, mode = 1L) {
  blueprint <- mode_blueprint(fit$blueprint, mode)
  bare_data_frame(blueprint$node_columns, length(blueprint$node_keys))
}

# Any mode, and the node and period, of each node-period.
node_period_table <- function(fit) {
  nodes <- fit_nodes(fit)
  data.frame(nodes[intersect(c("mode", "node"), names(nodes))],
             time = fit_periods(fit)[nodes$period])
}

# With two modes, the senders' groups and then the receivers'. So too in the next three.
fit_groups <- function(fit) {
  unlist(lapply(mode_fields(fit, "MixedMembership"), rownames))
}

group_modes <- function(fit) {
  rep(seq_along(fit$n_blocks), fit$n_blocks)
}

empty_groups <- function(fit) {
  seq_len(sum(fit$n_blocks)) %in% fit$diagnostics$empty_groups
}

group_shares <- function(fit) {
  unlist(lapply(mode_fields(fit, "MixedMembership"), rowMeans))
}

# The groups of the blockmodel's rows, and of its columns.
block_groups <- function(fit) {
  lapply(list(1L, length(fit$n_blocks)), function(mode) which(group_modes(fit) == mode))
}

period_span <- function(fit) {
  labels <- colnames(fit$Kappa)
  paste(unique(labels[c(1, length(labels))]), collapse = " to ")
}

# Means of rows by group, in order of first appearance. `size` is how many cases each row sums.
group_means <- function(values, group, size = rep(1, length(group))) {
  rowsum(values, group, reorder = FALSE) / as.vector(rowsum(size, group, reorder = FALSE))
}

# Receivers' groups have letters, so that no name is in both modes.
group_names <- function(n, mode = 1L) {
  paste("Group", if (mode == 1L) seq_len(n) else c(LETTERS, paste0("A", LETTERS))[seq_len(n)])
}

default_group_names <- function(n_blocks) {
  Map(group_names, n_blocks, seq_along(n_blocks))
}

state_names <- function(n) paste("State", seq_len(n))
