# The same calls under NetMix, where that is installed, and under this package's collapsed estimator.
#
#   Rscript bench/netmix.R [--whole]      (the whole panel takes NetMix more than an hour)

source("bench/common.R")

if (!nzchar(system.file(package = "NetMix"))) {
  cat("NetMix is not installed, so there is nothing to compare with.\n")
  quit()
}

# Each package runs in a process of its own, since they define the same methods.
time_call <- function(package, years) {
  callr::r(function(package, years) {
    source("bench/common.R")
    fitter <- getExportedValue(package, "mmsbm")
    if (package == "dynmmsbm") formals(fitter)$method <- "collapsed"
    if (is.null(years)) {
      network <- simulate_network("medium", seed = 1)
      time <- seconds(fit <- fitter(
        y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes, 2, 2,
        mmsbm.control = list(seed = 1, threads = 2, hessian = FALSE)
      ))
    } else {
      panel <- conflict_panel(years)
      time <- seconds(fit <- conflict_fit(panel, hessian = FALSE, fitter = fitter))
    }
    list(seconds = time, iterations = fit$niter, converged = as.logical(fit$converged))
  }, list(package, years))
}

cases <- list("medium scenario" = NULL, "conflict panel, 1991-2010" = 1991:2010)
if ("--whole" %in% commandArgs()) cases <- list("conflict panel, 1816-2010" = 1816:2010)

for (name in names(cases)) {
  results <- lapply(c(dynmmsbm = "dynmmsbm", NetMix = "NetMix"), time_call, cases[[name]])
  cat(name, "\n")
  print(do.call(rbind, lapply(results, as.data.frame)))
  report("times faster", results$NetMix$seconds / results$dynmmsbm$seconds, ">= 100")
}
