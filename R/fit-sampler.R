# What the sampler takes, and its draws on the way from the core to the fit.

sampler_options <- c("chains", "warmup", "draws")

is_sampled <- function(fit) {
  fit$method == "mcmc"
}

check_sampler_takes <- function(job, control) {
  if (!is_sampled(job)) return(invisible())
  if (job$absent == "zero") {
    abort_input(c("The sampler cannot fit an edge list.",
                  i = "Give every pair a row, or use {.code method = \"marginal\"}, the default."),
                "dynmmsbm_error_option")
  }
  given <- c(weights = !is.null(job$weights), fixed = length(control[["fixed"]]) > 0L,
             fixed_mm = length(unlist(control$fixed_mm)) > 0L, svi = isTRUE(control$svi))
  if (any(given)) {
    abort_input(c("The sampler cannot take {.arg {names(given)[given]}}.",
                  i = "Use {.code method = \"marginal\"}, the default."), "dynmmsbm_error_option")
  }
  if (!rlang::is_installed("posterior")) {
    abort_input(c("The sampler needs the package {.pkg posterior}, to check its chains.",
                  i = "Run {.code install.packages(\"posterior\")}."), "dynmmsbm_error_package")
  }
}

# The `parameters` have the rows of the covariance, and a column for each draw, chain after chain.
shape_draws <- function(draws, settings) {
  if (is.null(draws)) return(NULL)
  shape <- c(max(settings$n_blocks), length(core_limits()$quantiles))
  draws$parameters <- matrix(draws$parameters, ncol = settings$chains * settings$draws)
  draws$quantiles <- array(draws$quantiles, c(shape, length(draws$quantiles) / prod(shape)))
  draws
}

# Only the sampler's fits have these fields.
draw_fields <- function(result, blueprint) {
  draws <- result[["draws"]]
  if (is.null(draws)) return(NULL)
  parts <- parameter_parts(result$block, result$gamma, result$beta)
  list(
    draws = parameters_to_user_scale(draws$parameters, parts, blueprint$dyad_scaling,
                                     blueprint$node_scaling),
    dispersion_draws = if (length(draws$dispersion) > 0L) draws$dispersion,
    membership_quantiles = draws$quantiles
  )
}
