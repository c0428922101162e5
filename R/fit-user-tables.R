# The columns of the user's tables that a fit keeps, and which of their rows are the fit's.

used_columns <- function(forms, specs, job) {
  list(
    dyad = unique(c(forms$senderID, forms$receiverID, forms$timeID, forms$weights,
                    specs$dyad$response_columns, table_columns(specs, "dyad"),
                    job$subset$columns)),
    node = lapply(seq_len(count_modes(forms)), function(mode) {
      unique(c(mode_forms(forms, mode)$nodeID, forms$timeID, node_table_columns(specs, mode)))
    })
  )
}

# A fit shares the memory of the user's columns, and data.table changes columns in place.
detach_columns <- function(data, used) {
  if (!inherits(data, "data.table")) return(data)
  columns <- as.list(data)
  copied <- names(columns) %in% used
  columns[copied] <- lapply(columns[copied], rlang::duplicate)
  bare_data_frame(columns, nrow(data))
}

# `rows` are those of `data.dyad` that are the fit's dyads.
describe_tables <- function(data.dyad, node_tables, used, job, rows) {
  keep <- function(data, columns) {
    if (!is.null(data)) bare_data_frame(as.list(data)[intersect(columns, names(data))], nrow(data))
  }
  list(
    tables = list(data.dyad = keep(data.dyad, used$dyad),
                  data.monad = from_modes(Map(keep, node_tables, used$node)),
                  weights = if (is.numeric(job$weights)) rlang::duplicate(job$weights),
                  subset = job$subset$rows),
    rows = rows
  )
}

# NULL if the fit was saved without its tables.
saved_table <- function(fit, arg) {
  fit$blueprint$tables[[arg]]
}

# The columns of a `saved` table that `data` lacks, or holds other values in.
changed_columns <- function(saved, data) {
  Filter(function(name) {
    !name %in% names(data) || !same_values(saved[[name]], .subset2(data, name))
  }, names(saved))
}

# `remedy` is the call that gives a value for each of the user's rows.
inform_unaligned <- function(fit, remedy = "augment(fit, data = )") {
  n <- nrow(saved_table(fit, "data.dyad"))
  if (is.null(n) || n == length(fit$Y)) return(invisible())
  inform_input(c(
    "These results are for the {big_number(length(fit$Y))} rows that were fitted, and do not line
     up with the {big_number(n)} rows of {.arg data.dyad}.",
    i = "For a value for each of your rows, give the table to {.code {remedy}}."
  ), "dynmmsbm_message_rows")
}

# For each row of `data`, the fit's row for the same dyad and period, or NA.
fit_rows_of <- function(fit, data, arg) {
  forms <- fit$forms
  own <- own_dyads(fit)
  table <- input_table(data, arg, c(forms$senderID, forms$receiverID, forms$timeID))
  dyads <- read_dyad_ids(table, forms, reads_ids_as_numbers(fit, table$columns))
  if (arg != "data.dyad") check_new_ids(dyads$keys, own$keys, dyads$keys)
  periods <- read_periods(table, forms$timeID, own$timeline$values)
  period <- id_positions(periods, own$timeline$keys)
  known <- pair_code(own$index$node, own$index$period, length(own$keys))
  ends <- lapply(dyads[c("sender", "receiver")], function(end) {
    match(pair_code(match(dyads$keys, own$keys)[end], period, length(own$keys)), known)
  })
  code <- function(ends) dyad_codes(ends$sender, ends$receiver, own$index$period, fit$directed)
  match(code(ends), code(own$index))[match(seq_len(nrow(data)), table$rows)]
}

# `rows` are from fit_rows_of().
check_as_fitted <- function(fit, data, rows, arg) {
  if (all(is.na(rows))) {
    abort_input(c("{.arg {arg}} has none of the fit's dyads.",
                  i = "To predict other dyads, give them as {.arg newdata}."),
                "dynmmsbm_error_table")
  }
  saved <- saved_table(fit, "data.dyad")
  if (length(changed_columns(saved, data)) == 0L) return(invisible())
  shared <- setdiff(intersect(names(saved), names(data)),
                    c(fit$forms$senderID, fit$forms$receiverID, fit$forms$timeID))
  found <- which(!is.na(rows))
  at <- function(table, rows) {
    lapply(as.list(table)[shared], function(x) slice_column(plain_column(x, "", arg), rows))
  }
  changed <- changed_columns(at(saved, fit$blueprint$rows[rows[found]]), at(data, found))
  if (length(changed) == 0L) return(invisible())
  warn_fit(c("{.arg {arg}} differs from what was fitted in {.field {changed}}.",
             i = "The results are for the values that were fitted. For these, use {.arg newdata}."),
           "dynmmsbm_warning_changed")
}
