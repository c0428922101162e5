# One network of any class as a plain list: its `nodes`, whether it is `directed`, its
# edges (`from`, `to`, `value`), and its `node_attributes` and `edge_attributes`.

read_graph <- function(x) {
  graph <- if (inherits(x, "igraph")) {
    read_igraph(x)
  } else if (inherits(x, "network")) {
    read_statnet(x)
  } else if (is.matrix(x) || inherits(x, "Matrix")) {
    read_adjacency(x)
  } else {
    abort_graph(
      "Cannot read a network from an object of class {.cls {class(x)[1]}}.",
      if (is.data.frame(x)) {
        "Give a table of dyads to {.fn mmsbm} as it is; use {.fn as.matrix} on an adjacency table."
      } else {
        "Give an igraph or network object, a square matrix, an array, or a list of them."
      }
    )
  }
  keys <- id_keys(graph$nodes)
  wrong <- is_blank(graph$nodes) | duplicated(keys)
  if (any(wrong)) {
    abort_graph("Some nodes' names are missing or repeated: {list_some(unique(keys[wrong]))}.",
                "Give each node its own name, or name none.")
  }
  parts <- c("node_attributes", "edge_attributes")
  graph[parts] <- lapply(parts, function(part) simple_attributes(graph[[part]]))
  graph
}

read_igraph <- function(x) {
  rlang::check_installed("igraph", "to read an igraph object.")
  attributes <- igraph::vertex_attr(x)
  ends <- igraph::as_edgelist(x, names = FALSE)
  check_node_types(attributes[["type"]], ends)
  list(
    nodes = attributes[["name"]] %||% seq_len(igraph::vcount(x)), directed = igraph::is_directed(x),
    from = as.integer(ends[, 1L]), to = as.integer(ends[, 2L]), value = rep(1, nrow(ends)),
    node_attributes = attributes[names(attributes) != "name"],
    edge_attributes = igraph::edge_attr(x)
  )
}

# igraph marks the two sides of a two-mode graph by `type`, but any trait may have that name.
check_node_types <- function(type, ends) {
  if (!is.atomic(type) || nrow(ends) == 0L) return(invisible())
  across <- type[ends[, 1L]] != type[ends[, 2L]]
  if (is.logical(type) && isTRUE(all(across))) abort_bipartite()
  if (length(unique(stats::na.omit(type))) == 2L && isTRUE(mean(across, na.rm = TRUE) >= 0.95)) {
    warn_fit(c(
      "The network looks two-mode (bipartite): {sum(across, na.rm = TRUE)} of its {length(across)}
       edges join the two values of {.field type}.",
      i = "Pairs of one type become non-ties. If they cannot be tied, remove their rows."
    ), "dynmmsbm_warning_two_modes")
  }
}

read_statnet <- function(x) {
  rlang::check_installed("network", "to read a network object.")
  if (network::is.bipartite(x) || network::is.hyper(x)) abort_bipartite()
  if (inherits(x, "networkDynamic")) {
    abort_graph("This network's edges come and go over time.",
                "Give a list with a network for each period.")
  }
  edges <- network::valid.eids(x)
  ends <- network::as.matrix.network.edgelist(x, na.rm = FALSE)
  edge_values <- function(name) {
    network::get.edge.attribute(x, name, unlist = FALSE, null.na = TRUE)[edges]
  }
  node_values <- function(name) network::get.vertex.attribute(x, name, unlist = FALSE)
  own <- function(names) rlang::set_names(setdiff(as.character(names), c("na", "vertex.names")))
  list(
    nodes = network::network.vertex.names(x), directed = network::is.directed(x),
    from = as.integer(ends[, 1L]), to = as.integer(ends[, 2L]),
    # An edge marked "na" is a dyad that was not observed.
    value = c(1, NA)[1L + vapply(edge_values("na"), isTRUE, NA)],
    node_attributes = lapply(own(network::list.vertex.attributes(x)), node_values),
    edge_attributes = lapply(own(network::list.edge.attributes(x)), edge_values)
  )
}

read_adjacency <- function(x) {
  if (nrow(x) != ncol(x)) {
    abort_graph(
      "An adjacency matrix must be square, and this one is {nrow(x)} by {ncol(x)}.",
      "Two-mode (bipartite) networks cannot be fitted. An edge list, or a table of the nodes'
       traits, goes to {.fn mmsbm} as a data frame; an edge list with
       {.code absent.dyads = \"zero\"}."
    )
  }
  cells <- if (inherits(x, "Matrix")) sparse_cells(x) else dense_cells(x)
  nodes <- rownames(x) %||% colnames(x) %||% seq_len(nrow(x))
  list(nodes = nodes, directed = TRUE, from = cells$i, to = column_nodes(x, nodes)[cells$j],
       value = as.double(cells$x %||% rep(1, length(cells$i))))
}

dense_cells <- function(x) {
  if (!is.numeric(x) && !is.logical(x)) {
    abort_graph("An adjacency matrix must hold numbers, and this one holds {typeof(x)} values.",
                "If a column holds the nodes' names, make it the row names.")
  }
  at <- unname(which(is.na(x) | x != 0, arr.ind = TRUE))
  list(i = at[, 1L], j = at[, 2L], x = x[at])
}

# Symmetric, triangular and diagonal classes store only some of their cells.
sparse_cells <- function(x) {
  Matrix::mat2triplet(methods::as(methods::as(x, "generalMatrix"), "CsparseMatrix"))
}

# The node of each column. read.csv() mends the names of columns, but not those of rows.
column_nodes <- function(x, nodes) {
  columns <- colnames(x)
  if (is.null(columns) || identical(columns, paste0("V", seq_along(nodes)))) {
    if (!setequal(columns, nodes)) return(seq_along(nodes))
  }
  for (names in list(id_keys(nodes), make.names(nodes))) {
    at <- match(id_keys(columns), names)
    if (setequal(at, seq_along(nodes))) return(at)
  }
  if (identical(columns, nodes)) return(seq_along(nodes))
  abort_graph(
    "The rows and columns of the matrix name different nodes:
     {list_some(c(setdiff(columns, nodes), setdiff(nodes, columns)))}.",
    "Give them the same names. Two-mode (bipartite) networks cannot be fitted."
  )
}

abort_bipartite <- function() {
  abort_graph("This network is two-mode (bipartite), or has hyperedges.",
              "The model is for networks in which any two nodes can be tied.")
}

# Graph libraries keep an attribute as a list. Only those with one value per element make a column.
simple_attributes <- function(attributes) {
  columns <- lapply(attributes, function(values) {
    if (!is.list(values)) return(values)
    values[lengths(values) == 0L] <- list(NA)
    if (all(lengths(values) == 1L)) {
      tryCatch(vctrs::vec_c(!!!unname(values)), vctrs_error = function(error) NULL)
    }
  })
  simple <- vapply(columns, function(column) is.atomic(column) && !is.null(column), NA)
  dropped <- !simple & lengths(attributes) > 0L
  if (any(dropped)) {
    inform_input(
      "Left out attributes that do not hold single values of one type:
       {list_some(names(attributes)[dropped])}.", "dynmmsbm_message_attributes"
    )
  }
  columns[simple]
}
