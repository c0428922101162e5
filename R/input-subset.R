# The argument `subset`: which rows of the dyad table are fitted.

# `quosure` is the argument unevaluated. Gives NULL, or whether to keep each row.
resolve_subset <- function(quosure, data) {
  columns <- as.list(data)[intersect(names(data), all.vars(quosure))]
  rows <- on_error(rlang::eval_tidy(quosure, columns), function(error) {
    abort_input(c("Cannot compute {.arg subset} in {.arg data.dyad}.",
                  x = "{conditionMessage(error)}"), "dynmmsbm_error_subset")
  })
  if (is.null(rows)) return(NULL)
  if (is.logical(rows) && length(rows) %in% c(1L, nrow(data))) {
    rep_len(rows %in% TRUE, nrow(data))
  } else if (is.numeric(rows) && are_row_numbers(rows, nrow(data))) {
    replace(logical(nrow(data)), rows, TRUE)
  } else {
    abort_input(c(
      "{.arg subset} must be TRUE or FALSE for each of the {big_number(nrow(data))} rows of
       {.arg data.dyad}, or distinct row numbers.",
      x = "It is of class {.cls {class(rows)[1]}} and length {length(rows)}."
    ), "dynmmsbm_error_subset")
  }
}

# All positive, or all negative. A column of zeros and ones is refused, as it is meant otherwise.
are_row_numbers <- function(rows, n) {
  checkmate::test_integerish(abs(rows), lower = 1, upper = n, any.missing = FALSE, unique = TRUE) &&
    length(unique(sign(rows))) <= 1L
}

# The positions of the rows to `keep` in a table from input_table().
kept_rows <- function(table, keep) {
  at <- which(keep[table$rows])
  if (length(at) == 0L) {
    abort_input("{.arg subset} leaves no rows of {.arg data.dyad}.", "dynmmsbm_error_subset")
  }
  at
}

subset_table <- function(table, keep) {
  if (is.null(keep)) table else slice_table(table, kept_rows(table, keep))
}

# In an edge list a pair without a row is a non-tie, so the periods that lose every row are noted as
# `left_out`.
subset_dyads <- function(dyads, keep, is_edge_list) {
  if (is.null(keep)) return(dyads)
  kept <- slice_dyads(dyads, kept_rows(dyads$table, keep))
  kept$left_out <- setdiff(dyads$period, kept$period)
  n_lost <- sum(!dyads$period %in% kept$left_out) - length(kept$period)
  if (is_edge_list && n_lost > 0L) {
    inform_input(c(
      "With {.code absent.dyads = \"zero\"}, the {n_lost} pair{?s} that {.arg subset} leaves out of
       the fitted periods {?is a non-tie/are non-ties}.",
      i = "To leave out nodes, remove them from both tables."
    ), "dynmmsbm_message_subset")
  }
  kept
}
