# The design of new data, or of the fit's own rows, read by the fit's blueprint.

# Per dyad row: `sender`, `receiver`, `d`, `offset`, `y`. Per node-period: see
# node_prediction(). A row that cannot be predicted (it is empty, or misses a covariate
# for which the fit has no indicator) keeps its place, with `sender` and `receiver` NA.
# With a lagged outcome there is also a `memory`: see outcome_memory().
prediction_design <- function(fit, new.data.dyad = NULL, new.data.monad = NULL, forecast = FALSE,
                              call = rlang::caller_env()) {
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
    dyads$frame <- recalled_dyad_frame(fit, dyads, past, !is.null(nodes$rows))
    node_part <- node_prediction(fit, nodes$rows, dyads$index, dyads$keys, dyads$timeline, past)
    if (any(past$unknown)) warn_of_few_pairs(fit, past)
    c(dyad_prediction(fit, dyads, node_part$kept), node_part$design,
      list(memory = outcome_memory(fit, dyads, node_part$source, past)))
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
  with_user_call(call, {
    nodes <- read_new_nodes(fit, new.data.monad, formulas = "node")$rows
    timeline <- extend_timeline(fit$blueprint$timeline, nodes$periods, forecast, "new.data.monad")
    keys <- sort_ids(nodes$ids$keys)
    codes <- sort(unique(listed_node_periods(nodes, keys, timeline$keys)))
    past <- recall(fit, NULL, nodes, timeline, nodes$periods)
    node_prediction(fit, nodes, split_codes(codes, length(keys)), keys, timeline, past)$design
  })
}

# The table must have what these `formulas` use of it.
read_new_nodes <- function(fit, data, dyad_data = NULL, formulas = c("dyad", "node")) {
  blueprint <- fit_blueprint(fit)
  forms <- fit$forms
  if (!is.null(dyad_data)) check_data_frame(dyad_data, "new.data.dyad")
  if (!is.null(data)) check_data_frame(data, "new.data.monad")
  ids <- c(as.list(data)[node_id_name(forms)],
           as.list(dyad_data)[c(forms$senderID, forms$receiverID)])
  by_number <- reads_ids_as_numbers(fit, ids)
  rows <- if (!is.null(data)) {
    recipes <- both_recipes(blueprint)
    for (recipe in recipes[formulas]) check_same_labels(data, "new.data.monad", recipe, "node")
    read_node_rows(data, "new.data.monad", forms, recipes$node, by_number,
                   blueprint$timeline$values, new_columns(recipes[formulas], "node", data))
  }
  list(rows = rows, by_number = by_number)
}

# Text IDs such as "007" must go on matching the fit's, so the fit's keys have a say.
reads_ids_as_numbers <- function(fit, id_columns) {
  keys <- unique(fit$blueprint$node_keys)
  fit$blueprint$by_number || (any_numeric(id_columns) && identical(id_keys(keys, TRUE), keys))
}

new_columns <- function(recipes, level, data) {
  union(required_columns(recipes, level), intersect(table_columns(recipes, level), names(data)))
}

own_dyads <- function(fit) {
  blueprint <- fit_blueprint(fit)
  keys <- unique(blueprint$node_keys)
  list(
    table = list(rows = seq_along(fit$Y), arg = "data.dyad"), n = length(fit$Y), y = fit$Y,
    frame = as.list(fit$dyadic.data)[names(blueprint$dyad$calls)],
    keys = keys, timeline = blueprint$timeline,
    index = list(node = match(blueprint$node_keys, keys), period = blueprint$node_period,
                 sender = fit$NodeIndex[, 1L] + 1L, receiver = fit$NodeIndex[, 2L] + 1L)
  )
}

read_new_dyads <- function(fit, data, by_number, forecast) {
  blueprint <- fit$blueprint
  forms <- fit$forms
  recipes <- both_recipes(blueprint)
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
  dyads$period <- id_positions(periods, timeline$keys)
  # The fit left self-pairs out, so nothing in them may stop a prediction.
  self <- which(dyads$sender == dyads$receiver)
  if (length(self) == length(table$rows)) {
    abort_input("Every row of {.arg new.data.dyad} pairs a node with itself.",
                "dynmmsbm_error_table")
  }
  if (length(self) > 0L) dyads <- slice_dyads(dyads, -self)
  # An outcome that is itself looked up is known only from the fit's own table.
  is_looked_up <- length(inner_lookups(recipe[["response_call"]], recipe[["lookups"]])) > 0L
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

# The `design` has, per node-period, `x`, `node`, `period`, `label` and `fitted` (its
# column in MixedMembership, or NA); and `periods`, by index. Without new `nodes`, the memberships
# that were fitted to ties are `known`, and the others are NA. With lookups, `source` has the
# `frame`, `table` and `units` that `x` came from. See also node_effect_design().
node_prediction <- function(fit, nodes, index, keys, timeline, past) {
  blueprint <- fit$blueprint
  recipe <- recipe_of(blueprint, "node")
  node <- keys[index$node]
  own <- pair_code(match(blueprint$node_keys, keys), blueprint$node_period, length(keys))
  fitted <- match(pair_code(index$node, index$period, length(keys)), own)
  label <- node_period_labels(node, timeline$keys[index$period])
  units <- if (length(recipe[["lookups"]]) > 0L) {
    node_units(past$history, node, past$steps[index$period])
  }
  if (is.null(nodes)) {
    table <- list(rows = own_node_rows(blueprint, node, label, fitted), arg = "data.monad")
    frame <- lapply(as.list(fit$monadic.data)[names(recipe$calls)], slice_column, table$rows)
    variables <- if (!is.null(units) && past$is_new) variables_reading(recipe, "dyad")
    if (!is.null(units)) {
      table$columns <- lapply(blueprint$node_columns[recipe$columns], slice_column, table$rows)
    }
  } else {
    given <- intersect(table_columns(both_recipes(blueprint), "node"), names(nodes$table$columns))
    table <- match_node_rows(nodes, index, keys, timeline$keys, given, fit$forms)
    frame <- if (is.null(units)) new_frame(recipe, clean_categories(table, recipe$columns))
    variables <- names(recipe$calls)
  }
  if (!is.null(units)) {
    table <- conform_table(table, recipe$columns, recipe$prototypes)
    frame <- recalled_frame(recipe, variables, frame, table, units, past)
  }
  x <- predictor_matrix(predictor_columns(recipe, frame, table, keep_intercept = TRUE))
  kept <- which(!incomplete_rows(list(x), nrow(x)))
  inform_unpredictable(recipe, frame, table)
  design <- list(x = x, node = node, period = index$period, label = label, fitted = fitted)
  known <- if (is.null(nodes)) unname(fit$MixedMembership)[, fitted[kept], drop = FALSE]
  design <- c(lapply(design, slice_column, kept), list(periods = timeline$values, known = known))
  design <- c(design, node_effect_design(
    fit, list(node = blueprint$node_keys, period = blueprint$node_period), design
  ))
  source <- if (!is.null(units)) {
    list(frame = lapply(frame, slice_column, kept), table = slice_table(table, kept),
         units = slice_units(units, kept))
  }
  list(design = design, kept = kept, source = source)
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
