# Large planted networks: time against the logit, peak memory, and recovery of the groups.
#
#   Rscript bench/large.R [10k] [100k] [table] [million] [no-errors]      (all four by default)
#
# `10k` and `100k` together also report their ratios. `no-errors` skips the standard errors.
# Drawn networks are kept in the folder DYNMMSBM_NETWORKS, if that is set.

source("bench/common.R")
source("bench/planted.R")

benchmarks <- list(
  "10k" = list(nodes = 1e4, periods = 5, groups = 8, states = 2, degree = 30),
  "100k" = list(
    nodes = 1e5, periods = 5, groups = 8, states = 2, degree = 30,
    targets = list(logits = "at most 150", memory = "at most 4000", groups = "at least 95")
  ),
  table = list(
    nodes = 2000, periods = 5, groups = 6, states = 1, degree = 100, gamma = c(0.3, -0.2, 0.1),
    targets = list(logits = "at most 60", input = "at most 3")
  ),
  million = list(
    nodes = 1e6, periods = 1, groups = 8, states = 1, degree = 20,
    targets = list(logits = "at most 79", memory = "at most 6000")
  )
)

# nolint start: object_usage_linter. It cannot see the helpers in other files.
draw_network <- function(size) {
  is_table <- !is.null(size$gamma)
  network <- draw_planted(size$nodes, size$periods, size$degree, size$groups, size$states,
                          DyadCoef = size$gamma, directed = is_table, ties.only = !is_table)
  network$groups <- main_groups(network$truth$MixedMembership)
  network$truth$MixedMembership <- NULL
  network
}

fit_network <- function(size, path, hessian) {
  source("bench/common.R")
  source("bench/planted.R")
  network <- readRDS(path)
  absent <- if (is.null(size$gamma)) "zero" else "unobserved"
  time <- seconds(fit <- fit_planted(network, hessian = hessian, absent.dyads = absent))
  megabytes <- peak_megabytes()
  list(
    seconds = time, megabytes = megabytes, rows = nrow(network$dyads),
    input = as.numeric(utils::object.size(network[c("dyads", "nodes")])) / 1e6,
    iterations = fit$niter, converged = fit$converged, definite = fit$diagnostics$positive_definite,
    right = percent_right(main_groups(fit$MixedMembership), network$groups)
  )
}

# The fit gets a new process, so that its peak memory is its own.
run_benchmark <- function(name, panel, hessian) {
  size <- benchmarks[[name]]
  path <- kept(name, draw_network, size)
  before <- seconds(conflict_logit(panel))
  fit <- callr::r(fit_network, list(size, path, hessian), show = TRUE)
  logit <- mean(c(before, seconds(conflict_logit(panel))))
  cat(sprintf("\n%s: %d rows, %s after %d iterations\n", name, fit$rows,
              if (fit$converged) "converged" else "NOT converged", fit$iterations))
  target <- function(what) size$targets[[what]] %||% ""
  report("the logit, seconds", logit)
  report("the fit, seconds", fit$seconds)
  report("the fit, in logits", fit$seconds / logit, target("logits"))
  report("peak memory, MB", fit$megabytes, target("memory"))
  report("peak memory over the input's size", fit$megabytes / fit$input, target("input"))
  report("node-periods in their true main group, %", fit$right, target("groups"))
  report("the curvature is that of a maximum", as.numeric(fit$definite), "1")
  c(time = fit$seconds / logit, memory = fit$megabytes)
}
# nolint end

arguments <- commandArgs(trailingOnly = TRUE)
asked <- setdiff(arguments, "no-errors")
if (length(asked) == 0) asked <- names(benchmarks)
asked <- vapply(asked, match.arg, "", names(benchmarks), USE.NAMES = FALSE)
results <- sapply(asked, run_benchmark, conflict_panel(), hessian = !"no-errors" %in% arguments)
if (all(c("10k", "100k") %in% asked)) {
  cat("\n100k over 10k\n")
  for (what in rownames(results)) {
    report(what, results[what, "100k"] / results[what, "10k"], "at most 12")
  }
}
