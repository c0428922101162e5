# The fit's own design, with some raw columns changed. `changes` has, by level and then by name, a
# function for each.

raw_column <- function(fit, level, cov) {
  if (level != "dyad") return(node_covariates(fit, level_mode(level))[[cov]])
  (fit$blueprint$dyad[["history"]]$table %||% raw_dyads(fit, cov))$columns[[cov]]
}

with_changes <- function(columns, changes) {
  for (name in names(changes)) columns[[name]] <- changes[[name]](columns[[name]])
  columns
}

# Terms reach rows that were not fitted, and the change holds in those too.
with_changed_history <- function(fit, changes) {
  for (level in names(changes)) {
    panel <- fit$blueprint[[formula_level(level)]][["history"]]
    if (is.null(panel)) next
    if (isTRUE(panel[["lists_every_tie"]]) &&
          any(names(changes$dyad) %in% fit$blueprint$dyad$response_columns)) {
      abort_input(c("The earlier outcomes of pairs that have no row cannot be changed.",
                    i = "Make the lagged outcome a column of its own, and fit again."),
                  "dynmmsbm_error_column")
    }
    own <- which(key_modes(panel$keys)[panel$ends[[1L]]] == level_mode(level))
    for (name in intersect(names(changes[[level]]), names(panel$table$columns))) {
      panel$table$columns[[name]][own] <- changes[[level]][[name]](panel$table$columns[[name]][own])
    }
    fit$blueprint[[formula_level(level)]]$history <- panel
  }
  fit
}

# The node design `x`, row for row as `design$x`.
changed_nodes <- function(fit, design, changes, description) {
  table <- from_modes(lapply(seq_along(fit$n_blocks), function(mode) {
    with_changes(node_covariates(fit, mode), changes[[node_formulas[[mode]]]])
  }))
  fit <- with_changed_history(fit, changes)
  changed <- unless_out_of_range(node_prediction_design(fit, table, call = NULL), "node",
                                 description)
  inform_bounded(fit, changed)
  x <- changed$x[match(design$fitted, changed$fitted), , drop = FALSE]
  check_none_lost(x, design$x, fit$blueprint$node_scaling, "node", description)
  x
}

# The `sender`, `receiver`, `d` and `offset` of the fit's rows.
changed_dyads <- function(fit, changes = list(), description = NULL) {
  dyads <- own_dyads(fit)
  rows <- function(dyads) {
    dyad_prediction(fit, dyads, seq_along(dyads$index$node))[c("sender", "receiver", "d", "offset")]
  }
  own <- rows(dyads)
  if (length(changes) == 0L) return(own)
  changed <- unless_out_of_range(formula = "dyad", description = description, {
    variables <- changed_variables(fit, changes)
    dyads$frame[names(variables)] <- variables
    rows(dyads)
  })
  check_none_lost(changed$d, own$d, fit$blueprint$dyad_scaling, "dyad", description)
  changed
}

changed_variables <- function(fit, changes) {
  recipe <- fit$blueprint$dyad
  names <- unique(unlist(lapply(names(changes), function(level) {
    variables_reading(recipe, formula_level(level), names(changes[[level]]))
  })))
  for (name in intersect(names, recipe$pooled)) abort_pooled(name)
  if (length(recipe$lookups) > 0L) {
    past <- recall(with_changed_history(fit, changes), own_dyads(fit))
    return(plan_variables(term_reader(recipe, past$history), names, dyad_table(past), past$units)())
  }
  recipe$columns <- intersect(recipe$columns, unlist(lapply(recipe$calls[names], all.vars)))
  table <- raw_dyads(fit, recipe$columns)
  table$columns <- with_changes(table$columns, changes$dyad)
  new_variables(recipe, conform_columns(recipe, table), names)
}

# Raw `columns` at the fit's rows. A fit without tables has only those that its formula takes as
# they are.
raw_dyads <- function(fit, columns) {
  saved <- saved_table(fit, "data.dyad")
  data <- saved %||% fit$dyadic.data
  absent <- setdiff(columns, names(data))
  if (length(absent) > 0L) {
    abort_input(c("This fit was saved without the column{?s} {.field {absent}}.",
                  i = "Fit it again."), "dynmmsbm_error_format")
  }
  rows <- if (is.null(saved)) seq_along(fit$Y) else fit$blueprint$rows
  values <- lapply(rlang::set_names(columns), function(name) {
    slice_column(plain_column(data[[name]], name, "data.dyad"), rows)
  })
  clean_categories(list(columns = values, rows = rows, arg = "data.dyad"), columns)
}

unless_out_of_range <- function(expr, formula, description) {
  refuse <- function(cause) abort_out_of_range(formula, description, cause)
  tryCatch(expr, dynmmsbm_error_covariate = refuse, dynmmsbm_error_level = refuse,
           dynmmsbm_message_unpredictable = function(message) refuse(NULL))
}

# A value shifted out of a transform's range, as of cut(), must not pass for a missing one.
check_none_lost <- function(changed, own, scaling, formula, description) {
  markers <- unique(stats::na.omit(scaling$marks))
  if (any(changed[, markers] > own[, markers])) abort_out_of_range(formula, description)
}

abort_out_of_range <- function(formula, description, cause = NULL) {
  cli::cli_abort(c(
    "The {formula} formula cannot be computed with {description}.",
    i = "Keep the covariate in range. In {.fn covFX}, {.arg min.val} and {.arg max.val} do that.",
    i = if (inherits(cause, "dynmmsbm_error_level")) {
      "To set every {formula} to one level, give it in quotes."
    }
  ), class = c("dynmmsbm_error_covariate", "dynmmsbm_error"), parent = cause)
}
