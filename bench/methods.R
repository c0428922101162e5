# Times predict() and covFX() on the conflict fit, as ratios to the logit in the same run.
#
#   Rscript bench/methods.R [fit.rds]
#
# A saved conflict fit, with standard errors, spares fitting it again.

source("bench/common.R")
options(cli.progress_show_after = Inf)

panel <- conflict_panel()
saved <- commandArgs(trailingOnly = TRUE)
fit <- if (length(saved) > 0) readRDS(saved[1]) else conflict_fit(panel)

calls <- alist(
  "the logit" = conflict_logit(panel),
  "predict, the fit's own dyads" = predict(fit, type = "response"),
  "predict, all dyads as new data" = predict(fit, panel$dyads, type = "response"),
  "predict, all dyads and nodes as new data" =
    predict(fit, panel$dyads, panel$nodes, type = "response"),
  "covFX with intervals" = covFX(fit, "polity", 6.78, max.val = 10, level = 0.95),
  "covFX without" = covFX(fit, "polity", 6.78, max.val = 10, level = NULL),
  "simulate, one network" = simulate(fit, seed = 1)
)
targets <- c("", rep("at most 0.333", 3), "at most 3", "", "")

# The calls take turns, so that a slow spell of the machine falls on all of them alike.
rounds <- replicate(3, vapply(calls, function(call) seconds(eval(call)), 1))
typical <- apply(rounds, 1, stats::median)

report("the logit, seconds", typical[[1]])
for (i in seq_along(calls)[-1]) {
  report(paste(names(calls)[i], "/ logit"), typical[[i]] / typical[[1]], targets[i])
}
