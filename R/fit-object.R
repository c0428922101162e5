# The fit: the core's result on the user's scale, with names, as plain data.

# Raise this only with code that still reads the fits that users have saved.
fit_format_version <- 5L

new_fit <- function(result, data, forms, call, held = NULL) {
  if (!is.null(held)) result$kappa <- ifelse(is.na(held$Kappa), result$kappa, held$Kappa)
  blueprint <- data$blueprint
  settings <- result$settings
  groups <- group_names(nrow(result$block))
  states <- state_names(nrow(result$kappa))
  labels <- blueprint_labels(blueprint)
  formulas <- c("formula.dyad", "formula.monad")
  forms[formulas] <- lapply(forms[formulas], detach_formula)
  fit <- c(
    list(
      MixedMembership = array(result$membership, dim(result$membership), list(groups, labels)),
      MembershipConcentration = rlang::set_names(result$widened_concentration, labels),
      Kappa = array(result$kappa, dim(result$kappa), list(states, blueprint$timeline$keys)),
      TransitionKernel = array(result$transition, dim(result$transition), list(states, states))
    ),
    fit_parameters(result, blueprint, groups, states, held),
    list(
      LowerBound = result$objective[length(result$objective)], LowerBound_full = result$objective,
      log_lik = result$log_lik, niter = result$iterations, converged = result$converged,
      n_blocks = length(groups), n_states = length(states), directed = data$design$directed,
      method = settings$method, seed = settings$seed, control = settings,
      call = detach_call(call), forms = forms, absent.dyads = data$absent,
      weights = data$design$weight
    ),
    fit_frames(data, forms),
    list(blueprint = blueprint, posteriors = result$posteriors, diagnostics = NULL,
         format_version = fit_format_version, conditional_concentration = result$concentration,
         fixed = held),
    effect_fields(result$effects, settings, groups, labels)
  )
  structure(fit, class = "mmsbm")
}

fit_parameters <- function(result, blueprint, groups, states, held) {
  parts <- parameter_parts(result$block, result$gamma, result$beta)
  convert <- function(theta) {
    parameters_to_user_scale(theta, parts, blueprint$dyad_scaling, blueprint$node_scaling)
  }
  theta <- convert(matrix(c(result$block, result$gamma, result$beta)))
  vcov <- if (!is.null(result$vcov)) convert(t(convert(result$vcov)))
  # The way to the standardized scale and back leaves its rounding on held values.
  at <- which(!is.na(held_parameters(held)))
  theta[at] <- held_parameters(held)[at] %||% numeric()
  if (!is.null(vcov)) vcov[at, ] <- vcov[, at] <- 0
  estimates <- list(
    BlockModel = array(theta[parts$block], dim(result$block), list(groups, groups)),
    DyadCoef = rlang::set_names(theta[parts$gamma], names(blueprint$dyad_scaling$scale)),
    MonadCoef = array(theta[parts$beta], dim(result$beta),
                      list(names(blueprint$node_scaling$scale), groups, states))
  )
  c(estimates, covariances(if (!is.null(vcov)) (vcov + t(vcov)) / 2, estimates))
}

# The four fields, named after the `estimates`, from the `joint` covariance or NULL.
covariances <- function(joint, estimates) {
  if (!is.null(joint)) dimnames(joint) <- rep(list(parameter_names(estimates)), 2L)
  parts <- parameter_parts(estimates$BlockModel, estimates$DyadCoef, estimates$MonadCoef)
  part <- function(at) joint[at, at, drop = FALSE]
  list(vcov_blockmodel = part(parts$block), vcov_dyad = part(parts$gamma),
       vcov_monad = part(parts$beta), vcov_joint = joint)
}

fit_frames <- function(data, forms) {
  design <- data$design
  node <- data$blueprint$node_keys
  period <- data$blueprint$timeline$values[design$node_period]
  dyads <- c(
    rlang::set_names(list(design$y), outcome_name(forms)), data$dyad_frame,
    list("(tid)" = period[design$sender],
         "(sid)" = keys_at(node, design$sender), "(rid)" = keys_at(node, design$receiver)),
    if (!is.null(design$weight)) list("(weights)" = design$weight)
  )
  # Unlike cbind(), this makes the matrix without temporaries.
  ends <- c(design$sender, design$receiver) - 1L
  dim(ends) <- c(length(design$y), 2L)
  nodes <- c(data$node_frame, list("(tid)" = period, "(nid)" = node))
  list(
    monadic.data = bare_data_frame(nodes, length(node)),
    dyadic.data = bare_data_frame(dyads, length(design$y)),
    Y = design$y, NodeIndex = ends
  )
}

# `keys[at]`. R spells integers out only when they are read, and until then they take half the room.
keys_at <- function(keys, at) {
  numbers <- strtoi(keys, 10L)
  if (identical(as.character(numbers), keys)) as.character(numbers[at]) else keys[at]
}

# The order of groups and states. The likelihood has none, so a fit is given one.

# Groups by size and states by first appearance, unless starts, priors or held values tell them
# apart.
label_order <- function(result, priors, start, held = NULL) {
  given <- function(names) !all(vapply(start[names], is.null, NA))
  named_by_prior <- function(margin) {
    any(vapply(priors[c("beta_mean", "beta_var")], function(prior) {
      any(apply(prior, margin, function(values) any(values != values[[1L]])))
    }, NA))
  }
  groups <- order(-rowSums(result$membership))
  states <- order(match(seq_len(nrow(result$kappa)), likeliest_states(result$kappa)),
                  -rowSums(result$kappa))
  if (given(c("membership", "block", "beta")) || named_by_prior(c(1L, 3L))) groups <- sort(groups)
  # The fit is free to drift from its starting memberships, labels and all.
  is_free <- is.null(start$fixed) && !isTRUE(start$resume) && !named_by_prior(c(1L, 3L))
  if (is_free && given("membership")) groups <- result$given_groups
  if (given(c("kappa", "beta")) || named_by_prior(c(1L, 2L))) states <- sort(states)
  if (!identical(reorder_held(held, groups, sort(states)), held)) groups <- sort(groups)
  if (!identical(reorder_held(held, groups, states), held)) states <- sort(states)
  list(groups = groups, states = states)
}

likeliest_states <- function(kappa) {
  max.col(t(kappa), ties.method = "first")
}

# The rows of the joint covariance, once the groups and states are in this order.
moved_parameters <- function(block, gamma, beta, groups, states) {
  parts <- parameter_parts(block, gamma, beta)
  c(array(parts$block, dim(block))[groups, groups], parts$gamma,
    array(parts$beta, dim(beta))[, groups, states])
}

reorder_result <- function(result, order) {
  groups <- order$groups
  states <- order$states
  moved <- moved_parameters(result$block, result$gamma, result$beta, groups, states)
  if (!is.null(result$vcov)) result$vcov <- result$vcov[moved, moved, drop = FALSE]
  result$block <- result$block[groups, groups, drop = FALSE]
  result$beta <- result$beta[, groups, states, drop = FALSE]
  result$membership <- result$membership[groups, , drop = FALSE]
  result$posteriors <- result$posteriors[groups, states, , drop = FALSE]
  result$effects$leaning <- result$effects$leaning[groups, , drop = FALSE]
  result$kappa <- result$kappa[states, , drop = FALSE]
  result$transition <- result$transition[states, states, drop = FALSE]
  result
}
