# degree(): the sum of a dyad expression over each node's pairs, as a plan (R/design-term-values.R).

# The `units` are distinct node-periods.
plan_degree <- function(lookup, reader, units) {
  panel <- reader$history$panels$dyad
  moves <- vctrs::vec_unique(lookup$reads[lookup$reads$direct, c("steps", "reversed")])
  is_exact <- check_summable(lookup, reader, moves)
  pairs <- degree_pairs(panel, units$step, moves)
  # An undirected pair is seen from each end in turn, so that receiver() is the partner.
  is_doubled <- !panel$directed && lookup$oriented
  if (is_doubled) {
    pairs <- list(ends = Map(c, pairs$ends, rev(pairs$ends)), step = rep(pairs$step, 2))
  }
  ends <- lapply(pairs$ends, function(end) {
    match_units(list(ends = list(end), step = pairs$step), units)
  })
  sides <- if (is_doubled) 1L else if (!panel$directed) 1:2 else degree_sides[[lookup$mode]]
  weight <- if (!is_exact) pair_weights(panel, pairs, moves)
  values <- plan_argument(lookup, reader, pairs)
  # A node paired with itself has no row, so it shows whether such pairs have a value.
  loops <- list(ends = rep(units$ends, 2), step = units$step, is_probe = TRUE)
  probes <- if (nrow(moves) > 0L) plan_argument(lookup, reader, loops)
  n <- length(units$step)
  count <- function(ends) Reduce(`+`, lapply(ends, tabulate, n))
  has_pairs <- count(ends[sides]) > 0L
  list(absent = count(ends) == 0L, get = function() {
    value <- as.double(term_vector(term_numbers(values$get(), lookup), lookup))
    known <- if (anyNA(value)) lapply(ends, `[`, which(!is.na(value))) else ends
    is_known <- ifelse(has_pairs, count(known[sides]), count(known)) > 0L
    if (!is.null(probes)) is_known <- is_known | c(!is.na(probes$get()) | is.nan(probes$get()))
    if (!is.null(weight)) value <- value * weight
    replace(sum_by_node(value, ends[sides], n), !is_known, NA)
  })
}

degree_sides <- list(all = 1:2, out = 1L, `in` = 2L)

# Each pair that has a row in one of these `steps`, or where the argument looks from there. So a tie
# of the last period counts even if the partner has left, or an edge list no longer has the pair.
degree_pairs <- function(panel, steps, moves) {
  steps <- unique(steps)
  moves <- vctrs::vec_unique(vctrs::vec_rbind(data.frame(steps = 0L, reversed = FALSE), moves))
  union_of_units(Map(function(back, reversed) {
    move_units(slice_units(panel, rows_at_steps(panel, steps - back)), -back, reversed)
  }, moves$steps, moves$reversed), panel$directed)
}

sum_by_node <- function(value, ends, n) {
  at <- which(value != 0)
  node <- unlist(lapply(ends, `[`, at))
  counted <- !is.na(node)
  c(rowsum(c(rep(value[at], length(ends))[counted], numeric(n)), c(node[counted], seq_len(n))))
}

# A row stands for as many pairs as its weight, in the period in which it was sampled.
pair_weights <- function(panel, pairs, moves) {
  if (nrow(moves) > 0L) pairs <- move_units(pairs, moves$steps, moves$reversed)
  weight <- panel$weight[find_rows(panel, pairs, list(panel$weight))]
  replace(weight, is.na(weight), 0)
}

# Whether the plain sum over the rows is the network's. If not, their weights must estimate it.
check_summable <- function(lookup, reader, moves) {
  panel <- reader$history$panels$dyad
  if (!panel$is_sample && !panel$lists_every_tie) return(TRUE)
  if (panel$is_sample && nrow(moves) <= 1L) return(FALSE)
  columns <- lookup$reads$column[lookup$reads$direct]
  if (is_implied_by_absence(panel, columns) &&
        is_zero(on_error(value_without_tie(lookup$call, reader), function(error) NULL))) {
    return(TRUE)
  }
  if (panel$is_sample) {
    abort_term(lookup$label, "It combines rows of a sample that were drawn apart from each other.",
               "Compute it as a column of data.monad before you sample.")
  }
  abort_term(
    lookup$label, "An edge list has no rows for non-ties, and they may add to this sum.",
    paste("Sum the lagged outcome, or its product with terms of the nodes, as in",
          "degree(lag(y) * same(party)). The outcome must be a column of numbers or logical",
          "values, named on the left of formula.dyad.")
  )
}

is_zero <- function(value) {
  (is.numeric(value) || is.logical(value)) && isTRUE(value == 0)
}

# The one value that `expr` has for every pair without a tie, or NULL if it may have several.
value_without_tie <- function(expr, reader) {
  if (is.symbol(expr)) return(name_without_tie(as.character(expr), reader))
  if (!is.call(expr)) return(expr)
  parts <- lapply(as.list(expr)[-1L], value_without_tie, reader)
  factors <- if (rlang::is_call(expr, c("*", "&"))) parts
  if (rlang::is_call(expr, "/")) factors <- parts[1L]
  if (any(vapply(factors, is_zero, NA))) return(0)
  if (any(vapply(parts, is.null, NA)) || rlang::is_call(expr, "is.na")) return(NULL)
  eval(as.call(c(expr[[1L]], parts)), reader$scope)
}

name_without_tie <- function(name, reader) {
  lookup <- reader$recipe$lookups[[name]]
  if (is.null(lookup)) {
    return(reader$history$panels$dyad$non_tie$columns[[name]] %||% get0(name, reader$scope))
  }
  value <- if (lookup$from == "dyad") value_without_tie(lookup$call, reader)
  if (is.null(value)) return(NULL)
  if (lookup$kind == "diff") return(0)
  if (isTRUE((lookup$default %||% value) == value)) value
}
