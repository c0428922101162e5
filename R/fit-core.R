# A fit by the core, on the standardized scale.

run_core <- function(design, priors, start, settings) {
  core <- core_problem(design, priors, start, settings)
  from_core(shape_result(ask_for_fit(core, core$settings), design, core$settings), design, priors)
}

from_core <- function(result, design, priors) {
  from_core_units(from_core_basis(result, priors), design, core_units(design))
}

core_problem <- function(design, priors, start, settings) {
  problem <- to_core_units(split_shares(design, settings), priors, as.list(start),
                           core_units(design))
  c(to_core_basis(problem), list(settings = resolve_settings(settings, design)))
}

# Side by side, the fits are all held at once.
suits_side_by_side <- function(n_rows, n_fits) {
  n_rows * max(1, n_fits / 10) <= 1e5 && !has_future_plan()
}

# Each of the `problems` has the arguments of run_core(), and gets its result or its error.
run_side_by_side <- function(problems) {
  if (length(problems) < 2L || is_sampled(problems[[1L]]$settings)) {
    run <- function(own) if (is_sampled(own$settings)) run_sampler(own) else do.call(run_core, own)
    return(lapply(problems, function(own) on_error(run(own), identity)))
  }
  cores <- lapply(problems, do.call, what = core_problem)
  Map(function(fit, own, core) {
    on_error({
      result <- shape_result(unless_failed(fit, "fit"), own$design, core$settings)
      from_core(result, own$design, own$priors)
    }, identity)
  }, watch_core(new_watcher(), "wrap__core_fits", cores)$fits, problems, cores)
}

ask_for_fit <- function(core, settings) {
  watch_core(new_watcher(isTRUE(settings$verbose)), "wrap__core_fit", core$design, core$priors,
             core$start, settings)
}

shape_result <- function(result, design, settings) {
  c(shape_estimate(result$estimate, design, settings), list(
    log_dispersion_variance = result$log_dispersion_variance,
    vcov = if (!is.null(result$vcov)) matrix(result$vcov, sqrt(length(result$vcov))),
    activity_response = shape_response(result$activity_response, design),
    draws = shape_draws(result[["draws"]], design, settings),
    objective = result$objective,
    iterations = length(result$objective),
    converged = result$ending == "converged",
    log_lik = result$log_lik,
    widened_concentration = result$widened_concentration,
    given_groups = result$given_groups,
    settings = settings,
    run = result[c("ending", "one_group_log_lik", "start_objectives", "start_agreement",
                   "start_beyond_chance", "definite", "log_evidence", "evidence_error")]
  ))
}

# `vi_iter` plain passes with their objectives and seconds, for tests and benchmarks.
run_passes <- function(design, priors, start, settings) {
  settings <- resolve_settings(settings, design)
  result <- call_core("wrap__core_passes", design, priors, as.list(start), settings)
  c(shape_estimate(result$estimate, design, settings), result[c("objective", "seconds")])
}

shape_estimate <- function(estimate, design, settings) {
  k <- max(settings$n_blocks)
  m <- settings$n_states
  sizes <- c(block = k^2, gamma = length(design$d_centre), beta = ncol(design$x) * k * m)
  parts <- split(estimate$parameters, rep(factor(names(sizes)), sizes))
  list(
    block = matrix(parts$block, k),
    gamma = parts$gamma,
    beta = array(parts$beta, c(ncol(design$x), k, m)),
    dispersion = if (!is.null(family_of(settings)$dispersion)) estimate$dispersion,
    kappa = matrix(estimate$kappa, m),
    transition = matrix(estimate$transition, m),
    membership = matrix(estimate$membership, k),
    concentration = estimate$concentration,
    effects = shape_effects(estimate$effects, settings, design),
    posteriors = if (length(estimate$posteriors) > 0L) {
      array(estimate$posteriors, c(k, m, length(estimate$concentration)))
    }
  )
}
