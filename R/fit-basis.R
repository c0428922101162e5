# The default prior is independent on uncorrelated combinations of the predictors, which makes it
# Zellner's. The core is given those combinations, so they also spare it their correlation.

# The basis of the dyad predictors, of which the `free` ones have the default prior.
dyad_basis <- function(design, free) {
  free <- free & !design$d_apart
  if (!any(free)) return(diag(length(free)))
  uncorrelated_basis(column_root(design$d, design$d_centre, design$d_scale,
                                 which(!is.na(design$y)), design$weight), free)$basis
}

node_basis <- function(design, free) {
  free <- free & !design$x_apart
  if (!any(free)) return(diag(length(free)))
  roots <- lapply(by_mode_rows(design[["node_mode"]], nrow(design$x)), function(rows) {
    column_root(split_columns(design$x), 0, 1, rows)
  })
  uncorrelated_basis(do.call(rbind, roots), free)$basis
}

# `coefficients` have a row for each predictor, in any shape.
in_basis <- function(coefficients, basis) {
  if (length(coefficients) == 0L) return(coefficients)
  replace(coefficients, TRUE, backsolve(basis, matrix(coefficients, nrow(basis))))
}

# The map to the standardized parameters from the core's, if these have so many cells first.
parameter_basis <- function(priors, n_cells) {
  n_regressions <- length(priors$beta_mean) / nrow(priors$beta_basis)
  blocks <- c(list(diag(n_cells), priors$gamma_basis), rep(list(priors$beta_basis), n_regressions))
  ends <- cumsum(vapply(blocks, nrow, 1L))
  join_columns(blocks, Map(function(own, end) end - rev(seq_len(nrow(own))) + 1L, blocks, ends))
}

# A `problem` has the `design`, the `priors` and the `start`.
to_core_basis <- function(problem) {
  priors <- problem$priors
  problem$design$x <- problem$design$x %*% priors$beta_basis
  problem$design$d_basis <- priors$gamma_basis
  for (name in c("gamma", "beta")) {
    basis <- priors[[paste0(name, "_basis")]]
    mean <- paste0(name, "_mean")
    problem$priors[[mean]] <- in_basis(priors[[mean]], basis)
    problem$start[[name]] <- in_basis(problem$start[[name]], basis)
  }
  if (!is.null(priors$held)) {
    problem$priors$held$to_user <-
      priors$held$to_user %*% parameter_basis(priors, sum(priors$held$block))
  }
  problem
}

from_core_basis <- function(result, priors) {
  basis <- parameter_basis(priors, length(result$block))
  parts <- parameter_parts(result$block, result$gamma, result$beta)
  values <- basis %*% c(result$block, result$gamma, result$beta)
  for (name in c("gamma", "beta")) result[[name]][] <- values[parts[[name]]]
  if (!is.null(result$vcov)) result$vcov <- basis %*% tcrossprod(result$vcov, basis)
  if (!is.null(result[["draws"]])) result$draws$parameters <- basis %*% result$draws$parameters
  dyadic <- c(parts$block, parts$gamma)
  result$activity_response <- response_to(result$activity_response,
                                          backsolve(basis, diag(nrow(basis)))[dyadic, dyadic])
  result
}
