# The property test at length: random tables and options, and every method on their fits.
#
#   Rscript bench/random-cases.R [seeds]      (1:10000 by default)
#
# Set MC_CORES for the number of processes.

helpers <- new.env(parent = asNamespace("dynmmsbm"))
library(dynmmsbm)
for (name in c("tables", "random-cases")) {
  sys.source(sprintf("tests/testthat/helper-%s.R", name), helpers)
}

seeds <- eval(str2lang(c(commandArgs(trailingOnly = TRUE), "1:10000")[[1]]))
calls <- do.call(rbind, parallel::mclapply(seeds, function(seed) {
  calls <- helpers$run_random_case(seed)
  found <- calls[!is.na(calls$finding), ]
  cat(sprintf("seed %d, %s: %s\n", found$seed, found$method, strtrim(found$finding, 200)), sep = "")
  calls
}))

outcome <- ifelse(is.na(calls$finding), ifelse(calls$result, "result", "refused"), "fault")
print(stats::addmargins(table(calls$method, factor(outcome, c("result", "refused", "fault"))), 1))
quit(status = as.integer(any(outcome == "fault")))
