# An undirected network is often written in one triangle of a matrix, with NA or zeros in the other.

# `directed` is the user's word, or NULL. One sparse period can be a triangle by chance, so periods
# are judged together. Variables may be of several kinds.
fold_triangles <- function(graphs, directed, are_variables) {
  halves <- lapply(graphs, function(graph) if (!isTRUE(directed)) matrix_half(graph))
  one_way <- vapply(graphs, `[[`, NA, "directed") & vapply(halves, is.null, NA)
  if (!is.null(directed) && any(one_way != directed)) {
    abort_graph(paste("{.arg x} holds a network that is",
                      if (directed) "undirected." else "directed, or has two modes."),
                "Leave {.arg directed} out, or convert the network.")
  }
  evidence <- vapply(halves, function(half) half$evidence %||% 0, 1)
  folded <- if (any(one_way)) {
    are_variables & evidence >= least_mirrored - 1L
  } else {
    lengths(halves) > 0L & (isFALSE(directed) || sum(evidence) >= least_mirrored - 1L)
  }
  if (any(folded) && is.null(directed)) {
    inform_input(c(
      "A matrix with ties in only one triangle is read as undirected.",
      i = if (!any(one_way)) "Each pair has one row: fit it with {.code directed = FALSE}.",
      i = "If its ties do all run one way, give {.fn as_dyads} {.code directed = TRUE}."
    ), "dynmmsbm_message_triangle")
  }
  graphs[folded] <- Map(function(graph, half) {
    graph <- slice_edges(graph, half$cells)
    if (!any(one_way)) return(replace(graph, "directed", FALSE))
    replace(graph, c("from", "to", "value"),
            list(c(graph$from, graph$to), c(graph$to, graph$from), rep(graph$value, 2L)))
  }, graphs[folded], halves[folded])
  graphs
}

# The `cells` of the triangle that says all that an adjacency matrix does, or NULL if neither does.
# The `evidence` that it was meant so is the number of ties that fell on the side of the first.
matrix_half <- function(graph) {
  if (!isTRUE(graph[["is_adjacency"]])) return(NULL)
  n <- length(graph$nodes)
  sides <- list(which(graph$from < graph$to), which(graph$from > graph$to))
  unknown <- vapply(sides, function(at) sum(is.na(graph$value[at])), 1)
  ties <- vapply(sides, function(at) sum(graph$value[at] != 0, na.rm = TRUE), 1)
  is_blank <- unknown == choose(n, 2)
  if (sum(is_blank) == 1L) return(list(cells = sides[[which(!is_blank)]], evidence = Inf))
  if (min(ties) == 0) {
    return(list(cells = sides[[order(-ties, -unknown)[[1L]]]], evidence = max(ties - 1, 0)))
  }
  if (is_mirrored(graph, sides)) list(cells = sides[[1L]], evidence = 0)
}

# Whether two `sides` of a graph's edges join the same pairs, with the same values.
is_mirrored <- function(graph, sides) {
  if (length(sides[[1L]]) != length(sides[[2L]])) return(FALSE)
  codes <- node_pair_code(graph$from, graph$to, length(graph$nodes), directed = FALSE)
  edges <- bare_data_frame(c(list(codes), graph["value"], graph$edge_attributes), length(codes))
  sorted <- lapply(sides, function(at) vctrs::vec_sort(vctrs::vec_slice(edges, at)))
  identical(sorted[[1L]], sorted[[2L]])
}
