# A two-mode fit as users have it, with fields for each mode, and as the core has it: joined.
#
# Joined, it is a directed network with the larger number of groups, and the node covariates of both
# modes. What a mode lacks is filled in, and has no bearing on anything.

# The fields with a column for each node-period, and whether their rows are the groups.
node_fields <- c(MixedMembership = TRUE, NodeLeaning = TRUE, posteriors = TRUE,
                 MembershipConcentration = FALSE, conditional_concentration = FALSE,
                 NodeActivity = FALSE, NodeVariance = FALSE, membership_draws = TRUE,
                 activity_draws = FALSE, leaning_draws = TRUE, activity_response = FALSE)

is_two_mode <- function(fit) {
  length(fit$n_blocks) == 2L
}

# For each mode, a field of a fit or of its held values, in either form of one mode.
mode_fields <- function(fit, name) {
  if (!is.null(fit[[name]]) || is.null(fit[[paste0("MonadCoef", 1L)]])) return(list(fit[[name]]))
  list(fit[[paste0(name, 1L)]], fit[[paste0(name, 2L)]])
}

# An array with more or fewer groups along a `margin`. New ones have the value `fill`, or copy the
# last.
resize_groups <- function(x, margin, k, fill = NULL) {
  at <- lapply(dim(x), seq_len)
  at[[margin]] <- pmin(seq_len(k), dim(x)[[margin]])
  resized <- do.call(`[`, c(list(x), at, drop = FALSE))
  if (!is.null(fill)) resized[slice.index(resized, margin) > dim(x)[[margin]]] <- fill
  resized
}

join_block <- function(block, fill = NULL) {
  if (is.null(block)) return(NULL)
  resize_groups(resize_groups(block, 1L, max(dim(block)), fill), 2L, max(dim(block)), fill)
}

# From each mode's predictors x groups x states.
join_beta <- function(betas, fill = 0) {
  if (length(betas) == 1L) return(betas[[1L]])
  k <- max(vapply(betas, ncol, 1L))
  rows <- lapply(betas, function(beta) matrix(resize_groups(beta, 2L, k, fill), nrow(beta)))
  beta <- do.call(rbind, rows)
  array(beta, c(nrow(beta), k, dim(betas[[1L]])[[3L]]), list(unlist(lapply(betas, rownames))))
}

split_beta <- function(beta, columns, n_blocks) {
  Map(function(at, k) beta[at, seq_len(k), , drop = FALSE], columns, n_blocks)
}

# The positions of B, gamma and each mode's beta among the joined parameters.
real_parameters <- function(n_blocks, n_gamma, columns, n_states) {
  k <- max(n_blocks)
  beta <- array(0, c(sum(lengths(columns)), k, n_states))
  parts <- parameter_parts(numeric(k^2), numeric(n_gamma), beta)
  c(matrix(parts$block, k)[seq_len(n_blocks[[1L]]), seq_len(n_blocks[[length(n_blocks)]])],
    parts$gamma, unlist(split_beta(array(parts$beta, dim(beta)), columns, n_blocks)))
}

# `x` is a fit or its held values.
join_parameters <- function(x, fill = NULL) {
  betas <- mode_fields(x, "MonadCoef")
  if (length(betas) == 1L) return(x)
  x$BlockModel <- join_block(x$BlockModel, fill)
  # A state whose coefficients are all held must still look so to the core.
  x$MonadCoef <- join_beta(betas, if (anyNA(unlist(betas))) NA else 0)
  replace(x, c("MonadCoef1", "MonadCoef2"), NULL)
}

split_parameters <- function(x, columns, n_blocks) {
  if (is.null(x) || length(n_blocks) == 1L) return(x)
  x$BlockModel <- x$BlockModel[seq_len(n_blocks[[1L]]), seq_len(n_blocks[[2L]]), drop = FALSE]
  betas <- rlang::set_names(split_beta(x$MonadCoef, columns, n_blocks), paste0("MonadCoef", 1:2))
  at <- match("MonadCoef", names(x))
  append(unclass(x)[-at], betas, at - 1L)
}

# Gives a fit that is joined already, or has one mode, as it is.
join_modes <- function(fit) {
  if (is.null(fit[["MonadCoef1"]])) return(fit)
  rows <- by_mode_rows(fit$blueprint$node_mode)
  labels <- blueprint_labels(fit$blueprint)
  for (name in names(node_fields)) {
    parts <- mode_fields(fit, name)
    fit[[name]] <- if (!is.null(parts[[1L]] %||% parts[[2L]])) {
      join_node_field(fit, name, parts, rows, labels)
    }
    fit[paste0(name, 1:2)] <- NULL
  }
  fit$NodeIndex <- fit_ends(fit) - 1L
  fit$groups <- dimnames(fit$BlockModel)
  fit <- join_parameters(fit)
  if (!is.null(fit$fixed)) fit$fixed <- join_parameters(fit$fixed, NA)
  if (has_standard_errors(fit)) {
    size <- length(held_parameters(fit))
    real <- fit_real_parameters(fit)
    fit$vcov_joint <- replace(matrix(0, size, size), as.matrix(expand.grid(real, real)),
                              fit$vcov_joint)
    if (is_sampled(fit)) fit$draws <- fit$draws[match(seq_len(size), real), , drop = FALSE]
  }
  fit
}

fit_real_parameters <- function(fit) {
  real_parameters(fit$n_blocks, length(fit$DyadCoef), mode_columns(fit$blueprint$node_scaling),
                  fit$n_states)
}

# The rows of a joined field that a mode has.
field_rows <- function(fit, name, mode) {
  k <- fit$n_blocks[[mode]]
  leaning <- if (has_effect(fit, "persistence") && k > 1L) 1L + 2L * has_effect(fit, "activity")
  switch(name, NodeActivity = , activity_draws = , activity_response = mode,
         NodeLeaning = , leaning_draws = if (k > 1L) seq_len(k),
         NodeVariance = c(if (has_effect(fit, "activity")) mode, leaning), seq_len(k))
}

join_node_field <- function(fit, name, parts, rows, labels) {
  shape <- dim(parts[[1L]] %||% parts[[2L]])
  if (is.null(shape)) return(rlang::set_names(unlist(parts)[order(unlist(rows))], labels))
  own <- lapply(1:2, field_rows, fit = fit, name = name)
  shape[c(1L, length(shape))] <- c(max(unlist(own)), length(labels))
  # The core takes the Dirichlets of an earlier fit only if they are positive or all missing.
  joined <- matrix(0, shape[[1L]], prod(shape[-1L]))
  per_node <- ncol(joined) / length(labels)
  for (mode in which(lengths(own) > 0L)) {
    at <- c(outer(seq_len(per_node), per_node * (rows[[mode]] - 1L), `+`))
    if (name == "posteriors") joined[, at] <- rep(parts[[mode]][1L, , ], each = shape[[1L]])
    joined[own[[mode]], at] <- parts[[mode]]
  }
  array(joined, shape, if (length(shape) == 2L) list(NULL, labels))
}

split_modes <- function(fit) {
  if (!is_two_mode(fit)) return(fit)
  rows <- by_mode_rows(fit$blueprint$node_mode)
  labels <- plain_keys(blueprint_labels(fit$blueprint))
  columns <- mode_columns(fit$blueprint$node_scaling)
  if (has_standard_errors(fit)) {
    real <- fit_real_parameters(fit)
    fit$vcov_joint <- fit$vcov_joint[real, real, drop = FALSE]
    if (is_sampled(fit)) fit$draws <- fit$draws[real, , drop = FALSE]
  }
  fit <- split_parameters(fit, columns, fit$n_blocks)
  fit["fixed"] <- list(split_parameters(fit$fixed, columns, fit$n_blocks))
  for (name in names(node_fields)) {
    for (mode in 1:2) {
      fit[paste0(name, mode)] <- list(split_node_field(fit, name, mode, rows[[mode]], labels))
    }
    fit[[name]] <- NULL
  }
  fit$NodeIndex[] <- order(unlist(rows))[fit$NodeIndex + 1L] - 1L
  fit$NodeIndex[, 2L] <- fit$NodeIndex[, 2L] - length(rows[[1L]])
  groups <- fit[["groups"]] %||% default_group_names(fit$n_blocks)
  fit[c("groups", "vcov_monad")] <- NULL
  name_groups(structure(fit, class = "mmsbm"), unlist(groups))
}

split_node_field <- function(fit, name, mode, at, labels) {
  x <- fit[[name]]
  own <- field_rows(fit, name, mode)
  if (is.null(x) || length(own) == 0L) return(NULL)
  if (is.null(dim(x))) return(rlang::set_names(x[at], labels[at]))
  if (length(dim(x)) == 3L) return(x[own, , at, drop = FALSE])
  effects <- c(if (has_effect(fit, "activity")) mode_names, "leaning")
  array(x[own, at], c(length(own), length(at)),
        list(if (!node_fields[[name]]) effects[own], labels[at]))
}

# The two ends of each dyad among all the node-periods, counted from one.
fit_ends <- function(fit) {
  if (is.null(fit[["MonadCoef1"]])) return(fit$NodeIndex + 1L)
  rows <- by_mode_rows(fit$blueprint$node_mode)
  cbind(rows[[1L]][fit$NodeIndex[, 1L] + 1L], rows[[2L]][fit$NodeIndex[, 2L] + 1L])
}
