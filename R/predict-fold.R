# One model's fit to one fold, and its predictions. Both stay on the core's scale, so a worker
# needs neither the user's tables nor the functions in their formulas.

# `task` has the `job` and the `fold`; `shared` has `held_out` and `control`.
predict_fold <- function(task, shared, threads) {
  job <- task$job
  job$hessian <- FALSE
  control <- shared$control
  control[c("hessian", "verbose", "threads")] <- list(FALSE, FALSE, threads)
  design <- training_design(shared$held_out, task$fold)
  check_job(job, design)
  # The last fit, to all the data, says which options have no effect.
  settings <- suppressMessages(fit_settings(control, job$method, job$n_blocks, job$n_states))
  priors <- build_priors(control, design, job$n_blocks, job$n_states)
  result <- run_core(design, priors, list(), settings)
  log_odds <- held_out_log_odds(result, shared$held_out, task$fold)
  if (!all(is.finite(log_odds))) {
    abort_input("Some predictions are not finite.", "dynmmsbm_error_core")
  }
  list(log_odds = log_odds, converged = result$converged)
}

held_out_log_odds <- function(result, held_out, fold) {
  fit <- list(
    BlockModel = result$block, DyadCoef = result$gamma, MonadCoef = result$beta,
    MixedMembership = result$membership, Kappa = result$kappa, TransitionKernel = result$transition,
    n_blocks = nrow(result$block), n_states = nrow(result$kappa)
  )
  design <- slice_design(held_out$design, held_out$rows[held_out$fold == fold])
  design$d <- standardized_dyad_matrix(design)
  design$period <- design$node_period
  design$periods <- seq_len(design$n_periods)
  design$fitted <- match(seq_along(design$period), seq_len(ncol(result$membership)))
  mixture <- membership_mixture(fit, design, from_covariates = FALSE)
  tie_probability(tie_log_odds_parts(fit, design), design, mixture, log_odds = TRUE) +
    thinning_log_odds(held_out, fold)
}
