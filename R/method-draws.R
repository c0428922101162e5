# The sampler's draws, and the intervals that are their quantiles.

#' The draws of a sampled fit
#'
#' Hands the draws of a fit with `method = "mcmc"` to the package posterior, and through it to
#' bayesplot and others. `as_draws_df()`, `as_draws_array()` and the other formats work too.
#'
#' @param x A fit from [mmsbm()] with `method = "mcmc"`.
#' @param ... Must be empty.
#' @return A `draws_array`, with the variables named as the rows of [confint()], and then any
#'   dispersion and any `NodeDynamics`.
#' @seealso [mmsbm_sampler]
#' @exportS3Method posterior::as_draws
as_draws.mmsbm <- function(x, ...) { # nolint: object_name_linter. The generic is suggested.
  x <- open_fit(x)
  check_no_dots(...)
  require_draws(x)
  rows <- drawn_parameters(x)
  shape <- c(x$control$draws, x$control$chains, nrow(rows))
  posterior::as_draws_array(array(t(rows$draws), shape, list(NULL, NULL, make.unique(rows$name))))
}

require_draws <- function(fit, call = rlang::caller_env()) {
  if (is_sampled(fit)) return(invisible())
  abort_input(c("This fit has no draws.", i = "Use {.code update(fit, method = \"mcmc\")}."),
              "dynmmsbm_error_option", call)
}

# For `rows` of a parameter table, or NULL.
draws_of <- function(fit, rows) {
  if (!is_sampled(fit)) return(NULL)
  base <- fit$draws[rows$base, , drop = FALSE]
  fit$draws[rows$position, , drop = FALSE] - replace(base, is.na(base), 0)
}

# The `param`, `name` and `draws` of every parameter.
drawn_parameters <- function(fit) {
  rows <- parameter_table(fit, "All")
  dynamics <- if (has_effect(fit)) dynamics_rows(fit)
  names <- list(Dispersion = names(fit$Dispersion),
                NodeDynamics = paste0(dynamics$effect, ":", dynamics$term, recycle0 = TRUE))
  vctrs::data_frame(param = c(rows$param, rep(names(names), lengths(names))),
                    name = c(rows$name, unlist(names, use.names = FALSE)),
                    held = c(rows$held, logical(sum(lengths(names)))),
                    draws = rbind(draws_of(fit, rows), fit$dispersion_draws, drawn_dynamics(fit)))
}

# From rows x draws x node-periods, to a row for each value of a node-period.
by_value <- function(draws) {
  matrix(aperm(draws, c(1L, 3L, 2L)), ncol = ncol(draws))
}

# For each of those `rows`, a matrix of draws by chains.
draws_by_chain <- function(fit, rows) {
  lapply(asplit(rows$draws, 1L), matrix, ncol = fit$control$chains)
}

parameter_interval <- function(fit, rows, level) {
  limits <- interval_of(rows$estimate, rows$std.error, draws_of(fit, rows), level)
  limits[rows$held, ] <- NA
  limits
}

# Quantiles wherever there are `draws`.
interval_of <- function(estimate, std.error, draws, level) {
  if (is.null(draws)) wald_interval(estimate, std.error, level) else quantile_interval(draws, level)
}

# For each row. Of n draws, each leaves 1 / (n + 1) more below it: R's type 6, whose intervals are
# not too short when the draws are few.
quantile_interval <- function(draws, level) {
  n <- ncol(draws)
  sorted <- matrix(draws[order(row(draws), draws, method = "radix")], n)
  limit <- function(probability) {
    place <- min(max(probability * (n + 1), 1), n)
    low <- sorted[floor(place), ]
    low + place %% 1 * (sorted[ceiling(place), ] - low)
  }
  data.frame(lower = limit((1 - level) / 2), upper = limit((1 + level) / 2))
}
