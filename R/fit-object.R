# The fit: the core's result on the user's scale, with names, as plain data.

new_fit <- function(result, data, forms, call, held = NULL) {
  if (!is.null(held)) result$kappa <- ifelse(is.na(held$Kappa), result$kappa, held$Kappa)
  blueprint <- data$blueprint
  settings <- result$settings
  groups <- group_names(nrow(result$block))
  states <- state_names(nrow(result$kappa))
  labels <- blueprint_labels(blueprint)
  forms$formula.dyad <- detach_formula(forms$formula.dyad)
  forms$formula.monad <- from_modes(lapply(as_modes(forms$formula.monad, count_modes(forms)),
                                           detach_formula))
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
      n_blocks = settings$n_blocks, n_states = length(states), directed = data$design$directed,
      method = settings$method, seed = settings$seed, control = settings,
      call = detach_call(call), forms = forms, absent.dyads = data$absent,
      weights = data$design$weight
    ),
    fit_frames(data, forms),
    list(blueprint = blueprint, posteriors = result$posteriors, diagnostics = NULL,
         format_version = fit_format_version, conditional_concentration = result$concentration,
         fixed = held, plain_activity = is_sampled(settings),
         activity_response = user_response(result, blueprint$dyad_scaling)),
    effect_fields(result$effects, settings, groups, labels),
    list(bipartite = is_two_mode(settings)), family_fields(result, fit_family(settings)),
    if (has_trials(data$design)) data$design["trials"], draw_fields(result, blueprint, held)
  )
  split_modes(structure(fit, class = "mmsbm"))
}

# Away from a maximum the curvature gives no errors, so the fit becomes one made without them. The
# collapsed estimate need not be a maximum, and keeps its errors as in NetMix.
drop_unusable_errors <- function(fit) {
  if (fit$method != "marginal" || !isFALSE(fit$diagnostics$positive_definite)) return(fit)
  # Scripts written for NetMix read these.
  parts <- grep("^vcov_(blockmodel|dyad|monad)", names(fit))
  fit[parts] <- lapply(fit[parts], function(part) if (!is.null(part)) part * NA)
  fit[grep("^(vcov_joint|vcov_dispersion|activity_response)", names(fit))] <- list(NULL)
  modes <- if (is_two_mode(fit)) 1:2
  fit[paste0("MembershipConcentration", modes)] <- fit[paste0("conditional_concentration", modes)]
  fit
}

user_response <- function(result, scaling) {
  if (is.null(result$activity_response)) return(NULL)
  cells <- seq_along(result$block)
  gamma <- to_standard_scale(diag(length(result$gamma)), scaling)
  map <- diag(ncol(result$activity_response))
  map[cells, -cells] <- rep(gamma$shift, each = length(cells))
  map[-cells, -cells] <- gamma$slopes
  response_to(result$activity_response, map)
}

family_fields <- function(result, family) {
  name <- families[[family]]$dispersion
  if (is.null(name)) return(list(family = family, Dispersion = NULL, vcov_dispersion = NULL))
  variance <- result$dispersion^2 * result$log_dispersion_variance
  draws <- result[["draws"]]$dispersion
  if (!is.null(draws)) {
    result$dispersion <- mean(draws)
    variance <- stats::var(draws)
  }
  list(family = family, Dispersion = rlang::set_names(result$dispersion, name),
       vcov_dispersion = if (!is.null(result$vcov)) matrix(variance, dimnames = list(name, name)))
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

# The fields of covariances, named after the `estimates`, from the `joint` one or NULL.
covariances <- function(joint, estimates) {
  if (!is.null(joint)) dimnames(joint) <- rep(list(parameter_names(estimates)), 2L)
  betas <- mode_fields(estimates, "MonadCoef")
  fields <- c("vcov_blockmodel", "vcov_dyad",
              paste0("vcov_monad", if (length(betas) == 2L) 1:2))
  owner <- rep(fields, lengths(c(unclass(estimates)[c("BlockModel", "DyadCoef")], betas)))
  part <- function(field) joint[owner == field, owner == field, drop = FALSE]
  c(lapply(rlang::set_names(fields), part), list(vcov_joint = joint))
}

fit_frames <- function(data, forms) {
  design <- data$design
  node <- plain_keys(data$blueprint$node_keys)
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
  nodes <- Map(function(frame, at) {
    bare_data_frame(c(frame, list("(tid)" = period[at], "(nid)" = node[at])), length(at))
  }, data$node_frames, by_mode_rows(design[["node_mode"]], length(node)))
  list(
    monadic.data = from_modes(nodes),
    dyadic.data = bare_data_frame(dyads, length(design$y)),
    Y = design$y, NodeIndex = ends
  )
}

# `keys[at]`. R spells integers out only when they are read, and until then they take half the room.
keys_at <- function(keys, at) {
  numbers <- strtoi(keys, 10L)
  if (identical(as.character(numbers), keys)) as.character(numbers[at]) else keys[at]
}
