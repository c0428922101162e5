# Refusing, before any large allocation, a job that cannot fit in memory.

# `n_dyads` counts rows. An edge list also has `n_pairs`, which R never builds. `largest_period`
# counts nodes, once they are known.
check_memory <- function(job, n_dyads, n_node_periods, n_dyad_columns = 0, n_node_columns = 1,
                         n_pairs = NULL, largest_period = 0) {
  predictors <- n_dyad_columns + n_node_columns
  tables <- table_bytes(job, n_dyads, n_node_periods, n_dyad_columns, n_node_columns)
  core <- core_bytes(n_dyads, n_node_periods, n_dyad_columns, job$n_blocks, job$n_states,
                     job$method, n_pairs)
  require_memory(tables + core, c(
    i = "The model has {big_number(n_dyads)} rows of dyads, {big_number(n_node_periods)}
         node-periods, {job$n_blocks} group{?s} and {job$n_states} state{?s}.",
    i = if (predictors > 50) {
      "The formulas make up to {big_number(predictors)} predictors. Is a factor too fine?"
    },
    i = "Use fewer nodes, periods, predictors or groups, or a machine with more memory."
  ))
  if (!job$hessian || job$method != "marginal") return(invisible())
  errors <- error_bytes(job, largest_period, n_dyads * (largest_period / n_node_periods),
                        n_dyad_columns, n_node_columns, is_edge_list = !is.null(n_pairs))
  # By then the core has freed about half of what its climb held.
  require_memory(tables + core / 2 + errors, c(
    i = "Without standard errors it needs about {format_bytes(tables + core)}.",
    i = "Set {.code hessian = FALSE} in {.arg mmsbm.control}, or use a machine with more memory."
  ))
}

# `advice` is a cli template, read in the caller's environment.
require_memory <- function(needed, advice, env = parent.frame()) {
  # Asking the system takes longer than a small fit does.
  if (needed < 2^25 || needed <= available_bytes()) return(invisible())
  gc(verbose = FALSE)
  available <- available_bytes()
  if (needed <= available) return(invisible())
  sizes <- paste0("This needs about ", format_bytes(needed), " of memory, and ",
                  format_bytes(available), " is free.")
  abort_input(c(sizes, advice), "dynmmsbm_error_memory", env = env)
}

table_bytes <- function(job, n_dyads, n_node_periods, n_dyad_columns, n_node_columns) {
  n_beta <- as.double(n_node_columns) * job$n_blocks * job$n_states
  # R holds each model matrix up to three times, and seven values' worth of indices for a dyad.
  # A node-period has its names, and a few copies of its memberships in each state.
  per_node <- 200 + 32 * n_node_columns + 8 * job$n_blocks * (3 + 3 * job$n_states)
  tables <- n_dyads * (56 + 24 * n_dyad_columns) + n_node_periods * per_node
  square <- if (job$hessian) job$n_blocks^2 + n_dyad_columns + n_beta else n_dyad_columns
  tables + 48 * square^2
}

# R does not see the core's memory, so it would keep its own garbage while the core is at its peak.
release_garbage <- function(design) {
  if (length(design$y) >= 1e6) gc(verbose = FALSE)
}

# The core's peak memory, roughly. Tiles are about a tenth empty. `n_pairs` is for an edge list.
core_bytes <- function(n_rows, n_node_periods, n_dyad_columns, n_blocks, n_states, method,
                       n_pairs = NULL) {
  per_dyad <- 1.1 * (4 * (3 + n_dyad_columns) + 9) + 12
  per_membership <- 8 * (30 + 10 * n_states)
  held_per_row <- 2
  if (method == "collapsed") {
    # Both roles of each dyad, for the best start so far and for the one that is running.
    per_dyad <- per_dyad + 1.1 * 16 * n_blocks
    per_membership <- 8 * 12
    held_per_row <- 9
  }
  n_dyads <- as.numeric(n_rows)
  if (!is.null(n_pairs)) n_dyads <- min(n_pairs, held_per_row * (n_dyads + n_node_periods))
  n_dyads * per_dyad + as.numeric(n_node_periods) * n_blocks * per_membership
}

# What the marginal estimator's standard errors add for a period. Large periods take turns.
error_bytes <- function(job, n_nodes, n_dyads, n_dyad_columns, n_node_columns, is_edge_list) {
  k <- as.double(job$n_blocks)
  triangle <- k * (k + 1) / 2
  n_parameters <- (if (job$directed) k^2 else triangle) + n_dyad_columns + k * n_node_columns
  # A node's block and its inverse, two rows against the parameters, and the solver's vectors.
  per_membership <- 16 * k + 8 * n_parameters + 450 + 4 * triangle * is_edge_list
  # Each dyad's block is kept once the solver needs several rounds: see ROOM in the core.
  keeps_blocks <- 8 * n_nodes * k * n_parameters > 2^26
  n_nodes * k * per_membership + keeps_blocks * 1.1 * 4 * k^2 * n_dyads
}
