# What the benchmarks share: the conflict panel, its fit, and the logit that they are timed against.
# Run them from the project's root, with DYNMMSBM_DATA set to the folder that holds cow/.

library(dynmmsbm)

conflict_panel <- function(years = 1816:2010) {
  folder <- Sys.getenv("DYNMMSBM_DATA")
  conflict_data(years, dir = if (nzchar(folder)) file.path(folder, "cow"))
}

conflict_formula <- onset ~ alliance + border + distance + igo + splines::ns(peace_years, 4)

conflict_logit <- function(panel) {
  stats::glm(conflict_formula, stats::binomial, panel$dyads)
}

# `...` are options of mmsbm_control(). `fitter` lets NetMix stand in for this package.
conflict_fit <- function(panel, method = "marginal", ..., seed = 1, threads = 2, fitter = NULL) {
  fitter <- fitter %||% function(...) mmsbm(..., method = method)
  fitter(
    conflict_formula, ~ polity + log_cinc,
    senderID = "country1", receiverID = "country2", nodeID = "country", timeID = "year",
    data.dyad = panel$dyads, data.monad = panel$nodes,
    n.blocks = 6, n.hmmstates = 2, directed = FALSE,
    mmsbm.control = list(seed = seed, threads = threads, ...)
  )
}

`%||%` <- rlang::`%||%`

seconds <- function(code) {
  system.time(code)[["elapsed"]]
}

report <- function(measure, value, target = "") {
  cat(sprintf("%-62s %10s  %s\n", measure, format(signif(value, 3)), target))
}

# The most memory that this process has held. Linux only.
peak_megabytes <- function() {
  line <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("\\D", "", line)) * 1024 / 1e6
}
