# With a lagged outcome each period's ties depend on the last one's, so periods are drawn in turn.

# How many histories a forecast averages over, where it needs outcomes that are not known.
forecast_paths <- 200L

# What the panel of dyads must know of the outcome, with a one-row table that is a `non_tie`.
describe_outcomes <- function(spec, table, job) {
  about <- list(is_sample = !is.null(job$weights), lists_every_tie = job$absent == "zero")
  if (is.null(spec$response) || !identical(spec$response, spec$response_call)) return(about)
  y <- suppressMessages(read_spec_outcome(spec, table))$y
  table <- clean_categories(table, spec$response_columns)
  table$columns <- table$columns[spec$response_columns]
  non_tie <- slice_table(table, match(0, y))
  # An edge list need not have a row of zeros.
  raw <- table$columns[[1L]]
  if (length(table$columns) == 1L && (is.numeric(raw) || is.logical(raw))) {
    zero <- replace(non_tie, "columns", list(lapply(non_tie$columns, replace, TRUE, FALSE)))
    at_zero <- on_error(suppressWarnings(read_spec_outcome(spec, zero))$y, function(error) NULL)
    if (is_zero(at_zero)) return(c(about, list(non_tie = zero)))
  }
  c(about, list(non_tie = if (0 %in% y) non_tie))
}

# For each formula, the variables that read the outcome of an earlier period.
lagged_variables <- function(blueprint) {
  recipes <- all_recipes(blueprint)
  lapply(recipes, function(recipe) {
    if (length(recipe[["lookups"]]) == 0L) return(character())
    drawn <- drawn_columns(recipes$dyad)
    as.character(names(Filter(function(reads) any(reads$column %in% drawn & reads$steps > 0L),
                              variable_reads(recipe, "dyad"))))
  })
}

with_outcomes <- function(history, rows, columns) {
  for (name in names(columns)) history$panels$dyad$table$columns[[name]][rows] <- columns[[name]]
  history$n_draws <- history[["n_draws"]] + 1L
  history
}

# Notes the dyads that lie after the fit with an `unknown` outcome. So that the design of later
# periods can be built, each holds its pair's last outcome, or another's. No result rests on that.
mark_unknown_outcomes <- function(past, recipes) {
  last <- length(past$history$timeline$keys)
  past$unknown <- past$units$step > last & sum(lengths(lagged_variables(recipes))) > 0L
  if (!any(past$unknown)) return(past)
  panel <- past$history$panels$dyad
  past$drawn <- intersect(drawn_columns(recipes$dyad), names(panel$table$columns))
  columns <- panel$table$columns[past$drawn]
  is_holed <- incomplete_rows(columns, length(panel$step))
  past$unknown <- past$unknown & is_holed[past$units$rows]
  check_periods_to_draw(recipes, past$history, unique(past$units$step))
  check_pairs_to_draw(past, recipes)
  units <- slice_units(past$units, past$unknown)
  from <- find_rows(panel, move_units(units, units$step - last), columns)
  from[is.na(from) | is_holed[from]] <- match(FALSE, is_holed)
  columns <- lapply(columns, slice_column, from)
  total <- trial_total(recipes$dyad$response)
  if (is.symbol(total) && !is.null(trials <- panel$table$columns[[as.character(total)]])) {
    columns <- lapply(columns, pmin, trials[units$rows], na.rm = TRUE)
  }
  past$history <- with_outcomes(past$history, units$rows, columns)
  past
}

# What is needed to compute the predictors anew from other outcomes: the `past` (see recall()), the
# lagged `variables`, the `dyads`' `rows` in the design and their `frame`, and the `nodes`' source
# (see node_prediction()).
outcome_memory <- function(fit, dyads, nodes, past) {
  variables <- lagged_variables(fit$blueprint)
  if (sum(lengths(variables)) == 0L) return(NULL)
  c(past, list(variables = variables, rows = dyads$table$rows, frame = dyads$frame, nodes = nodes))
}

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

# The rows of a design whose history holds an outcome that is not known.
after_unknown_outcomes <- function(design) {
  memory <- design$memory
  step <- memory$units$step
  memory$rows[step > min(step[memory$unknown], Inf)]
}

# Calls `visit(part, rows)` for each period after an unknown outcome, in each of the paths.
walk_forecast_paths <- function(fit, design, visit) {
  memory <- design$memory
  step <- memory$units$step
  first <- min(step[memory$unknown])
  design$sender[memory$rows[step < first]] <- NA
  if (anyNA(design[["trials"]][memory$rows[memory$unknown & step < max(step)]])) {
    abort_unknown_trials(fit)
  }
  is_later <- seq_along(design$sender) %in% memory$rows[step > first]
  draw_nodes <- node_sampler(fit, design)
  walk <- period_walker(fit, design, memory$unknown)
  paths <- cli::cli_progress_along(seq_len(forecast_paths), "Forecasting in turn")
  # Formulas are evaluated in this locale, and to set it for each would take a tenth of the time.
  withr::local_collate("C")
  withr::with_seed(fit$seed, for (path in paths) {
    walk(draw_nodes(), function(part, rows) if (is_later[[rows[[1L]]]]) visit(part, rows))
  })
}

# The `values` of this `type`, with those of such rows replaced by their means over the paths.
forecast_in_turn <- function(fit, design, type, values) {
  drawn <- after_unknown_outcomes(design)
  if (length(drawn) == 0L) return(values)
  total <- ifelse(is.na(design$sender), NA, 0)
  walk_forecast_paths(fit, design, function(part, rows) {
    own <- tie_means(fit, part, if (type == "score") type else "response")
    if (type == "score") own <- exp(own)
    total[rows] <<- total[rows] + own
  })
  on_scale <- switch(type, link = family_of(fit)$link, score = log, identity)
  replace(values, drawn, on_scale(total[drawn] / forecast_paths))
}

# The groups x node-periods `membership`, with the mean over the paths where it depends on them.
memberships_in_turn <- function(fit, design, membership) {
  if (length(lagged_nodes(design)) == 0L || length(after_unknown_outcomes(design)) == 0L) {
    return(membership)
  }
  total <- 0 * membership
  walk_forecast_paths(fit, design, function(part, rows) {
    at <- which(design$period == design$period[[design$sender[[rows[[1L]]]]]])
    total[, at] <<- total[, at] + matrix(ask_core("mm", fit, part), nrow(total))[, at]
  })
  later <- which(colSums(total) > 0)
  membership[, later] <- total[, later] / forecast_paths
  membership
}

# Ties are drawn only for the pairs of the new data, so a degree misses those that they leave out.
check_pairs_to_draw <- function(past, recipes) {
  step <- past$units$step
  drawn <- unique(step[past$unknown & step < max(step)])
  lookups <- all_lookups(recipes)
  sums_outcome <- vapply(lookups, function(lookup) {
    lookup$kind == "degree" && any(lookup$reads$column %in% past$drawn)
  }, NA)
  if (length(drawn) == 0L || !any(sums_outcome)) return(invisible())
  panel <- past$history$panels$dyad
  pairs_per_node <- function(step) {
    rows <- rows_at_steps(panel, step)
    pairs <- union_of_units(list(slice_units(panel, rows)), panel$directed)
    n_pairs <- sum(panel[["weight"]][rows] %||% length(pairs$step), na.rm = TRUE)
    n_pairs / length(unique(unlist(pairs$ends)))
  }
  last <- max(panel$present$step)
  nodes <- panel$present$ends[[1L]][panel$present$step == last]
  usual <- if (panel$lists_every_tie) {
    count_pairs(rep(1L, length(nodes)), panel$directed,
                node_modes(panel$keys, nodes)) / length(nodes)
  } else {
    pairs_per_node(last)
  }
  if (!any(vapply(drawn, pairs_per_node, 1) < usual / 2, na.rm = TRUE)) return(invisible())
  abort_input(c(
    "{.arg new.data.dyad} has far fewer pairs for each node than the fit's last period.",
    x = "{.fn degree} would count only the ties that are drawn for those pairs.",
    i = "Give a row for every pair in each period before the last."
  ), "dynmmsbm_error_history")
}

# The `formulas` are asked about these `steps`, and there are dyads to draw in those `listed`.
check_periods_to_draw <- function(recipes, history, steps, listed = steps,
                                  formulas = names(recipes)) {
  reads <- unlist(lapply(unname(recipes[formulas]), variable_reads, "dyad"), recursive = FALSE)
  for (name in unlist(lagged_variables(recipes)[formulas])) {
    own <- reads[[name]]
    needed <- outer(steps, own$steps[own$column %in% drawn_columns(recipes$dyad)], `-`)
    if (all(needed <= length(history$timeline$keys) | needed %in% c(listed, NA))) next
    abort_input(c(
      "{.field {name}} needs the outcomes of a period that has no dyads.",
      i = "Give {.arg new.data.dyad} rows for every period since the fit's last. Their outcomes may
           be left out."
    ), "dynmmsbm_error_history")
  }
}
