# The same calls under NetMix, where it is installed, and under the collapsed estimator.
#
#   Rscript bench/netmix.R [--whole] [--finish]
#
# NetMix takes hours on the conflict panel. It is stopped once it has taken `patience` times as
# long as this package, unless --finish is given. --whole takes all years, and not the last 20.

source("bench/common.R")

if (!nzchar(system.file(package = "NetMix"))) {
  cat("NetMix is not installed, so there is nothing to compare with.\n")
  quit()
}

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# Each package runs in a process of its own, since they define the same methods.
time_call <- function(package, years, limit = Inf) {
  session <- callr::r_bg(function(package, years) {
    source("bench/common.R")
    fitter <- getExportedValue(package, "mmsbm")
    if (package == "dynmmsbm") formals(fitter)$method <- "collapsed"
    data <- if (is.null(years)) simulate_network("medium", seed = 1) else conflict_panel(years)
    cat("ready\n")
    if (is.null(years)) {
      time <- seconds(fit <- fitter(
        y ~ d, ~x, "sender", "receiver", "node", "time", data$dyads, data$nodes, 2, 2,
        mmsbm.control = list(seed = 1, threads = 2, hessian = FALSE)
      ))
    } else {
      time <- seconds(fit <- conflict_fit(data, hessian = FALSE, fitter = fitter))
    }
    list(seconds = time, iterations = fit$niter, converged = as.logical(fit$converged))
  }, list(package, years), stderr = NULL)
  session$poll_io(-1)
  session$wait(if (is.finite(limit)) 1000 * limit else -1)
  stopped <- list(seconds = limit, iterations = NA, converged = NA)
  if (session$kill()) stopped else session$get_result()
}
# nolint end

patience <- if ("--finish" %in% commandArgs()) Inf else 110
cases <- list("medium scenario" = NULL, "conflict panel, 1991-2010" = 1991:2010)
if ("--whole" %in% commandArgs()) cases <- list("conflict panel, 1816-2010" = 1816:2010)

for (name in names(cases)) {
  own <- time_call("dynmmsbm", cases[[name]])
  limit <- if (is.null(cases[[name]])) Inf else patience * own$seconds
  results <- list(dynmmsbm = own, NetMix = time_call("NetMix", cases[[name]], limit))
  cat(name, "\n")
  print(do.call(rbind, lapply(results, as.data.frame)))
  measure <- if (is.na(results$NetMix$iterations)) "times faster, at least" else "times faster"
  report(measure, results$NetMix$seconds / own$seconds, ">= 100")
}
