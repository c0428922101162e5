# What a graph's edges say of each pair: parallel edges add up, and a pair without an edge has none
# of an amount, but no date or distance.

amount_names <- c("weight", "value", "count", "frequency")

# A number with one of these words in its name describes an edge, and does not measure it.
trait_words <- c("id", "key", "type", "kind", "code", "layer", "date", "time", "timestamp", "year",
                 "month", "week", "day", "wave", "period", "since", "start", "end", "onset",
                 "terminus", "age", "dist", "distance", "km", "miles", "length", "cost", "rank")

# The `graphs` with one edge for each pair, and the names of their `amounts`.
merge_edges <- function(graphs, amounts) {
  attributes <- do.call(c, lapply(unname(graphs), `[[`, "edge_attributes"))
  amounts <- choose_amounts(attributes, amounts)
  merged <- lapply(graphs, merge_parallel_edges, amounts)
  n_edges <- function(graphs) sum(lengths(lapply(graphs, `[[`, "from")))
  varying <- unique(unlist(lapply(merged, `[[`, "varying")))
  if (n_edges(merged) < n_edges(graphs)) {
    inform_input(c(
      "Some pairs have several edges, so {.field y} counts them.",
      i = "Fit it as a count, or use {.code I(y > 0)} for whether there is a tie.",
      i = if (length(varying) > 0L) "Left out attributes that differ within a pair:
                                     {list_some(varying)}."
    ), "dynmmsbm_message_parallel_edges")
  }
  lapply(merged, function(graph) {
    graph$edge_attributes[varying] <- NULL
    replace(graph, "amounts", list(amounts))
  })
}

choose_amounts <- function(attributes, stated) {
  is_number <- vapply(attributes, function(x) is.numeric(x) || is.logical(x), NA)
  numbers <- setdiff(as.character(names(attributes)), names(attributes)[!is_number])
  if (!is.null(stated)) {
    if (is.character(stated) && all(stated %in% numbers)) return(unique(stated))
    abort_graph("{.arg amounts} must name edge attributes that hold numbers.",
                "Those are: {list_some(numbers)}.")
  }
  words <- strsplit(tolower(gsub("([a-z])([A-Z])", "\\1 \\2", numbers)), "[^a-z]+")
  amounts <- numbers[!vapply(words, function(own) any(own %in% trait_words), NA)]
  if (!all(tolower(numbers) %in% amount_names)) {
    inform_input(c(
      "Where there is no edge, these attributes are 0: {list_some(amounts)}. These are unknown:
       {list_some(setdiff(numbers, amounts))}.",
      i = "To choose, name the first kind in {.arg amounts}."
    ), "dynmmsbm_message_attributes")
  }
  amounts
}

# Also notes the attributes that are `varying` among the edges of a pair.
merge_parallel_edges <- function(graph, amounts) {
  codes <- node_pair_code(graph$from, graph$to, length(graph$nodes), graph$directed)
  again <- which(duplicated(codes))
  if (length(again) == 0L) return(graph)
  traits <- setdiff(names(graph$edge_attributes), amounts)
  firsts <- match(codes[again], codes)
  merged <- slice_edges(graph, -again)
  merged$varying <- Filter(function(name) {
    !is.null(find_disagreement(graph$edge_attributes[name], again, firsts))
  }, traits)
  merged$value <- totals_by(graph$value, codes)
  amounts <- intersect(amounts, names(graph$edge_attributes))
  merged$edge_attributes[amounts] <- lapply(graph$edge_attributes[amounts], totals_by, codes)
  merged
}

# In the order in which the `codes` first come.
totals_by <- function(x, codes) {
  as.vector(rowsum(as.double(x), codes, reorder = FALSE))
}

slice_edges <- function(graph, at) {
  graph[c("from", "to", "value")] <- lapply(graph[c("from", "to", "value")], `[`, at)
  graph$edge_attributes <- lapply(graph$edge_attributes, `[`, at)
  graph
}

# The attributes of pairs that have these edges, or NA for none. A period without edges may lack an
# amount that the others have.
pair_attributes <- function(graph, edge) {
  columns <- lapply(graph$edge_attributes, `[`, edge)
  for (name in graph$amounts) {
    values <- replace(columns[[name]] %||% rep(NA, length(edge)), is.na(graph$value[edge]), NA)
    columns[[name]] <- replace(values, is.na(edge), FALSE)
  }
  columns
}
