# How long Ctrl-C takes to stop the conflict fit, when pressed at moments all through it.
#
#   Rscript bench/interrupt.R

source("bench/common.R")

# nolint start: object_usage_linter. It cannot see the helpers in other files.
delay_after <- function(wait, method) {
  session <- callr::r_bg(function(method) {
    source("bench/common.R")
    panel <- conflict_panel()
    cat("ready\n")
    tryCatch(repeat conflict_fit(panel, method), interrupt = function(condition) Sys.time())
  }, list(method))
  session$poll_io(60000)
  Sys.sleep(wait)
  pressed <- Sys.time()
  session$interrupt()
  session$wait()
  as.numeric(session$get_result() - pressed, units = "secs")
}
# nolint end

early <- c(0.2, 0.6, 1, 1.5, 2.5, 5, 15)
# The sampler's first minute goes to its starts.
waits <- list(collapsed = early, marginal = early, mcmc = c(80, 100))
for (method in names(waits)) {
  delays <- vapply(waits[[method]], delay_after, 0, method)
  report(paste0(method, ": longest wait, seconds"), max(delays), "<= 1")
}
