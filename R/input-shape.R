# Signs that a network is not of the kind that it is being fitted as.

# `given` are the dyads before self-pairs and repeats were left out.
check_network_shape <- function(network, given, job) {
  if (check_two_modes(given, network$specs$dyad, job$absent == "zero") || !job$directed) return()
  if (job$absent != "zero") inform_one_way(network$index)
  if (is_symmetric(network$dyads$y, network$index, job$absent == "zero")) {
    inform_input(c(
      "Every pair has the same outcome in both directions. Fitted as directed it counts twice, and
       the standard errors are too small.",
      i = "If the network is undirected, use {.code directed = FALSE}."
    ), "dynmmsbm_message_symmetric")
  }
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

# Fewer ties or non-ties than this could be mirrored by chance.
least_mirrored <- 6L

is_symmetric <- function(y, index, absent_are_zero) {
  ties <- which(y != 0)
  codes <- dyad_codes(index$sender, index$receiver, index$period, directed = TRUE)
  reverse_of <- function(rows) {
    wanted <- dyad_codes(index$receiver[rows], index$sender[rows], index$period, directed = TRUE)
    found <- match(codes, wanted)
    listed <- which(!is.na(found))
    replace(rep(if (absent_are_zero) 0 else NA, length(rows)), found[listed], y[listed])
  }
  # A few ties settle it for most directed networks.
  for (rows in list(ties[some_rows(length(ties))], ties)) {
    same <- reverse_of(rows) == y[rows]
    if (!all(same, na.rm = TRUE)) return(FALSE)
  }
  sum(same, na.rm = TRUE) >= max(least_mirrored, length(ties) / 2) &&
    (absent_are_zero || sum(y < max(y, na.rm = TRUE), na.rm = TRUE) >= least_mirrored)
}

# Says so, and gives TRUE, if senders and receivers look like two kinds of node.
check_two_modes <- function(dyads, spec, is_edge_list) {
  sends <- tabulate(dyads$sender, length(dyads$keys)) > 0L
  receives <- tabulate(dyads$receiver, length(dyads$keys)) > 0L
  sides <- "{sum(sends)} sender{?s} and {sum(receives)} receiver{?s}"
  # With no more rows than nodes, as among couples, the ends can be apart by chance.
  if (!any(sends & receives) && length(dyads$sender) > max(10L, sum(sends, receives))) {
    inform_input(c(
      paste("The network looks two-mode (bipartite): its", sides, "have no node in common."),
      i = if (is_edge_list) "Pairs within a side are then counted as non-ties.",
      i = "Use {.code bipartite = TRUE}, or the groups may do no more than tell the two apart."
    ), "dynmmsbm_message_two_modes")
    return(TRUE)
  }
  if (!shares_numbering(sends, receives, is_edge_list) || !has_real_self_pairs(dyads, spec)) {
    return(FALSE)
  }
  warn_fit(c(
    paste("The network looks two-mode (bipartite): it has", sides, "and rows with the same ID at
           both ends have ties as the others do."),
    i = "A sender and a receiver with the same ID are fitted as one node. If they are of two kinds,
         use {.code bipartite = TRUE}."
  ), "dynmmsbm_warning_two_modes")
  TRUE
}

# One side's IDs are only some of the other's. Any edge list has nodes that only send or receive,
# so there they must be the first ones, and far fewer.
shares_numbering <- function(sends, receives, is_edge_list) {
  fewer <- if (sum(sends) < sum(receives)) sends else receives
  if (!is_edge_list) return(sum(fewer) < 0.9 * sum(sends | receives))
  max(which(fewer)) < 0.8 * max(which(sends | receives))
}

# A survey that only some nodes answered has few senders too, but its self-pairs are absent, or are
# all filled in alike.
has_real_self_pairs <- function(dyads, spec) {
  self <- which(dyads$sender == dyads$receiver)
  if (length(self) == 0L) return(FALSE)
  y <- tryCatch(row_outcomes(spec, slice_table(dyads$table, self)),
                dynmmsbm_error = function(error) NULL)
  with_both_ends <- sum(unique(dyads$sender) %in% dyads$receiver)
  listed_for_some <- length(unique(dyads$sender[self])) < with_both_ends
  any(y > 0, na.rm = TRUE) && (any(y == 0, na.rm = TRUE) || listed_for_some)
}
