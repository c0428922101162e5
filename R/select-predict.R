# The models' fits to the folds, and their predictions. Both stay on the core's scale, so a worker
# needs neither the user's tables nor the functions in their formulas.

# For each row of the grid, a list over the folds of what predict_fold() gave, or its error.
predict_grid <- function(grid, held_out, model) {
  require_memory(8 * length(held_out$rows) * (nrow(grid) + 20) +
                   2e3 * held_out$n_folds * nrow(grid),
                 c(i = "Every model's predictions are kept. Use fewer models or {.arg folds}."))
  # The slowest fits go first, so that workers finish together.
  series <- rev(vctrs::vec_group_loc(grid[names(grid) != "n.hmmstates"])$loc)
  folds <- seq_len(held_out$n_folds)
  together <- suits_side_by_side(length(held_out$design$y), length(folds))
  tasks <- unlist(lapply(series, function(cells) {
    jobs <- lapply(cells, function(cell) job_for(model$job, grid[cell, ]))
    lapply(if (together) list(folds) else folds, function(own) {
      list(cells = cells, jobs = jobs, folds = own)
    })
  }), recursive = FALSE)
  results <- run_tasks(tasks, predict_series, list(held_out = held_out, control = model$control),
                       model$control$threads, model$control$verbose)
  by_cell <- matrix(list(), length(folds), nrow(grid))
  for (i in seq_along(tasks)) {
    own <- results[[i]]
    by_cell[tasks[[i]]$folds, tasks[[i]]$cells] <- if (inherits(own, "error")) list(own) else own
  }
  lapply(seq_len(nrow(grid)), function(cell) by_cell[, cell])
}

job_for <- function(job, cell) {
  utils::modifyList(job, c(list(n_blocks = cell_groups(cell), n_states = cell$n.hmmstates),
                           fit_effect_options(cell)))
}

# The `jobs` of a `task` differ only in their states. In each of its `folds`, all go on from the
# memberships of the first, which never saw that fold. So does the first itself, or the others would
# gain from a second search alone. Gives a list by job and then fold.
predict_series <- function(task, shared, threads) {
  control <- shared$control
  control[c("hessian", "verbose", "threads")] <- list(FALSE, FALSE, threads)
  designs <- lapply(task$folds, training_design, held_out = shared$held_out)
  fit_all <- function(jobs, earlier) {
    results <- unlist(lapply(jobs, function(job) {
      Map(function(...) on_error(fold_problem(...), identity), designs, earlier,
          MoreArgs = list(job = job, control = control))
    }), recursive = FALSE)
    is_sound <- !vapply(results, inherits, NA, "error")
    replace(as.list(results), is_sound, run_side_by_side(results[is_sound]))
  }
  results <- fit_all(task$jobs[1L], list(NULL))
  if (length(task$jobs) > 1L) results <- fit_all(task$jobs, results)
  Map(function(result, fold) {
    if (inherits(result, "error")) return(result)
    # Only this estimator's likelihood has the memberships integrated out.
    if (task$jobs[[1L]]$method != "marginal") result$log_lik <- NULL
    on_error(predict_fold(result, shared$held_out, fold), identity)
  }, results, task$folds)
}

# The arguments of run_core(). `earlier` is a result to start from, or else NULL or an error.
fold_problem <- function(design, earlier, job, control) {
  job$hessian <- FALSE
  check_job(job, design)
  # The last fit, to all the data, says which options have no effect.
  settings <- suppressMessages(fit_settings(control, job$method, job$n_blocks, job$n_states))
  settings[c(effect_kinds, "family")] <- job[c(effect_kinds, "family")]
  settings$rounds <- 0L
  start <- if (!is_sampled(settings)) list(membership = earlier[["membership"]])
  list(design = design, priors = build_priors(control, design, job), start = start,
       settings = settings)
}

predict_fold <- function(result, held_out, fold) {
  predicted <- predict_held_out(result, held_out, fold)
  if (!all(is.finite(predicted[[1L]]))) {
    abort_input("Some predictions are not finite.", "dynmmsbm_error_core")
  }
  c(predicted, list(converged = result$converged, log_lik = result[["log_lik"]]))
}

# The `log_odds` of binary ties, and otherwise the `loss` of each outcome.
predict_held_out <- function(result, held_out, fold) {
  design <- slice_design(fold_design(held_out, fold), held_out$rows[held_out$fold == fold])
  model <- result_model(result, design)
  if (is_binary(design)) {
    return(list(log_odds = tie_means(model$fit, model$design, "link") + thinning(held_out, fold)))
  }
  model$fit$BlockModel <- model$fit$BlockModel + thinning(held_out, fold)
  list(loss = -tie_means(model$fit, model$design, "score"))
}
