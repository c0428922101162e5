# Standardized covariates, and the maps between their coefficients and the user's.

# The `centre` and `scale` of each column over the `observed` rows (NULL for all). A
# missing value counts as the mean of the others, its `fill`: as zero it would inflate
# the scale of a covariate far from zero, and the prior would then crush its slope.
# Without an intercept to absorb it (`centred = FALSE`), nothing is centred.
# A row counts as often as its `weight` says.
learn_scaling <- function(predictors, observed = NULL, centred = TRUE, weight = NULL) {
  if (!is.null(observed)) weight <- weight[observed]
  names <- names(predictors$columns)
  summaries <- vapply(names, function(name) {
    values <- predictors$columns[[name]]
    summarize_column(if (is.null(observed)) values else values[observed], name, weight)
  }, c(centre = 0, scale = 0))
  row <- function(name) rlang::set_names(summaries[name, ], names)
  constant <- row("scale") == 0
  list(
    centre = row("centre") * centred, scale = replace(row("scale"), constant, 1),
    fill = row("centre"), marks = predictors$marks, constant = constant
  )
}

summarize_column <- function(values, name, weight) {
  n <- if (is.null(weight)) length(values) else sum(weight)
  if (anyNA(values)) {
    weight <- weight[!is.na(values)]
    values <- values[!is.na(values)]
  }
  if (length(values) == 0L) return(c(centre = 0, scale = 0))
  low <- as.double(min(values))
  high <- as.double(max(values))
  gap <- high - low
  check_extent(low, high, name)
  # Differences of a few units in the last place are rounding, not data.
  if (gap <= 8 * .Machine$double.eps * max(-low, high)) return(c(centre = low, scale = 0))
  two_valued <- function(x) (is.integer(x) && gap == 1) || all(x == low | x == high)
  binary <- two_valued(values[some_rows(length(values))]) && two_valued(values)
  centre <- weighted_mean(values, weight)
  if (binary) return(c(centre = centre, scale = gap))
  squares <- if (is.null(weight)) {
    stats::var(values) * (length(values) - 1)
  } else {
    sum(weight * (values - centre)^2)
  }
  # Weights may add up to less than two.
  c(centre = centre, scale = 2 * sqrt(squares / max(n - 1, n / 2)))
}

weighted_mean <- function(values, weight) {
  if (is.null(weight)) mean(values) else sum(weight * values) / sum(weight)
}

# Beyond these, the coefficient's variance would not fit in a double.
check_extent <- function(low, high, name) {
  if (max(-low, high) > 1e140 || (high > low && high - low < 1e-140)) {
    abort_input(c("{.field {name}} runs from {low} to {high}, which is too extreme to fit.",
                  i = "Change its units."), "dynmmsbm_error_covariate")
  }
}

# `slopes` has a row for each column of the model matrix, and any number of columns.
# Gives them on the user's scale, and the `shift` that the intercept takes.
to_user_scale <- function(slopes, scaling) {
  slopes <- slopes / scaling$scale
  shift <- -colSums(slopes * scaling$centre)
  list(slopes = move_fill(slopes, scaling, 1), shift = shift)
}

to_standard_scale <- function(slopes, scaling) {
  slopes <- move_fill(slopes, scaling, -1)
  list(slopes = slopes * scaling$scale, shift = colSums(slopes * scaling$centre))
}

# Filling with the mean rather than zero only moves the indicator's coefficient.
move_fill <- function(slopes, scaling, sign) {
  for (j in which(!is.na(scaling$marks))) {
    mark <- scaling$marks[[j]]
    slopes[mark, ] <- slopes[mark, ] + sign * scaling$fill[[j]] * slopes[j, ]
  }
  slopes
}

# The scalings of two modes as one, with the `mode` of each column.
join_scalings <- function(scalings) {
  if (length(scalings) == 1L) return(scalings[[1L]])
  sizes <- lengths(lapply(scalings, `[[`, "scale"))
  scalings[[2L]]$marks <- scalings[[2L]]$marks + sizes[[1L]]
  c(Map(c, scalings[[1L]], scalings[[2L]]), list(mode = rep(1:2, sizes)))
}

# For each mode, its columns of the node design.
mode_columns <- function(scaling) {
  by_mode_rows(scaling[["mode"]], length(scaling$scale))
}

mode_scalings <- function(scaling) {
  lapply(mode_columns(scaling), function(at) {
    own <- lapply(scaling[names(scaling) != "mode"], `[`, at)
    own$marks <- own$marks - at[[1L]] + 1L
    own
  })
}

# Node coefficients hold their own intercept, in their mode's first row. Without one the shift is
# zero.
rescale_beta <- function(beta, scaling, convert) {
  by_column <- matrix(beta, length(scaling$scale))
  parts <- Map(function(at, scaling) {
    converted <- convert(by_column[at, , drop = FALSE], scaling)
    converted$slopes[1L, ] <- converted$slopes[1L, ] + converted$shift
    converted$slopes
  }, mode_columns(scaling), mode_scalings(scaling))
  array(do.call(rbind, parts), dim(beta))
}

# Each column of `theta` is c(vec(block), gamma, vec(beta)). The map is linear, so applying
# it to the columns and then the rows of a covariance matrix converts that too.
parameters_to_user_scale <- function(theta, parts, dyad_scaling, node_scaling) {
  gamma <- to_user_scale(theta[parts$gamma, , drop = FALSE], dyad_scaling)
  theta[parts$gamma, ] <- gamma$slopes
  theta[parts$block, ] <- theta[parts$block, ] + rep(gamma$shift, each = length(parts$block))
  theta[parts$beta, ] <- rescale_beta(theta[parts$beta, , drop = FALSE], node_scaling,
                                      to_user_scale)
  theta
}
