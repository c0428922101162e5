# Computing a formula's shifts in time. A panel is a `table` with, for each row, its `ends` among
# the node `keys` (one for a node, two for a dyad) and its `step` on the timeline. A recipe keeps
# the panel that it was learnt from as its `history`.

dyad_panel <- function(dyads, directed) {
  list(table = dyads$table, keys = dyads$keys, ends = list(dyads$sender, dyads$receiver),
       step = dyads$period, directed = directed)
}

# A table without periods has no steps: its values hold in every period.
node_panel <- function(nodes, timeline) {
  keys <- unique(nodes$ids$keys)
  periods <- nodes$periods
  list(table = nodes$table, keys = keys, ends = list(id_positions(nodes$ids, keys)),
       step = if (!is.null(periods)) period_steps(periods, timeline)[periods$index])
}

slice_panel <- function(panel, rows) {
  panel$table <- slice_table(panel$table, rows)
  panel$ends <- lapply(panel$ends, `[`, rows)
  panel$step <- panel$step[rows]
  panel
}

# Gives the `spec` with its shifts learnt and its `history`, and the `table` with their columns.
# `more` is added to the history.
learn_shifts <- function(spec, panel, timeline, more = list()) {
  if (length(timeline$keys) == 1L && all(panel$step %in% 1L)) {
    abort_input(c("{.field {names(spec$shifts)[1]}} needs several periods, and the data have one.",
                  i = "Check {.arg timeID}."), "dynmmsbm_error_formula")
  }
  panel$table <- clean_categories(panel$table, spec$columns)
  spec$history <- c(panel, list(timeline = timeline), more)
  scope <- restore_scope(spec$scope)
  for (name in names(spec$shifts)) {
    shift <- spec$shifts[[name]]
    learnt <- learn_variable(shift$call, panel$table, scope)
    warn_of_row_order(rlang::set_names(list(learnt), name), spec$scope)
    check_variable(learnt$value, shift$call, panel$table, variable_name(shift$call))
    warn_of_unsampled(name, shift, panel, spec)
    panel$table$columns[[name]] <- shifted_values(learnt$value, shift, name, panel, spec)
    spec$shifts[[name]][c("call", "pooled")] <- list(learnt$call, isTRUE(learnt$pooled))
  }
  list(spec = spec, table = panel$table)
}

# The panel with a column for each shift of a recipe.
apply_shifts <- function(recipe, panel, scope = restore_scope(recipe$scope)) {
  for (name in names(recipe$shifts)) {
    shift <- recipe$shifts[[name]]
    if (shift$pooled) abort_pooled(name)
    value <- compute_variable(shift$call, panel$table, scope, variable_name(shift$call))
    check_variable(value, shift$call, panel$table, variable_name(shift$call))
    panel$table$columns[[name]] <- shifted_values(value, shift, name, panel, recipe)
  }
  panel
}

# Where several rows are of one unit and period, the first that has a value counts.
shifted_values <- function(value, shift, name, panel, recipe) {
  rows <- earlier_rows(panel, shift$steps, !incomplete_rows(list(value), NROW(value)))
  earlier <- slice_column(value, rows)
  if (is_implied_by_absence(shift, recipe)) {
    earlier[unlisted_earlier(panel, shift$steps, recipe$history)] <- compute_variable(
      shift$call, recipe$history$non_tie, restore_scope(recipe$scope), name
    )
  }
  if (shift$is_difference) {
    if (is_categorical(value) && !is.logical(value)) {
      abort_variable(name, panel$table, "Categories have no differences.")
    }
    return(value - earlier)
  }
  if (!is.null(shift$default)) earlier[is.na(earlier_rows(panel, shift$steps))] <- shift$default
  earlier
}

# For each row, the first `usable` row of the same unit so many `steps` earlier, or NA.
earlier_rows <- function(panel, steps, usable = TRUE) {
  unit <- panel$ends[[1L]]
  if (is.null(panel$step)) return(seq_along(unit))
  if (length(panel$ends) == 2L) {
    pair <- node_pair_code(unit, panel$ends[[2L]], length(panel$keys), panel$directed)
    unit <- distinct_values(pair)$index
  }
  code <- function(step) unit + as.double(length(panel$keys) + length(unit)) * step
  match(code(panel$step - steps), replace(code(panel$step), !usable, NA), incomparables = NA)
}

# The rows whose two nodes were in the `history` so many `steps` earlier, with no row for the pair.
unlisted_earlier <- function(panel, steps, history) {
  code <- function(node, step) node + as.double(length(history$keys)) * step
  present <- unique(unlist(lapply(history$ends, code, history$step)))
  known <- match(panel$keys, history$keys)
  was_there <- function(end) code(known[end], panel$step - steps) %in% present
  which(is.na(earlier_rows(panel, steps)) & Reduce(`&`, lapply(panel$ends, was_there)))
}

# In a sample that lists every tie, a pair without a row has a known outcome, and nothing else.
is_implied_by_absence <- function(shift, recipe) {
  used <- intersect(all.vars(shift$call), c(recipe$columns, names(recipe$shifts)))
  isTRUE(recipe$history$lists_every_tie) && !is.null(recipe$history$non_tie) &&
    all(used %in% recipe$response_columns)
}

warn_of_unsampled <- function(name, shift, panel, spec) {
  if (!isTRUE(spec$history$is_sample) || is_implied_by_absence(shift, spec)) return(invisible())
  n <- length(unlisted_earlier(panel, shift$steps, spec$history))
  if (n == 0L) return(invisible())
  warn_fit(c(
    "{.field {name}} is missing in {big_number(n)} rows, as their pairs were not sampled in the
     other period.",
    i = "That biases the fit if ties are likelier to be sampled. Compute it as a column before
         you sample."
  ), "dynmmsbm_warning_sample")
}

# The rows of new data and then those of the history, as one panel.
with_history <- function(recipe, panel) {
  table <- panel$table
  absent <- setdiff(recipe$columns, names(table$columns))
  table$columns[absent] <- list(rep(NA, length(table$rows)))
  panel$table <- conform_columns(recipe, clean_categories(table, recipe$columns))
  panel$table$columns <- panel$table$columns[recipe$columns]
  history <- recipe$history
  if (is.null(panel$step) || is.null(history$step)) return(panel)
  join <- function(new, old) if (is.matrix(new)) rbind(new, old) else c(new, old)
  panel$table$columns <- Map(join, panel$table$columns, history$table$columns[recipe$columns])
  panel$table$rows <- c(table$rows, rep(NA, length(history$step)))
  panel$keys <- union(panel$keys, history$keys)
  position <- match(history$keys, panel$keys)
  panel$ends <- Map(function(new, old) c(new, position[old]), panel$ends, history$ends)
  panel$step <- c(panel$step, history$step)
  panel
}

# A forecast may skip the very period that it needs.
warn_of_missing_history <- function(recipe, table, step) {
  ahead <- step > length(recipe$history$timeline$keys)
  for (name in names(recipe$shifts)) {
    known <- !incomplete_rows(table$columns[name], length(step))
    if (all(step[ahead] %in% step[known])) next
    warn_fit(c(
      "{.field {name}} is missing for a whole period of {.arg {table$arg}}.",
      i = "Give rows for every period since the fit's last, with the columns that it uses."
    ), "dynmmsbm_warning_history")
  }
}
