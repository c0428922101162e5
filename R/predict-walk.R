# Draws the periods of a design in turn, each with the predictors that the draws before it give.

# A function that gives the predictors of one `formula` for some of its rows, `at`, from the
# outcomes in the reader's history. `whole` has the `frame`, `table` and `units` of all its rows.
plan_predictors <- function(reader, variables, whole, at) {
  recipe <- reader$recipe
  reader$plans <- new.env()
  table <- slice_table(whole$table, at)
  observed <- lapply(whole$frame, slice_column, at)
  lagged <- plan_variables(reader, variables, table, slice_units(whole$units, at))
  function() {
    frame <- replace(observed, variables, refuse_drawn_values(variables, lagged()))
    # Neither a value out of the range of cut() nor an outcome that cannot be drawn may pass for a
    # missing one.
    lost <- Reduce(`|`, lapply(variables, function(name) {
      incomplete_rows(frame[name], length(at)) & !incomplete_rows(observed[name], length(at))
    }))
    if (any(lost) && !isTRUE(reader$history$has_gaps)) abort_drawn_values(variables)
    matrix <- predictor_matrix(refuse_drawn_values(variables, {
      predictor_columns(recipe, frame, table, keep_intercept = recipe$level == "node")
    }))
    matrix[lost, ] <- NA
    list(matrix = matrix, offset = frame_offset(recipe, frame))
  }
}

# The errors of computing a term would blame the user's table.
refuse_drawn_values <- function(variables, expr) {
  withCallingHandlers(expr, dynmmsbm_error = function(error) abort_drawn_values(variables))
}

abort_drawn_values <- function(variables) {
  abort_input(c(
    "The model draws outcomes from which {.or {.field {variables}}} cannot be computed.",
    i = "Lag a transform that is finite for every outcome that may be drawn, as {.fn log1p} is for
         counts, or the outcome's own."
  ), "dynmmsbm_error_history")
}

# The node-periods of a design whose memberships follow from drawn outcomes. Those that were fitted
# to ties do not.
lagged_nodes <- function(design) {
  if (length(unlist(design$memory$variables[-1L])) == 0L) integer() else which(!is_known(design))
}

is_known <- function(design) {
  if (is.null(design$known)) logical(length(design$period)) else !is.na(design$known[1L, ])
}

# A function that gives the `x` of the node-periods `at`. `readers` are those of the node formulas.
plan_memberships <- function(readers, memory, at) {
  rows <- lapply(memory$nodes$modes, function(own) which(at %in% own$at))
  predictors <- Map(function(reader, variables, own, rows) {
    if (length(rows) > 0L) plan_predictors(reader, variables, own, match(at[rows], own$at))
  }, readers, memory$variables[-1L], memory$nodes$modes, rows)
  function(x) {
    x <- x[at, , drop = FALSE]
    for (mode in which(lengths(rows) > 0L)) {
      own <- predictors[[mode]]()$matrix
      x[rows[[mode]], seq_len(ncol(own)) + (mode - 1L) * (ncol(x) - ncol(own))] <- own
    }
    if (anyNA(x)) abort_drawn_values(unlist(memory$variables[-1L]))
    x
  }
}

# A function that goes through the periods of a design in order, given a draw of the `nodes`, and
# returns the ties that it draws. Those that are `open` enter the history. `visit(part, rows)` sees
# the design of each period's `rows`, given the outcomes so far.
period_walker <- function(fit, design, open) {
  memory <- design$memory
  usable <- which(!is.na(design$sender[memory$rows]))
  writer <- outcome_writer(fit, memory$history)
  # with_outcomes() changes this history in place, so that plans see what is `drawn`.
  history <- list2env(c(writer$history[names(writer$history) != "n_draws"],
                        list(drawn = writer$drawn, n_draws = 0L)))
  # An outcome that cannot be drawn is missing. Filled in, the others are those that lookups find.
  lost <- memory$units$rows[setdiff(which(memory$unknown), usable)]
  history$has_gaps <- length(lost) > 0L || anyNA(design[["trials"]][memory$rows[usable]])
  columns <- history$panels$dyad$table$columns[writer$drawn]
  with_outcomes(history, lost, lapply(columns, `[`, NA_integer_))
  with_outcomes(history, memory$units$rows[usable[open[usable]]],
                lapply(columns, function(x) x[match(FALSE, is.na(x))]))
  readers <- lapply(writer$recipes, term_reader, history)
  dyads <- list(frame = memory$frame, table = dyad_table(memory), units = memory$units)
  lagged <- lagged_nodes(design)
  periods <- lapply(split(usable, memory$units$step[usable]), function(own) {
    nodes <- lagged[memory$nodes$units$step[lagged] == memory$units$step[[own[[1L]]]]]
    list(rows = memory$rows[own], open = open[own], at = memory$units$rows[own][open[own]],
         predictors = plan_predictors(readers$dyad, memory$variables$dyad, dyads, own),
         nodes = nodes, x = if (length(nodes) > 0L) plan_memberships(readers[-1L], memory, nodes))
  })
  largest_fitted <- largest_size(fit$Y)
  function(nodes, visit = function(part, rows) NULL) {
    force(nodes)
    ties <- rep(NA_integer_, length(design$sender))
    x <- design$x
    largest <- largest_fitted
    for (period in periods) {
      if (length(period$nodes) > 0L) {
        x[period$nodes, ] <- period$x(x)
        nodes <- redraw_memberships(fit, nodes, x, design, period$nodes)
      }
      rows <- period$rows
      predictors <- period$predictors()
      part <- c(
        list(sender = design$sender[rows], receiver = design$receiver[rows], y = design$y[rows],
             trials = design[["trials"]][rows], d = predictors$matrix, offset = predictors$offset,
             x = x, known = design$known),
        design[intersect(c("period", "mode"), names(design))], node_effects_of(nodes)
      )
      if (history$has_gaps) {
        holed <- incomplete_rows(predictors, length(rows))
        part$sender[holed] <- part$receiver[holed] <- NA
      }
      if (!is_binary(fit)) check_not_exploding(fit, part, design, rows, largest)
      visit(part, rows)
      y <- ties[rows] <- draw_outcomes(fit, part, nodes)
      largest <- largest_size(largest, y)
      with_outcomes(history, period$at,
                    writer$columns(y[period$open], part$trials[period$open], period$at))
    }
    ties
  }
}

largest_size <- function(...) {
  max(abs(range(0, ..., na.rm = TRUE)))
}

# A mean that is exponential in a lagged outcome soon has no expectation, and no number of paths
# finds one. The sign is a `leap` beyond the `largest` outcome so far, which the `part` of a period
# owes to drawn outcomes. One path with a smaller leap moves a forecast by under a tenth of that.
check_not_exploding <- function(fit, part, design, rows, largest, leap = forecast_paths / 10) {
  reach <- function(part) largest_size(tie_means(fit, part, "response"))
  mean <- reach(part)
  if (mean <= leap * largest) return(invisible())
  part[c("d", "offset")] <- lapply(design[c("d", "offset")], slice_column, rows)
  if (mean <= leap * reach(part)) return(invisible())
  abort_input(c(
    "The drawn outcomes explode, as each large one makes the next far larger.",
    x = "Within one period, {.field {outcome_name(fit$forms)}} goes from at most
         {format(largest, digits = 3)} to a mean of {format(mean, digits = 3)}.",
    i = "Lag the outcome on the scale of the model, as in {.code log1p(lag(y))} for counts and for
         logged amounts, or predict one period at a time."
  ), "dynmmsbm_error_history")
}

# The same for every pair of an edge list. Its rows are drawn too, so plans cannot be reused.
edge_list_walker <- function(fit, design) {
  memory <- design$memory
  writer <- outcome_writer(fit, memory$history)
  recipes <- writer$recipes[-1L]
  step <- memory$nodes$units$step
  node <- memory$nodes$units$ends[[1L]]
  panel <- writer$history$panels$dyad
  unfitted <- which(!panel$step %in% step)
  panel$table <- slice_table(panel$table, unfitted)
  panel[c("ends", "step")] <- slice_units(panel, unfitted)[c("ends", "step")]
  function(nodes) {
    history <- writer$history
    x <- design$x
    ties <- NULL
    for (at in split(seq_along(step), step)) {
      history$panels$dyad <- index_steps(panel)
      x[at, ] <- plan_memberships(lapply(recipes, term_reader, history), memory, at)(x)
      nodes <- redraw_memberships(fit, nodes, x, design, at)
      drawn <- draw_ties(fit, rep(1L, length(at)), list(
        membership = nodes$membership[, at, drop = FALSE],
        activity = slice_effect(nodes$activity, at)
      ), design[["mode"]][at])
      drawn[c("sender", "receiver")] <- lapply(drawn[c("sender", "receiver")],
                                               function(end) at[end])
      ties <- if (is.null(ties)) drawn else Map(c, ties, drawn)
      y <- drawn$y %||% rep(1L, length(drawn$sender))
      table <- list(columns = writer$columns(y), rows = rep(NA, length(y)), arg = "data.dyad")
      ends <- list(node[drawn$sender], node[drawn$receiver])
      panel <- join_panels(list(table = table, ends = ends, step = step[drawn$sender]), panel)
    }
    ties
  }
}

is_drawn_in_turn <- function(design) {
  length(design$memory$variables$dyad) + length(lagged_nodes(design)) > 0L &&
    any(design$period != design$period[[1L]])
}
