# A sampled fit's predictions, which are made at each of the draws that it has kept of its nodes.

# `ask(fit, design)` at each kept draw, as a list. With `reduce`, they are folded as they come.
over_draws <- function(fit, design, ask, reduce = NULL) {
  fit <- join_modes(fit)
  at_draw <- function(draw) {
    own <- drawn_fit(fit, draw)
    ask(own, drawn_design(own, design))
  }
  draws <- seq_along(fit$kept_draws)
  if (is.null(reduce)) return(lapply(draws, at_draw))
  Reduce(function(so_far, draw) reduce(so_far, at_draw(draw)), draws[-1L], at_draw(1L))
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
  if (has_effect(fit)) {
    fit$NodeVariance[] <- 0
    fit$NodeDynamics[] <- fit$dynamics_draws[, at]
  }
  fit
}

drawn_design <- function(fit, design) {
  known <- which(!is.na(design[["known"]][1L, ]))
  if (length(known) > 0L) design$known[, known] <- fit$MixedMembership[, design$fitted[known]]
  effects <- node_effect_design(fit, fitted_nodes(fit$blueprint), design)
  replace(design, names(effects), effects)
}

# A row for each dyad, with what `summarize` makes of its draws of this `type`, a row of a matrix.
# No more than `most_values` are held at once.
summarize_ties <- function(fit, design, type, summarize, most_values = 2e7) {
  n <- length(design$sender)
  size <- max(most_values %/% length(fit$kept_draws), 1L)
  blocks <- lapply(unname(split(seq_len(n), (seq_len(n) - 1L) %/% size)), function(rows) {
    by_dyad <- intersect(c("sender", "receiver", "d", "offset", "y", "trials"), names(design))
    design[by_dyad] <- lapply(design[by_dyad], slice_column, rows)
    draws <- over_draws(fit, design, function(fit, design) tie_means(fit, design, type))
    as.matrix(summarize(do.call(cbind, draws)))
  })
  do.call(rbind, blocks)
}

# The mean outcome over the posterior, its link, or the log of the outcome's mean probability.
posterior_means <- function(fit, design, type) {
  log_mean_exp <- function(logs) {
    top <- logs[cbind(seq_len(nrow(logs)), max.col(logs, "first"))]
    ifelse(is.infinite(top), top, top + log(rowMeans(exp(logs - top))))
  }
  if (type == "score") return(c(summarize_ties(fit, design, type, log_mean_exp)))
  if (type == "response") return(c(summarize_ties(fit, design, type, rowMeans)))
  # Near one, a mean has lost the digits of its complement.
  log_odds <- function(links) {
    log(rowMeans(stats::plogis(links))) - log(rowMeans(stats::plogis(-links)))
  }
  c(summarize_ties(fit, design, "link",
                   switch(fit_family(fit), binomial = log_odds, gaussian = rowMeans, log_mean_exp)))
}

# The `error` of each dyad's value of this `type`, and with a `level` its `lower` and `upper`.
posterior_spread <- function(fit, design, type, level) {
  as.data.frame(summarize_ties(fit, design, type, function(draws) {
    error <- sqrt(rowSums((draws - rowMeans(draws))^2) / (ncol(draws) - 1))
    cbind(error, if (!is.null(level)) as.matrix(quantile_interval(draws, level)))
  }))
}
