# The coefficients of a fit as rows of a table, in the order of their joint covariance:
# the blockmodel by column, the dyad coefficients, and the node coefficients.

has_standard_errors <- function(fit) !is.null(fit$vcov_joint)

# The joint covariance, which is all NA for a fit without standard errors.
joint_covariance <- function(fit) {
  fit$vcov_joint %||% array(NA_real_, rep(length(held_parameters(fit)), 2L))
}

missing_errors_message <- function(fit) {
  paste("There are no standard errors or intervals:", if (fit$control$hessian) {
    "the curvature is not that of a maximum."
  } else {
    "refit with hessian = TRUE for them."
  })
}

# For the tests of other packages, which cannot take NA.
require_covariance <- function(fit, covariance, call = rlang::caller_env()) {
  if (has_standard_errors(fit) || !anyNA(covariance)) return(covariance)
  abort_input(missing_errors_message(fit), "dynmmsbm_error_standard_errors", call)
}

# The variance of a typical row is a difference of the covariance's elements. With the cube of a
# year these are so large that their rounding exceeds it.
has_precise_errors <- function(fit) {
  if (is_sampled(fit) || !has_standard_errors(fit)) return(TRUE)
  fit <- join_modes(fit)
  parts <- parameter_parts(fit$BlockModel, fit$DyadCoef, fit$MonadCoef)
  is_precise <- function(at, row) {
    terms <- fit$vcov_joint[at, at] * tcrossprod(row)
    .Machine$double.eps * sum(abs(terms)) <= 0.01 * abs(sum(terms))
  }
  typical <- function(scaling) replace(scaling$fill, setdiff(scaling$marks, NA), 0)
  nodes <- typical(fit$blueprint$node_scaling)
  is_precise(c(1L, parts$gamma), c(1, typical(fit$blueprint$dyad_scaling))) &&
    is_precise(parts$beta[seq_along(nodes)], nodes)
}

require_precise_errors <- function(fit, call = rlang::caller_env()) {
  if (has_precise_errors(fit)) return(invisible())
  abort_input(c(
    "These errors cannot be computed: a predictor lies too far from zero for the spread that the
     others leave it, as the cube of a year does.",
    i = "Centre it, or write powers with {.fn poly}. The fit will be the same."
  ), "dynmmsbm_error_standard_errors", call)
}

# `estimates` has the fields of a fit, with their names.
parameter_names <- function(estimates) {
  groups <- dimnames(estimates$BlockModel)
  beta <- do.call(rbind, lapply(lapply(mode_fields(estimates, "MonadCoef"), dimnames), expand.grid))
  c(outer(groups[[1L]], groups[[2L]], paste, sep = ":"), names(estimates$DyadCoef),
    paste(beta[[3L]], beta[[2L]], beta[[1L]], sep = ":"))
}

# The positions of the three kinds of parameter.
parameter_parts <- function(block, gamma, beta) {
  sizes <- lengths(list(block = block, gamma = gamma, beta = beta))
  Map(function(size, end) end - size + seq_len(size), sizes, cumsum(sizes))
}

# `position` is the row in the joint covariance, and `base` that of a parameter to subtract. `mode`,
# `group` and `state` are integers, or NA. A row `is_prior` if the data say nothing of it.
all_parameters <- function(fit) {
  betas <- mode_fields(fit, "MonadCoef")
  beta <- do.call(rbind, Map(function(beta, mode) {
    data.frame(term = rownames(beta)[slice.index(beta, 1)], mode = mode,
               group = which(group_modes(fit) == mode)[slice.index(beta, 2)],
               state = c(slice.index(beta, 3)))
  }, betas, seq_along(betas)))
  name <- parameter_names(fit)
  held <- is_held(fit)
  empty <- empty_groups(fit)
  ends <- block_groups(fit)
  unused <- empty[beta$group] | fit$n_blocks[beta$mode] == 1L |
    beta$state %in% fit$diagnostics$empty_states
  variance <- if (has_standard_errors(fit)) unname(diag(fit$vcov_joint)) else NA_real_
  sizes <- c(lengths(unclass(fit)[c("BlockModel", "DyadCoef")]), MonadCoef = nrow(beta))
  shared <- utils::head(name, -nrow(beta))
  data.frame(
    param = rep(names(sizes), sizes),
    name = name,
    term = c(shared, beta$term),
    lapply(beta[-1L], function(index) c(rep(NA, length(shared)), index)),
    estimate = held_parameters(fit),
    std.error = ifelse(held, NA_real_, sqrt(variance)),
    position = seq_len(sum(sizes)), base = NA_integer_, held = held,
    is_prior = !held &
      c(outer(empty[ends[[1L]]], empty[ends[[2L]]], `|`), logical(sizes[["DyadCoef"]]), unused)
  )
}

# Which cells of the blockmodel are parameters of their own.
free_cells <- function(fit) {
  fit$directed | lower.tri(fit$BlockModel, diag = TRUE)
}

# Each group's node coefficients less those of its mode's reference group, within a state.
monad_contrasts <- function(fit, reference) {
  parameters <- all_parameters(fit)
  contrasts <- parameters[parameters$param == "MonadCoef" & !parameters$group %in% reference, ]
  own <- contrasts$position
  reference <- reference[contrasts$mode]
  n_terms <- vapply(mode_fields(fit, "MonadCoef"), nrow, 1L)[contrasts$mode]
  base <- own + (reference - contrasts$group) * n_terms
  groups <- fit_groups(fit)
  contrasts$param <- rep("MonadContrast", length(own))
  contrasts$name <- sprintf("%s:%s - %s:%s", state_names(fit$n_states)[contrasts$state],
                            groups[contrasts$group], groups[reference], contrasts$term)
  contrasts$estimate <- contrasts$estimate - parameters$estimate[base]
  contrasts$base <- base
  contrasts$held <- contrasts$held & parameters$held[base]
  contrasts$is_prior <- contrasts$is_prior | parameters$is_prior[base]
  if (has_standard_errors(fit)) {
    covariance <- function(i, j) fit$vcov_joint[cbind(i, j)]
    variance <- covariance(own, own) + covariance(base, base) - 2 * covariance(own, base)
    contrasts$std.error <- replace(sqrt(pmax(variance, 0)), contrasts$held, NA)
  }
  contrasts
}

parameter_sets <- c("All", "DyadCoef", "MonadCoef", "BlockModel", "MonadContrast")

# The rows of one of `parameter_sets`, with each free cell of the blockmodel once.
parameter_table <- function(fit, param, reference = 1, call = rlang::caller_env()) {
  if (param == "MonadContrast") {
    return(monad_contrasts(fit, reference_group(fit, reference, call)))
  }
  parameters <- all_parameters(fit)
  parameters <- parameters[!parameters$position %in% which(!free_cells(fit)), ]
  wanted <- if (param == "All") c("DyadCoef", "MonadCoef", "BlockModel") else param
  parameters[order(match(parameters$param, wanted), na.last = NA), ]
}

check_reference_applies <- function(reference, param, call = rlang::caller_env()) {
  is_first <- is.null(reference) || (is.atomic(reference) && all(reference %in% c(1, "Group 1")))
  if (!is_first && !"MonadContrast" %in% unlist(param)) {
    abort_unused("reference", "except on {.val MonadContrast}", call)
  }
}

# For each mode, a position among all the groups. A number counts within each mode, and a mode whose
# groups are not named keeps its default.
reference_group <- function(fit, reference, call) {
  modes <- group_modes(fit)
  n_modes <- length(fit$n_blocks)
  found <- if (is.numeric(reference) && length(reference) %in% c(1L, n_modes)) {
    ifelse(reference %% 1 == 0 & reference >= 1 & reference <= fit$n_blocks,
           match(seq_len(n_modes), modes) + reference - 1, NA)
  } else if (is.atomic(reference) && !is.numeric(reference)) {
    match(reference, fit_groups(fit))
  }
  if (length(found) == 0L || anyNA(found) || anyDuplicated(modes[found])) {
    abort_input(paste0(
      "{.arg reference} must be one group", if (n_modes == 2L) " of each mode",
      ": a number from 1 to {fit$n_blocks}, or its name."
    ), "dynmmsbm_error_option", call)
  }
  replace(default_reference(fit), modes[found], as.integer(found))
}

# The delta method. Each row of `gradient` is in the first of the joined parameters.
delta_error <- function(fit, gradient) {
  if (!has_standard_errors(fit) || !has_precise_errors(fit)) return(NA_real_)
  own <- seq_len(ncol(gradient))
  sqrt(pmax(rowSums((gradient %*% join_modes(fit)$vcov_joint[own, own]) * gradient), 0))
}

# For each mode, the group that printouts and pictures compare the others with.
default_reference <- function(fit) {
  match(seq_along(fit$n_blocks), replace(group_modes(fit), empty_groups(fit), NA))
}

# The user's `reference`, or else the default by name.
chosen_reference <- function(fit, reference) {
  reference %||% fit_groups(fit)[default_reference(fit)]
}

wald_test <- function(estimate, std.error) {
  statistic <- estimate / std.error
  data.frame(statistic = statistic, p.value = 2 * stats::pnorm(-abs(statistic)))
}

wald_interval <- function(estimate, std.error, level) {
  margin <- stats::qnorm((1 + level) / 2) * std.error
  data.frame(lower = estimate - margin, upper = estimate + margin)
}
