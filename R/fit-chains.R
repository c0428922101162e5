# The sampler's chains: started in the solutions, run here or by workers, and pooled under common
# labels.

# For a `problem` of the search.
run_sampler <- function(problem) {
  design <- problem$design
  settings <- resolve_settings(problem$settings, design)
  problem$settings <- utils::modifyList(settings, list(method = "marginal", hessian = FALSE))
  solutions <- find_solutions(problem)
  best <- solutions[[1L]]
  # The solutions' own weights doubt the model. The posterior does not, and a chain could be trapped
  # where it has no weight.
  lowest <- height_of(best) + log(least_weight) - sum(best$run$evidence_error)
  as_found <- utils::modifyList(settings, list(vi_iter = 1L, settled = TRUE, hessian = FALSE))
  cores <- lapply(Filter(function(own) height_of(own) >= lowest, solutions), function(own) {
    core_problem(design, problem$priors, as_start(own, problem), as_found)
  })
  core <- cores[[1L]]
  core$start$solutions <- lapply(cores, `[[`, "start")
  chains <- lapply(run_chains(core, as_found), shape_result, design, settings)
  result <- from_core(pool_chains(chains, problem), design, problem$priors)
  best$run$definite <- TRUE
  of_start <- c("objective", "iterations", "converged", "log_lik", "given_groups", "run")
  replace(result, of_start, best[of_start])
}

# The core's result for each chain.
run_chains <- function(core, settings) {
  if (settings$chains == 1L || !has_future_plan()) return(ask_for_fit(core, settings)$chains)
  chains <- run_tasks(seq_len(settings$chains), run_chain, list(core = core, settings = settings),
                      settings[["worker_threads"]], isTRUE(settings$verbose), "Sampling")
  for (chain in chains) if (inherits(chain, "error")) rlang::cnd_signal(chain)
  chains
}

run_chain <- function(chain, shared, threads) {
  own <- list(chain = chain, threads = threads, verbose = FALSE)
  ask_for_fit(shared$core, replace(shared$settings, names(own), own))$chains[[1L]]
}

# One result from those of the `chains`, under the labels of the first.
pool_chains <- function(chains, problem) {
  pooled <- chains[[1L]]
  agreement <- numeric()
  for (i in seq_along(chains)) {
    order <- matching_order(pooled, chains[[i]], problem)
    chains[[i]] <- reorder_result(chains[[i]], order)
    agreement[[i]] <- order$agreement
  }
  average <- function(...) Reduce(`+`, lapply(chains, `[[`, c(...))) / length(chains)
  for (name in c("membership", "kappa", "transition")) pooled[[name]] <- average(name)
  for (name in intersect(c("activity", "leaning"), names(Filter(length, pooled$effects)))) {
    pooled$effects[[name]] <- average("effects", name)
  }
  pooled$draws <- c(bind_draws(lapply(chains, `[[`, "draws")), list(agreement = agreement))
  with_posterior_moments(pooled, design_layout(problem$design))
}

bind_draws <- function(chains) {
  part <- function(name) lapply(chains, `[[`, name)
  draws <- lapply(rlang::set_names(c("parameters", "dynamics", "states")), function(name) {
    do.call(cbind, part(name))
  })
  for (name in c("dispersion", "acceptance", "thin")) draws[name] <- list(unlist(part(name)))
  n_draws <- ncol(chains[[1L]]$parameters)
  draws$kept <- unlist(Map(`+`, part("kept"), n_draws * (seq_along(chains) - 1L)))
  for (name in names(node_draws)) {
    shape <- dim(chains[[1L]][[name]])
    if (is.null(shape)) next
    draws[[name]] <- do.call(rbind, lapply(part(name), matrix, ncol = shape[[3L]]))
    dim(draws[[name]]) <- replace(shape, 2L, length(draws$kept))
  }
  draws
}

with_posterior_moments <- function(result, layout) {
  draws <- result$draws
  parts <- parameter_parts(result$block, result$gamma, result$beta)
  means <- rowMeans(draws$parameters)
  for (name in c("block", "gamma", "beta")) result[[name]][] <- means[parts[[name]]]
  result$vcov <- stats::cov(t(draws$parameters))
  result$concentration <- concentration_of(result$membership,
                                           colSums(drawn_variance(draws$membership)))
  result$widened_concentration <- result$concentration
  if (is.null(result$effects)) return(result)
  of_leanings <- if (!is.null(draws$leaning)) colSums(drawn_variance(draws$leaning))
  for (mode in seq_along(layout$nodes)[length(of_leanings) > 0L]) {
    at <- layout$nodes[[mode]]
    of_leanings[at] <- of_leanings[at] / result$settings$n_blocks[[mode]]
  }
  result$effects$variance <- unname(rbind(drawn_variance(draws$activity), of_leanings))
  result$effects$dynamics[] <- rowMeans(draws$dynamics)
  result
}

# Over the middle dimension.
drawn_variance <- function(draws) {
  if (is.null(draws)) return(NULL)
  n <- ncol(draws)
  rows <- lapply(seq_len(nrow(draws)), function(row) {
    own <- matrix(draws[row, , ], n)
    colSums((own - rep(colMeans(own), each = n))^2) / (n - 1)
  })
  do.call(rbind, rows)
}
