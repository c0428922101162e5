# The sampler: its intervals on simulated networks, and its mixing on the conflict panel.
#
#   Rscript bench/sampler.R coverage [networks, 50] [scenario, rare]
#   Rscript bench/sampler.R conflict [draws, 1000] [warmup, 500]
#   Rscript bench/sampler.R left-out [draws, 1000] [warmup, 500]

source("bench/common.R")
source("tests/testthat/helper-recovery.R")
arguments <- commandArgs(trailingOnly = TRUE)
argument <- function(at, default) if (length(arguments) >= at) arguments[at] else default

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# The share of each kind of 95% interval of quantiles that holds the truth.
drawn_coverage <- function(fit, truth) {
  labels <- matched_labels(fit, truth)
  groups <- labels$groups
  k <- length(groups)
  holds <- function(draws, true) {
    mean(abs(rowMeans(draws < c(true)) - 0.5) <= 0.475)
  }
  cells <- truth$directed | upper.tri(diag(k), diag = TRUE)
  at <- k^2 + 1 + array(seq_along(fit$MonadCoef), dim(fit$MonadCoef))
  at <- at[, groups, labels$states, drop = FALSE]
  first <- rep(1, k - 1)
  c(gamma = holds(fit$draws[k^2 + 1, , drop = FALSE], truth$DyadCoef),
    block = holds(fit$draws[matrix(1:k^2, k)[groups, groups][cells], ], truth$BlockModel[cells]),
    contrast = holds(fit$draws[at[, -1, ], ] - fit$draws[at[, first, ], ],
                     truth$MonadCoef[, -1, ] - truth$MonadCoef[, first, ]),
    coverage(fit, truth)["membership"])
}

covered <- function() {
  table <- t(vapply(seq_len(as.integer(argument(2, 50))), function(seed) {
    network <- simulate_network(argument(3, "rare"), seed = seed)
    time <- seconds(fit <- suppressWarnings(fit_simulated(network, "mcmc", seed = seed)))
    default <- suppressWarnings(fit_simulated(network, seed = seed))
    mixing <- fit$diagnostics$mixing[c("DyadCoef", "BlockModel"), ]
    c(drawn_coverage(fit, network$truth), seconds = time, flagged = !fit$converged,
      rhat = max(mixing$rhat), ess = min(mixing$ess_bulk), thin = mean(fit$diagnostics$chains$thin),
      default_gap = abs(coef(default)$DyadCoef[[1]] - fit$DyadCoef[[1]]) / sqrt(fit$vcov_dyad[[1]]))
  }, numeric(10)))
  print(round(rbind(table, mean = colMeans(table)), 3), width = 200)
}

sampled_conflict <- function(panel) {
  conflict_fit(panel, "mcmc", draws = as.integer(argument(2, 1000)),
               warmup = as.integer(argument(3, 500)))
}

# The mean effect of the paper's rise in polity, at each kept draw, which covFX() summarizes.
polity_draws <- function(fit) {
  internal <- asNamespace("dynmmsbm")
  found <- internal$find_covariate(fit, "polity", "node", "cov", NULL)
  change <- internal$covariate_change(fit, found$level, found$name, 6.78, 10, FALSE)
  effects <- internal$sum_effects(fit, internal$prediction_design(fit), found, change, FALSE)
  matrix(colSums(effects$sums) / sum(effects$count), ncol = fit$control$chains)
}

conflict <- function() {
  panel <- conflict_panel()
  logit <- seconds(conflict_logit(panel))
  time <- seconds(fit <- sampled_conflict(panel))
  report("Logits", time / logit, "at most 100")
  report("Seconds", time)
  report("Peak MB", peak_megabytes(), "at most 1500")
  print(fit$diagnostics[c("mixing", "chains")], digits = 3)
  draws <- posterior::as_draws(fit)
  table <- posterior::summarise_draws(posterior::subset_draws(draws, names(fit$DyadCoef)),
                                      "mean", "sd", "rhat", "ess_bulk")
  print(as.data.frame(table), digits = 3)
  print(apply(draws[, , names(fit$DyadCoef)], 2:3, mean), digits = 3)
  polity <- polity_draws(fit)
  report("R-hat of the mean effect of polity", posterior::rhat(polity), "at most 1.05")
  print(rbind(mean = colMeans(polity), sd = apply(polity, 2, stats::sd)), digits = 2)
}

# The first split of bench/left-out.R.
left_out <- function() {
  panel <- conflict_panel(1816:2008)
  rows <- withr::with_seed(1, sample(nrow(panel$dyads), nrow(panel$dyads) / 10))
  seen <- list(dyads = panel$dyads[-rows, ], nodes = panel$nodes)
  fits <- list(marginal = conflict_fit(seen, hessian = FALSE), mcmc = sampled_conflict(seen))
  print(vapply(fits, function(fit) {
    predicted <- predict(fit, panel$dyads[rows, ], type = "response")
    outcome <- panel$dyads$onset[rows]
    c(auroc = auroc(outcome, predicted), log_loss = log_loss(outcome, predicted))
  }, numeric(2)), digits = 4)
}
# nolint end

switch(arguments[1], coverage = covered(), conflict = conflict(), "left-out" = left_out(),
       stop("Name a study: see the top."))
