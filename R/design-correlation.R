# How the predictors lean on each other, found without squaring them: the powers of a year are so
# alike that their covariance matrix has no digits left to tell them apart.

# A predictor with less of its spread left than this, given those before it, is their combination.
collinear_tolerance <- 1e-9

# A triangular R, such that R'R is four times the mean square of the standardized `columns` (a
# list) over these `rows`. So its diagonal is one for uncorrelated columns of two deviations.
column_root <- function(columns, centre, scale, rows, weight = NULL) {
  root <- matrix(0, length(columns), length(columns))
  for (first in seq(1L, length(rows), by = 20000L)) {
    own <- rows[first:min(first + 19999L, length(rows))]
    root_weight <- sqrt(weight[own] %||% 1)
    part <- Map(function(x, centre, scale) (x[own] - centre) * (root_weight / scale),
                unname(columns), centre, scale)
    root <- qr.R(qr(rbind(root, do.call(cbind, part)), tol = 0))
  }
  n <- if (is.null(weight)) length(rows) else sum(weight[rows])
  2 * root / sqrt(max(n - 1, n / 2))
}

# Gram-Schmidt on the columns that are `free`. Times the upper triangular `basis`, they are
# uncorrelated and of two deviations, or zero if they are `dependent`. The others stay as they are.
uncorrelated_basis <- function(root, free = rep(TRUE, ncol(root))) {
  free <- which(free)
  inverse <- diag(ncol(root))
  found <- qr(root[, free, drop = FALSE], tol = collinear_tolerance)
  first <- seq_len(found$rank)
  kept <- free[found$pivot[first]]
  if (length(kept) > 0L) {
    upper <- qr.R(found)[first, , drop = FALSE]
    inverse[kept, free[found$pivot]] <- upper * sign(diag(upper))
  }
  list(basis = backsolve(inverse, diag(ncol(root))), dependent = setdiff(free, kept))
}
