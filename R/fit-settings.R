# From the options to the settings of one fit, which depend on the estimator and the data.

# What the core is told: the options, with the seed and the threads decided.
fit_settings <- function(control, method, n_blocks, n_states) {
  inform_idle_options(control, method, n_states)
  control$seed <- control$seed %||% draw_seed()
  # Chains may go to machines with other numbers of cores.
  if (method == "mcmc") control$worker_threads <- control$threads
  control$threads <- control$threads %||% default_threads()
  c(control, list(method = method, n_blocks = n_blocks, n_states = n_states))
}

inform_idle_options <- function(control, method, n_states) {
  idle <- function(options, why) {
    is_set <- function(name) !identical(c(control[[name]]) + 0, c(control_default(name)) + 0)
    inform_unused(Filter(is_set, options), why)
  }
  stochastic <- c("batch_size", "forget_rate", "delay")
  idle(c("dyad_vcov_samp", "opt_iter",
         if (method != "collapsed") c("se_sim", if (isTRUE(control$svi)) "svi", stochastic),
         if (method == "collapsed") "rounds"[isTRUE(control$rounds > 0L)],
         if (method == "mcmc") "hessian" else sampler_options),
       paste("on the", method, "estimator"))
  if (method == "collapsed") {
    if (!control$hessian) idle("se_sim", "with `hessian = FALSE`")
    if (!isTRUE(control$svi)) idle(stochastic, "unless the steps are stochastic: `svi = TRUE`")
  }
  if (!isTRUE(control$init_gibbs)) idle("alpha", "without `init_gibbs = TRUE`")
  if (!is.null(control$mu_block)) idle("assortative", "beside `mu_block`")
  if (n_states == 1L) idle("eta", "with one state")
}

draw_seed <- function() {
  sample.int(.Machine$integer.max, 1L)
}

# Chosen by the studies in bench/, and listed in ?mmsbm_estimators.
estimator_defaults <- list(
  marginal = list(nstart = 4L, vi_iter = 3000L, conv_tol = 1e-3),
  collapsed = list(nstart = 3L, vi_iter = 3000L, conv_tol = 2e-3)
)
held_out_tolerance <- 1e-4

resolve_settings <- function(settings, design) {
  settings$svi <- isTRUE(settings$svi) && settings$method == "collapsed"
  defaults <- size_defaults(settings, design)
  for (option in names(defaults)) {
    settings[[option]] <- settings[[option]] %||% defaults[[option]]
  }
  settings
}

# `rows` is a design, or fit_rows().
size_defaults <- function(settings, rows) {
  # The sampler starts from the default's fits.
  method <- if (is_sampled(settings)) "marginal" else settings$method
  defaults <- c(estimator_defaults[[method]], list(init_gibbs = FALSE))
  cost <- length(rows$y) + 30 * length(rows$node_period)
  if (method == "marginal") {
    # Each node's integral adds its own small error to the objective.
    defaults$conv_tol <- defaults$conv_tol * max(1, length(rows$node_period) / 500)
    # A move costs far less than a whole fit on a small network, and a good part of one on a large.
    affordable <- scales::squish(8e5 / cost, c(3, 16))
    defaults$rounds <- if (isTRUE(settings$nstart == 1L)) 0L else as.integer(affordable)
  }
  if (is_sampled(settings)) {
    defaults$thin <- as.integer(scales::squish(5e7 / cost / max(settings$n_blocks)^2, c(1, 30)))
  }
  if (settings$svi) defaults$conv_tol <- held_out_tolerance
  if (core_needs(settings, size_of(rows))$is_huge) defaults$nstart <- 2L
  defaults
}

# A rough fit stops well within the error of its evidence.
rough_settings <- function(design) {
  list(rough = TRUE, hessian = FALSE, conv_tol = 0.1 * max(1, length(design$node_period) / 500))
}

# How many threads a fit takes when the user does not say.

# A forked child cannot tell how many siblings share the cores with it.
default_threads <- function() {
  if (is_forked()) 1L else usable_cores()
}

usable_cores <- function() {
  cores <- as.integer(parallelly::availableCores())
  if (nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))) min(cores, 2L) else cores
}

# The process tells of any fork since the package was loaded, and parallelly of R's own before that.
is_forked <- function() {
  # Where parallelly advises against forks, as in RStudio, it would not look for one.
  withr::local_options(parallelly.fork.enable = TRUE)
  Sys.getpid() != loaded$process || parallelly::isForkedChild()
}
