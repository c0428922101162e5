# The user's two tables as one checked network: its `dyads` (see read_dyad_ids()) with
# their `index`, the `nodes` (see read_node_rows()), and the `timeline`.
# An edge list also has its node-periods `listed`, with rows or without. The `specs` come back with
# their lookups learnt, since those need the rows that are later left out. The dyads' table has its
# own, and `node_readers` find those of the nodes. `tables` has each mode's node table, or NULL.

read_network <- function(forms, specs, data.dyad, tables, job) {
  ids <- c(forms$senderID, forms$receiverID, forms$timeID)
  table <- input_table(data.dyad, "data.dyad", ids,
                       c(specs$dyad$response_columns, table_columns(specs, "dyad")))
  table <- attach_labels(table, specs$dyad)
  edge_list <- job$absent == "zero"
  if (edge_list) check_edge_list_outcome(specs$dyad, job)
  # Other rows are not even checked, unless terms read them or they say which periods to leave out.
  needs_all <- edge_list || has_lookups(specs)
  table <- subset_table(table, if (!needs_all) job$subset$rows)
  columns <- id_columns(table$columns, tables, forms)
  by_number <- vapply(columns, any_numeric, NA)
  periods <- read_periods(table, forms$timeID)
  nodes <- read_node_rows(tables, "data.monad", forms, specs, by_number, periods$values,
                          function(mode) node_table_columns(specs, mode))
  dyads <- read_dyad_ids(table, forms, by_number, if (edge_list) listed_keys(nodes))
  check_ids_of_modes(dyads, columns, nodes)
  timeline <- new_timeline(periods, forms$timeID, listed_periods(nodes), join = edge_list)
  dyads$period <- id_positions(periods, timeline$keys)
  given <- dyads
  dyads <- drop_self_pairs(dyads)
  present <- if (edge_list) edge_list_node_periods(nodes, dyads, timeline, specs$dyad, job)
  chosen <- if (edge_list) subset_edge_list(dyads, present, timeline, forms, specs, job)
  dyads <- merge_rows(dyads, specs$dyad, job)
  readers <- NULL
  if (has_lookups(specs)) {
    specs <- keep_history(specs, dyads, nodes, present, timeline, job, function(table) {
      y <- if (is_outcome_in_row(specs$dyad)) row_outcomes(specs$dyad, table)
      read_weights(job$weights, data.dyad, table, y %||% NA)
    })
    readers <- lapply(Filter(function(spec) length(spec$lookups) > 0L, specs), learn_lookups,
                      new_history(specs, more_keys = dyads$keys))
    specs[names(readers)] <- lapply(readers, `[[`, "recipe")
    if (!is.null(readers$dyad)) dyads$table <- look_up_dyads(readers$dyad)
  }

  dyads <- subset_dyads(dyads, job$subset$rows)
  outcome <- read_spec_outcome(specs$dyad, dyads$table)
  dyads$y <- dyads[["y"]] %||% outcome$y
  dyads$trials <- outcome[["trials"]]
  check_trials_are_listed(dyads, job)
  dyads$weight <- read_weights(job$weights, data.dyad, dyads$table, outcome$y)
  columns <- table_columns(specs, "dyad")
  dyads$table$columns <- clean_categories(dyads$table, columns)$columns[
    c(columns, intersect(names(specs$dyad$lookups), names(dyads$table$columns)))
  ]
  if (edge_list) check_edge_list_nodes(nodes, dyads, chosen$listed, timeline, forms)
  dyads <- with_unobserved(dyads, chosen$unobserved)
  network <- with_dyads(list(nodes = nodes, timeline = timeline, by_number = by_number,
                             levels = outcome$levels, listed = chosen$listed, specs = specs,
                             node_readers = readers), dyads)
  repeated <- repeated_dyads(dyads, network$index, job$directed, forms, columns)
  if (length(repeated) > 0L) network <- with_dyads(network, slice_dyads(dyads, -repeated))
  if (edge_list) check_weight_total(network, job$directed)
  check_sides(network, given, job)
  check_has_zeros(network, data.dyad, outcome_name(forms), job)
  network
}

check_ids_of_modes <- function(dyads, columns, nodes) {
  for (mode in seq_along(nodes)) {
    if (all(vapply(columns[[mode]], is.numeric, NA))) next
    keys <- plain_keys(dyads$keys[key_modes(dyads$keys) == mode])
    check_spaced_ids(keys, names(columns[[mode]]))
    if (is.null(nodes[[mode]])) check_lookalike_ids(keys, if (length(nodes) == 1L) dyads)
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
