# The call into the Rust core.

#' @useDynLib dynmmsbm, .registration = TRUE
NULL

run_core <- function(design, priors, start, settings) {
  settings <- resolve_settings(settings, design)
  watcher <- new_watcher(isTRUE(settings$verbose))
  on.exit(watcher$close())
  # The core bounds the blockmodel and the rest of the log-odds apart, so the level of an offset
  # must not lie in one with its opposite in the other.
  start <- as.list(start)
  level <- if (!is.null(design$offset)) mean(design$offset) else 0
  if (level != 0) {
    design$offset <- design$offset - level
    priors$block_mean <- priors$block_mean + level
    if (!is.null(start$block)) start$block <- start$block + level
  }
  # Only the watcher may notice an interrupt, since it alone can hold one until the core has ended.
  result <- suspendInterrupts(.Call(
    "wrap__core_fit", design, priors, start, core_settings(settings, design), watcher$report,
    PACKAGE = "dynmmsbm"
  ))
  if (isTRUE(result$interrupted)) {
    watcher$resignal()
  }
  check_core_result(result)
  estimate <- shape_estimate(result$estimate, design, settings)
  estimate$block <- estimate$block - level
  c(estimate, list(
    vcov = if (!is.null(result$vcov)) matrix(result$vcov, sqrt(length(result$vcov))),
    objective = result$objective,
    iterations = length(result$objective),
    converged = result$ending == "converged",
    log_lik = result$log_lik,
    widened_concentration = result$widened_concentration,
    given_groups = result$given_groups,
    settings = settings,
    evidence = result[c("ending", "one_group_log_lik", "start_objectives", "start_agreement",
                        "start_beyond_chance", "definite", "unsolved", "held_still")]
  ))
}

# `vi_iter` plain passes with their objectives and seconds, for tests and benchmarks.
run_passes <- function(design, priors, start, settings) {
  settings <- core_settings(resolve_settings(settings, design), design)
  result <- .Call(
    "wrap__core_passes", design, priors, as.list(start), settings,
    PACKAGE = "dynmmsbm"
  )
  check_core_result(result)
  c(shape_estimate(result$estimate, design, settings), result[c("objective", "seconds")])
}

check_core_result <- function(result) {
  if (!is.null(result$error)) {
    abort_input("The fit failed: {result$error}.", "dynmmsbm_error_core", call = NULL)
  }
}

shape_estimate <- function(estimate, design, settings) {
  k <- settings$n_blocks
  m <- settings$n_states
  sizes <- c(block = k^2, gamma = length(design$d_centre), beta = ncol(design$x) * k * m)
  parts <- split(estimate$parameters, rep(factor(names(sizes)), sizes))
  list(
    block = matrix(parts$block, k),
    gamma = parts$gamma,
    beta = array(parts$beta, c(ncol(design$x), k, m)),
    kappa = matrix(estimate$kappa, m),
    transition = matrix(estimate$transition, m),
    membership = matrix(estimate$membership, k),
    concentration = estimate$concentration,
    posteriors = if (length(estimate$posteriors) > 0L) {
      array(estimate$posteriors, c(k, m, length(estimate$concentration)))
    }
  )
}
