# With a lagged outcome each period's ties depend on the last one's, so periods are drawn in turn.

# How many histories a forecast averages over, where it needs outcomes that are not known.
forecast_paths <- 200L

# What the history of a dyad formula must know of the outcome: a one-row table that is a `non_tie`,
# and the raw values (`codes`) of a non-tie and a tie, if those are all that the outcome can be.
describe_outcomes <- function(spec, table, job) {
  about <- list(is_sample = !is.null(job$weights), lists_every_tie = job$absent == "zero")
  if (is.null(spec$response) || !identical(spec$response, spec$response_call)) return(about)
  y <- suppressMessages(read_spec_outcome(spec, table))$y
  table <- clean_categories(table, spec$columns)
  table$columns <- table$columns[spec$response_columns]
  codes <- if (is.symbol(spec$response) && is.numeric(table$columns[[1L]])) {
    rlang::set_names(list(0:1), spec$response_columns)
  } else if (vctrs::vec_unique_count(bare_data_frame(table$columns, length(y))[!is.na(y), ]) == 2) {
    slice_table(table, match(0:1, y))$columns
  }
  c(about, list(non_tie = if (0 %in% y) slice_table(table, match(0, y)), codes = codes))
}

# The variables of a recipe that read the outcome of an earlier period.
lagged_variables <- function(recipe) {
  if (length(recipe[["shifts"]]) == 0L) return(character())
  names(Filter(function(call) {
    any(steps_back(call, recipe$response_columns, recipe$shifts) > 0)
  }, recipe$calls))
}

with_outcomes <- function(panel, recipe, rows, y) {
  for (name in intersect(names(recipe$history$codes), recipe$columns)) {
    panel$table$columns[[name]][rows] <- recipe$history$codes[[name]][y + 1L]
  }
  panel
}

# Which `rows` of a panel lie after the fit with an `unknown` outcome. They hold a non-tie until
# they are drawn.
mark_unknown_outcomes <- function(recipe, panel, rows) {
  columns <- intersect(names(recipe$history$codes), recipe$columns)
  unknown <- panel$step[rows] > length(recipe$history$timeline$keys) &
    incomplete_rows(slice_table(panel$table, rows)$columns[columns], length(rows))
  list(panel = with_outcomes(panel, recipe, rows[unknown], 0L), unknown = unknown)
}

# What is needed to compute the `dyads`' predictors anew from other outcomes: a `panel`, the dyads'
# places `at` it and `rows` in the design, their `frame`, and which have an `unknown` outcome.
outcome_memory <- function(fit, dyads) {
  recipe <- fit$blueprint$dyad
  if (length(lagged_variables(recipe)) == 0L) return(NULL)
  past <- dyads[["past"]]
  at <- seq_along(dyads$table$rows)
  if (is.null(past)) at <- match(fit$blueprint$rows, recipe$history$table$rows)
  list(panel = past$panel %||% recipe$history, at = at, rows = dyads$table$rows,
       frame = dyads$frame, unknown = past$unknown %||% logical(length(at)))
}

# Goes through the periods of a design in order. `draw(part, rows)` gets the design of a period's
# `rows`, given the outcomes so far, and returns theirs. Those that are `open` enter the history.
walk_periods <- function(fit, design, open, draw) {
  recipe <- fit$blueprint$dyad
  memory <- design$memory
  panel <- memory$panel
  scope <- restore_scope(recipe$scope)
  variables <- lagged_variables(recipe)
  for (name in intersect(variables, recipe$pooled)) abort_pooled(name)
  reach <- sum(abs(vapply(recipe$shifts, `[[`, 1, "steps")))
  usable <- which(!is.na(design$sender[memory$rows]))
  for (own in split(usable, panel$step[memory$at[usable]])) {
    near <- which(abs(panel$step - panel$step[[memory$at[[own[[1L]]]]]]) <= reach)
    table <- apply_shifts(recipe, slice_panel(panel, near), scope)$table
    table <- slice_table(table, match(memory$at[own], near))
    frame <- lapply(memory$frame, slice_column, own)
    frame[variables] <- new_variables(recipe, table, variables, scope)
    rows <- memory$rows[own]
    y <- draw(list(
      sender = design$sender[rows], receiver = design$receiver[rows],
      d = predictor_matrix(predictor_columns(recipe, frame, table, keep_intercept = FALSE)),
      offset = frame_offset(recipe, frame)
    ), rows)
    panel <- with_outcomes(panel, recipe, memory$at[own][open[own]], y[open[own]])
  }
}

# As draw_outcomes().
draw_in_turn <- function(fit, design, memberships) {
  ties <- rep(NA_integer_, length(design$sender))
  walk_periods(fit, design, rep(TRUE, length(design$memory$at)), function(part, rows) {
    ties[rows] <<- draw_outcomes(fit, part, memberships)
  })
  ties
}

can_draw_in_turn <- function(fit, design) {
  if (is.null(design$memory)) return(FALSE)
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
  step <- memory$panel$step[memory$at]
  memory$rows[step > min(step[memory$unknown], Inf)]
}

# The probabilities of those rows, and NA for the others.
forecast_in_turn <- function(fit, design) {
  memory <- design$memory
  drawn <- after_unknown_outcomes(design)
  if (length(drawn) == 0L) return(NULL)
  step <- memory$panel$step[memory$at]
  design$sender[memory$rows[step < min(step[memory$unknown])]] <- NA
  draw_memberships <- membership_sampler(fit, design)
  total <- numeric(length(design$sender))
  nodes <- list(x = design$x, period = design$period, known = design$known)
  paths <- cli::cli_progress_along(seq_len(forecast_paths), "Forecasting in turn")
  withr::with_seed(fit$seed, for (path in paths) {
    memberships <- draw_memberships()
    walk_periods(fit, design, memory$unknown, function(part, rows) {
      total[rows] <<- total[rows] + tie_means(fit, c(part, nodes), "response")
      draw_outcomes(fit, part, memberships)
    })
  })
  later <- seq_along(total) %in% drawn & !is.na(design$sender)
  ifelse(later, total / forecast_paths, NA)
}
