# Times gof() on the conflict fit against the logit. Run: Rscript bench/gof.R

source("bench/common.R")

panel <- conflict_panel()
fit <- conflict_fit(panel, hessian = FALSE)

logit <- seconds(conflict_logit(panel))
defaults <- seconds(gof(fit, seed = 1))
everything <- seconds(gof(fit, "all", seed = 1))

report("the logit, seconds", logit)
report("gof() with its defaults, in logits", defaults / logit, "at most 3")
report("gof() with all eight statistics, in logits", everything / logit)
