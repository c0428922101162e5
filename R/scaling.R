# Standardized covariates, and the maps between their coefficients and the user's.

# The `centre` and `scale` of each column over the `observed` rows (NULL for all). A
# missing value counts as the mean of the others, its `fill`: as zero it would inflate
# the scale of a covariate far from zero, and the prior would then crush its slope.
# Without an intercept to absorb it (`centred = FALSE`), nothing is centred.
learn_scaling <- function(x, marks, observed = NULL, centred = TRUE) {
  column <- function(j) if (is.null(observed)) x[, j] else x[observed, j]
  summaries <- vapply(seq_len(ncol(x)), function(j) {
    values <- column(j)
    fill <- 0
    if (!is.na(marks[[j]])) {
      holes <- column(marks[[j]]) == 1
      if (!all(holes)) fill <- mean(values[!holes])
      values[holes] <- fill
    }
    c(fill = fill, summarize_column(values, colnames(x)[[j]]))
  }, c(fill = 0, centre = 0, scale = 0))
  row <- function(name) rlang::set_names(summaries[name, ], as.character(colnames(x)))
  constant <- row("scale") == 0
  list(
    centre = row("centre") * centred, scale = replace(row("scale"), constant, 1),
    fill = row("fill"), marks = marks, constant = constant
  )
}

summarize_column <- function(values, name) {
  low <- min(values)
  high <- max(values)
  gap <- high - low
  size <- max(abs(low), abs(high))
  # Beyond these, the coefficient's variance would not fit in a double.
  if (!is.finite(gap) || size > 1e140 || (gap > 0 && gap < 1e-140)) {
    abort_input(c("{.field {name}} runs from {low} to {high}, which is too extreme to fit.",
                  i = "Change its units."), "dynmmsbm_error_covariate")
  }
  # Differences of a few units in the last place are rounding, not data.
  if (gap <= 8 * .Machine$double.eps * size) return(c(centre = low, scale = 0))
  two_valued <- function(x) all(x == low | x == high)
  binary <- two_valued(utils::head(values, 1000L)) && two_valued(values)
  c(centre = mean(values), scale = if (binary) gap else 2 * stats::sd(values))
}

fill_missing <- function(x, scaling) {
  for (j in which(!is.na(scaling$marks))) x[x[, scaling$marks[[j]]] == 1, j] <- scaling$fill[[j]]
  x
}

standardize <- function(x, scaling) {
  t((t(fill_missing(x, scaling)) - scaling$centre) / scaling$scale)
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

# Node coefficients hold their own intercept, in the first row. Without one the shift is zero.
rescale_beta <- function(beta, scaling, convert) {
  converted <- convert(matrix(beta, length(scaling$scale)), scaling)
  converted$slopes[1L, ] <- converted$slopes[1L, ] + converted$shift
  array(converted$slopes, dim(beta))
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
