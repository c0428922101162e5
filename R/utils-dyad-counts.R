# How many dyads the rows stand for. The rows of an edge list are only the exceptions among all
# pairs, and a weighted row counts several times.

# `rows` is a design, or fit_rows(). Gives the dyads `observed` and `unobserved`, and the `ties`.
count_dyads <- function(rows) {
  y <- rows$y
  unseen <- if (anyNA(y)) which(is.na(y))
  if (!is.null(rows$weight)) {
    unobserved <- sum(rows$weight[unseen])
    return(list(observed = sum(rows$weight) - unobserved, unobserved = unobserved,
                ties = sum(rows$weight * y, na.rm = TRUE)))
  }
  total <- implied_pairs(rows) %||% length(y)
  list(observed = total - length(unseen), unobserved = length(unseen), ties = sum(y, na.rm = TRUE))
}

tie_density <- function(rows) {
  counts <- count_dyads(rows)
  counts$ties / counts$observed
}

# The number of pairs in an edge list, with a row or without. NULL for other tables.
implied_pairs <- function(rows) {
  if (isTRUE(rows$complete)) count_all_pairs(rows$node_period, rows$directed)
}

count_all_pairs <- function(period, directed) {
  sum(choose(tabulate(period), 2)) * (1 + directed)
}

fit_rows <- function(fit) {
  list(y = fit$Y, weight = fit[["weights"]], complete = is_edge_list(fit),
       node_period = fit_blueprint(fit)$node_period, directed = fit$directed)
}

# Format 1 has neither field, and its edge lists have a row for every pair.
is_edge_list <- function(fit) {
  absent_are_zero(fit) && !is_weighted(fit)
}

absent_are_zero <- function(fit) {
  identical(fit[["absent.dyads"]], "zero")
}

is_weighted <- function(fit) {
  !is.null(fit[["weights"]])
}
