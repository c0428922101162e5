# Saved fits of every format, brought to the current one. Each exported function and method passes
# its fit through open_fit() or migrate_fit() first, and no other code knows of formats.

migrate_fit <- function(fit, arg = rlang::caller_arg(fit), call = rlang::caller_env()) {
  if (!inherits(fit, "mmsbm")) {
    abort_input("{.arg {arg}} must be a fit from {.fn mmsbm}, not {describe_value(fit)}.",
                "dynmmsbm_error_option", call)
  }
  version <- fit[["format_version"]]
  if (!isTRUE(version %in% seq_len(fit_format_version))) {
    abort_input(c(
      "This fit was made by {if (is.null(version)) 'another package' else 'a later release'}.",
      i = if (is.null(version)) "Fit it again with dynmmsbm." else "Update dynmmsbm to use it."
    ), "dynmmsbm_error_format", call)
  }
  for (step in format_steps[seq_along(format_steps) >= version]) {
    fit <- step(fit)
    fit$format_version <- fit$format_version + 1L
  }
  # Formats up to 6 may have been saved with them.
  drop_unusable_errors(fit)
}

# Step n takes a fit from format n to the next, so a new format is one more step at the end. What a
# format did not record, and cannot be worked out, is NULL or NA.
format_steps <- list(
  from_1 = function(fit) {
    # An edge list had a row for every pair, so only its call says what absent pairs meant.
    with_fields(fit, absent.dyads = if (is.null(fit$call$absent.dyads)) "unobserved",
                weights = NULL)
  },
  from_2 = function(fit) with_fields(fit, posteriors = NULL),
  from_3 = function(fit) {
    fit$blueprint <- with_fields(fit$blueprint, tables = NULL, rows = NULL)
    fit$blueprint$dyad$response_call <- fit$blueprint$dyad$response
    fit$diagnostics <- with_fields(fit$diagnostics, ending = NA_character_, gain = NA_real_,
                                   beats_one_group = NA)
    # Starts were judged by their agreement alone.
    fit$diagnostics$starts <- with_fields(fit$diagnostics$starts, beyond_chance = 1)
    if (isTRUE(fit$control$svi)) fit$diagnostics$partial_log_lik <- TRUE
    # Only the wider Dirichlets were kept.
    with_fields(fit, conditional_concentration = fit$MembershipConcentration, fixed = NULL)
  },
  from_4 = function(fit) {
    for (level in c("dyad", "node")) {
      fit$blueprint[[level]] <- shifts_to_lookups(fit$blueprint[[level]], level)
    }
    panel <- fit$blueprint$dyad[["history"]]
    if (!is.null(panel)) fit$blueprint$dyad$history$present <- present_nodes(panel)
    fit$blueprint$dyad$family <- "binomial"
    fit$control <- with_fields(fit$control, activity = FALSE, persistence = FALSE,
                               family = "binomial")
    with_fields(fit, activity = FALSE, persistence = FALSE, NodeActivity = NULL, NodeLeaning = NULL,
                NodeVariance = NULL, NodeDynamics = NULL, bipartite = FALSE, family = "binomial",
                Dispersion = NULL, vcov_dispersion = NULL)
  },
  from_5 = function(fit) {
    for (name in names(all_recipes(fit$blueprint))) {
      fit$blueprint[[name]]$missing <- fit$control$missing
    }
    fields <- if (is_two_mode(fit)) outer(names(node_fields), 1:2, paste0) else "activity_response"
    fit[setdiff(fields, names(fit))] <- list(NULL)
    fit
  },
  from_6 = function(fit) with_fields(fit, plain_activity = TRUE)
)

fit_format_version <- length(format_steps) + 1L

# Adds the fields that `x` lacks, NULL ones too.
with_fields <- function(x, ...) {
  fields <- list(...)
  lacking <- setdiff(names(fields), names(x))
  replace(x, lacking, fields[lacking])
}

shifts_to_lookups <- function(recipe, level) {
  recipe <- with_fields(recipe, level = level, lookups = list(), labelled = list())
  for (name in names(recipe[["shifts"]])) {
    shift <- recipe$shifts[[name]]
    columns <- intersect(c(recipe$columns, recipe$response_columns), all.vars(shift$call))
    recipe$lookups[[name]] <- trace_lookup(list(
      call = shift$call, steps = as.integer(shift$steps), default = shift$default, from = level,
      kind = if (shift$is_difference) "diff" else "lag", level = level, label = name,
      argument = variable_name(shift$call), columns = columns, labelled = recipe$labelled,
      pooled = shift$pooled
    ), recipe$lookups)
  }
  replace(recipe, "shifts", NULL)
}
