# The argument `subset`: which rows of the dyad table are fitted.

# `quosure` is the argument unevaluated.
read_subset <- function(quosure, data) {
  list(rows = resolve_subset(quosure, data), condition = quosure,
       columns = intersect(all.vars(quosure), names(data)))
}

# NULL, or whether to keep each row.
resolve_subset <- function(quosure, data) {
  rows <- on_error(evaluate_in_data(quosure, data), function(error) {
    abort_input(c("Cannot compute {.arg subset} in {.arg data.dyad}.",
                  x = "{conditionMessage(error)}"), "dynmmsbm_error_subset")
  })
  if (is.null(rows)) return(NULL)
  if (is.logical(rows) && length(rows) %in% c(1L, nrow(data))) {
    rep_len(rows %in% TRUE, nrow(data))
  } else if (is.numeric(rows) && are_row_numbers(rows, nrow(data))) {
    replace(logical(nrow(data)), rows, TRUE)
  } else {
    abort_input(c(
      "{.arg subset} must be TRUE or FALSE for each of the {big_number(nrow(data))} rows of
       {.arg data.dyad}, or distinct row numbers.",
      x = "It is of class {.cls {class(rows)[1]}} and length {length(rows)}."
    ), "dynmmsbm_error_subset")
  }
}

# All positive, or all negative. A column of zeros and ones is refused, as it is meant otherwise.
are_row_numbers <- function(rows, n) {
  checkmate::test_integerish(abs(rows), lower = 1, upper = n, any.missing = FALSE, unique = TRUE) &&
    length(unique(sign(rows))) <= 1L
}

# The positions of the rows to `keep` in a table from input_table().
kept_rows <- function(table, keep) {
  at <- which(keep[table$rows])
  if (length(at) == 0L) {
    abort_input("{.arg subset} leaves no rows of {.arg data.dyad}.", "dynmmsbm_error_subset")
  }
  at
}

subset_table <- function(table, keep) {
  if (is.null(keep)) table else slice_table(table, kept_rows(table, keep))
}

subset_dyads <- function(dyads, keep) {
  if (is.null(keep)) dyads else slice_dyads(dyads, kept_rows(dyads$table, keep))
}

# Up to this many pairs, at about 50 bytes each, a condition on the IDs is tried on them all.
most_pairs_subset <- 25e6

# An edge list's `subset` must also choose among the pairs that have no row, or those that it leaves
# out would be non-ties. Of the node-periods that are `present`, gives those that stay `listed`, and
# the pairs of them that are `unobserved`.
subset_edge_list <- function(dyads, present, timeline, forms, specs, job) {
  present <- in_company(present, dyads$keys)
  if (is.null(job$subset$rows)) return(list(listed = present))
  is_kept <- replace(logical(length(dyads$period)), kept_rows(dyads$table, job$subset$rows), TRUE)
  index <- index_node_periods(dyads, present)
  holds_for <- id_condition(job$subset, dyads, timeline, forms)
  names_nodes <- any(c(forms$senderID, forms$receiverID) %in% job$subset$columns)
  chosen <- if (names_nodes) choose_pairs(index, dyads$keys, is_kept, holds_for, job$directed)
  is_unclear <- names_nodes && is.null(chosen)
  chosen <- chosen %||% choose_periods(index, dyads$period, is_kept,
                                       holds_for(time = seq_along(timeline$keys)))
  listed <- pair_code(index$node, index$period, length(dyads$keys))[chosen$stays]
  # In a sample, no pair is a non-tie for lack of a row.
  if (!is.null(job$weights)) return(list(listed = listed))
  if (is_unclear || length(chosen$lost) > 0L) abort_edge_list_subset(dyads$table$rows[chosen$lost])
  if (length(chosen$unobserved$period) > 0L && has_lookups(specs)) {
    abort_input(c(
      "With terms such as {.fn degree}, {.arg subset} can leave only whole nodes and periods out of
       an edge list.",
      i = "Give the other pairs a row each, with NA as the outcome."
    ), "dynmmsbm_error_subset")
  }
  list(listed = listed, unobserved = chosen$unobserved)
}

# A function that tries the condition on a `sender`, `receiver` and `time`, given by position. It
# gives NULL if the condition needs more than what it is given.
id_condition <- function(subset, dyads, timeline, forms) {
  ids <- c(sender = forms$senderID, receiver = forms$receiverID, time = forms$timeID)
  keys <- plain_keys(dyads$keys)
  values <- lapply(dyads$table$columns[ids[1:2]], function(column) {
    if (is.numeric(column)) parse_number(keys) else keys
  })
  values[forms$timeID] <- list(timeline$values)
  function(...) {
    at <- list(...)
    at <- at[match(subset$columns, ids[names(at)])]
    if (length(at) == 0L || any(lengths(at) == 0L)) return(NULL)
    data <- Map(`[`, values[subset$columns], at)
    holds <- on_error(evaluate_in_data(subset$condition, data), function(error) NULL)
    if (is.logical(holds) && length(holds) == length(at[[1L]])) holds %in% TRUE
  }
}

# Whether each node-period `stays`, and the rows that are `lost` though their pairs stay. Periods
# that have rows go by those, and others by whether the condition `holds` for them.
choose_periods <- function(index, period, is_kept, holds) {
  stays <- holds %||% rep(TRUE, max(index$period))
  stays[period] <- FALSE
  stays[period[is_kept]] <- TRUE
  list(stays = stays[index$period], lost = which(!is_kept & stays[period]))
}

# The same, by the condition's value for every pair, or NULL if that cannot be had. An undirected
# pair stays if either of its orders does.
choose_pairs <- function(index, keys, is_kept, holds_for, directed) {
  mode <- node_modes(keys, index$node)
  is_large <- sum(count_pairs(index$period, directed, mode)) > most_pairs_subset
  ends <- if (is_large) trial_pairs(index, mode, is_kept) else every_pair(index, mode, directed)
  ask <- function(from, to) {
    holds_for(sender = index$node[from], receiver = index$node[to], time = index$period[from])
  }
  holds <- ask(ends[[1L]], ends[[2L]])
  if (is.null(holds) || !identical(ask(index$sender, index$receiver), is_kept)) return(NULL)
  if (!directed) holds <- holds | ask(ends[[2L]], ends[[1L]])
  codes <- dyad_codes(index$sender, index$receiver, index$period, directed)
  pair <- match(codes, dyad_codes(ends[[1L]], ends[[2L]], index$period, directed))
  if (!all(holds[pair[is_kept]])) return(NULL)
  stays <- tabulate(unlist(lapply(ends, `[`, holds)), length(index$node)) > 0L
  gone <- lapply(ends, `[`, !holds & stays[ends[[1L]]] & stays[ends[[2L]]])
  if (is_large && length(gone[[1L]]) > 0L) return(NULL)
  list(stays = stays, lost = which(holds[pair] & !pair %in% pair[is_kept]),
       unobserved = list(sender = index$node[gone[[1L]]], receiver = index$node[gone[[2L]]],
                         period = index$period[gone[[1L]]]))
}

# Two vectors of positions in the `index`.
every_pair <- function(index, mode, directed) {
  ends <- lapply(split(seq_along(index$node), index$period), function(at) {
    sides <- lapply(by_mode_rows(mode[at], length(at)), function(own) at[own])
    Map(`[`, sides[c(1L, length(sides))], complete_pairs(lengths(sides), directed))
  })
  lapply(1:2, function(end) unlist(lapply(ends, `[[`, end), use.names = FALSE))
}

# Enough pairs to tell whether a condition just chooses nodes: those that have rows, and each node
# with either end of a row that is kept in its period.
trial_pairs <- function(index, mode, is_kept) {
  row <- which(is_kept)[match(index$period, index$period[index$sender[is_kept]])]
  from <- c(index$sender, index$sender[row], seq_along(row))
  to <- c(index$receiver, seq_along(row), index$receiver[row])
  valid <- which(if (is.null(mode)) from != to else mode[from] < mode[to])
  list(from[valid], to[valid])
}

# The `pairs` get rows that are none of the user's.
with_unobserved <- function(dyads, pairs) {
  if (length(pairs$period) == 0L) return(dyads)
  added <- length(dyads$period) + seq_along(pairs$period)
  dyads <- slice_dyads(dyads, c(seq_along(dyads$period), rep(NA, length(added))))
  for (name in names(pairs)) dyads[[name]][added] <- pairs[[name]]
  dyads
}

abort_edge_list_subset <- function(rows) {
  abort_input(c(
    "{.arg subset} does not say which of the pairs without a row it leaves out of this edge list.",
    x = if (length(rows) > 0L) "The pairs in {list_rows(rows)} would become non-ties.",
    i = "Use a condition on the IDs and the period alone. It must treat both ends of an undirected
         pair alike, and beyond {big_number(most_pairs_subset)} pairs it must choose whole nodes.",
    i = "Or remove nodes from both tables, give unobserved pairs an outcome of NA, and remove from
         {.arg data.dyad} the rows that should be non-ties."
  ), "dynmmsbm_error_subset")
}
