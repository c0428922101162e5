# The design of new data, or of the fit's own rows, read by the fit's blueprint.

# Per dyad row: `sender`, `receiver`, `d`, `offset`, `y`. Per node-period: see
# node_prediction(). A row that cannot be predicted (it is empty, or misses a covariate
# for which the fit has no indicator) keeps its place, with `sender` and `receiver` NA.
# With a lagged outcome there is also a `memory`: see outcome_memory().
prediction_design <- function(fit, new.data.dyad = NULL, new.data.monad = NULL, forecast = FALSE,
                              call = rlang::caller_env()) {
  fit <- join_modes(fit)
  with_user_call(call, {
    nodes <- read_new_nodes(fit, new.data.monad, new.data.dyad)
    dyads <- if (is.null(new.data.dyad)) {
      own_dyads(fit)
    } else if (is.null(new.data.monad) && was_deleted_from(fit, new.data.dyad)) {
      dyads_as_given(fit)
    } else {
      read_new_dyads(fit, new.data.dyad, nodes$by_number, forecast)
    }
    past <- recall(fit, dyads, nodes$rows)
    dyads$frame <- recalled_dyad_frame(fit, dyads, past, given_modes(nodes$rows))
    node_part <- node_prediction(fit, nodes$rows, dyads$index, dyads$keys, dyads$timeline, past)
    rows <- dyad_prediction(fit, dyads, node_part$kept)
    rows$trials <- design_trials(fit, new.data.dyad, rows$sender)
    c(rows, node_part$design, list(memory = outcome_memory(fit, dyads, node_part$source, past)))
  })
}

# What listwise deletion left out of the fit's own table may hold nodes and levels that the fit
# has never seen, and would refuse in new data.
was_deleted_from <- function(fit, data) {
  saved <- saved_table(fit, "data.dyad")
  identical(fit$control$missing, "listwise deletion") && isTRUE(nrow(saved) > length(fit$Y)) &&
    length(changed_columns(saved, data)) == 0L
}

dyads_as_given <- function(fit) {
  dyads <- own_dyads(fit)
  dyads$table$rows <- fit$blueprint$rows
  dyads$spread <- suppressMessages(fit_rows_of(fit, saved_table(fit, "data.dyad"), "data.dyad"))
  dyads
}

# The per-node-period half alone, for every row of `new.data.monad`.
node_prediction_design <- function(fit, new.data.monad, forecast = FALSE,
                                   call = rlang::caller_env()) {
  fit <- join_modes(fit)
  with_user_call(call, {
    nodes <- read_new_nodes(fit, new.data.monad, has_dyads = FALSE)$rows
    periods <- listed_periods(nodes)
    timeline <- extend_timeline(fit$blueprint$timeline, periods, forecast, "new.data.monad")
    keys <- sort_ids(listed_keys(nodes))
    codes <- sort(unique(listed_node_periods(nodes, keys, timeline$keys)))
    past <- recall(fit, NULL, nodes, timeline, periods)
    recipes <- all_recipes(fit$blueprint)
    check_periods_to_draw(recipes, past$history, past$steps, NULL, names(recipes)[-1L])
    node_prediction(fit, nodes, split_codes(codes, length(keys)), keys, timeline, past)$design
  })
}

# Each table must have what its formula uses of it, and what that of the dyads does if it
# `has_dyads`.
read_new_nodes <- function(fit, data, dyad_data = NULL, has_dyads = TRUE) {
  blueprint <- fit$blueprint
  if (!is.null(dyad_data)) check_data_frame(dyad_data, "new.data.dyad")
  tables <- require_node_tables(data, "new.data.monad", length(fit$n_blocks))
  by_number <- reads_ids_as_numbers(fit, dyad_data, tables)
  recipes <- all_recipes(blueprint)
  columns <- function(mode) {
    using <- recipes[c(if (has_dyads) "dyad", node_formulas[[mode]])]
    for (recipe in using) check_same_labels(tables[[mode]], "new.data.monad", recipe, "node")
    intersect(new_columns(using, "node", tables[[mode]]), node_table_columns(recipes, mode))
  }
  list(rows = read_node_rows(tables, "new.data.monad", fit$forms, recipes, by_number,
                             blueprint$timeline$values, columns), by_number = by_number)
}

# For each mode. Text IDs such as "007" must go on matching the fit's, so the fit's keys have a say.
reads_ids_as_numbers <- function(fit, dyads, tables = as_modes(NULL, length(fit$n_blocks))) {
  keys <- unique(fit$blueprint$node_keys)
  fit$blueprint$by_number | unlist(Map(function(columns, mode) {
    own <- plain_keys(keys[key_modes(keys) == mode])
    any_numeric(columns) && identical(id_keys(own, TRUE), own)
  }, id_columns(dyads, tables, fit$forms), seq_along(tables)))
}

new_columns <- function(recipes, level, data) {
  union(required_columns(recipes, level), intersect(table_columns(recipes, level), names(data)))
}

own_dyads <- function(fit) {
  blueprint <- fit$blueprint
  keys <- unique(blueprint$node_keys)
  ends <- fit_ends(fit)
  list(
    table = list(rows = seq_along(fit$Y), arg = "data.dyad"), n = length(fit$Y), y = fit$Y,
    frame = as.list(fit$dyadic.data)[names(blueprint$dyad$calls)],
    keys = keys, timeline = blueprint$timeline,
    index = list(node = match(blueprint$node_keys, keys), period = blueprint$node_period,
                 sender = ends[, 1L], receiver = ends[, 2L])
  )
}

read_new_dyads <- function(fit, data, by_number, forecast) {
  blueprint <- fit$blueprint
  forms <- fit$forms
  recipes <- all_recipes(blueprint)
  recipe <- recipes$dyad
  has_outcome <- !is.null(recipe$response) && all(recipe$response_columns %in% names(data))
  table <- input_table(data, "new.data.dyad", c(forms$senderID, forms$receiverID, forms$timeID),
                       c(new_columns(recipes, "dyad", data),
                         if (has_outcome) recipe$response_columns))
  for (each in recipes) check_same_labels(data, "new.data.dyad", each, "dyad")
  table <- attach_labels(table, recipe)
  periods <- read_periods(table, forms$timeID, blueprint$timeline$values)
  timeline <- extend_timeline(blueprint$timeline, periods, forecast, "new.data.dyad")
  dyads <- read_dyad_ids(table, forms, by_number)
  dyads$period <- look_up(match_periods(periods$keys, timeline$keys), periods$index)
  # The fit left self-pairs out, so nothing in them may stop a prediction.
  self <- which(dyads$sender == dyads$receiver)
  if (length(self) == length(table$rows)) {
    abort_input("Every row of {.arg new.data.dyad} pairs a node with itself.",
                "dynmmsbm_error_table")
  }
  if (length(self) > 0L) dyads <- slice_dyads(dyads, -self)
  if (has_outcome) dyads <- with_event_totals(dyads, fit, recipe)
  # An outcome that is itself looked up is known only from the fit's own table.
  is_looked_up <- length(inner_lookups(recipe$response_call, recipe$lookups)) > 0L
  outcome <- if (has_outcome && !is_looked_up) {
    read_spec_outcome(recipe, dyads$table, blueprint$outcome_levels)
  }
  if (!is.null(recipe[["history"]][["weight"]]) && isTRUE(forms$weights %in% names(data))) {
    dyads$weight <- read_weights(forms$weights, data, dyads$table, NA)
  }
  list(table = dyads$table, n = nrow(data), keys = dyads$keys, timeline = timeline, y = outcome$y,
       index = index_node_periods(dyads), given = dyads, periods = periods)
}

# `kept` are the node-periods of the index that have all the covariates they need.
dyad_prediction <- function(fit, dyads, kept) {
  recipe <- fit$blueprint$dyad
  d <- predictor_matrix(predictor_columns(recipe, dyads$frame, dyads$table, keep_intercept = FALSE))
  rows <- list(sender = dyads$index$sender, receiver = dyads$index$receiver, d = d,
               offset = frame_offset(recipe, dyads$frame), y = dyads$y)
  if (length(kept) < length(dyads$index$node)) {
    rows[c("sender", "receiver")] <- lapply(rows[c("sender", "receiver")], match, kept)
  }
  needed <- rows[c("sender", "receiver", "d", "offset")]
  if (any(vapply(needed, anyNA, NA))) {
    lost <- incomplete_rows(needed, nrow(d))
    rows$sender[lost] <- rows$receiver[lost] <- NA
    inform_unpredictable(recipe, dyads$frame, dyads$table)
  }
  if (nrow(d) == dyads$n && is.null(dyads$spread)) return(rows)
  lapply(rows, slice_column, dyads$spread %||% match(seq_len(dyads$n), dyads$table$rows))
}

# The `design` has, per node-period, `x`, `node`, `period`, any `mode`, `label` and `fitted` (its
# column in the joined MixedMembership, or NA); and `periods`, by index. In a mode without new
# `nodes`, the memberships that were fitted to ties are `known`, and all others are NA. With
# lookups, `source` has the `units`, and for each of the `modes` what its `x` came from. See also
# node_effect_design().
node_prediction <- function(fit, nodes, index, keys, timeline, past) {
  blueprint <- fit$blueprint
  node <- keys[index$node]
  check_new_ids(keys, unique(blueprint$node_keys), listed_keys(nodes))
  own <- pair_code(match(blueprint$node_keys, keys), blueprint$node_period, length(keys))
  design <- list(node = node, period = index$period,
                 label = node_period_labels(node, timeline$keys[index$period]),
                 fitted = match(pair_code(index$node, index$period, length(keys)), own))
  design$mode <- if (is_two_mode(fit)) key_modes(node)
  has_units <- has_lookups(all_recipes(blueprint)[-1L])
  units <- if (has_units) node_units(past$history, node, past$steps[index$period])
  modes <- Map(function(nodes, index, mode) {
    mode_prediction(fit, mode, nodes, c(index, list(keys = keys, periods = timeline$keys)),
                    lapply(design, `[`, index$at), past)
  }, nodes, index_by_mode(index, keys, length(nodes)), seq_along(nodes))
  x <- join_columns(lapply(modes, `[[`, "x"), lapply(modes, `[[`, "at"))
  kept <- which(!incomplete_rows(list(x), nrow(x)))
  design <- c(lapply(c(list(x = x), design), slice_column, kept), list(periods = timeline$values))
  is_new <- given_modes(nodes)[design[["mode"]] %||% 1L]
  design["known"] <- list(if (!all(is_new)) {
    unname(fit$MixedMembership)[, replace(design$fitted, is_new, NA), drop = FALSE]
  })
  design <- c(design, node_effect_design(fit, fitted_nodes(blueprint), design))
  source <- if (has_units) {
    list(units = slice_units(units, kept), modes = lapply(modes, function(own) {
      rows <- which(own$at %in% kept)
      list(frame = lapply(own$frame, slice_column, rows), table = slice_table(own$table, rows),
           units = slice_units(units, own$at[rows]), at = match(own$at[rows], kept))
    }))
  }
  list(design = design, kept = kept, source = source)
}

# One mode's `x`, with its `frame` and `table`. `rows` are its part of the design, which lies `at`
# these places of the index.
mode_prediction <- function(fit, mode, nodes, index, rows, past) {
  blueprint <- mode_blueprint(fit$blueprint, mode)
  recipe <- blueprint$node
  if (length(index$at) == 0L) {
    columns <- names(blueprint$node_scaling$scale)
    return(list(x = matrix(0, 0L, length(columns), dimnames = list(NULL, columns)), at = integer()))
  }
  units <- if (length(recipe$lookups) > 0L) {
    node_units(past$history, rows$node, past$steps[rows$period])
  }
  if (is.null(nodes)) {
    in_mode <- by_mode_rows(fit$blueprint[["node_mode"]], length(blueprint$node_keys))[[mode]]
    table <- list(rows = own_node_rows(blueprint, rows$node, rows$label,
                                       match(rows$fitted, in_mode)),
                  arg = "data.monad")
    frame <- as_modes(fit$monadic.data, length(fit$n_blocks))[[mode]]
    frame <- lapply(as.list(frame)[names(recipe$calls)], slice_column, table$rows)
    variables <- if (!is.null(units) && past$is_new) variables_reading(recipe, "dyad")
    if (!is.null(units)) {
      table$columns <- lapply(blueprint$node_columns[recipe$columns], slice_column, table$rows)
    }
  } else {
    given <- intersect(node_table_columns(all_recipes(fit$blueprint), mode),
                       names(nodes$table$columns))
    table <- match_node_rows(nodes, index, index$keys, index$periods, given,
                             mode_forms(fit$forms, mode))
    frame <- if (is.null(units)) new_frame(recipe, clean_categories(table, recipe$columns))
    variables <- names(recipe$calls)
  }
  if (!is.null(units)) {
    table <- conform_table(table, recipe$columns, recipe$prototypes)
    frame <- recalled_frame(recipe, variables, frame, table, units, past)
  }
  x <- predictor_matrix(predictor_columns(recipe, frame, table, keep_intercept = TRUE))
  inform_unpredictable(recipe, frame, table)
  list(x = x, frame = frame, table = table, at = index$at)
}

# Without a new node table, the covariates are the fit's: from any period if they never change.
own_node_rows <- function(blueprint, node, label, fitted) {
  any_period <- match(node, blueprint$node_keys)
  if (anyNA(any_period)) {
    unknown <- unique(node[is.na(any_period)])
    hint <- near_id_hint(unknown, unique(blueprint$node_keys))
    abort_input(c(
      "{.arg new.data.dyad} has nodes that are not in the fit: {list_some(unknown)}.",
      i = if (!is.null(hint)) "{hint}",
      i = "To predict for new nodes, list all the nodes in {.arg new.data.monad}."
    ), "dynmmsbm_error_node")
  }
  if (anyNA(fitted) && !blueprint$nodes_are_static && length(blueprint$node$columns) > 0L) {
    abort_no_node_covariates(label[is.na(fitted)])
  }
  ifelse(is.na(fitted), any_period, fitted)
}

abort_no_node_covariates <- function(labels) {
  abort_input(c("The fit has no node covariates for {list_some(labels)}.",
                i = "Give them in {.arg new.data.monad}."), "dynmmsbm_error_node")
}

inform_unpredictable <- function(recipe, frame, table) {
  members <- term_members(recipe$terms)
  unmarked <- c(unlist(members[!names(members) %in% names(recipe$indicators)]),
                attr(recipe$terms, "offset"))
  holed <- Filter(anyNA, frame[unique(unmarked)])
  if (length(holed) == 0L) return(invisible())
  inform_input(c(
    "{.arg {table$arg}} has missing values in {list_some(names(holed))}, and the fit had none.",
    i = "Nothing is predicted from
         {list_rows(unique(table$rows[incomplete_rows(holed, length(table$rows))]))}."
  ), "dynmmsbm_message_unpredictable")
}
