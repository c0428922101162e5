# The search for the solutions that carry weight. A `problem` has the arguments of run_core(), the
# `held` values, and the `threads` that the user asked for.
#
# A solution is a result of the core with its pairs' `scores`, its `weight`, how often it was
# `found`, and whether it `is_exchanged` already. The search makes rough fits, and only those that
# it keeps are finished.

# A 95% interval need not reach a solution with less.
least_weight <- 0.05

# The solutions, with the highest first. They share their labels, and have a `weight` each.
find_solutions <- function(problem) {
  settings <- problem$settings
  if (is_sampled(settings)) return(list(run_sampler(problem)))
  plain <- function() list(run_core(problem$design, problem$priors, problem$start, settings))
  if (!can_search(problem)) return(plain())
  rough <- rough_settings(problem$design)
  first <- run_core(problem$design, problem$priors, problem$start,
                    utils::modifyList(settings, rough))
  if (first$run$ending == "iterations") return(plain())
  pool <- add_solutions(list(), list(first), problem)
  runs <- 1L
  for (round in seq_len(settings$rounds)) {
    if (settings$verbose) cli::cli_progress_message("Looking for other solutions: round {round}")
    trials <- with_own_seed(settings$seed + as.double(round), draw_trials(pool, problem, runs))
    pool[[1L]]$is_exchanged <- TRUE
    results <- run_trials(problem, trials, c(rough, nstart = 1L))
    pool <- add_solutions(pool, Filter(has_ended, results), problem)
    runs <- runs + length(trials)
    if (has_recurred(pool, runs)) break
  }
  kept <- with_weight(pool, max(settings$rounds, 2L))
  lapply(finish_solutions(problem, lapply(kept, as_start, problem), kept), function(own) {
    starts <- startsWith(names(own$run), "start_")
    own$run[starts] <- first$run[starts]
    replace(own, "runs", runs)
  })
}

# Until less than half a solution is expected to be unseen (Boender and Rinnooy Kan, 1987).
# Hopeless ones are not counted, as even a clear network has many.
has_recurred <- function(pool, runs) {
  n <- sum(weights_of(pool) > 1e-3)
  pool[[1L]]$found > 1L && 2L * n * (n + 1L) < runs - n - 2L
}

# A starting value says which solution is meant, as do a blockmodel and node coefficients that are
# held whole. Some held memberships do not.
can_search <- function(problem) {
  start <- problem$start
  settings <- problem$settings
  is_held <- start$fixed %||% FALSE
  is_meant <- c(is_any_given(start, c("block", "beta", "kappa")),
                !is_held & !is.na(start$membership[1L, ]), all(is_held),
                !anyNA(c(problem$held$BlockModel %||% NA, problem$held$MonadCoef)))
  settings$method == "marginal" && settings$rounds > 0L && max(settings$n_blocks) > 1L &&
    !any(is_meant)
}

has_ended <- function(result) {
  !inherits(result, "error") && result$run$ending != "iterations"
}

# Each of the `trials` has a `start`, and any `settings` of its own. A fit that fails gives its
# error.
run_trials <- function(problem, trials, settings) {
  settings <- utils::modifyList(problem$settings, settings)
  trials <- lapply(trials, function(own) {
    list(start = own$start, settings = utils::modifyList(settings, as.list(own$settings)))
  })
  shared <- problem[c("design", "priors")]
  n <- length(trials)
  results <- if (n == 1L || suits_side_by_side(length(problem$design$y), n)) {
    run_side_by_side(lapply(trials, c, shared))
  } else {
    run_tasks(trials, run_trial, shared, problem$threads, settings$verbose)
  }
  for (own in results) {
    if (inherits(own, "error") && !inherits(own, "dynmmsbm_error_core")) rlang::cnd_signal(own)
  }
  results
}

run_trial <- function(trial, shared, threads) {
  run_core(shared$design, shared$priors, trial$start,
           utils::modifyList(trial$settings, list(threads = threads, verbose = FALSE)))
}

# Takes each of the `starts` to its maximum, with errors. They may go on from `rough` solutions.
finish_solutions <- function(problem, starts, rough = vector("list", length(starts))) {
  settings <- problem$settings
  trials <- Map(function(start, own) {
    # After an exchange of labels in a state, some of its periods may belong to another.
    is_settled <- !is.null(own) && is.null(own$settings[["settled"]])
    list(start = start, settings = list(vi_iter = max(settings$vi_iter - length(own$objective), 1L),
                                        settled = is_settled))
  }, starts, rough)
  results <- run_trials(problem, trials, list())
  has_failed <- vapply(results, inherits, NA, "error")
  if (all(has_failed)) rlang::cnd_signal(results[[1L]])
  results <- Map(function(result, own) {
    objective <- c(own$objective, result$objective)
    replace(result, c("objective", "iterations", "settings", "found"),
            list(objective, length(objective), settings, own$found %||% NA_integer_))
  }, results[!has_failed], rough[!has_failed])
  if (length(starts) == 1L && is.null(rough[[1L]])) return(results)
  pool <- with_weight(add_solutions(list(), results, problem))
  is_sound <- vapply(pool, function(own) own$converged && !isFALSE(own$run$definite), NA)
  pool <- pool[if (any(is_sound)) is_sound else 1L]
  Map(function(own, weight) {
    order <- matching_order(pool[[1L]], own, problem)
    replace(reorder_result(own, order), c("weight", "agreement"), list(weight, order$agreement))
  }, pool, weights_of(pool) / sum(weights_of(pool)))
}

as_start <- function(result, problem) {
  start <- result[c("membership", "concentration", "posteriors", "kappa", "block", "gamma", "beta",
                    "dispersion")]
  start$concentration[!is.finite(start$concentration)] <- NA
  c(start, list(resume = TRUE, fixed = problem$start$fixed,
                effects = resumed_effects(result_parameters(result), TRUE)))
}
