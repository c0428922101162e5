# A fit as a mixture: of its solutions, or of the draws that a sampled fit has kept of its nodes.

is_mixture <- function(fit) {
  is_sampled(fit) || has_solutions(fit)
}

mixture_weights <- function(fit) {
  if (has_solutions(fit)) return(fit$solutions$table$weight)
  n <- max(length(fit[["kept_draws"]]), 1L)
  rep(1 / n, n)
}

# A function that gives `ask(fit, design)` under the component with a number.
component_asker <- function(fit, design, ask) {
  if (!is_mixture(fit)) return(function(at) ask(fit, design))
  fits <- if (is_sampled(fit)) join_modes(fit) else solution_fits(fit)
  function(at) {
    own <- if (is_sampled(fit)) drawn_fit(fits, at) else fits[[at]]
    ask(own, component_design(join_modes(own), design))
  }
}

# That under each component, as a list.
over_components <- function(fit, design, ask) {
  lapply(seq_along(mixture_weights(fit)), component_asker(fit, design, ask))
}

# The same, with `add(so_far, answer, weight)` folding them as they come, from NULL.
fold_components <- function(fit, design, ask, add) {
  weights <- mixture_weights(fit)
  answer <- component_asker(fit, design, ask)
  Reduce(function(so_far, at) add(so_far, answer(at), weights[[at]]), seq_along(weights), NULL)
}

# Each call of the result goes to what `make(fit, design)` gives for a component drawn by weight.
mixed_sampler <- function(fit, design, make) {
  if (!is_mixture(fit)) return(make(fit, design))
  weights <- mixture_weights(fit)
  sampler <- component_asker(fit, design, make)
  function() sampler(sample.int(length(weights), 1L, prob = weights))()
}

# The joined fit, were that draw the truth. The transitions keep their mean.
drawn_fit <- function(fit, draw) {
  at <- fit$kept_draws[[draw]]
  values <- replace(fit$draws[, at], is.na(fit$draws[, at]), 0)
  parts <- parameter_parts(fit$BlockModel, fit$DyadCoef, fit$MonadCoef)
  fit$BlockModel[] <- values[parts$block]
  fit$DyadCoef[] <- values[parts$gamma]
  fit$MonadCoef[] <- values[parts$beta]
  fit$Kappa[] <- row(fit$Kappa) == fit$state_draws[col(fit$Kappa), draw]
  if (!is.null(fit$Dispersion)) fit$Dispersion[] <- fit$dispersion_draws[[at]]
  for (name in names(node_draws)) {
    own <- fit[[paste0(name, "_draws")]]
    if (!is.null(own)) fit[[node_draws[[name]]]][] <- own[, draw, ]
  }
  fit$conditional_concentration[] <- Inf
  if (has_effect(fit)) {
    fit$NodeVariance[] <- 0
    fit$NodeDynamics[] <- fit$dynamics_draws[, at]
  }
  fit
}

component_design <- function(fit, design) {
  if (is.null(design)) return(NULL)
  known <- which(!is.na(design[["known"]][1L, ]))
  if (length(known) > 0L) design$known[, known] <- fit$MixedMembership[, design$fitted[known]]
  effects <- node_effect_design(fit, fitted_nodes(fit$blueprint), design)
  replace(design, names(effects), effects)
}

# A row for each dyad, with what `summarize` makes of its components' values of this `type`, a row
# of a matrix. No more than `most_values` are held at once.
summarize_ties <- function(fit, design, type, summarize, most_values = 2e7) {
  n <- length(design$sender)
  size <- max(most_values %/% length(mixture_weights(fit)), 1L)
  blocks <- lapply(unname(split(seq_len(n), (seq_len(n) - 1L) %/% size)), function(rows) {
    by_dyad <- intersect(c("sender", "receiver", "d", "offset", "y", "trials"), names(design))
    design[by_dyad] <- lapply(design[by_dyad], slice_column, rows)
    values <- over_components(fit, design, function(fit, design) tie_means(fit, design, type))
    as.matrix(summarize(do.call(cbind, values)))
  })
  do.call(rbind, blocks)
}

# The mean outcome over the mixture, its link, or the log of the outcome's mean probability.
mixture_means <- function(fit, design, type) {
  weights <- mixture_weights(fit)
  c(summarize_ties(fit, design, type, function(values) {
    switch(type, response = values %*% weights, score = log_mean_exp(values, weights),
           link = mean_link(fit, values, weights))
  }))
}

# Of each row.
log_mean_exp <- function(logs, weights) {
  top <- logs[cbind(seq_len(nrow(logs)), max.col(logs, "first"))]
  ifelse(is.infinite(top), top, top + log(c(exp(logs - top) %*% weights)))
}

# The link of the mean of each row's outcomes.
mean_link <- function(fit, links, weights) {
  if (ncol(links) == 1L || fit_family(fit) == "gaussian") return(c(links %*% weights))
  if (!is_binary(fit)) return(log_mean_exp(links, weights))
  # Near one, a mean has lost the digits of its complement.
  c(log(stats::plogis(links) %*% weights) - log(stats::plogis(-links) %*% weights))
}

# The middle `level` of each row's mixture of normals, by bisection between their own limits.
mixture_interval <- function(means, errors, weights, level) {
  as.data.frame(lapply(c(lower = 1 - level, upper = 1 + level) / 2, function(probability) {
    limits <- asplit(means + stats::qnorm(probability) * errors, 2L)
    low <- c(Reduce(pmin, limits))
    width <- c(Reduce(pmax, limits)) - low
    for (step in seq_len(if (length(weights) > 1L) 24L else 0L)) {
      width <- width / 2
      below <- c(stats::pnorm(low + width - means, 0, errors) %*% weights)
      low <- low + width * (below < probability)
    }
    low
  }))
}

# From a list with an element for each component, a matrix of their parts with this `name`.
by_component <- function(answers, name) {
  do.call(cbind, lapply(answers, `[[`, name))
}

# The `error` of each dyad's value of this `type`, and with a `level` its `lower` and `upper`.
posterior_spread <- function(fit, design, type, level) {
  as.data.frame(summarize_ties(fit, design, type, function(draws) {
    error <- sqrt(rowSums((draws - rowMeans(draws))^2) / (ncol(draws) - 1))
    cbind(error, if (!is.null(level)) as.matrix(quantile_interval(draws, level)))
  }))
}
