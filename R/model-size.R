# Whether the data, and the machine, have room for so many groups and states.

# The checks of prepare_data() that depend on the numbers of groups and states.
check_job <- function(job, design) {
  check_model_size(job, max(design$node_id), design$n_periods)
  check_memory(job, length(design$y), nrow(design$x), length(design$d_centre), ncol(design$x),
               implied_pairs(design), max(tabulate(design$node_period)))
}

check_model_size <- function(job, n_nodes, n_periods) {
  if (job$n_blocks > n_nodes) {
    abort_input(c("{.arg n.blocks} is {job$n_blocks}, but there are only {n_nodes} nodes.",
                  i = "Ask for fewer groups."), "dynmmsbm_error_size")
  }
  if (job$n_states > n_periods) {
    abort_input(c(
      "{.arg n.hmmstates} is {job$n_states}, but the data have only {n_periods} period{?s}.",
      i = if (n_periods == 1L) "Give {.arg timeID}, or ask for one state." else "Ask for fewer."
    ), "dynmmsbm_error_size")
  }
}
