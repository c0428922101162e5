# The sampler's chains: run here or by workers, put under common labels, and pooled.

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

# One result from those of the `chains`, under the labels of the one with the best start.
pool_chains <- function(chains, design, priors) {
  best <- which.max(vapply(chains, function(own) utils::tail(own$objective, 1L), 1))
  pooled <- chains[[best]]
  agreement <- numeric()
  for (i in seq_along(chains)) {
    order <- matching_order(pooled, chains[[i]], list(design = design, priors = priors))
    chains[[i]] <- reorder_result(chains[[i]], order)
    agreement[[i]] <- order$agreement
  }
  average <- function(...) Reduce(`+`, lapply(chains, `[[`, c(...))) / length(chains)
  for (name in c("membership", "kappa", "transition")) pooled[[name]] <- average(name)
  for (name in intersect(c("activity", "leaning"), names(Filter(length, pooled$effects)))) {
    pooled$effects[[name]] <- average("effects", name)
  }
  pooled$draws <- c(bind_draws(lapply(chains, `[[`, "draws")), list(agreement = agreement))
  with_posterior_moments(pooled, design_layout(design))
}

bind_draws <- function(chains) {
  part <- function(name) lapply(chains, `[[`, name)
  draws <- lapply(rlang::set_names(c("parameters", "dynamics", "states")), function(name) {
    do.call(cbind, part(name))
  })
  for (name in c("dispersion", "acceptance")) draws[name] <- list(unlist(part(name)))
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
  result$run$definite <- TRUE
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
