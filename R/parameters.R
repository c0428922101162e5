# The coefficients of a fit as rows of a table, in the order of their joint covariance:
# the blockmodel by column, the dyad coefficients, and the node coefficients.

group_names <- function(fit) paste("Group", seq_len(fit$n_blocks))

state_names <- function(fit) paste("State", seq_len(fit$n_states))

has_standard_errors <- function(fit) !is.null(fit$vcov_joint)

require_standard_errors <- function(fit, call = rlang::caller_env()) {
  if (!has_standard_errors(fit)) {
    abort_input(c(
      "This fit has no standard errors, as it was made with {.code hessian = FALSE}.",
      i = "Refit with {.code mmsbm.control = list(hessian = TRUE)}."
    ), "dynmmsbm_error_standard_errors", call)
  }
}

# `position` is the row in the joint covariance. `group` and `state` are integers, or NA.
all_parameters <- function(fit) {
  groups <- group_names(fit)
  beta <- fit$MonadCoef
  cells <- paste0(groups[row(fit$BlockModel)], ":", groups[col(fit$BlockModel)])
  shared <- c(cells, names(fit$DyadCoef))
  term <- rownames(beta)[slice.index(beta, 1)]
  group <- as.vector(slice.index(beta, 2))
  state <- as.vector(slice.index(beta, 3))
  sizes <- c(BlockModel = length(cells), DyadCoef = length(fit$DyadCoef), MonadCoef = length(beta))
  data.frame(
    param = rep(names(sizes), sizes),
    name = c(shared, paste(state_names(fit)[state], groups[group], term, sep = ":")),
    term = c(shared, term),
    group = c(rep(NA, length(shared)), group),
    state = c(rep(NA, length(shared)), state),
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
  groups <- group_names(fit)
  contrasts$param <- rep("MonadContrast", length(own))
  contrasts$name <- sprintf("%s:%s - %s:%s", state_names(fit)[contrasts$state],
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

reference_group <- function(fit, reference, call) {
  choices <- if (is.numeric(reference)) seq_len(fit$n_blocks) else group_names(fit)
  found <- match(reference, choices)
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
