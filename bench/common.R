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

# The table of a stronger logit. The matrix `ends` has the lower and the higher of the two
# countries' value for each node covariate. A missing value becomes zero, and a column marks it, as
# in the fit.
with_both_ends <- function(dyads, nodes) {
  marked <- function(values) {
    cbind(replace(values, is.na(values), 0), if (anyNA(values)) is.na(values))
  }
  key <- function(country, year) match(country, nodes$country) * 1e4 + year
  rows <- lapply(dyads[c("country1", "country2")], function(country) {
    match(key(country, dyads$year), key(nodes$country, nodes$year))
  })
  columns <- intersect(c("polity", "log_cinc", "disputes"), names(nodes))
  dyads$ends <- do.call(cbind, lapply(nodes[columns], function(values) {
    ends <- lapply(rows, function(at) values[at])
    cbind(marked(do.call(pmin, ends)), marked(do.call(pmax, ends))[, 1])
  }))
  dyads$igo <- marked(dyads$igo)
  dyads
}

# `...` are options of mmsbm_control(), and `options` those of mmsbm(). `fitter` lets NetMix stand
# in for this package.
conflict_fit <- function(panel, method = "marginal", ..., seed = 1, threads = 2, fitter = NULL,
                         options = list(), n_states = 2) {
  fitter <- fitter %||% function(...) rlang::inject(mmsbm(..., method = method, !!!options))
  fitter(
    conflict_formula, ~ polity + log_cinc,
    senderID = "country1", receiverID = "country2", nodeID = "country", timeID = "year",
    data.dyad = panel$dyads, data.monad = panel$nodes,
    n.blocks = 6, n.hmmstates = n_states, directed = FALSE,
    mmsbm.control = list(seed = seed, threads = threads, ...)
  )
}

`%||%` <- rlang::`%||%`

# Those of `all` that the command line names, or else all.
chosen <- function(all) {
  named <- intersect(commandArgs(trailingOnly = TRUE), all)
  if (length(named) > 0) named else all
}

wanted <- function(part) {
  parts <- commandArgs(trailingOnly = TRUE)
  length(parts) == 0 || part %in% parts
}

quietly <- function(code) suppressMessages(suppressWarnings(code))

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
