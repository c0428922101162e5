# An earlier fit as the start of a new one, on data that may have grown. `model` is from
# read_model().

can_resume <- function(fit, model) {
  if (is_sampled(fit) || !is_same_model(fit, model)) return(FALSE)
  fit <- join_modes(fit)
  position <- new_positions(fit, model$data)
  n_shared <- sum(!is.na(position))
  if (n_shared == 0L) {
    inform_input(c(
      "The data have none of the earlier fit's node-periods, so the fit starts afresh.",
      i = "To add periods and keep the labels, give the old and the new rows together."
    ), "dynmmsbm_message_afresh")
    return(FALSE)
  }
  grown <- n_shared < length(model$data$design$node_period)
  unfinished <- !fit$converged && n_shared == length(position) &&
    !sets_anew(model$control, fit, c("seed", "nstart"))
  (grown || unfinished) && keeps_ties(fit, model$data$design, position)
}

is_same_model <- function(fit, model) {
  settings <- c("n_blocks", "n_states", "directed", "method")
  meaning <- function(recipe) {
    terms <- recipe$terms
    list(recipe$response, sort(attr(terms, "term.labels")), attr(terms, "intercept"),
         term_variables(terms)[attr(terms, "offset")])
  }
  formulas <- function(blueprint) lapply(all_recipes(blueprint), meaning)
  identical(unclass(fit)[settings], model$job[settings]) && fit_family(fit) == model$job$family &&
    identical(fit_effect_options(fit), model$job[effect_kinds]) &&
    identical(formulas(fit$blueprint), formulas(model$data$blueprint)) &&
    !sets_anew(model$control, fit, start_options)
}

sets_anew <- function(control, fit, options) {
  given <- Filter(Negate(is.null), control[options])
  !all(vapply(names(given), function(name) identical(given[[name]], fit$control[[name]]), NA))
}

# Where each node-period of the fit is in the new data, or NA.
new_positions <- function(fit, data) {
  match(colnames(fit$MixedMembership), blueprint_labels(data$blueprint))
}

# Of the fit's `rows`, the `old` ones whose nodes are still there, and their `new` rows (or NA).
shared_dyads <- function(fit, rows, design, position) {
  ends <- lapply(c(sender = 1L, receiver = 2L), function(end) {
    position[fit$NodeIndex[rows, end] + 1L]
  })
  kept <- which(!is.na(ends$sender + ends$receiver))
  # Hashing the few codes is far quicker than hashing the many.
  found <- match(design_codes(design), design_codes(design, lapply(ends, `[`, kept)))
  new <- which(!is.na(found))
  list(old = rows[kept], new = replace(rep(NA_integer_, length(kept)), found[new], new))
}

# Enough rows to settle a comparison or a small regression.
resume_sample <- 20000L

# Another network may name its nodes and periods alike. A few corrections do not make one.
keeps_ties <- function(fit, design, position) {
  ties <- which(fit$Y != 0)
  rows <- shared_dyads(fit, ties[some_rows(length(ties), resume_sample)], design, position)
  now <- design$y[rows$new]
  if (isTRUE(design$complete)) now[is.na(rows$new)] <- 0
  before <- fit$Y[rows$old]
  sum(abs(now - before), na.rm = TRUE) <= 0.1 * sum(abs(before[!is.na(now)]))
}

resumed_start <- function(fit, model) {
  fit <- join_modes(fit)
  blueprint <- model$data$blueprint
  position <- new_positions(fit, model$data)
  earlier <- match(seq_along(blueprint$node_keys), position)
  concentration <- unname(fit$MembershipConcentration)[earlier]
  period <- match(blueprint$timeline$keys, colnames(fit$Kappa))
  start <- c(
    list(
      resume = TRUE, membership = unname(fit$MixedMembership)[, earlier, drop = FALSE],
      concentration = replace(concentration, !is.finite(concentration), NA),
      # Without these, the core goes by the summaries above.
      posteriors = fit[["posteriors"]][, , earlier, drop = FALSE],
      kappa = unname(fit$Kappa)[, period, drop = FALSE],
      beta = resumed_beta(fit, model$data, position), effects = resumed_effects(fit, earlier),
      dispersion = unname(fit$Dispersion)
    ),
    resumed_dyad_parameters(fit, model$data, position)
  )
  start$fixed <- fixed_memberships(model$control$fixed_mm, start$membership, blueprint,
                                   fit$n_blocks)
  start
}

# The new data may move a spline's knots or a factor's first level, and add or remove columns. So
# coefficients carry over by name, and are then corrected by least squares until the old rows have
# their old linear predictors.
resumed_beta <- function(fit, data, position) {
  blueprint <- fit$blueprint
  betas <- Map(function(old, nodes, columns, scaling, mode) {
    shared <- which(!is.na(position[nodes]))
    rows <- shared[some_rows(length(shared), resume_sample)]
    old <- matrix(fit$MonadCoef[old, , ], length(old),
                  dimnames = list(rownames(fit$MonadCoef)[old], NULL))
    beta <- rescale_beta(by_name(old, scaling), scaling, to_standard_scale)
    if (length(rows) == 0L) return(beta)
    frame <- as_modes(fit$monadic.data, length(fit$n_blocks))[[mode]]
    target <- own_predictors(blueprint[[node_formulas[[mode]]]], frame, rows, TRUE) %*% old
    corrected(beta, data$design$x[position[nodes[rows]], columns, drop = FALSE], target)
  }, mode_columns(blueprint$node_scaling), label_layout(blueprint)$nodes,
  mode_columns(data$blueprint$node_scaling), mode_scalings(data$blueprint$node_scaling),
  seq_along(fit$n_blocks))
  array(do.call(rbind, betas), c(ncol(data$design$x), dim(fit$MonadCoef)[-1L]))
}

# The blockmodel is the dyads' intercept, and takes the shift.
resumed_dyad_parameters <- function(fit, data, position) {
  block <- unname(fit$BlockModel)
  if (length(fit$DyadCoef) == 0L) return(list(block = block, gamma = numeric()))
  scaling <- data$blueprint$dyad_scaling
  gamma <- to_standard_scale(by_name(as.matrix(fit$DyadCoef), scaling), scaling)
  theta <- c(gamma$shift, gamma$slopes)
  rows <- shared_dyads(fit, some_rows(length(fit$Y), resume_sample), data$design, position)
  rows <- lapply(rows, `[`, !is.na(rows$new))
  if (length(rows$old) > 0L) {
    target <- own_predictors(fit$blueprint$dyad, fit$dyadic.data, rows$old, FALSE) %*% fit$DyadCoef
    d <- standardized_dyad_matrix(slice_design(data$design, rows$new))
    theta <- corrected(theta, cbind(1, d), target)
  }
  list(block = block + theta[[1L]], gamma = theta[-1L])
}

# A predictor that is new starts at zero.
by_name <- function(coefficients, scaling) {
  at <- match(names(scaling$scale), rownames(coefficients))
  values <- unname(coefficients)[at, , drop = FALSE]
  replace(values, is.na(values), 0)
}

own_predictors <- function(recipe, frame, rows, keep_intercept) {
  frame <- lapply(as.list(frame)[names(recipe$calls)], slice_column, rows)
  predictor_matrix(predictor_columns(recipe, frame, list(rows = rows), keep_intercept))
}

# The slight ridge leaves alone what the old rows say nothing about.
corrected <- function(coefficients, x, target) {
  gap <- target - x %*% coefficients
  # Unlike solve(), this does not lose the ridge beside huge values.
  parts <- svd(x)
  unname(coefficients + parts$v %*% (parts$d / (parts$d^2 + 1e-6) * crossprod(parts$u, gap)))
}
