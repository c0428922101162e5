# The whole conflict fit against the logit: time, memory, and whether it has really converged.
#
#   Rscript bench/conflict.R [collapsed] [marginal] [seeds]      (both, and 1 2 3, by default)

source("bench/common.R")

arguments <- commandArgs(trailingOnly = TRUE)
methods <- intersect(c("collapsed", "marginal"), arguments)
seeds <- as.integer(setdiff(arguments, methods))
if (length(methods) == 0) methods <- c("collapsed", "marginal")
if (length(seeds) == 0) seeds <- 1:3

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# In a new process, so that its peak memory is its own.
timed_fit <- function(method, seed, ...) {
  callr::r(function(method, seed, ...) {
    source("bench/common.R")
    panel <- conflict_panel()
    time <- seconds(fit <- conflict_fit(panel, method, seed = seed, ...))
    kept <- c("DyadCoef", "MixedMembership", "niter", "control", "vcov_dyad", "diagnostics")
    c(list(seconds = time, megabytes = peak_megabytes()), unclass(fit)[kept])
  }, list(method, seed, ...))
}
# nolint end

panel <- conflict_panel()
logit_errors <- sqrt(diag(stats::vcov(conflict_logit(panel))))[-1]

# nolint start: object_usage_linter. It cannot see the helpers in other files.
measure <- function(seed, method) {
  before <- seconds(conflict_logit(panel))
  fit <- timed_fit(method, seed, hessian = method == "marginal")
  logit <- mean(c(before, seconds(conflict_logit(panel))))
  tighter <- timed_fit(method, seed, hessian = FALSE, conv_tol = fit$control$conv_tol / 10)
  moved <- (tighter$DyadCoef - fit$DyadCoef)[names(logit_errors)]
  data.frame(
    method, seed, logit, seconds = fit$seconds, ratio = fit$seconds / logit,
    megabytes = fit$megabytes, iterations = fit$niter, converged = fit$diagnostics$converged,
    definite = fit$diagnostics$positive_definite, border = fit$DyadCoef[["border"]],
    error = if (is.null(fit$vcov_dyad)) NA else sqrt(fit$vcov_dyad["border", "border"]),
    coefficients_move = max(abs(moved) / logit_errors),
    memberships_move = mean(abs(tighter$MixedMembership - fit$MixedMembership))
  )
}
# nolint end

cat(
  "Targets: ratio at most 5 (collapsed, no errors) and 8 (marginal, with errors); 750 MB.",
  "At a tolerance ten times tighter, coefficients move by at most 0.1 of the logit's errors,",
  "and memberships by less than 0.01.\n",
  sep = "\n"
)
for (method in methods) {
  print(do.call(rbind, lapply(seeds, measure, method)), digits = 3, row.names = FALSE, width = 200)
}
