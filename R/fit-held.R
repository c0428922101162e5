# The option `fixed`: parameters and state probabilities that are held at the user's values.

holdable <- c("BlockModel", "DyadCoef", "MonadCoef", "Kappa")
held_by_mode <- c("MonadCoef1", "MonadCoef2")

# What can be checked without the data. NULL if nothing is held.
require_held <- function(x, name) {
  if (!is.list(x) || is.data.frame(x)) {
    abort_option(name, paste("a list with any of", list_some(holdable)), x)
  }
  given <- rlang::names2(x)
  for (wrong in given[!given %in% c(holdable, held_by_mode) | duplicated(given)]) {
    nearest <- if (!wrong %in% c("", holdable, held_by_mode)) nearest_name(wrong, holdable)
    abort_input(c(
      "{.arg {name}} has an element named {.val {wrong}}, which is unknown or repeated.",
      i = if (!is.null(nearest)) "Did you mean {.val {nearest}}?",
      i = "It can hold {.val {holdable}}. For memberships, see {.arg fixed_mm}."
    ), "dynmmsbm_error_option")
  }
  x <- Filter(Negate(is.null), unclass(x))
  if (length(x) > 0L) Map(require_held_values, x, paste0(name, "$", names(x)))
}

require_held_values <- function(x, name) {
  is_numeric <- is.numeric(x) || (is.logical(x) && all(is.na(x)))
  if (!is_numeric || any(is.infinite(x) | is.nan(x))) {
    abort_option(name, "finite numbers, with NA for those that are free", x)
  }
  storage.mode(x) <- "double"
  x
}

# All four fields in the shapes of the joined fit, on the user's scale, with NA where free. Or NULL.
held_values <- function(fixed, blueprint, job) {
  if (is.null(fixed)) return(NULL)
  fields <- if (is_two_mode(job)) held_by_mode else "MonadCoef"
  for (name in setdiff(intersect(names(fixed), c("MonadCoef", held_by_mode)), fields)) {
    abort_input("This model has no {.field {name}} to hold, but {.field {fields}}.",
                "dynmmsbm_error_option")
  }
  betas <- Map(function(name, scaling, n_blocks) {
    held_beta(fixed[[name]], paste0("fixed$", name), names(scaling$scale), n_blocks, job$n_states)
  }, fields, mode_scalings(blueprint$node_scaling), job$n_blocks)
  held <- list(
    BlockModel = held_block(fixed[["BlockModel"]], job$n_blocks, job$directed),
    DyadCoef = held_gamma(fixed[["DyadCoef"]], as.character(names(blueprint$dyad_scaling$scale))),
    Kappa = held_kappa(fixed[["Kappa"]], blueprint$timeline$keys, job$n_states)
  )
  held <- c(held, betas)
  if (!all(is.na(unlist(held)))) join_parameters(held, NA)[holdable]
}

held_block <- function(value, n_blocks, directed) {
  if (is.null(value)) return(matrix(NA_real_, n_blocks[[1L]], n_blocks[[length(n_blocks)]]))
  start_block(value, n_blocks, directed, "fixed$BlockModel")
}

held_gamma <- function(value, predictors) {
  held <- rep(NA_real_, length(predictors))
  if (is.null(value)) return(held)
  if (length(dim(value)) > 1L) abort_shape("fixed$DyadCoef", "a vector named by predictor", value)
  at <- predictor_positions(names(value), length(value), predictors, "fixed$DyadCoef", TRUE)
  replace(held, at, value)
}

held_beta <- function(value, name, predictors, n_blocks, n_states) {
  held <- array(NA_real_, c(length(predictors), n_blocks, n_states))
  if (is.null(value)) return(held)
  value <- as_beta_array(value, name, n_blocks, n_states)
  at <- predictor_positions(rownames(value), nrow(value), predictors, name, TRUE)
  held[at, , ] <- value
  held
}

# Named columns may cover only some periods.
held_kappa <- function(value, periods, n_states) {
  held <- matrix(NA_real_, n_states, length(periods))
  if (is.null(value)) return(held)
  name <- "fixed$Kappa"
  named <- colnames(value)
  require_matrix(value, name, n_states, if (is.null(named)) length(periods), "states by periods")
  at <- if (is.null(named)) seq_along(periods) else match(period_keys(named, periods), periods)
  if (anyNA(at) || anyDuplicated(at)) {
    abort_input(c(
      "{.arg {name}} names periods that are unknown or repeated:
       {list_some(named[is.na(at) | duplicated(at)])}.",
      i = "The data have {list_some(periods)}."
    ), "dynmmsbm_error_shape")
  }
  # The free states of a period share what the held ones leave.
  rest <- pmax(1 - colSums(value, na.rm = TRUE), 0) / colSums(is.na(value))
  held[, at] <- as_shares(ifelse(is.na(value), rest[col(value)], value), name)
  held[, at][is.na(value)] <- NA
  held
}

# For the core: the `values` in its own order, the map of its parameters `to_user`, which of
# them are in the `block` and which are `dyadic`, and `kappa`.
held_for_core <- function(held, blueprint, directed) {
  if (is.null(held)) return(NULL)
  parts <- parameter_parts(held$BlockModel, held$DyadCoef, held$MonadCoef)
  values <- held_parameters(held)
  to_user <- parameters_to_user_scale(diag(length(values)), parts, blueprint$dyad_scaling,
                                      blueprint$node_scaling)
  by_row <- t(array(parts$block, dim(held$BlockModel)))
  own <- c(by_row[directed | lower.tri(by_row, diag = TRUE)], parts$gamma, parts$beta)
  kappa <- without_twin_states(held)
  list(values = values[own], to_user = to_user[own, own, drop = FALSE],
       block = own %in% parts$block, dyadic = !own %in% parts$beta,
       kappa = if (!all(is.na(kappa))) kappa)
}

# A fit reports an unused state as a copy of another. Held so, the copy stays unused: nothing could
# tell the two apart.
without_twin_states <- function(held) {
  beta <- apply(held$MonadCoef, 3L, c, simplify = FALSE)
  is_twin <- duplicated(beta) & !vapply(beta, anyNA, NA)
  held$Kappa[is_twin, colSums(!is.na(held$Kappa)) == 0] <- 0
  held$Kappa
}

# In the order of the joint covariance.
held_parameters <- function(held) {
  unlist(held[c("BlockModel", "DyadCoef", "MonadCoef", held_by_mode)], use.names = FALSE)
}

# For each row of the joint covariance.
is_held <- function(fit) {
  !is.na(held_parameters(fit$fixed) %||% (held_parameters(fit) + NA))
}

holds_memberships <- function(control) {
  length(unlist(control[["fixed_mm"]])) > 0L
}
