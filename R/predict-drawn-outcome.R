# How a drawn outcome enters the history. Terms read raw columns, and a draw is of the outcome,
# which may be a transform of them. A term that holds the same transform is made to read the outcome
# itself. For any other, the transform must be undone.

outcome_column <- "(outcome)"

# The columns that a new outcome changes: not its trials, nor covariates of its own period.
drawn_columns <- function(recipe) {
  given <- all.vars(trial_total(recipe$response))
  if (length(recipe$response_columns) > 1L) {
    given <- c(given, required_columns(list(recipe), "dyad"))
  }
  drawn <- setdiff(recipe$response_columns, given)
  if (length(drawn) > 0L) drawn else recipe$response_columns
}

# The fit's `recipes` and the `history` for a walk through the periods, with the `drawn` columns.
# `columns(y, trials, rows)` gives the columns of the history that outcomes `y` stand for.
outcome_writer <- function(fit, history) {
  recipes <- all_recipes(fit$blueprint)
  dyad <- recipes$dyad
  drawn <- drawn_columns(dyad)
  response <- lagged_response(recipes)
  scope <- restore_scope(dyad$scope)
  if (!rlang::is_symbol(response, drawn) && !has_trials(fit)) {
    recipes <- lapply(recipes, reading_outcome, response)
  }
  reads <- vctrs::vec_rbind(!!!unname(unlist(lapply(recipes, variable_reads, "dyad"), FALSE)))
  needed <- intersect(c(outcome_column, drawn), reads$column[reads$steps > 0L])
  columns_of <- function(history, rows = seq_along(history$panels$dyad$step)) {
    panel <- history$panels$dyad
    table <- slice_table(panel$table, rows)
    if (!outcome_column %in% needed) return(table$columns)
    table <- plan_table(term_reader(dyad, history), list(response), table, panel_units(panel, rows))
    replace(table()$columns, outcome_column,
            list(compute_variable(response, table(), scope, outcome_name(fit$forms))))
  }
  fitted <- columns_of(new_history(recipes), match(fit$blueprint$rows, dyad$history$table$rows))
  writers <- lapply(rlang::set_names(needed), function(name) {
    column_writer(fit, name, response, fitted, scope) %||%
      abort_unwritable(fit, unlist(lapply(unname(recipes), variables_reading, "dyad", name)))
  })
  given <- history$panels$dyad$table$columns[setdiff(dyad$response_columns, drawn)]
  columns <- function(y, trials = NULL, rows = NULL) {
    lapply(writers, function(write) write(y, trials, lapply(given, slice_column, rows)))
  }
  if (outcome_column %in% needed) {
    history$panels$dyad$table$columns[outcome_column] <- columns_of(history)[outcome_column]
    if (!is.null(history$panels$dyad[["non_tie"]])) {
      history$panels$dyad$non_tie$columns[outcome_column] <- columns(0)[outcome_column]
    }
  }
  list(recipes = recipes, history = history, drawn = needed, columns = columns)
}

# The outcome's expression. A term that has it too knows what was learnt, as the centre of scale().
lagged_response <- function(recipes) {
  response <- bare_expression(recipes$dyad$response_call)
  is_same <- function(lookup) lookup$from == "dyad" && lookup$argument == variable_name(response)
  (if (is.call(response)) Find(is_same, all_lookups(recipes))$call) %||% response
}

# The `recipe`, with the outcome's own column wherever its terms compute the `response`.
reading_outcome <- function(recipe, response) {
  if (length(recipe$lookups) == 0L) return(recipe)
  state <- list2env(list(recipe = recipe, response = response, lookups = recipe$lookups))
  rewrite <- function(expr) {
    for (path in find_parts(expr, function(part) !is.null(stand_in(part, state)))) {
      expr <- replace_part(expr, path, stand_in(part_at(expr, path), state))
    }
    expr
  }
  for (name in names(recipe$lookups)) {
    lookup <- recipe$lookups[[name]]
    keep_lookup(state, name, lookup,
                if (lookup$from == "dyad") rewrite(lookup$call) else lookup$call)
  }
  for (name in if (recipe$level == "dyad") names(recipe$calls)) {
    call <- recipe$calls[[name]] <- rewrite(recipe$calls[[name]])
    examples <- recipe$categories[[name]]$examples
    if (length(examples) == 0L) next
    used <- rlang::set_names(intersect(all.vars(call), c(names(examples), names(state$lookups))))
    recipe$categories[[name]]$examples <- lapply(used, function(own) {
      examples[[own]] %||% state$lookups[[own]]$value(examples)
    })
  }
  replace(recipe, "lookups", list(state$lookups))
}

# The name of what has the value of `expr`, or NULL: the outcome's column, or a new lookup of it, so
# that log(lag(x)) becomes lag(log(x)).
stand_in <- function(expr, state) {
  if (identical(expr, state$response)) return(as.name(outcome_column))
  recipe <- state$recipe
  name <- intersect(all.vars(expr), c(names(recipe$lookups), columns_read(recipe, "dyad")))
  lookup <- if (is.call(expr) && length(name) == 1L) recipe$lookups[[name]]
  if (!isTRUE(lookup$kind %in% c("lag", "reverse") & lookup$level == "dyad")) return(NULL)
  as_lookup <- function(value) rlang::set_names(list(value), name)
  inner <- stand_in(do.call(substitute, list(expr, as_lookup(lookup$call))), state)
  if (is.null(inner)) return(NULL)
  lookup$value <- function(columns) eval(expr, columns, restore_scope(recipe$scope))
  lookup$default <- if (!is.null(lookup$default)) lookup$value(as_lookup(lookup$default))
  lookup$label <- variable_name(expr)
  lookup$value_labels <- NULL
  keep_lookup(state, lookup$label, lookup, inner)
  as.name(lookup$label)
}

keep_lookup <- function(state, name, lookup, call) {
  lookup$call <- call
  lookup$columns <- intersect(c(lookup$columns, outcome_column), all.vars(call))
  state$lookups[[name]] <- trace_lookup(lookup, state$lookups)
}

# A function of outcomes, their trials and the `given` columns that gives the column `name`, or
# NULL. It is accepted only if it gives back the column's `fitted` values.
column_writer <- function(fit, name, response, fitted, scope) {
  x <- fitted[[name]]
  seen <- which(!is.na(fit$Y))
  is_outcome <- name == outcome_column
  solve <- function(y, trials, given) {
    if (is_outcome) return(y)
    if (!rlang::is_call(response, "cbind", 2L)) return(undo(response, name, y, given, scope))
    successes <- count_successes(y, trials)
    undo(response[[2L]], name, successes, given, scope) %||%
      undo(response[[3L]], name, trials - successes, given, scope)
  }
  writers <- list(
    if (is.numeric(x)) solve,
    if (is.logical(x) && is_binary(fit)) function(y, ...) as.logical(y),
    # Such as "no" and "yes".
    if (is_binary(fit) && !has_trials(fit) && !has_shares(fit$Y)) {
      codes <- x[match(0:1, fit$Y)]
      function(y, ...) codes[y + 1L]
    }
  )
  given <- fitted[setdiff(names(fitted), drawn_columns(fit$blueprint$dyad))]
  Find(function(write) {
    written <- on_error(suppressWarnings(write(fit$Y, fit[["trials"]], given)), function(error) NA)
    isTRUE(all.equal(written[seen], x[seen], check.attributes = FALSE))
  }, Filter(Negate(is.null), writers))
}

# Each takes a function's value, and then its other argument. No amount has a negative root.
inverses <- list(
  log = function(y, base = exp(1)) base^y, log2 = function(y) 2^y, log10 = function(y) 10^y,
  log1p = expm1, exp = log, asinh = sinh, qlogis = stats::plogis, sqrt = function(y) pmax(y, 0)^2,
  `^` = function(y, power) pmax(y, 0)^(1 / power), `+` = `-`, `-` = `+`, `*` = `/`, `/` = `*`
)

# The column `name` at which `expr` is `y`, or NULL.
undo <- function(expr, name, y, given, scope) {
  expr <- bare_expression(expr)
  if (rlang::is_symbol(expr, name)) return(y)
  if (!rlang::is_call(expr, names(inverses))) return(NULL)
  operator <- rlang::call_name(expr)
  parts <- unname(as.list(expr)[-1L])
  at <- which(vapply(parts, function(part) name %in% all.vars(part), NA))
  if (length(at) != 1L) return(NULL)
  others <- lapply(parts[-at], eval, given, scope)
  y <- if (operator %in% c("-", "/") && at == length(parts)) {
    do.call(operator, c(others, list(y)))
  } else {
    do.call(inverses[[operator]], c(list(y), others))
  }
  undo(parts[[at]], name, y, given, scope)
}

abort_unwritable <- function(fit, terms, outcome = outcome_name(fit$forms)) {
  abort_input(c(
    "The periods cannot be drawn in turn: a drawn {.field {outcome}} does not say what
     {.field {terms}} would be in the next one.",
    i = if (!has_trials(fit)) {
      "Lag the outcome itself, as in {.code lag({outcome})}, or predict one period at a time."
    } else {
      "Give the successes a column of their own, and lag that."
    }
  ), "dynmmsbm_error_history")
}
