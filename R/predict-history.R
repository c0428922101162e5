# New data among the fit's history, where their terms look for other rows.

# NULL for a fit without lookups. Otherwise the `history`, headed by any new `dyads` (from
# read_new_dyads()) and `nodes`, and the `steps` of the `timeline`'s periods on it. Given dyads, it
# has their `units`, and which of them have an `unknown` outcome.
recall <- function(fit, dyads = NULL, nodes = NULL, timeline = dyads$timeline,
                   periods = dyads[["periods"]]) {
  recipes <- all_recipes(fit$blueprint)
  if (!has_lookups(recipes)) return(NULL)
  known <- lapply(recipes, `[[`, "history")
  extended <- extend_timeline((known$dyad %||% known$node)$timeline, periods, TRUE,
                              if (is.null(dyads)) "new.data.monad" else "new.data.dyad")
  steps <- match_periods(timeline$keys, extended$keys)
  new <- list()
  if (!is.null(known$dyad) && !is.null(dyads[["given"]])) {
    new$dyad <- new_dyad_panel(fit, dyads$given, steps, recipes)
  }
  if (!is.null(known$node) && any(given_modes(nodes))) {
    new$node <- conform_panel(node_panel(nodes, extended, recipes), recipes, "node")
  }
  history <- new_history(recipes, new, c(dyads$keys, listed_keys(nodes)))
  past <- list(history = history, steps = steps, is_new = !is.null(new$dyad))
  if (is.null(dyads) || is.null(known$dyad)) return(past)
  rows <- seq_along(new$dyad$step)
  if (!past$is_new) rows <- match(fit$blueprint$rows, known$dyad$table$rows)
  past$units <- panel_units(history$panels$dyad, rows)
  mark_unknown_outcomes(past, recipes)
}

# The fit's sample already stands for its own periods, so only later rows have a weight.
new_dyad_panel <- function(fit, dyads, steps, recipes) {
  dyads$period <- steps[dyads$period]
  panel <- conform_panel(dyad_panel(dyads, fit$directed), recipes, "dyad")
  known <- recipes$dyad$history
  if (!is.null(known[["weight"]])) {
    panel$weight <- ifelse(panel$step > length(known$timeline$keys), dyads$weight %||% 1, NA)
  }
  panel
}

# With every column that the formulas use, in the types of the fit's own panel.
conform_panel <- function(panel, recipes, level) {
  prototypes <- lapply(recipes[[level]]$history$table$columns, slice_column, 0L)
  columns <- intersect(table_columns(recipes, level), names(prototypes))
  panel$table <- conform_table(panel$table, columns, prototypes)
  panel
}

# With just these `columns`. Those that it lacks are missing in every row.
conform_table <- function(table, columns, prototypes) {
  table$columns[setdiff(columns, names(table$columns))] <- list(rep(NA, length(table$rows)))
  table <- clean_categories(table, columns)
  table$columns <- lapply(rlang::set_names(as.character(columns)), function(name) {
    conform_column(table, name, prototypes[[name]])
  })
  table
}

# A function that gives these `variables` of the reader's recipe, for the `units`. `table` has their
# raw columns.
plan_variables <- function(reader, variables, table, units) {
  recipe <- reader$recipe
  if (!reader$is_own) for (name in intersect(variables, recipe$pooled)) abort_pooled(name)
  look_up <- plan_table(reader, recipe$calls[variables], table, units)
  function() new_variables(recipe, look_up(), variables, reader$scope)
}

dyad_table <- function(past) {
  slice_table(past$history$panels$dyad$table, past$units$rows)
}

# The frame of new dyads, or of the fit's own with whatever the modes' new node tables change.
recalled_dyad_frame <- function(fit, dyads, past, has_new_nodes) {
  recipe <- fit$blueprint$dyad
  if (length(recipe$lookups) == 0L) {
    return(dyads[["frame"]] %||% new_frame(recipe, clean_categories(dyads$table, recipe$columns)))
  }
  variables <- if (past$is_new) names(recipe$calls)
  if (!past$is_new && any(has_new_nodes)) variables <- variables_reading(recipe, "node")
  if (past$is_new) require_node_rows(fit, dyads, past, which(!has_new_nodes))
  recalled_frame(recipe, variables, dyads[["frame"]], dyad_table(past), past$units, past)
}

# `frame` with these `variables` computed anew.
recalled_frame <- function(recipe, variables, frame, table, units, past) {
  frame <- as.list(frame)
  if (length(variables) == 0L) return(frame)
  reader <- term_reader(recipe, past$history)
  look_up <- plan_table(reader, recipe$calls[variables], table, units)
  for (name in intersect(variables, recipe$pooled)) abort_pooled(name)
  table <- look_up()
  warn_of_missing_history(recipe, table, units$step, past$history)
  frame[variables] <- new_variables(recipe, table, variables, reader$scope)
  frame
}

require_node_rows <- function(fit, dyads, past, modes) {
  recipes <- all_recipes(fit$blueprint)
  required <- required_columns(recipes["dyad"], "node")
  modes <- Filter(function(mode) any(required %in% node_table_columns(recipes, mode)), modes)
  if (length(modes) == 0L) return(invisible())
  index <- lapply(dyads$index[c("node", "period")], `[`,
                  key_modes(dyads$keys)[dyads$index$node] %in% modes)
  node <- dyads$keys[index$node]
  lost <- is.na(find_rows(past$history$panels$node,
                          node_units(past$history, node, past$steps[index$period])))
  if (any(lost)) {
    abort_no_node_covariates(node_period_labels(node, dyads$timeline$keys[index$period])[lost])
  }
}

# A forecast may skip the very period that it needs, and a default would hide that.
warn_of_missing_history <- function(recipe, table, step, history) {
  last <- length(history$timeline$keys)
  ahead <- unique(step[step > last])
  if (length(ahead) == 0L) return(invisible())
  for (name in intersect(names(recipe$lookups), names(table$columns))) {
    known <- !incomplete_rows(table$columns[name], length(step))
    reads <- variable_reads(recipe, "dyad", list(as.name(name)))[[1L]]
    needed <- outer(ahead, reads$steps[reads$steps > 0L], `-`)
    is_skipped <- needed > last & !needed %in% names(history$panels$dyad$by_step)
    if (all(ahead %in% step[known]) && !any(is_skipped)) next
    warn_fit(c(
      "{.field {name}} is missing for a whole period of {.arg {table$arg}}.",
      i = "Give rows for every period since the fit's last, with the columns that it uses."
    ), "dynmmsbm_warning_history")
  }
}
