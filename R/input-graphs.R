# One network of any class as a plain list: its `nodes`, whether it is `directed`, its
# edges (`from`, `to`, `value`), and its `node_attributes` and `edge_attributes`. With two kinds of
# node it has the `mode` of each. `bipartite` is the user's word on that, or NULL.

# One rectangle among square matrices shows that they all have two modes.
read_graphs <- function(networks, bipartite) {
  shows_modes <- function(x) (is.matrix(x) || inherits(x, "Matrix")) && is_incidence(x)
  has_two <- bipartite %||% if (any(vapply(networks, shows_modes, NA))) TRUE
  graphs <- lapply(networks, read_graph, has_two)
  has_modes <- !vapply(graphs, function(graph) is.null(graph[["mode"]]), NA)
  if (any(has_modes) && !all(has_modes)) graphs <- lapply(networks, read_graph, TRUE)
  if (any(has_modes) && is.null(bipartite)) {
    inform_input(c("The network is read as two-mode, so {.code $nodes} is a list of two tables.",
                   i = "Fit it with {.code bipartite = TRUE}."), "dynmmsbm_message_two_modes")
  }
  graphs
}

read_graph <- function(x, bipartite = NULL) {
  graph <- if (inherits(x, "igraph")) {
    read_igraph(x, bipartite)
  } else if (inherits(x, "network")) {
    read_statnet(x, bipartite)
  } else if (is.matrix(x) || inherits(x, "Matrix")) {
    if (bipartite %||% is_incidence(x)) read_incidence(x) else read_adjacency(x)
  } else {
    abort_graph(
      "Cannot read a network from an object of class {.cls {class(x)[1]}}.",
      if (is.data.frame(x)) {
        "Give a table of dyads to {.fn mmsbm} as it is; use {.fn as.matrix} on an adjacency table."
      } else {
        "Give an igraph or network object, a matrix, an array, or a list of them."
      }
    )
  }
  keys <- id_keys(graph$nodes)
  wrong <- is_blank(graph$nodes) | duplicated(paste(graph[["mode"]], keys))
  if (any(wrong)) {
    abort_graph("Some nodes' names are missing or repeated: {list_some(unique(keys[wrong]))}.",
                "Give each node its own name, or name none.")
  }
  parts <- c("node_attributes", "edge_attributes")
  graph[parts] <- lapply(parts, function(part) simple_attributes(graph[[part]]))
  if (is.null(graph[["mode"]])) graph else senders_first(graph)
}

# Every edge then runs from a sender to a receiver, whichever way the graph had it.
senders_first <- function(graph) {
  within <- which(graph$mode[graph$from] == graph$mode[graph$to])
  if (length(within) > 0L || length(unique(graph$mode)) < 2L) {
    ends <- graph$nodes[c(graph$from[within[1L]], graph$to[within[1L]])]
    abort_graph(
      if (length(within) == 0L) "This two-mode network has nodes of only one kind." else
        "{length(within)} edge{?s} join{?s/} two nodes of one kind, such as {list_some(ends)}.",
      "In a two-mode network, every tie joins a node of each kind."
    )
  }
  # A directed graph may spell each tie out both ways.
  sides <- by_mode_rows(graph$mode[graph$from])
  if (isTRUE(graph[["directed"]]) && is_mirrored(graph, sides)) {
    graph <- slice_edges(graph, sides[[1L]])
  }
  order <- order(graph$mode)
  ends <- lapply(graph[c("from", "to")], match, order)
  graph[c("from", "to", "directed")] <- list(do.call(pmin, ends), do.call(pmax, ends), TRUE)
  graph[c("nodes", "mode")] <- lapply(graph[c("nodes", "mode")], `[`, order)
  graph$node_attributes <- lapply(graph$node_attributes, `[`, order)
  graph
}

read_igraph <- function(x, bipartite) {
  rlang::check_installed("igraph", "to read an igraph object.")
  attributes <- igraph::vertex_attr(x)
  ends <- igraph::as_edgelist(x, names = FALSE)
  # GraphML from networkx has the second name.
  mark <- c(intersect(c("bipartite", "type"), names(attributes)), "type")[[1L]]
  mode <- if (!isFALSE(bipartite)) type_modes(attributes[[mark]], ends, isTRUE(bipartite))
  if (!is.null(mode)) attributes[[mark]] <- NULL
  list(
    mode = mode,
    nodes = attributes[["name"]] %||% seq_len(igraph::vcount(x)), directed = igraph::is_directed(x),
    from = as.integer(ends[, 1L]), to = as.integer(ends[, 2L]), value = rep(1, nrow(ends)),
    node_attributes = attributes[names(attributes) != "name"],
    edge_attributes = igraph::edge_attr(x)
  )
}

# igraph marks the two sides of a two-mode graph by `type`, but any trait may have that name.
# Files keep its FALSE and TRUE as numbers or as text.
type_modes <- function(type, ends, is_stated) {
  if (!is.atomic(type)) type <- NULL
  flags <- as_flags(toupper(type))
  mode <- if (is.null(flags)) match(type, unique(stats::na.omit(type))) else 1L + flags
  is_marked <- length(mode) > 0L && all(mode %in% 1:2)
  if (is_stated && !is_marked) {
    abort_graph("This graph does not say which kind each node is.",
                "Give it the attribute {.field type}: FALSE for senders, and TRUE for receivers.")
  }
  across <- type[ends[, 1L]] != type[ends[, 2L]]
  if (is_stated || all(is_marked, !is.null(flags), length(across) > 0L, across)) return(mode)
  warn_if_two_types(type, across)
  NULL
}

warn_if_two_types <- function(type, across) {
  if (length(across) == 0L) return(invisible())
  if (length(unique(stats::na.omit(type))) == 2L && isTRUE(mean(across, na.rm = TRUE) >= 0.95)) {
    warn_fit(c(
      "The network looks two-mode (bipartite): {sum(across, na.rm = TRUE)} of its {length(across)}
       edges join the two values of {.field type}.",
      i = "Pairs of one type become non-ties. If they cannot be tied, use
           {.code bipartite = TRUE}."
    ), "dynmmsbm_warning_two_modes")
  }
}

read_statnet <- function(x, bipartite) {
  rlang::check_installed("network", "to read a network object.")
  if (network::is.hyper(x)) {
    abort_graph("This network has hyperedges.", "Give its incidence matrix, of nodes by edges.")
  }
  n_senders <- if (network::is.bipartite(x)) network::get.network.attribute(x, "bipartite")
  if (!is.null(bipartite) && bipartite == is.null(n_senders)) {
    abort_graph("This network is marked as {if (bipartite) 'one' else 'two'}-mode.",
                "Leave {.arg bipartite} out, or give a matrix.")
  }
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
    mode = if (!is.null(n_senders)) 1L + (seq_len(network::network.size(x)) > n_senders),
    nodes = network::network.vertex.names(x), directed = network::is.directed(x),
    from = as.integer(ends[, 1L]), to = as.integer(ends[, 2L]),
    # An edge marked "na" is a dyad that was not observed.
    value = c(1, NA)[1L + vapply(edge_values("na"), isTRUE, NA)],
    node_attributes = lapply(own(network::list.vertex.attributes(x)), node_values),
    edge_attributes = lapply(own(network::list.edge.attributes(x)), edge_values)
  )
}

# A rectangle, or a square whose rows and columns have no name in common. Two or three columns of
# large numbers or of text are more likely an edge list.
is_incidence <- function(x) {
  if (nrow(x) == ncol(x)) {
    names <- list(c(rownames(x), make.names(rownames(x))),
                  setdiff(colnames(x), paste0("V", seq_len(ncol(x)))))
    return(all(lengths(names) > 0L) && !any(names[[2L]] %in% names[[1L]]))
  }
  !(is.matrix(x) && ncol(x) %in% 2:3 && is.null(rownames(x)) && !all(x %in% c(0, 1, NA)))
}

read_incidence <- function(x) {
  cells <- matrix_cells(x)
  list(nodes = c(rownames(x) %||% seq_len(nrow(x)), colnames(x) %||% seq_len(ncol(x))),
       mode = rep(1:2, dim(x)), from = cells$i, to = nrow(x) + cells$j, value = cells$x)
}

matrix_cells <- function(x) {
  cells <- if (inherits(x, "Matrix")) sparse_cells(x) else dense_cells(x)
  replace(cells, "x", list(as.double(cells$x %||% rep(1, length(cells$i)))))
}

read_adjacency <- function(x) {
  if (nrow(x) != ncol(x)) {
    abort_graph(
      "An adjacency matrix must be square, and this one is {nrow(x)} by {ncol(x)}.",
      "For the incidence matrix of a two-mode network, use {.code bipartite = TRUE}. An edge list,
       or a table of the nodes' traits, goes to {.fn mmsbm} as a data frame; an edge list with
       {.code absent.dyads = \"zero\"}."
    )
  }
  cells <- matrix_cells(x)
  nodes <- rownames(x) %||% colnames(x) %||% seq_len(nrow(x))
  list(nodes = nodes, directed = TRUE, from = cells$i, to = column_nodes(x, nodes)[cells$j],
       value = cells$x, is_adjacency = TRUE)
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
    "Give them the same names. For two kinds of node, use {.code bipartite = TRUE}."
  )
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
