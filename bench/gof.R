# Times gof() on the conflict fit against the logit. A saved fit spares fitting it again.
#
#   Rscript bench/gof.R [fit.rds]

source("bench/common.R")

panel <- conflict_panel()
saved <- commandArgs(trailingOnly = TRUE)
fit <- if (length(saved) > 0) readRDS(saved[1]) else conflict_fit(panel, hessian = FALSE)

logit <- seconds(conflict_logit(panel))
report("the logit, seconds", logit)
report("gof() with its defaults, in logits", seconds(gof(fit, seed = 1)) / logit, "at most 3")
report("gof() with all eight statistics, in logits", seconds(gof(fit, "all", seed = 1)) / logit)
