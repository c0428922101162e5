# Dyads that have more than one row. Events add up, copies are left out, and rows that disagree are
# refused.

# The `dyads` with one row for those whose rows only make sense together. That comes before terms
# read them, and before `subset`, whose two sets of rows are kept apart. A log without an outcome
# gets its counts as `y`.
merge_rows <- function(dyads, spec, job) {
  is_log <- job$absent == "zero" && !is_binary(job)
  if (!is.null(job$weights) || (job$directed && !is_log)) return(dyads)
  codes <- row_codes(dyads, job$directed, job$subset$rows)
  if (!any_repeated(codes) || !is_outcome_in_row(spec)) return(dyads)
  y <- row_outcomes(spec, dyads$table)
  if (!any(y != 0, na.rm = TRUE)) return(dyads)
  drop_blank_triangle(dyads, codes, y) %||% if (is_log) sum_events(dyads, codes, y, spec) else dyads
}

# New rows for a fit to an edge list of counts are events too. Each keeps its place, with the total
# of its dyad.
with_event_totals <- function(dyads, fit, recipe) {
  if (!is_edge_list(fit) || is_binary(fit)) return(dyads)
  merged <- merge_rows(dyads, recipe,
                       list(absent = "zero", family = fit_family(fit), directed = fit$directed))
  at <- match(row_codes(dyads, fit$directed), row_codes(merged, fit$directed))
  columns <- recipe$response_columns
  dyads$table$columns[columns] <- lapply(merged$table$columns[columns], slice_column, at)
  dyads
}

# The same for the rows of one dyad and period, unless only some of them are `kept`.
row_codes <- function(dyads, directed, kept = NULL) {
  index <- index_node_periods(dyads)
  codes <- dyad_codes(index$sender, index$receiver, index$period, directed)
  if (is.null(kept)) codes else 2 * codes - kept[dyads$table$rows]
}

sum_events <- function(dyads, codes, y, spec) {
  is_plain <- all(y == 1, na.rm = TRUE)
  once <- unmirrored_rows(dyads, codes, y, is_plain)
  dyads <- slice_dyads(dyads, once)
  y <- y[once]
  codes <- codes[once]
  rows <- which(duplicated(codes))
  if (length(rows) == 0L) return(dyads)
  firsts <- match(codes[rows], codes)
  are_copies <- !is_plain && is.null(find_disagreement(list(y = y), rows, firsts))
  if (are_copies && !any(y[rows] > 0, na.rm = TRUE)) return(dyads)
  if (are_copies || is.call(spec$response)) abort_repeated_counts(dyads, rows, firsts)
  inform_input("Added up the events of each dyad and period: {big_number(length(y))} rows gave
                {big_number(length(y) - length(rows))} counts.", "dynmmsbm_message_events")
  dyads <- slice_dyads(dyads, -rows)
  totals <- totals_by(y, codes)
  if (is.null(spec$response)) dyads$y <- totals
  dyads$table$columns[spec$response_columns] <- list(totals)
  dyads
}

# Every row, or those of one order if the other says the same. In a log that `is_plain`, with a row
# for each event, a few may be answered by chance.
unmirrored_rows <- function(dyads, codes, y, is_plain) {
  is_forward <- dyads$sender < dyads$receiver
  ways <- lapply(list(is_forward, !is_forward), function(way) totals_by(replace(y, way, 0), codes))
  if (!identical(ways[[1L]], ways[[2L]])) return(seq_along(y))
  if (is_plain) {
    if (length(ways[[1L]]) < least_mirrored) return(seq_along(y))
    inform_input("Every pair has as many events in one order as in the other, so each event is
                  taken to be listed from both ends.", "dynmmsbm_message_events")
  }
  which(is_forward)
}

# A matrix in long form has each pair twice, even if only one of its triangles was filled in.
# NULL if this is no such table.
drop_blank_triangle <- function(dyads, codes, y) {
  rows <- which(duplicated(codes))
  firsts <- match(codes[rows], codes)
  if (2L * length(rows) != length(codes) || any(dyads$sender[rows] == dyads$sender[firsts]) ||
        anyDuplicated(firsts)) {
    return(NULL)
  }
  triangles <- list(ifelse(is.na(y[rows]), rows, firsts), rows, firsts,
                    which(dyads$sender > dyads$receiver), which(dyads$sender < dyads$receiver))
  blank <- Find(function(at) !any(y[at] != 0, na.rm = TRUE), triangles)
  if (is.null(blank)) return(NULL)
  inform_input("Only one order of each pair has ties, as in one triangle of a matrix. The rows of
                the other order are left out.", "dynmmsbm_message_triangle")
  slice_dyads(dyads, -blank)
}

abort_repeated_counts <- function(dyads, rows, firsts) {
  abort_input(c(
    "This edge list has several rows for a dyad and period, which may be copies or further events.",
    x = "See {list_row_pairs(dyads, firsts, rows)}.",
    i = "Keep one row for each, with its total count."
  ), "dynmmsbm_error_duplicate")
}

# The rows that repeat an earlier dyad. It is an error if they disagree with it in the outcome or
# the raw `columns`.
repeated_dyads <- function(dyads, index, directed, forms, columns) {
  codes <- dyad_codes(index$sender, index$receiver, index$period, directed)
  if (!any_repeated(codes)) return(integer())
  rows <- which(duplicated(codes))
  firsts <- match(codes[rows], codes)
  reversed <- dyads$sender[rows] != dyads$sender[firsts]
  compared <- c(rlang::set_names(list(dyads$y), outcome_name(forms)), dyads$table$columns[columns])
  compared[["(trials)"]] <- dyads[["trials"]]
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
    inform_input(c(
      "Left out {sum(!reversed)} repeated row{?s} of {.arg data.dyad}.",
      i = if (length(forms$formula.dyad) == 2L) "To count them, use {.code family = \"poisson\"}."
    ), "dynmmsbm_message_duplicates")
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
