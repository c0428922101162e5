# The user's two tables as one checked network: its `dyads` (see read_dyad_ids()) with
# their `index`, the `nodes` (see read_node_rows()) or NULL, and the `timeline`.
# An edge list also has the node-periods `listed` in its node table.

read_network <- function(forms, specs, data.dyad, data.monad, job) {
  ids <- c(forms$senderID, forms$receiverID, forms$timeID)
  table <- input_table(data.dyad, "data.dyad", ids,
                       c(specs$dyad$response_columns, specs$dyad$columns))
  id_columns <- c(table$columns[ids[1:2]], as.list(data.monad)[forms$nodeID])
  by_number <- any_numeric(id_columns)
  periods <- read_periods(table, forms$timeID)
  nodes <- if (!is.null(data.monad)) {
    read_node_rows(data.monad, "data.monad", forms, specs$node$columns, by_number, periods$values)
  }
  edge_list <- job$absent == "zero"
  dyads <- read_dyad_ids(table, forms, by_number, if (edge_list) nodes$ids$keys)
  if (!all(vapply(id_columns, is.numeric, NA))) {
    check_lookalike_ids(dyads$keys, c(ids[1:2], forms$nodeID), vouched = !is.null(nodes))
  }
  timeline <- new_timeline(periods, forms$timeID, nodes$periods, join = edge_list)
  dyads$period <- id_positions(periods, timeline$keys)
  dyads <- drop_self_pairs(dyads)

  outcome <- read_outcome(dyads$table, specs$dyad$response, restore_scope(specs$dyad$scope))
  dyads$y <- outcome$y
  dyads$weight <- read_weights(job$weights, data.dyad, dyads$table, outcome$y)
  dyads$table$columns <- clean_categories(dyads$table, specs$dyad$columns)$columns[
    specs$dyad$columns
  ]
  listed <- if (edge_list && !is.null(nodes)) {
    edge_list_node_periods(nodes, dyads, timeline, forms, job)
  }
  network <- with_dyads(list(nodes = nodes, timeline = timeline, by_number = by_number,
                             levels = outcome$levels, listed = listed), dyads)
  repeated <- repeated_dyads(dyads, network$index, job$directed, forms)
  if (length(repeated) > 0L) network <- with_dyads(network, slice_dyads(dyads, -repeated))
  if (edge_list && !is.null(dyads$weight)) {
    check_weight_total(network$dyads$weight, count_all_pairs(network$index$period, job$directed))
  }
  if (job$directed && !edge_list) inform_one_way(network$index)
  network
}

with_dyads <- function(network, dyads) {
  network$dyads <- dyads
  network$index <- index_node_periods(dyads, network$listed)
  network
}

# Undirected data fitted as directed would make the order within a pair mean something.
inform_one_way <- function(index) {
  half <- sum(choose(tabulate(index$period), 2))
  if (length(index$sender) > half || length(index$sender) < max(half / 2, 10)) return(invisible())
  if (!any_repeated(dyad_codes(index$sender, index$receiver, index$period, directed = FALSE))) {
    inform_input(c(
      "No pair of nodes has a row in both directions.",
      i = "If the network is undirected, use {.code directed = FALSE}."
    ), "dynmmsbm_message_direction")
  }
}
