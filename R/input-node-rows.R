# The rows of a node table, and which of them describes each node-period.

# For each mode, NULL or: the `table`, its `ids`, and its `periods`. Those are NULL if it has no
# period column, in which case a node's one row serves in every period. `columns(mode)` are read.
read_node_rows <- function(tables, arg, forms, recipes, by_number, like, columns) {
  nodes <- lapply(seq_along(tables), function(mode) {
    data <- tables[[mode]]
    if (is.null(data)) return(NULL)
    id <- node_id_name(mode_forms(forms, mode))
    time <- intersect(forms$timeID, names(data))
    table <- input_table(data, mode_arg(arg, mode, length(tables)), c(id, time), columns(mode))
    list(
      table = attach_labels(table, recipes[[node_formulas[[mode]]]]),
      ids = read_ids(table, id, by_number, mode),
      periods = if (length(time) > 0L) read_periods(table, time, like)
    )
  })
  if (length(nodes) == 2L && !is.null(nodes[[1L]]) && !is.null(nodes[[2L]])) {
    for (mode in 1:2) nodes[[mode]]$other <- nodes[[3L - mode]][c("table", "ids")]
  }
  nodes
}

given_modes <- function(nodes) {
  !vapply(nodes, is.null, NA)
}

listed_keys <- function(nodes) {
  unlist(lapply(nodes, function(own) own$ids$keys))
}

# The periods of all the node tables, as far as new_timeline() needs them.
listed_periods <- function(nodes) {
  periods <- Filter(Negate(is.null), lapply(nodes, `[[`, "periods"))
  if (length(periods) == 0L) return(NULL)
  keys <- unique(unlist(lapply(periods, `[[`, "keys")))
  list(values = periods[[1L]]$values, keys = keys[!duplicated(period_meanings(keys))])
}

# A fit without a node table still hands one out, and takes one for prediction.
node_id_name <- function(forms) {
  forms$nodeID %||% make.unique(c(forms$timeID, "node"))[[length(forms$timeID) + 1L]]
}

# The node-periods that the tables list, as codes. A table without periods lists them all.
listed_node_periods <- function(nodes, keys, period_keys) {
  unlist(lapply(nodes[given_modes(nodes)], function(own) {
    node <- id_positions(own$ids, keys)
    period <- if (is.null(own$periods)) {
      rep(seq_along(period_keys), each = length(node))
    } else {
      match_periods(own$periods$keys, period_keys)[own$periods$index]
    }
    pair_code(node, period, length(keys))
  }))
}

# For each mode, its node-periods of an `index`: their `node` and `period`, and where they are `at`.
index_by_mode <- function(index, keys, n_modes) {
  mode <- if (n_modes == 2L) key_modes(keys)[index$node]
  lapply(by_mode_rows(mode, length(index$node)), function(at) {
    list(node = index$node[at], period = index$period[at], at = at)
  })
}

# One mode's table cut down to one row for each node-period of `index`, in that order.
match_node_rows <- function(nodes, index, keys, period_keys, columns, forms) {
  listed <- id_positions(nodes$ids, keys)
  wanted <- index$node
  if (!is.null(nodes$periods)) {
    listed <- listed_node_periods(list(nodes), keys, period_keys)
    wanted <- pair_code(index$node, index$period, length(keys))
  }
  at <- match(wanted, listed)
  if (anyNA(at)) {
    lost <- which(is.na(at))
    abort_unlisted(nodes, keys[index$node[lost]], period_keys[index$period[lost]], forms)
  }
  if (!is.numeric(nodes$table$columns[[node_id_name(forms)]])) {
    check_respelt_ids(nodes$ids, nodes$periods, nodes$table$arg)
  }
  repeated <- which(duplicated(listed) & listed %in% wanted)
  if (length(repeated) > 0L) {
    check_repeated_nodes(nodes, repeated, match(listed[repeated], listed), columns, forms)
  }
  slice_table(nodes$table, at)
}

abort_unlisted <- function(nodes, node, period, forms) {
  hint <- wrong_side_hint(setdiff(node, nodes$ids$keys), nodes[["other"]]) %||%
    near_id_hint(unique(node), nodes$ids$keys)
  abort_input(c(
    "Every node of the dyads needs a row in {.arg {nodes$table$arg}}, in each of its periods.",
    x = "{describe_unlisted(nodes, node, period, forms)}.",
    i = if (!is.null(hint)) "{hint}",
    i = "Add the rows (covariates may be NA), or remove those nodes' dyads."
  ), "dynmmsbm_error_node")
}

describe_unlisted <- function(nodes, node, period, forms) {
  lost <- setdiff(node, nodes$ids$keys)
  if (length(lost) > 0L) return(paste("Column", node_id_name(forms), "lacks", list_some(lost)))
  lost <- unique(period)[is.na(match_periods(unique(period), nodes$periods$keys))]
  if (length(lost) > 0L) {
    return(paste("Column", forms$timeID, "lacks", list_some(lost), "and has",
                 list_some(nodes$periods$keys)))
  }
  paste("By", node_id_name(forms), "and", forms$timeID, "it lacks",
        list_some(node_period_labels(node, period)))
}

check_repeated_nodes <- function(nodes, rows, firsts, columns, forms) {
  table <- clean_categories(nodes$table, columns)
  conflict <- find_disagreement(table$columns[columns], rows, firsts)
  if (is.null(conflict)) return(invisible())
  advice <- if (!is.null(nodes$periods)) {
    "Keep one row for each node and period."
  } else if (is.null(forms$timeID)) {
    "Keep one row for each node, or give timeID if these are different periods."
  } else {
    paste0("Keep one row for each node, or name the column of periods ", forms$timeID, ".")
  }
  at <- c(firsts[conflict$at[[1L]]], rows[conflict$at[[1L]]])
  abort_cells(table, conflict$column, at, "differs between rows for the same node", advice,
              "dynmmsbm_error_duplicate", nodes$ids$keys[nodes$ids$index[at]])
}

# Stands in for a node table when there is none.
bare_node_table <- function(node, forms, arg) {
  list(columns = rlang::set_names(list(plain_keys(node)), node_id_name(forms)),
       rows = seq_along(node),
       arg = arg)
}
