# The core's units for the linear predictor, and the way there and back.
#
# It bounds the blockmodel and the rest of the predictor apart, so the level of an offset must not
# lie in one with its opposite in the other. Amounts go to it standardized, less their offset.

# B is the `origin` plus the `unit` times the core's.
core_units <- function(design) {
  if (fit_family(design) != "gaussian") return(list(origin = -mean_offset(design), unit = 1))
  y <- design$y - (design$offset %||% 0)
  observed <- which(!is.na(y))
  check_extent(min(y[observed]), max(y[observed]), "The outcome")
  origin <- weighted_mean(y[observed], design$weight[observed])
  unit <- sqrt(weighted_mean((y[observed] - origin)^2, design$weight[observed]))
  list(origin = origin, unit = if (unit > 0) unit else 1)
}

mean_offset <- function(design) {
  mean(design$offset %||% 0)
}

to_core_units <- function(design, priors, start, units) {
  as_block <- function(value) (value - units$origin) / units$unit
  if (fit_family(design) == "gaussian") {
    design$y <- as_block(design$y - (design$offset %||% 0))
    design["offset"] <- list(NULL)
    priors$n_dyads <- count_dyads(design)$observed
    start$dispersion <- if (!is.null(start$dispersion)) start$dispersion / units$unit
  } else if (!is.null(design$offset)) {
    design$offset <- design$offset + units$origin
  }
  priors$block_mean <- as_block(priors$block_mean)
  priors$gamma_mean <- priors$gamma_mean / units$unit
  for (name in c("block_var", "gamma_var")) priors[[name]] <- priors[[name]] / units$unit^2
  if (!is.null(priors$held)) {
    values <- priors$held$values - units$origin * priors$held$block
    priors$held$values <- values / ifelse(priors$held$dyadic, units$unit, 1)
  }
  start$block <- if (!is.null(start$block)) as_block(start$block)
  start$gamma <- if (!is.null(start$gamma)) start$gamma / units$unit
  if (!is.null(start$effects)) {
    own <- seq_len(start$effects$n_activities)
    start$effects$values[own, ] <- start$effects$values[own, ] / units$unit
    start$effects$sd[own] <- start$effects$sd[own] / units$unit
  }
  list(design = design, priors = priors, start = start)
}

from_core_units <- function(result, design, units) {
  unit <- units$unit
  result$block <- units$origin + unit * result$block
  if (!is.null(result[["draws"]])) result$draws <- draws_from_core_units(result, units)
  if (fit_family(design) != "gaussian") {
    orders <- log_orders(design$y, design[["trials"]])
    return(raise_log_lik(result, sum((design$weight %||% 1) * orders, na.rm = TRUE)))
  }
  result$gamma <- unit * result$gamma
  result$dispersion <- unit * result$dispersion
  by_row <- rep(c(unit, 1), c(length(c(result$block, result$gamma)), length(result$beta)))
  if (!is.null(result$vcov)) result$vcov <- result$vcov * outer(by_row, by_row)
  own <- seq_len(NROW(result$effects$activity))
  if (length(own) > 0L) {
    result$effects$activity <- unit * result$effects$activity
    result$effects$variance[own, ] <- unit^2 * result$effects$variance[own, ]
    result$effects$dynamics[own, "sd"] <- unit * result$effects$dynamics[own, "sd"]
  }
  # A density is per unit of the outcome.
  raise_log_lik(result, -count_dyads(design)$observed * log(unit))
}

raise_log_lik <- function(result, change) {
  result$objective <- result$objective + change
  result$log_lik <- result$log_lik + change
  for (name in c("log_evidence", "one_group_log_lik", "start_objectives")) {
    result$run[[name]] <- result$run[[name]] + change
  }
  result
}

draws_from_core_units <- function(result, units) {
  draws <- result$draws
  parts <- parameter_parts(result$block, result$gamma, result$beta)
  draws$parameters[parts$block, ] <- units$origin + units$unit * draws$parameters[parts$block, ]
  draws$parameters[parts$gamma, ] <- units$unit * draws$parameters[parts$gamma, ]
  if (!is.null(draws[["activity"]]) && units$unit != 1) {
    own <- seq_len(nrow(draws$activity))
    draws$activity <- units$unit * draws$activity
    draws$dynamics[own, ] <- units$unit * draws$dynamics[own, ]
  }
  replace(draws, "dispersion", list(units$unit * draws$dispersion))
}
