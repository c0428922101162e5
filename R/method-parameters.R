# The coefficients of a fit as rows of a table, in the order of their joint covariance:
# the blockmodel by column, the dyad coefficients, and the node coefficients.

has_standard_errors <- function(fit) !is.null(fit$vcov_joint)

require_standard_errors <- function(fit, call = rlang::caller_env()) {
  if (!has_standard_errors(fit)) {
    abort_input(c(
      "This fit has no standard errors, as it was made with {.code hessian = FALSE}.",
      i = "Refit with {.code mmsbm.control = list(hessian = TRUE)}."
    ), "dynmmsbm_error_standard_errors", call)
  }
}

# `estimates` has the fields of a fit, with their names.
parameter_names <- function(estimates) {
  groups <- rownames(estimates$BlockModel)
  beta <- expand.grid(dimnames(estimates$MonadCoef))
  c(outer(groups, groups, paste, sep = ":"), names(estimates$DyadCoef),
    paste(beta[[3L]], beta[[2L]], beta[[1L]], sep = ":"))
}

# The positions of the three kinds of parameter.
parameter_parts <- function(block, gamma, beta) {
  sizes <- lengths(list(block = block, gamma = gamma, beta = beta))
  Map(function(size, end) end - size + seq_len(size), sizes, cumsum(sizes))
}

# `position` is the row in the joint covariance, and `base` that of a parameter to subtract. `group`
# and `state` are integers, or NA. A row `is_prior` if the data say nothing of it.
all_parameters <- function(fit) {
  beta <- fit$MonadCoef
  name <- parameter_names(fit)
  held <- is_held(fit)
  empty <- empty_groups(fit)
  unused <- (empty | fit$n_blocks == 1L)[slice.index(beta, 2)] |
    slice.index(beta, 3) %in% fit$diagnostics$empty_states
  variance <- if (has_standard_errors(fit)) unname(diag(fit$vcov_joint)) else NA_real_
  sizes <- lengths(unclass(fit)[c("BlockModel", "DyadCoef", "MonadCoef")])
  shared <- utils::head(name, -length(beta))
  data.frame(
    param = rep(names(sizes), sizes),
    name = name,
    term = c(shared, rownames(beta)[slice.index(beta, 1)]),
    group = c(rep(NA, length(shared)), slice.index(beta, 2)),
    state = c(rep(NA, length(shared)), slice.index(beta, 3)),
    estimate = unname(c(fit$BlockModel, fit$DyadCoef, beta)),
    std.error = ifelse(held, NA_real_, sqrt(variance)),
    position = seq_len(sum(sizes)), base = NA_integer_, held = held,
    is_prior = c(outer(empty, empty, `|`), logical(sizes[["DyadCoef"]]), unused) & !held
  )
}

# Which cells of the blockmodel are parameters of their own.
free_cells <- function(fit) {
  fit$directed | lower.tri(fit$BlockModel, diag = TRUE)
}

# Each group's node coefficients less those of the reference group, within a state.
monad_contrasts <- function(fit, reference) {
  parameters <- all_parameters(fit)
  contrasts <- parameters[parameters$param == "MonadCoef" & parameters$group != reference, ]
  own <- contrasts$position
  base <- own + (reference - contrasts$group) * nrow(fit$MonadCoef)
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

warn_of_reference <- function(reference, param) {
  is_first <- is.atomic(reference) && isTRUE(reference %in% c(1, "Group 1"))
  if (!identical(param, "MonadContrast") && !is_first) {
    warn_unused("reference", "except on {.val MonadContrast}")
  }
}

reference_group <- function(fit, reference, call) {
  choices <- if (is.numeric(reference)) seq_len(fit$n_blocks) else fit_groups(fit)
  found <- if (is.atomic(reference)) match(reference, choices)
  if (length(found) != 1 || is.na(found)) {
    abort_input(
      "{.arg reference} must be one group: a number from 1 to {fit$n_blocks}, or its name.",
      "dynmmsbm_error_option", call
    )
  }
  found
}

# The delta method. Each row of `gradient` is in the first parameters of the joint covariance.
delta_error <- function(fit, gradient) {
  if (!has_standard_errors(fit)) return(NA_real_)
  own <- seq_len(ncol(gradient))
  sqrt(pmax(rowSums((gradient %*% fit$vcov_joint[own, own]) * gradient), 0))
}

# The group that printouts and pictures compare the others with.
default_reference <- function(fit) {
  which.min(empty_groups(fit))
}

wald_test <- function(estimate, std.error) {
  statistic <- estimate / std.error
  data.frame(statistic = statistic, p.value = 2 * stats::pnorm(-abs(statistic)))
}

wald_interval <- function(estimate, std.error, level) {
  margin <- stats::qnorm((1 + level) / 2) * std.error
  data.frame(lower = estimate - margin, upper = estimate + margin)
}
