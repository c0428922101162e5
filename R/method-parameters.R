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

parameter_names <- function(groups, states, dyad_terms, node_terms) {
  beta <- expand.grid(term = node_terms, group = groups, state = states)
  c(outer(groups, groups, paste, sep = ":"), dyad_terms,
    paste(beta$state, beta$group, beta$term, sep = ":"))
}

# The positions of the three kinds of parameter, in a result of the core.
parameter_parts <- function(result) {
  sizes <- lengths(result[c("block", "gamma", "beta")])
  Map(function(size, end) end - size + seq_len(size), sizes, cumsum(sizes))
}

# `position` is the row in the joint covariance. `group` and `state` are integers, or NA.
all_parameters <- function(fit) {
  beta <- fit$MonadCoef
  name <- parameter_names(group_names(fit$n_blocks), state_names(fit$n_states),
                          names(fit$DyadCoef), rownames(beta))
  sizes <- lengths(unclass(fit)[c("BlockModel", "DyadCoef", "MonadCoef")])
  shared <- utils::head(name, -length(beta))
  data.frame(
    param = rep(names(sizes), sizes),
    name = name,
    term = c(shared, rownames(beta)[slice.index(beta, 1)]),
    group = c(rep(NA, length(shared)), slice.index(beta, 2)),
    state = c(rep(NA, length(shared)), slice.index(beta, 3)),
    estimate = unname(c(fit$BlockModel, fit$DyadCoef, beta)),
    std.error = if (has_standard_errors(fit)) sqrt(unname(diag(fit$vcov_joint))) else NA_real_,
    position = seq_len(sum(sizes))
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
  groups <- group_names(fit$n_blocks)
  contrasts$param <- rep("MonadContrast", length(own))
  contrasts$name <- sprintf("%s:%s - %s:%s", state_names(fit$n_states)[contrasts$state],
                            groups[contrasts$group], groups[reference], contrasts$term)
  contrasts$estimate <- contrasts$estimate - parameters$estimate[base]
  if (has_standard_errors(fit)) {
    covariance <- function(i, j) fit$vcov_joint[cbind(i, j)]
    variance <- covariance(own, own) + covariance(base, base) - 2 * covariance(own, base)
    contrasts$std.error <- sqrt(pmax(variance, 0))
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
  choices <- if (is.numeric(reference)) seq_len(fit$n_blocks) else group_names(fit$n_blocks)
  found <- if (is.atomic(reference)) match(reference, choices)
  if (length(found) != 1 || is.na(found)) {
    abort_input(
      "{.arg reference} must be one group: a number from 1 to {fit$n_blocks}, or its name.",
      "dynmmsbm_error_option", call
    )
  }
  found
}

wald_test <- function(estimate, std.error) {
  statistic <- estimate / std.error
  data.frame(statistic = statistic, p.value = 2 * stats::pnorm(-abs(statistic)))
}

wald_interval <- function(estimate, std.error, level) {
  margin <- stats::qnorm((1 + level) / 2) * std.error
  data.frame(lower = estimate - margin, upper = estimate + margin)
}
