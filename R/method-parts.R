# The nodes, periods and groups of a fit, as its methods read them.

fit_blueprint <- function(fit) {
  version <- fit$format_version
  if (is.null(version) || version > fit_format_version) {
    abort_input(c(
      "This fit was made by {if (is.null(version)) 'another package' else 'a later release'}.",
      i = if (is.null(version)) "Fit it again with dynmmsbm." else "Update dynmmsbm to use it."
    ), "dynmmsbm_error_format", call = NULL)
  }
  fit$blueprint
}

blueprint_labels <- function(blueprint) {
  node_period_labels(blueprint$node_keys, blueprint$timeline$keys[blueprint$node_period])
}

# The periods in order, in the user's type.
fit_periods <- function(fit) {
  fit_blueprint(fit)$timeline$values
}

# The `node` and the index of the `period` of each column of MixedMembership.
fit_nodes <- function(fit) {
  blueprint <- fit_blueprint(fit)
  data.frame(node = blueprint$node_keys, period = blueprint$node_period)
}

# The ID columns and the raw columns of the node formula: a valid `new.data.monad`.
node_covariates <- function(fit) {
  blueprint <- fit_blueprint(fit)
  bare_data_frame(blueprint$node_columns, length(blueprint$node_keys))
}

# The node and period of each column of MixedMembership.
node_period_table <- function(fit) {
  nodes <- fit_nodes(fit)
  data.frame(node = nodes$node, time = fit_periods(fit)[nodes$period])
}

fit_groups <- function(fit) {
  rownames(fit$BlockModel)
}

# For each group.
empty_groups <- function(fit) {
  seq_len(fit$n_blocks) %in% fit$diagnostics$empty_groups
}

group_shares <- function(fit) {
  rowMeans(fit$MixedMembership)
}

period_span <- function(fit) {
  labels <- colnames(fit$Kappa)
  paste(unique(labels[c(1, length(labels))]), collapse = " to ")
}

# Means of rows by group, in order of first appearance. `size` is how many cases each row sums.
group_means <- function(values, group, size = rep(1, length(group))) {
  rowsum(values, group, reorder = FALSE) / as.vector(rowsum(size, group, reorder = FALSE))
}

group_names <- function(n) paste("Group", seq_len(n))

state_names <- function(n) paste("State", seq_len(n))
