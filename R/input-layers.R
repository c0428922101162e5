# The layers of an array or a list of networks, as periods or as variables.

# The networks of a list or an array. NULL for a single network.
split_layers <- function(x, bipartite = NULL) {
  if (is.array(x) && length(dim(x)) == 3L) return(array_layers(x, bipartite))
  if (is.array(x) && length(dim(x)) > 3L) {
    abort_graph(
      "This array has {length(dim(x))} dimensions ({describe_shape(x)}), and at most three can be
       read: senders, receivers, and either periods or variables.",
      "Read one variable at a time, as in {.code as_dyads(x[, , 1, ])}. The results have the same
       rows, so their columns {.field y} can be put side by side."
    )
  }
  if (is.list(x) && !is.data.frame(x) && !is_graph_like(x)) unclass(x)
}

# The periods of a two-mode array come last.
array_layers <- function(x, bipartite) {
  size <- dim(x)
  square <- c(first = size[[2L]] == size[[3L]], last = size[[1L]] == size[[2L]])
  if (all(square)) {
    labels <- dimnames(x)
    square <- c(setequal(labels[[2L]], labels[[3L]]), setequal(labels[[1L]], labels[[2L]]))
  }
  if (isTRUE(bipartite)) square <- c(FALSE, TRUE)
  if (sum(square) != 1L) {
    abort_graph(
      "Cannot tell which dimension of this {describe_shape(x)} array holds the periods.",
      "Give a list of matrices, one for each period. For senders by receivers by periods, use
       {.code bipartite = TRUE}."
    )
  }
  lapply(asplit(x, if (square[[1L]]) 1L else 3L), identity)
}

layer_periods <- function(layers) {
  names <- clean_text(names(layers))
  if (all(is.na(names))) return(seq_along(layers))
  if (anyNA(names) || anyDuplicated(period_meanings(period_keys(names)))) {
    abort_graph("The periods are named {list_some(names)}.",
                "Give each its own name, or name none.")
  }
  numbers <- parse_number(names)
  if (!anyNA(numbers)) return(numbers)
  if (is_trusted(period_positions(period_keys(names)), "sure")) names else ordered(names, names)
}

# By names that say nothing of time, or by ties in some layers and amounts in others.
inform_if_variables <- function(time, graphs) {
  if (length(graphs) < 2L) return(invisible())
  is_binary <- vapply(graphs, function(graph) all(graph$value %in% c(0, 1, NA)), NA)
  is_whole <- vapply(graphs, function(graph) all(graph$value %% 1 == 0, na.rm = TRUE), NA)
  by_name <- is.factor(time) && !names_times(levels(time))
  if (!by_name && !(is.integer(time) && any(is_binary) && !all(is_whole))) return(invisible())
  inform_input(c(
    "The layers {list_some(time)} are read as periods, but look like variables.",
    i = "For a column each, use {.code layers = \"variables\"}. If they are periods, say
         {.code layers = \"periods\"}."
  ), "dynmmsbm_message_layers")
}

names_times <- function(names) {
  days <- c("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
  words <- c(
    month.name, month.abb, days, substr(days, 1L, 3L), "spring", "summer", "autumn", "fall",
    "winter", "before", "during", "after", "pre", "mid", "post", "baseline", "midline", "endline",
    "follow", "followup", "early", "middle", "late", "first", "second", "third", "last", "start",
    "end", "wave", "time", "period", "year", "week", "day", "round", "morning", "afternoon"
  )
  pattern <- paste0("(^|[^a-z])(", paste(words, collapse = "|"), ")(test)?($|[^a-z])")
  has_word <- grepl(pattern, names, ignore.case = TRUE, perl = TRUE)
  one_pattern <- length(unique(gsub("[0-9]+", "0", names))) == 1L
  one_pattern || all(has_word | grepl("[12][0-9]{3}", names))
}

# One row for each pair, and a column for each layer. Edge attributes are named after their layer.
variable_tables <- function(graphs) {
  names <- clean_text(rlang::names2(graphs))
  names[is.na(names)] <- paste0("y", which(is.na(names)))
  first <- graphs[[1L]]
  tables <- lapply(graphs, function(graph) {
    graph$amounts <- intersect(graph$amounts, names(graph$edge_attributes))
    graph_tables(in_order_of(graph, first), NULL)
  })
  columns <- Map(function(own, name) {
    own <- as.list(own$dyads)[-(1:2)]
    rlang::set_names(own, c(name, sprintf("%s.%s", name, names(own)[-1L])))
  }, tables, names)
  nodes <- lapply(seq_along(tables[[1L]]$nodes), function(mode) {
    own <- unname(lapply(tables, function(own) as.list(own$nodes[[mode]])))
    traits <- unlist(lapply(own, `[`, -1L), recursive = FALSE)
    with_attributes(own[[1L]][1L], traits[!duplicated(Map(list, names(traits), traits))])
  })
  list(
    dyads = with_attributes(as.list(tables[[1L]]$dyads)[1:2],
                            unlist(unname(columns), recursive = FALSE)),
    nodes = from_modes(nodes)
  )
}

in_order_of <- function(graph, first) {
  nodes <- first$nodes
  keys <- function(own) paste(own[["mode"]], id_keys(own$nodes))
  at <- match(keys(graph), keys(first))
  if (anyNA(at) || length(at) != length(nodes)) {
    abort_graph("Layers that are variables must have the same nodes, but only some have
                 {list_some(c(setdiff(graph$nodes, nodes), setdiff(nodes, graph$nodes)))}.",
                "Give every layer all the nodes.")
  }
  graph$node_attributes <- lapply(graph$node_attributes, `[`, order(at))
  graph[c("nodes", "from", "to")] <- list(nodes, at[graph$from], at[graph$to])
  graph
}
