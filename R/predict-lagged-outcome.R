# With a lagged outcome each period's ties depend on the last one's, so a forecast averages over
# histories that are drawn in turn: see R/predict-walk.R.

# How many histories a forecast averages over, where it needs outcomes that are not known.
forecast_paths <- 200L

# What the panel of dyads must know of the outcome, with a one-row table that is a `non_tie`.
describe_outcomes <- function(spec, table, job) {
  about <- list(is_sample = !is.null(job$weights), lists_every_tie = job$absent == "zero")
  if (is.null(spec$response) || !is_outcome_in_row(spec)) return(about)
  y <- row_outcomes(spec, table)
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
    if (length(recipe$lookups) == 0L) return(character())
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

# The rows of a design whose history holds an outcome that is not known.
after_unknown_outcomes <- function(design) {
  memory <- design$memory
  step <- memory$units$step
  memory$rows[step > min(step[memory$unknown], Inf)]
}

# Calls `visit(fit, part, rows)` for each period after an unknown outcome, in each of the paths.
walk_forecast_paths <- function(fit, design, visit) {
  memory <- design$memory
  step <- memory$units$step
  first <- min(step[memory$unknown])
  design$sender[memory$rows[step < first]] <- NA
  if (anyNA(design[["trials"]][memory$rows[memory$unknown & step < max(step)]])) {
    abort_unknown_trials(fit)
  }
  is_later <- seq_along(design$sender) %in% memory$rows[step > first]
  # Each of the fit's components has its share of the paths.
  components <- 1L + findInterval(stats::ppoints(forecast_paths), cumsum(mixture_weights(fit)))
  walker <- component_asker(fit, design, function(fit, design) {
    draw_nodes <- node_sampler(fit, design)
    walk <- period_walker(fit, design, memory$unknown)
    visit_later <- function(part, rows) if (is_later[[rows[[1L]]]]) visit(fit, part, rows)
    function() walk(draw_nodes(), visit_later)
  })
  paths <- cli::cli_progress_along(components, "Forecasting in turn")
  # Formulas are evaluated in this locale, and to set it for each would take a tenth of the time.
  withr::local_collate("C")
  withr::with_seed(fit$seed, for (path in paths) {
    if (!duplicated(components)[[path]]) walk <- walker(components[[path]])
    walk()
  })
}

# The `values` of this `type`, with those of such rows replaced by their means over the paths.
forecast_in_turn <- function(fit, design, type, values) {
  drawn <- after_unknown_outcomes(design)
  if (length(drawn) == 0L) return(values)
  total <- ifelse(is.na(design$sender), NA, 0)
  walk_forecast_paths(fit, design, function(fit, part, rows) {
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
  walk_forecast_paths(fit, design, function(fit, part, rows) {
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
