# Does the default estimator converge, with usable standard errors, on each real network?
#
#   Rscript bench/errors.R [plain] [effects] [network ...]   (all by default)
#
# `effects` fits activities, and leanings too in a panel.

source("bench/networks.R")

for (name in chosen(names(networks))) {
  arguments <- networks[[name]]()
  for (setting in chosen(c("plain", "effects"))) {
    has_effects <- setting == "effects"
    time <- seconds(fit <- quietly(rlang::inject(mmsbm(
      !!!arguments, activity = has_effects, persistence = has_effects,
      mmsbm.control = list(seed = 1, threads = 2)
    ))))
    errors <- tidy(fit)$std.error
    cat(sprintf("%-14s %-8s converged %-5s  errors %-5s  %4.0f s\n", name, setting, fit$converged,
                all(is.finite(errors) & errors > 0), time))
  }
}
