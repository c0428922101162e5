# The user's two tables as one checked network: its `dyads` (see read_dyad_ids()) with
# their `index`, the `nodes` (see read_node_rows()) or NULL, and the `timeline`.

read_network <- function(forms, specs, data.dyad, data.monad, job) {
  ids <- c(forms$senderID, forms$receiverID, forms$timeID)
  table <- input_table(data.dyad, "data.dyad", ids,
                       c(specs$dyad$response_columns, specs$dyad$columns))
  by_number <- any_numeric(c(table$columns[ids[1:2]], as.list(data.monad)[forms$nodeID]))
  periods <- read_periods(table, forms$timeID)
  nodes <- if (!is.null(data.monad)) {
    read_node_rows(data.monad, "data.monad", forms, specs$node$columns, by_number, periods$values)
  }
  edge_list <- job$absent == "zero"
  dyads <- read_dyad_ids(table, forms, by_number, if (edge_list) nodes$ids$keys)
  check_lookalike_ids(dyads$keys, c(ids[1:2], forms$nodeID), vouched = !is.null(nodes))
  timeline <- new_timeline(periods, forms$timeID, nodes$periods, join = edge_list)
  dyads$period <- id_positions(periods, timeline$keys)
  dyads <- drop_self_pairs(dyads)

  outcome <- read_outcome(dyads$table, specs$dyad$response, restore_scope(specs$dyad$scope))
  dyads$y <- outcome$y
  dyads$table$columns <- clean_categories(dyads$table, specs$dyad$columns)$columns[
    specs$dyad$columns
  ]
  network <- with_dyads(
    list(nodes = nodes, timeline = timeline, by_number = by_number, levels = outcome$levels), dyads
  )
  repeated <- repeated_dyads(dyads, network$index, job$directed, forms)
  if (length(repeated) > 0L) network <- with_dyads(network, slice_dyads(dyads, -repeated))
  if (edge_list) return(complete_network(network, forms, job))
  if (job$directed) inform_one_way(network$index)
  network
}

with_dyads <- function(network, dyads) {
  network$dyads <- dyads
  network$index <- index_node_periods(dyads)
  network
}

# An edge list becomes a table of all pairs.
complete_network <- function(network, forms, job) {
  dyads <- network$dyads
  index <- network$index
  periods <- network$timeline$keys
  if (!is.null(network$nodes)) {
    match_node_rows(network$nodes, index, dyads$keys, periods, character(), forms)
    index <- index_node_periods(dyads, listed_node_periods(network$nodes, dyads$keys, periods))
  }
  silent <- periods[setdiff(index$period, dyads$period)]
  if (length(silent) > 0L) {
    inform_input(c(
      "Some periods of {.arg data.monad} have no rows in {.arg data.dyad}: {list_some(silent)}.",
      i = "They are fitted as periods with no ties. Remove them if they were not observed."
    ), "dynmmsbm_message_no_ties")
  }
  check_memory(job, count_all_pairs(index$period, job$directed), length(index$node))
  with_dyads(network, add_absent_dyads(dyads, index, job$directed))
}
