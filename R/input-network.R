# The user's two tables as one checked network: its `dyads` (see read_dyad_ids()) with
# their `index`, the `nodes` (see read_node_rows()), and the `timeline`.
# An edge list also has the node-periods `listed` in its node table. The `specs` come back with
# their lookups learnt, since those need the rows that are later left out. The dyads' table has its
# own, and `node_readers` find those of the nodes. `tables` has each mode's node table, or NULL.

read_network <- function(forms, specs, data.dyad, tables, job) {
  ids <- c(forms$senderID, forms$receiverID, forms$timeID)
  table <- input_table(data.dyad, "data.dyad", ids,
                       c(specs$dyad$response_columns, table_columns(specs, "dyad")))
  table <- attach_labels(table, specs$dyad)
  edge_list <- job$absent == "zero"
  # Other rows are not even checked, unless terms read them or they say which periods to leave out.
  needs_all <- edge_list || has_lookups(specs)
  table <- subset_table(table, if (!needs_all) job$subset$rows)
  columns <- id_columns(table$columns, tables, forms)
  by_number <- vapply(columns, any_numeric, NA)
  periods <- read_periods(table, forms$timeID)
  nodes <- read_node_rows(tables, "data.monad", forms, specs, by_number, periods$values,
                          function(mode) node_table_columns(specs, mode))
  dyads <- read_dyad_ids(table, forms, by_number, if (edge_list) listed_keys(nodes))
  check_ids_of_modes(dyads$keys, columns, nodes)
  timeline <- new_timeline(periods, forms$timeID, listed_periods(nodes), join = edge_list)
  dyads$period <- id_positions(periods, timeline$keys)
  given <- dyads
  dyads <- drop_self_pairs(dyads)
  readers <- NULL
  if (has_lookups(specs)) {
    specs <- keep_history(specs, dyads, nodes, timeline, job, function(table) {
      y <- if (identical(specs$dyad$response, specs$dyad$response_call)) {
        suppressMessages(read_spec_outcome(specs$dyad, table))$y
      }
      read_weights(job$weights, data.dyad, table, y %||% NA)
    })
    readers <- lapply(Filter(function(spec) length(spec$lookups) > 0L, specs), learn_lookups,
                      new_history(specs, more_keys = dyads$keys))
    specs[names(readers)] <- lapply(readers, `[[`, "recipe")
    if (!is.null(readers$dyad)) dyads$table <- look_up_dyads(readers$dyad)
  }

  dyads <- subset_dyads(dyads, job$subset$rows, edge_list)
  outcome <- read_spec_outcome(specs$dyad, dyads$table)
  dyads$y <- outcome$y
  dyads$weight <- read_weights(job$weights, data.dyad, dyads$table, outcome$y)
  columns <- table_columns(specs, "dyad")
  dyads$table$columns <- clean_categories(dyads$table, columns)$columns[
    c(columns, intersect(names(specs$dyad$lookups), names(dyads$table$columns)))
  ]
  listed <- if (edge_list && any(given_modes(nodes))) {
    edge_list_node_periods(nodes, dyads, timeline, forms, job)
  }
  network <- with_dyads(list(nodes = nodes, timeline = timeline, by_number = by_number,
                             levels = outcome$levels, listed = listed, specs = specs,
                             node_readers = readers), dyads)
  repeated <- repeated_dyads(dyads, network$index, job$directed, forms, columns)
  if (length(repeated) > 0L) network <- with_dyads(network, slice_dyads(dyads, -repeated))
  if (edge_list) check_weight_total(network, job$directed)
  check_sides(network, given, job)
  network
}

check_ids_of_modes <- function(keys, columns, nodes) {
  for (mode in seq_along(nodes)) {
    if (all(vapply(columns[[mode]], is.numeric, NA))) next
    check_lookalike_ids(plain_keys(keys[key_modes(keys) == mode]), names(columns[[mode]]),
                        vouched = !is.null(nodes[[mode]]))
  }
}

check_sides <- function(network, given, job) {
  if (length(network$nodes) == 1L) return(check_network_shape(network, given, job))
  if (!all(given_modes(network$nodes))) warn_of_reversed_rows(given)
}

with_dyads <- function(network, dyads) {
  network$dyads <- dyads
  network$index <- index_node_periods(dyads, network$listed)
  network
}

# Dyads that have more than one row: left out if the rows agree, and refused if not.

# The rows that repeat an earlier dyad. It is an error if they disagree with it in the outcome or
# the raw `columns`.
repeated_dyads <- function(dyads, index, directed, forms, columns) {
  codes <- dyad_codes(index$sender, index$receiver, index$period, directed)
  if (!any_repeated(codes)) return(integer())
  rows <- which(duplicated(codes))
  firsts <- match(codes[rows], codes)
  reversed <- dyads$sender[rows] != dyads$sender[firsts]
  compared <- c(rlang::set_names(list(dyads$y), outcome_name(forms)), dyads$table$columns[columns])
  if (!is.null(dyads$weight)) {
    mirrored <- all(reversed) && 2 * length(rows) == length(codes)
    if (!mirrored) abort_weighted_repeats(dyads, rows, firsts)
    compared <- c(compared, list("(weights)" = dyads$weight))
  }
  conflict <- find_disagreement(compared, rows, firsts)
  if (!is.null(conflict)) {
    at <- conflict$at
    abort_dyad_conflict(dyads, rows[at], firsts[at], conflict$column, all(reversed[at]), forms)
  }
  if (!all(reversed)) {
    inform_input("Left out {sum(!reversed)} repeated row{?s} of {.arg data.dyad}.",
                 "dynmmsbm_message_duplicates")
  }
  rows
}

list_row_pairs <- function(dyads, firsts, rows) {
  list_some(quote = FALSE, limit = 3L, paste0(
    "rows ", dyads$table$rows[firsts], " and ", dyads$table$rows[rows], " (",
    dyads$keys[dyads$sender[firsts]], " with ", dyads$keys[dyads$receiver[firsts]], ")"
  ))
}

abort_dyad_conflict <- function(dyads, rows, firsts, column, reversed, forms) {
  abort_input(c(
    if (reversed) {
      "The network is undirected, but the two rows of a pair disagree on {.field {column}}."
    } else {
      "{.arg data.dyad} has rows for the same dyad and period that disagree on {.field {column}}."
    },
    x = "See {list_row_pairs(dyads, firsts, rows)}.",
    i = if (reversed) "Use {.code directed = TRUE}, or keep one row for each pair.",
    i = if (!reversed) "Keep one row for each dyad and period.",
    i = if (!reversed && is.null(forms$timeID)) "If the periods differ, give {.arg timeID}."
  ), "dynmmsbm_error_duplicate")
}

# Leaving out a pair that was drawn twice would lose half of its weight.
abort_weighted_repeats <- function(dyads, rows, firsts) {
  abort_input(c(
    "With {.arg weights}, each dyad must have one row in each period.",
    x = "See {list_row_pairs(dyads, firsts, rows)}.",
    i = "If a pair was drawn more than once, keep one row, with the sum of the weights."
  ), "dynmmsbm_error_duplicate")
}
