# The sampler's draws, and the intervals that are their quantiles.

#' The draws of a sampled fit
#'
#' Hands the draws of a fit with `method = "mcmc"` to the package posterior, and through it to
#' bayesplot and others. `as_draws_df()`, `as_draws_array()` and the other formats work too.
#'
#' @param x A fit from [mmsbm()] with `method = "mcmc"`.
#' @param ... Must be empty.
#' @return A `draws_array`, with the variables named as the rows of [confint()], and then any
#'   dispersion.
#' @seealso [mmsbm_sampler]
#' @exportS3Method posterior::as_draws
as_draws.mmsbm <- function(x, ...) { # nolint: object_name_linter. The generic is suggested.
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

# For `rows` of a parameter table.
draws_of <- function(fit, rows) {
  base <- fit$draws[rows$base, , drop = FALSE]
  fit$draws[rows$position, , drop = FALSE] - replace(base, is.na(base), 0)
}

# The `param`, `name` and `draws` of every parameter.
drawn_parameters <- function(fit) {
  rows <- parameter_table(fit, "All")
  dispersion <- names(fit$Dispersion)
  vctrs::data_frame(param = c(rows$param, rep("Dispersion", length(dispersion))),
                    name = c(rows$name, dispersion),
                    draws = rbind(draws_of(fit, rows), fit$dispersion_draws))
}

# For each of those `rows`, a matrix of draws by chains.
draws_by_chain <- function(fit, rows) {
  lapply(asplit(rows$draws, 1L), matrix, ncol = fit$control$chains)
}

parameter_interval <- function(fit, rows, level) {
  if (!is_sampled(fit) || is.na(level)) return(wald_interval(rows$estimate, rows$std.error, level))
  quantile_interval(draws_of(fit, rows), level)
}

quantile_interval <- function(draws, level) {
  limit <- function(probability) {
    vapply(seq_len(nrow(draws)), function(i) stats::quantile(draws[i, ], probability)[[1L]], 1)
  }
  data.frame(lower = limit((1 - level) / 2), upper = limit((1 + level) / 2))
}

# For each group and node-period of one mode, between the quantiles that the fit has kept.
drawn_share_quantile <- function(probability, quantiles) {
  kept <- core_limits()$quantiles
  place <- stats::approx(stats::qnorm(kept), seq_along(kept), stats::qnorm(probability),
                         rule = 2)$y
  low <- c(quantiles[, floor(place), ])
  low + place %% 1 * (c(quantiles[, ceiling(place), ]) - low)
}
