# The same calls under NetMix, where it is installed, and under the collapsed estimator.
#
#   Rscript bench/netmix.R [--whole] [--finish]
#
# NetMix can take an hour on the whole panel. It is stopped once it has taken `patience` times as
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
      time <- seconds(fit <- conflict_fit(data, hessian = FALSE, missing = "indicator method",
                                          fitter = fitter))
    }
    list(seconds = time, iterations = fit$niter, converged = as.logical(fit$converged))
  }, list(package, years), stderr = NULL)
  session$poll_io(-1)
  session$wait(if (is.finite(limit)) 1000 * limit else -1)
  stopped <- list(seconds = limit, iterations = NA, converged = NA)
  if (session$kill()) stopped else session$get_result()
}
# nolint end

patience <- if ("--finish" %in% commandArgs()) Inf else 130
cases <- list("medium scenario" = NULL, "conflict panel, 1991-2010" = 1991:2010)
if ("--whole" %in% commandArgs()) cases <- list("conflict panel, 1816-2010" = 1816:2010)

for (name in names(cases)) {
  # This package's fit is short enough to fall in one noisy spell, so it runs before and after.
  own_runs <- function() replicate(3, time_call("dynmmsbm", cases[[name]]), simplify = FALSE)
  seconds_of <- function(runs) vapply(runs, `[[`, 0, "seconds")
  own <- own_runs()
  limit <- if (is.null(cases[[name]])) Inf else patience * stats::median(seconds_of(own))
  peer <- time_call("NetMix", cases[[name]], limit)
  own <- c(own, own_runs())
  cat(name, "\n")
  runs <- do.call(rbind, lapply(c(own, list(peer)), as.data.frame))
  print(cbind(package = rep(c("dynmmsbm", "NetMix"), c(length(own), 1)), runs), row.names = FALSE)
  measure <- if (is.na(peer$iterations)) "times faster, at least" else "times faster"
  report(measure, peer$seconds / stats::median(seconds_of(own)), ">= 100")
}
