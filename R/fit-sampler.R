# What the sampler takes, and its draws on the way from the core to the fit.

sampler_options <- c("chains", "warmup", "draws", "thin")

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
  if (!all(control[["fixed"]][["Kappa"]] %in% c(0, 1, NA))) {
    abort_input(c("The sampler can hold a state's probability only at 0 or 1.",
                  i = "Use {.code method = \"marginal\"}, the default."), "dynmmsbm_error_option")
  }
  if (!rlang::is_installed("posterior")) {
    abort_input(c("The sampler needs the package {.pkg posterior}, to check its chains.",
                  i = "Run {.code install.packages(\"posterior\")}."), "dynmmsbm_error_package")
  }
}

# The kinds of node values whose draws are kept, and the fields with their means.
node_draws <- c(membership = "MixedMembership", activity = "NodeActivity", leaning = "NodeLeaning")

# Of one chain. The `parameters` have the rows of the covariance, and the `dynamics` each sd and
# then each rho, with a column for each draw. The `states` have one for each draw that is `kept`,
# and the `node_draws` are rows x those draws x node-periods.
shape_draws <- function(draws, design, settings) {
  if (is.null(draws)) return(NULL)
  by_draw <- function(values, n = settings$draws) matrix(values, ncol = n)
  shape <- c(length(draws$kept), length(design$node_period))
  by_node <- function(values) array(values, c(length(values) / prod(shape), shape))
  effects <- by_node(draws$effects)
  is_leaning <- seq_len(nrow(effects)) > settings$activity * length(activity_names(design$directed))
  rows <- function(at) if (any(at)) effects[at, , , drop = FALSE]
  c(draws[c("dispersion", "kept", "acceptance", "thin")], list(
    parameters = by_draw(draws$parameters), dynamics = rbind(by_draw(draws$sd), by_draw(draws$rho)),
    states = by_draw(draws$states, shape[[1L]]), membership = by_node(draws$membership),
    activity = rows(!is_leaning), leaning = rows(is_leaning)
  ))
}

# Only the sampler's fits have these fields.
draw_fields <- function(result, blueprint, held) {
  draws <- result[["draws"]]
  if (is.null(draws)) return(NULL)
  parts <- parameter_parts(result$block, result$gamma, result$beta)
  parameters <- parameters_to_user_scale(draws$parameters, parts, blueprint$dyad_scaling,
                                         blueprint$node_scaling)
  values <- as.double(held_parameters(held))
  parameters[which(!is.na(values)), ] <- values[!is.na(values)]
  list(
    draws = parameters, dispersion_draws = if (length(draws$dispersion) > 0L) draws$dispersion,
    dynamics_draws = if (length(draws$dynamics) > 0L) draws$dynamics,
    kept_draws = draws$kept, state_draws = draws$states, membership_draws = draws$membership,
    activity_draws = draws[["activity"]], leaning_draws = draws[["leaning"]]
  )
}
