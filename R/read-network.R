# The user's two tables as one checked network: its `dyads` (see read_dyad_ids()) with
# their `index`, the `nodes` (see read_node_rows()) or NULL, and the `timeline`.
# An edge list also has the node-periods `listed` in its node table. The `specs` come back with
# their shifts in time learnt, since those need the rows that are later left out.

read_network <- function(forms, specs, data.dyad, data.monad, job) {
  ids <- c(forms$senderID, forms$receiverID, forms$timeID)
  table <- input_table(data.dyad, "data.dyad", ids,
                       c(specs$dyad$response_columns, specs$dyad$columns))
  table <- attach_labels(table, specs$dyad)
  id_columns <- c(table$columns[ids[1:2]], as.list(data.monad)[forms$nodeID])
  by_number <- any_numeric(id_columns)
  periods <- read_periods(table, forms$timeID)
  nodes <- if (!is.null(data.monad)) {
    read_node_rows(data.monad, "data.monad", forms, specs$node, by_number, periods$values)
  }
  edge_list <- job$absent == "zero"
  dyads <- read_dyad_ids(table, forms, by_number, if (edge_list) nodes$ids$keys)
  if (!all(vapply(id_columns, is.numeric, NA))) {
    check_lookalike_ids(dyads$keys, c(ids[1:2], forms$nodeID), vouched = !is.null(nodes))
  }
  timeline <- new_timeline(periods, forms$timeID, nodes$periods, join = edge_list)
  dyads$period <- id_positions(periods, timeline$keys)
  given <- dyads
  dyads <- drop_self_pairs(dyads)
  if (length(specs$dyad$shifts) > 0L) {
    shifted <- learn_shifts(specs$dyad, dyad_panel(dyads, job$directed), timeline,
                            describe_outcomes(specs$dyad, dyads$table, job))
    specs$dyad <- shifted$spec
    dyads$table <- shifted$table
  }
  if (length(specs$node$shifts) > 0L) {
    shifted <- learn_shifts(specs$node, node_panel(nodes, timeline), timeline)
    specs$node <- shifted$spec
    nodes$table <- shifted$table
  }

  outcome <- read_spec_outcome(specs$dyad, dyads$table)
  dyads$y <- outcome$y
  dyads$weight <- read_weights(job$weights, data.dyad, dyads$table, outcome$y)
  dyads$table$columns <- clean_categories(dyads$table, specs$dyad$columns)$columns[
    c(specs$dyad$columns, names(specs$dyad$shifts))
  ]
  listed <- if (edge_list && !is.null(nodes)) {
    edge_list_node_periods(nodes, dyads, timeline, forms, job)
  }
  network <- with_dyads(list(nodes = nodes, timeline = timeline, by_number = by_number,
                             levels = outcome$levels, listed = listed, specs = specs), dyads)
  repeated <- repeated_dyads(dyads, network$index, job$directed, forms)
  if (length(repeated) > 0L) network <- with_dyads(network, slice_dyads(dyads, -repeated))
  if (edge_list && !is.null(dyads$weight)) {
    check_weight_total(network$dyads$weight, count_all_pairs(network$index$period, job$directed))
  }
  check_network_shape(network, given, job)
  network
}

with_dyads <- function(network, dyads) {
  network$dyads <- dyads
  network$index <- index_node_periods(dyads, network$listed)
  network
}
