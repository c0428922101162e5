#' Turn graphs and adjacency matrices into tables
#'
#' Makes the two data frames that [mmsbm()] takes, with a row for every pair of
#' nodes, tied or not.
#'
#' A matrix has senders in its rows, and its cells become the outcome as they are,
#' `NA` included. It gives both orders of each pair, so a symmetric one can be
#' fitted as directed or not. An undirected graph gives each pair once, as does a
#' matrix that is filled in on one side of its diagonal: fit those with
#' `directed = FALSE`. Ties of a node with itself are left out.
#'
#' For a graph the outcome is the number of edges that join a pair. Attributes that
#' are `amounts` add up over those edges, and are 0 where there is none. Others are
#' `NA` there, and are left out if they differ between parallel edges.
#'
#' Nodes are known by their names, or else by their positions. Periods are known
#' by the names of the list or of the array's layers, or else numbered. Names that
#' are neither numbers nor dates keep the order that they come in.
#'
#' @param x An igraph or network object, a matrix, a sparse matrix, or a
#'   list of these with one for each period. Or an array, with periods in its first
#'   or last dimension.
#' @param layers What the elements of a list, or the layers of an array, are:
#'   `"periods"`, or `"variables"` measured on the same pairs, such as several kinds
#'   of tie. Left unsaid they are periods, and a message says if they look like variables.
#' @param bipartite Whether there are [two kinds of node][mmsbm_two_modes]. Left unsaid, there are
#'   if a graph is marked so, or a matrix has other nodes in its columns than in its rows. The rows,
#'   or a graph's first kind, are then the senders, and `nodes` is a list of two tables. An igraph
#'   object's first kind is the `type` that is `FALSE` or 0, or else that of its first node.
#' @param directed For adjacency matrices: `TRUE` reads every cell as it is, and `FALSE` gives each
#'   pair once. Left unsaid, they are undirected if one triangle is all `NA`, or has no ties while
#'   the other has at least six.
#' @param amounts Names of the edge attributes that are amounts, such as a weight. Left unsaid, they
#'   are the numbers and logical values, except those named like a time, a distance or an ID.
#' @return A list of two data frames:
#' * `dyads`: `sender`, `receiver`, `time` (for a list or an array), the outcome
#'   `y`, and the edge attributes. Layers that are variables give a column each, in
#'   place of `time` and `y`.
#' * `nodes`: `node`, `time` (likewise), and the node attributes.
#' @examples
#' ties <- kronecker(diag(2), matrix(1, 4, 4)) - diag(8)
#' tables <- as_dyads(list("2020" = ties, "2021" = ties))
#' head(tables$dyads)
#'
#' fit <- mmsbm(y ~ 1,
#'   senderID = "sender", receiverID = "receiver", timeID = "time",
#'   data.dyad = tables$dyads, n.blocks = 2, directed = FALSE, mmsbm.control = list(seed = 1)
#' )
#'
#' head(as_dyads(list(advice = ties, rivalry = 1 - ties), layers = "variables")$dyads)
#' @export
as_dyads <- function(x, layers = c("periods", "variables"), bipartite = NULL, directed = NULL,
                     amounts = NULL) {
  is_stated <- !missing(layers)
  with_user_call(environment(), {
    kind <- require_choice(layers, "layers", c("periods", "variables"))
    if (!is.null(bipartite)) bipartite <- require_flag(bipartite, "bipartite")
    if (!is.null(directed)) directed <- require_flag(directed, "directed")
    layers <- split_layers(x, bipartite)
    if (is_stated && is.null(layers)) abort_unused("layers", "on a single network")
    graphs <- read_graphs(layers %||% list(x), bipartite)
    graphs <- fold_triangles(drop_loops(graphs), directed, kind == "variables")
    check_graphs(graphs)
    graphs <- merge_edges(graphs, amounts)
    if (kind == "variables" && !is.null(layers)) {
      variable_tables(graphs)
    } else {
      time <- if (!is.null(layers)) layer_periods(layers)
      if (!is_stated) inform_if_variables(time, graphs)
      tables <- lapply(seq_along(graphs), function(i) graph_tables(graphs[[i]], time[i]))
      nodes <- lapply(seq_along(tables[[1L]]$nodes), function(mode) {
        stack_tables(lapply(tables, function(own) own$nodes[[mode]]))
      })
      list(dyads = stack_tables(lapply(tables, `[[`, "dyads")), nodes = from_modes(nodes))
    }
  })
}

check_graphs <- function(graphs) {
  if (length(graphs) == 0L) abort_graph("{.arg x} is empty.", "Give at least one network.")
  directed <- vapply(graphs, `[[`, NA, "directed")
  if (any(directed) && !all(directed)) {
    abort_graph("Some of the networks are directed or matrices, and some are undirected.",
                "Convert them to one kind.")
  }
  n_pairs <- sum(vapply(graphs, function(graph) {
    count_pairs(rep(1L, length(graph$nodes)), graph$directed, graph[["mode"]])
  }, 1))
  n_attributes <- max(vapply(graphs, function(graph) length(graph$edge_attributes), 1))
  require_memory(n_pairs * (80 + 16 * n_attributes), c(
    i = "The table would have a row for each of {big_number(n_pairs)} pairs.",
    i = "Use fewer nodes or periods."
  ))
}

drop_loops <- function(graphs) {
  loops <- sum(vapply(graphs, function(graph) {
    sum(graph$from == graph$to & graph$value != 0, na.rm = TRUE)
  }, 1))
  if (loops > 0) {
    inform_input("Left out {loops} tie{?s} of a node with itself.", "dynmmsbm_message_self_pairs")
  }
  lapply(graphs, function(graph) slice_edges(graph, graph$from != graph$to))
}

# The `dyads`, and each mode's `nodes`. The senders of a two-mode graph come first.
graph_tables <- function(graph, time) {
  n <- length(graph$nodes)
  modes <- by_mode_rows(graph[["mode"]], n)
  pairs <- complete_pairs(lengths(modes), graph$directed)
  pairs$second <- modes[[length(modes)]][pairs$second]
  code <- function(from, to) dyad_codes(from, to, rep.int(1L, n), graph$directed)
  edge <- match(code(pairs$first, pairs$second), code(graph$from, graph$to))
  dyads <- list(
    sender = graph$nodes[pairs$first], receiver = graph$nodes[pairs$second],
    time = rep(time, length(edge)), y = replace(graph$value[edge], is.na(edge), 0)
  )
  nodes <- lapply(modes, function(at) {
    attributes <- lapply(graph$node_attributes, `[`, at)
    # A graph has one set of attributes for both its modes.
    if (length(modes) == 2L) attributes <- Filter(function(x) !all(is.na(x)), attributes)
    with_attributes(list(node = graph$nodes[at], time = rep(time, length(at))), attributes)
  })
  list(dyads = with_attributes(dyads, pair_attributes(graph, edge)), nodes = nodes)
}

with_attributes <- function(columns, attributes) {
  columns <- Filter(Negate(is.null), columns)
  names <- make.unique(c(names(columns), names(attributes)))
  renamed <- setdiff(names, c(names(columns), names(attributes)))
  if (length(renamed) > 0L) {
    inform_input("Attributes whose names were taken are now {list_some(renamed)}.",
                 "dynmmsbm_message_attributes")
  }
  bare_data_frame(rlang::set_names(c(columns, attributes), names), length(columns[[1L]]))
}

stack_tables <- function(tables) {
  tryCatch(vctrs::vec_rbind(!!!tables), vctrs_error = function(error) {
    abort_graph("A column differs in type between periods. {conditionMessage(error)}",
                "Convert it to one type, and name the nodes in every period or in none.")
  })
}

abort_graph <- function(problem, advice, env = parent.frame()) {
  abort_input(c(problem, i = advice), "dynmmsbm_error_graph", env = env)
}
