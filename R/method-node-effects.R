# The node effects of a fit as rows of a table.

# The fields that tidy() can give, and what a fit needs to have them.
node_effect_sets <- c(
  NodeActivity = "{.code activity = TRUE}",
  NodeLeaning = "{.code persistence = TRUE}, two or more groups, and two or more periods",
  NodeDynamics = "{.code activity = TRUE} or {.code persistence = TRUE}"
)

node_effect_table <- function(fit, param, level, call = rlang::caller_env()) {
  if (!any(given_modes(mode_fields(fit, param)))) {
    abort_input(c("This fit has no {.field {param}}.",
                  i = paste0("Fit it with ", node_effect_sets[[param]], ".")),
                "dynmmsbm_error_option", call)
  }
  rows <- switch(param, NodeActivity = stack_modes(fit, activity_rows),
                 NodeLeaning = stack_modes(fit, leaning_rows), NodeDynamics = dynamics_rows(fit))
  draws <- if (param == "NodeDynamics") drawn_dynamics(fit) else rows[["draws"]]
  rows$draws <- NULL
  if (!has_standard_errors(fit)) rows$std.error <- NA_real_
  cbind(param, rows, interval_of(rows$estimate, rows$std.error, draws, level))
}

activity_rows <- function(fit) {
  variance <- fit$NodeVariance[rownames(fit$NodeActivity), , drop = FALSE]
  nodes <- node_period_table(fit)
  at <- has_effect(fit, "persistence") | !duplicated(nodes$node)
  if (!has_effect(fit, "persistence")) nodes$time[] <- NA
  rows_by_node(nodes[at, ], fit$NodeActivity[, at, drop = FALSE], variance[, at],
               fit[["activity_draws"]][, , at, drop = FALSE])
}

# The groups share one variance, which is right only for differences between them.
leaning_rows <- function(fit) {
  k <- fit$n_blocks
  if (k == 1L) return(NULL)
  centred <- function(values) if (!is.null(values)) values - rep(colMeans(values), each = k)
  rows_by_node(node_period_table(fit), centred(fit$NodeLeaning),
               rep(fit$NodeVariance["leaning", ] * (1 - 1 / k), each = k),
               centred(fit[["leaning_draws"]]))
}

rows_by_node <- function(nodes, values, variance, draws) {
  column <- c(col(values))
  rows <- data.frame(node = nodes$node[column], time = nodes$time[column],
                     term = rownames(values)[row(values)], estimate = c(values),
                     std.error = sqrt(as.vector(variance)))
  rows$draws <- if (!is.null(draws)) by_value(draws)
  rows
}

# Without `persistence`, rho is one by definition.
estimated_dynamics <- function(fit) {
  fit$NodeDynamics[, c(TRUE, has_effect(fit, "persistence")), drop = FALSE]
}

dynamics_rows <- function(fit) {
  values <- t(estimated_dynamics(fit))
  error <- if (is_sampled(fit)) apply(drawn_dynamics(fit), 1L, stats::sd) else NA_real_
  data.frame(effect = colnames(values)[col(values)], term = rownames(values)[row(values)],
             estimate = c(values), std.error = error)
}

# For those rows, or NULL.
drawn_dynamics <- function(fit) {
  if (!has_effect(fit)) return(NULL)
  fit$NodeDynamics[] <- seq_along(fit$NodeDynamics)
  fit$dynamics_draws[c(t(estimated_dynamics(fit))), , drop = FALSE]
}
