# With a lagged outcome each period's ties depend on the last one's, so periods are drawn in turn.

# How many histories a forecast averages over, where it needs outcomes that are not known.
forecast_paths <- 200L

# What the panel of dyads must know of the outcome: a one-row table that is a `non_tie`, and the raw
# values (`codes`) of a non-tie and a tie, if those are all that the outcome can be. A count or an
# amount has them only if it is a bare column, whose raw values are then the outcomes: it
# `is_valued`.
describe_outcomes <- function(spec, table, job) {
  about <- list(is_sample = !is.null(job$weights), lists_every_tie = job$absent == "zero")
  if (is.null(spec$response) || !identical(spec$response, spec$response_call)) return(about)
  y <- suppressMessages(read_spec_outcome(spec, table))$y
  table <- clean_categories(table, spec$response_columns)
  table$columns <- table$columns[spec$response_columns]
  codes <- if (is_binary(spec) || (is.symbol(spec$response) && is.numeric(table$columns[[1L]]))) {
    outcome_codes(table, y, is.symbol(spec$response))
  }
  about$is_valued <- if (!is_binary(spec)) TRUE
  non_tie <- if (0 %in% y) slice_table(table, match(0, y))
  # An edge list need not have a zero.
  if (is.null(non_tie) && !is.null(codes)) non_tie <- list(columns = lapply(codes, `[`, 1L))
  c(about, list(non_tie = non_tie, codes = codes))
}

outcome_codes <- function(table, y, is_bare) {
  raw <- table$columns[[1L]]
  if (is_bare && (is.numeric(raw) || is.logical(raw))) {
    rlang::set_names(list(if (is.logical(raw)) c(FALSE, TRUE) else 0:1), names(table$columns))
  } else if (vctrs::vec_unique_count(bare_data_frame(table$columns, length(y))[!is.na(y), ]) == 2) {
    slice_table(table, match(0:1, y))$columns
  }
}

# For each formula, the variables that read the outcome of an earlier period.
lagged_variables <- function(blueprint) {
  lapply(all_recipes(blueprint), function(recipe) {
    if (length(recipe[["lookups"]]) == 0L) return(character())
    as.character(names(Filter(function(reads) {
      any(reads$column %in% blueprint$dyad$response_columns & reads$steps > 0L)
    }, variable_reads(recipe, "dyad"))))
  })
}

outcome_columns <- function(history) {
  panel <- history$panels$dyad
  intersect(names(panel[["codes"]]), names(panel$table$columns))
}

raw_outcomes <- function(panel, y) {
  lapply(panel$codes, function(codes) if (isTRUE(panel[["is_valued"]])) y else codes[y + 1L])
}

with_outcomes <- function(history, rows, y) {
  for (name in outcome_columns(history)) {
    history$panels$dyad$table$columns[[name]][rows] <- raw_outcomes(history$panels$dyad, y)[[name]]
  }
  history$n_draws <- history[["n_draws"]] + 1L
  history
}

# A history that with_outcomes() changes in place, so that plans see what is `drawn`.
open_history <- function(history) {
  history[c("drawn", "n_draws")] <- list(outcome_columns(history), 0L)
  list2env(history)
}

# Notes the dyads that lie after the fit with an `unknown` outcome. They hold a non-tie until they
# are drawn.
mark_unknown_outcomes <- function(past) {
  past$unknown <- past$units$step > length(past$history$timeline$keys)
  if (!any(past$unknown)) return(past)
  outcomes <- dyad_table(past)$columns[outcome_columns(past$history)]
  past$unknown <- past$unknown & incomplete_rows(outcomes, length(past$unknown))
  past$history <- with_outcomes(past$history, past$units$rows[past$unknown], 0L)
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
    frame <- replace(observed, variables, lagged())
    columns <- predictor_columns(recipe, frame, table, keep_intercept = recipe$level == "node")
    list(matrix = predictor_matrix(columns), offset = frame_offset(recipe, frame))
  }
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
    if (anyNA(x)) {
      abort_input(c("{.field {unlist(memory$variables[-1L])}} cannot be computed from the drawn
                     ties.",
                    i = "Use a transform that has a value for every degree."),
                  "dynmmsbm_error_covariate")
    }
    x
  }
}

# A function that goes through the periods of a design in order, given a draw of the `nodes`, and
# returns the ties that it draws. Those that are `open` enter the history. `visit(part, rows)` sees
# the design of each period's `rows`, given the outcomes so far.
period_walker <- function(fit, design, open) {
  memory <- design$memory
  usable <- which(!is.na(design$sender[memory$rows]))
  # Filled in, the open rows are the ones that lookups find.
  history <- open_history(memory$history)
  with_outcomes(history, memory$units$rows[usable[open[usable]]], 0L)
  readers <- lapply(all_recipes(fit$blueprint), term_reader, history)
  dyads <- list(frame = memory$frame, table = dyad_table(memory), units = memory$units)
  lagged <- lagged_nodes(design)
  periods <- lapply(split(usable, memory$units$step[usable]), function(own) {
    nodes <- lagged[memory$nodes$units$step[lagged] == memory$units$step[[own[[1L]]]]]
    list(rows = memory$rows[own], open = open[own], at = memory$units$rows[own][open[own]],
         predictors = plan_predictors(readers$dyad, memory$variables$dyad, dyads, own),
         nodes = nodes, x = if (length(nodes) > 0L) plan_memberships(readers[-1L], memory, nodes))
  })
  function(nodes, visit = function(part, rows) NULL) {
    force(nodes)
    ties <- rep(NA_integer_, length(design$sender))
    x <- design$x
    for (period in periods) {
      if (length(period$nodes) > 0L) {
        x[period$nodes, ] <- period$x(x)
        nodes <- redraw_memberships(fit, nodes, x, design, period$nodes)
      }
      rows <- period$rows
      predictors <- period$predictors()
      part <- list(sender = design$sender[rows], receiver = design$receiver[rows],
                   d = predictors$matrix, offset = predictors$offset)
      visit(c(part, list(x = x, y = design$y[rows], known = design$known),
              design[intersect(c("period", "mode"), names(design))],
              node_effects_of(nodes)), rows)
      ties[rows] <- draw_outcomes(fit, part, nodes)
      with_outcomes(history, period$at, ties[rows][period$open])
    }
    ties
  }
}

# The same for every pair of an edge list. Its rows are drawn too, so plans cannot be reused.
edge_list_walker <- function(fit, design) {
  memory <- design$memory
  recipes <- all_recipes(fit$blueprint)[-1L]
  step <- memory$nodes$units$step
  node <- memory$nodes$units$ends[[1L]]
  panel <- memory$history$panels$dyad
  unfitted <- which(!panel$step %in% step)
  panel$table <- slice_table(panel$table, unfitted)
  panel[c("ends", "step")] <- slice_units(panel, unfitted)[c("ends", "step")]
  function(nodes) {
    history <- memory$history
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
      table <- list(columns = raw_outcomes(panel, y), rows = rep(NA, length(y)), arg = "data.dyad")
      ends <- list(node[drawn$sender], node[drawn$receiver])
      panel <- join_panels(list(table = table, ends = ends, step = step[drawn$sender]), panel)
    }
    ties
  }
}

can_draw_in_turn <- function(fit, design) {
  if (length(design$memory$variables$dyad) + length(lagged_nodes(design)) == 0L) return(FALSE)
  if (!is.null(fit$blueprint$dyad$history$codes)) return(TRUE)
  warn_fit(c(
    "Each period is drawn given the observed earlier ones, not the drawn ones.",
    i = "A drawn tie does not say what {.field {fit$blueprint$dyad$response_columns}} would be.
         Make the outcome a column of its own, and lag that."
  ), "dynmmsbm_warning_history")
  FALSE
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

# The predictions of those rows, and NA for the others.
forecast_in_turn <- function(fit, design, type) {
  drawn <- after_unknown_outcomes(design)
  if (length(drawn) == 0L) return(NULL)
  total <- numeric(length(design$sender))
  walk_forecast_paths(fit, design, function(part, rows) {
    own <- tie_means(fit, part, if (type == "score") type else "response")
    if (type == "score") own <- exp(own)
    total[rows] <<- total[rows] + own
  })
  later <- seq_along(total) %in% drawn & !is.na(design$sender)
  on_scale <- switch(type, link = family_of(fit)$link, score = log, identity)
  on_scale(ifelse(later, total / forecast_paths, NA))
}

# The groups x node-periods `membership`, with the mean over the paths where it depends on them.
memberships_in_turn <- function(fit, design, membership) {
  if (length(lagged_nodes(design)) == 0L || length(after_unknown_outcomes(design)) == 0L) {
    return(membership)
  }
  total <- 0 * membership
  walk_forecast_paths(fit, design, function(part, rows) {
    at <- which(design$period == design$period[[part$sender[[1L]]]])
    total[, at] <<- total[, at] + matrix(ask_core("mm", fit, part), nrow(total))[, at]
  })
  later <- which(colSums(total) > 0)
  membership[, later] <- total[, later] / forecast_paths
  membership
}

# Ties are drawn only for the pairs of the new data, so a degree misses those that they leave out.
warn_of_few_pairs <- function(fit, past) {
  step <- past$units$step
  drawn <- unique(step[past$unknown & step < max(step)])
  lookups <- all_lookups(fit$blueprint)
  sums_outcome <- vapply(lookups, function(lookup) {
    lookup$kind == "degree" && any(lookup$reads$column %in% outcome_columns(past$history))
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
  warn_fit(c(
    "{.arg new.data.dyad} has far fewer pairs for each node than the fit's last period.",
    x = "{.fn degree} counts only the ties that are drawn for those pairs.",
    i = "Give a row for every pair in each period before the last."
  ), "dynmmsbm_warning_history")
}
