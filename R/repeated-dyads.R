# Dyads that have more than one row: left out if the rows agree, and refused if not.

# The rows that repeat an earlier dyad. It is an error if they disagree with it.
repeated_dyads <- function(dyads, index, directed, forms) {
  codes <- dyad_codes(index$sender, index$receiver, index$period, directed)
  if (!any_repeated(codes)) return(integer())
  rows <- which(duplicated(codes))
  firsts <- match(codes[rows], codes)
  reversed <- dyads$sender[rows] != dyads$sender[firsts]
  compared <- c(rlang::set_names(list(dyads$y), outcome_name(forms)), dyads$table$columns)
  if (!is.null(dyads$weight)) {
    mirrored <- all(reversed) && 2 * length(rows) == length(codes)
    if (!mirrored) abort_weighted_repeats(dyads, rows, firsts)
    compared <- c(compared, list("(weights)" = dyads$weight))
  }
  conflict <- find_disagreement(compared, rows, firsts)
  if (!is.null(conflict)) {
    at <- conflict$at
    abort_dyad_conflict(dyads, rows[at], firsts[at], conflict$column, all(reversed[at]), forms)
  }
  if (!all(reversed)) {
    inform_input("Left out {sum(!reversed)} repeated row{?s} of {.arg data.dyad}.",
                 "dynmmsbm_message_duplicates")
  }
  rows
}

list_row_pairs <- function(dyads, firsts, rows) {
  list_some(quote = FALSE, limit = 3L, paste0(
    "rows ", dyads$table$rows[firsts], " and ", dyads$table$rows[rows], " (",
    dyads$keys[dyads$sender[firsts]], " with ", dyads$keys[dyads$receiver[firsts]], ")"
  ))
}

abort_dyad_conflict <- function(dyads, rows, firsts, column, reversed, forms) {
  abort_input(c(
    if (reversed) {
      "The network is undirected, but the two rows of a pair disagree on {.field {column}}."
    } else {
      "{.arg data.dyad} has rows for the same dyad and period that disagree on {.field {column}}."
    },
    x = "See {list_row_pairs(dyads, firsts, rows)}.",
    i = if (reversed) "Use {.code directed = TRUE}, or keep one row for each pair.",
    i = if (!reversed) "Keep one row for each dyad and period.",
    i = if (!reversed && is.null(forms$timeID)) "If the periods differ, give {.arg timeID}."
  ), "dynmmsbm_error_duplicate")
}

# Leaving out a pair that was drawn twice would lose half of its weight.
abort_weighted_repeats <- function(dyads, rows, firsts) {
  abort_input(c(
    "With {.arg weights}, each dyad must have one row in each period.",
    x = "See {list_row_pairs(dyads, firsts, rows)}.",
    i = "If a pair was drawn more than once, keep one row, with the sum of the weights."
  ), "dynmmsbm_error_duplicate")
}
