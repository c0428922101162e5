# `n.blocks = "auto"` and `n.hmmstates = "auto"`: the numbers that have the most evidence.
# A model's `sizes` are each mode's groups, and then the states.

# NA stands for "auto".
require_size <- function(x, name, max) {
  if (!is.character(x)) return(require_whole(x, name, max = max))
  if (!identical(x, "auto")) abort_option(name, "a whole number, or \"auto\"", x)
  NA_integer_
}

# Of a job or a fit.
named_sizes <- function(model) {
  c(by_mode_names(model$n_blocks, "n.blocks"), n.hmmstates = model$n_states)
}

with_sizes <- function(job, sizes) {
  sizes <- unname(unlist(sizes))
  replace(job, c("n_blocks", "n_states"), list(utils::head(sizes, -1L), utils::tail(sizes, 1L)))
}

# The search begins at one.
mark_auto_sizes <- function(job, control) {
  sizes <- c(job$n_blocks, job$n_states)
  has_shape <- function(x) if (is.list(x)) any(vapply(x, has_shape, NA)) else is.array(x)
  shaped <- names(Filter(has_shape, control))
  if (anyNA(sizes) && length(shaped) > 0L) {
    abort_input(c("{.arg {shaped}} can suit only one number of groups and of states.",
                  i = "Give {.arg n.blocks} and {.arg n.hmmstates} as numbers."),
                "dynmmsbm_error_option")
  }
  c(with_sizes(job, replace(sizes, is.na(sizes), 1L)), list(is_auto = is.na(sizes)))
}

# The `model` of read_model() with its sizes settled, and the `evidence` if any was chosen.
choose_sizes <- function(model, seed = draw_seed()) {
  job <- model$job
  if (any(job$is_auto)) {
    model$control$seed <- model$control$seed %||% seed
    sizes <- named_sizes(job)
    is_states <- names(sizes) == "n.hmmstates"
    by_groups <- climb_sizes(model, weigh_sizes(sizes, model), job$is_auto & !is_states)
    first <- by_groups[by_groups$chosen, ]
    # With one group, no state differs from another.
    by_states <- climb_sizes(model, first, job$is_auto & is_states & count_cells(first) > 1L)
    tried <- vctrs::vec_sort(vctrs::vec_rbind(by_groups[!by_groups$chosen, ], by_states))
    job <- with_sizes(job, tried[tried$chosen, names(sizes)])
    check_job(job, model$data$design)
    model$evidence <- tried[setdiff(names(tried), names(sizes)[!job$is_auto])]
  }
  replace(model, "job", list(without_idle_persistence(job, model$data$design)))
}

# From the model that has been `tried`, adds one to any of the `open` sizes while that pays.
climb_sizes <- function(model, tried, open) {
  design <- model$data$design
  most <- c(pmin(count_nodes(design), core_limits()$groups),
            min(design$n_periods, core_limits()$states))
  sizes <- seq_along(open)
  repeat {
    # A model with an empty group or state is a smaller one.
    best <- which.max(replace(tried$evidence, tried$empty, NA))
    from <- unlist(tried[best, sizes])
    steps <- expand.grid(Map(seq, from, from + (open & from < most)), KEEP.OUT.ATTRS = FALSE)
    steps <- steps[!vctrs::vec_in(steps, tried[sizes]), ]
    if (nrow(steps) == 0L) break
    tried <- vctrs::vec_rbind(tried, !!!apply(steps, 1L, weigh_sizes, model, simplify = FALSE))
  }
  is_close <- !tried$empty & tried$evidence >= tried$evidence[[best]] - tried$error[[best]]
  simplest <- order(!is_close, Reduce(`*`, tried[sizes]), -tried$evidence)[[1L]]
  transform(tried, chosen = seq_along(is_close) == simplest)
}

# By a rough fit of the default estimator.
weigh_sizes <- function(sizes, model) {
  design <- model$data$design
  job <- utils::modifyList(with_sizes(model$job, sizes), list(method = "marginal", hessian = FALSE))
  check_job(job, design)
  if (model$control$verbose) {
    cli::cli_progress_message("Weighing {count_groups(job$n_blocks)} and {job$n_states} state{?s}")
  }
  model$control <- utils::modifyList(model$control, c(rough_settings(design), verbose = FALSE))
  # The last fit says which options have no effect.
  inputs <- suppressMessages({
    core_inputs(replace(model, "job", list(without_idle_persistence(job, design))))
  })
  result <- run_core(design, inputs$priors, inputs$start, inputs$settings)
  is_used <- function(at, k) all(is_used_group(result$membership[seq_len(k), at, drop = FALSE]))
  modes <- by_mode_rows(design[["node_mode"]], ncol(result$membership))
  is_full <- c(mapply(is_used, modes, job$n_blocks), all(is_used_state(result$kappa)))
  data.frame(as.list(sizes), evidence = result$run$log_evidence, error = result$run$evidence_error,
             empty = !all(is_full[job$is_auto]), chosen = FALSE)
}

size_units <- c(n.blocks = "group", n.blocks1 = "sender group", n.blocks2 = "receiver group",
                n.hmmstates = "state")

# The columns of a fit's `evidence` that were chosen, named by what they count.
tried_sizes <- function(evidence) {
  columns <- intersect(names(size_units), names(evidence))
  rlang::set_names(as.list(evidence)[columns], size_units[columns])
}

describe_sizes <- function(sizes, between = ", ") {
  counts <- Map(function(numbers, unit) vapply(numbers, count_of, "", unit), sizes, names(sizes))
  rlang::inject(paste(!!!unname(counts), sep = between))
}

# `n.blocks` and `n.hmmstates` as the fit was given them.
asked_sizes <- function(fit) {
  n_modes <- length(fit$n_blocks)
  sizes <- named_sizes(fit)
  is_auto <- names(sizes) %in% names(fit[["evidence"]])
  sizes <- as.list(as.double(sizes))
  sizes[is_auto] <- "auto"
  groups <- sizes[seq_len(n_modes)]
  list(n.blocks = if (any(is_auto[seq_len(n_modes)])) from_modes(groups) else unlist(groups),
       n.hmmstates = sizes[[n_modes + 1L]])
}
