# Node IDs of any type, as text keys that compare equal between columns and tables.

# An ID column as its distinct `keys` and each row's `index` among them. Where
# some ID column holds numbers (`by_number`, for each mode), "007" in another is the number 7.
read_ids <- function(table, name, by_number, mode = 1L) {
  column <- distinct_values(table$columns[[name]])
  values <- column$values
  absent <- is_blank(values) | is.infinite(values)
  if (any(absent)) {
    abort_cells(
      table, name, which(absent[column$index]), "is an ID, and cannot be missing",
      "Fill it in, or remove those rows. If \"NA\" is a real ID, read the file with
       na.strings = \"\".", "dynmmsbm_error_id"
    )
  }
  if (is.numeric(values) && any(abs(values) >= 2^53)) {
    abort_cells(
      table, name, which((abs(values) >= 2^53)[column$index]),
      "has IDs too long to be held exactly as numbers", "Read the column as text.",
      "dynmmsbm_error_id"
    )
  }
  if (!is.numeric(values)) inform_guessed_encoding(as.character(values), name)
  list(keys = mode_keys(id_keys(values, by_number[[mode]]), mode), index = column$index)
}

id_keys <- function(values, by_number = FALSE) {
  if (is.numeric(values)) return(number_text(values))
  keys <- expand_exponent(as_utf8(values))
  if (by_number) {
    numbers <- parse_number(trim_text(keys))
    exact <- which(abs(numbers) < 2^53)
    keys[exact] <- number_text(numbers[exact])
  }
  keys
}

any_numeric <- function(columns) {
  any(vapply(columns, is.numeric, NA))
}

# For each mode, the columns that hold its IDs. `tables` are those of the nodes.
id_columns <- function(dyads, tables, forms) {
  ends <- c(forms$senderID, forms$receiverID)
  lapply(seq_along(tables), function(mode) {
    c(as.list(dyads)[if (length(tables) == 1L) ends else ends[[mode]]],
      as.list(tables[[mode]])[if (!is.null(tables[[mode]])) node_id_name(mode_forms(forms, mode))])
  })
}

# The same order in every locale and for every type: by mode, then numbers by value, then text by
# code point.
sort_ids <- function(keys) {
  keys <- unique(keys)
  keys[order(key_modes(keys), parse_number(plain_keys(keys)), keys, method = "radix")]
}

id_positions <- function(ids, keys) {
  look_up(match(ids$keys, keys), ids$index)
}

# "USA" and "USA " would silently be two nodes.
check_spaced_ids <- function(keys, columns) {
  spaced <- lookalikes(keys, trim_text(keys))
  if (length(spaced) == 0L) return(invisible())
  abort_input(c("Some IDs differ only in the spaces around them: {list_some(spaced)}.",
                i = "Use {.fn trimws} on columns {.field {columns}}."), "dynmmsbm_error_id")
}

# Without a node table, only one of the `dyads` that joins "a" to "A" suggests that they are two.
check_lookalike_ids <- function(keys, dyads) {
  loose <- loose_ids(keys)
  if (!anyDuplicated(loose)) return(invisible())
  joins <- dyads$sender != dyads$receiver & loose[dyads$sender] == loose[dyads$receiver]
  apart <- !loose %in% loose[dyads$sender[joins]]
  text <- c(
    "Some IDs in {.arg data.dyad} differ only in case, spaces or leading zeros:
     {list_some(lookalikes(keys, loose))}.",
    i = "Spell them alike if they are the same node, or list them in {.arg data.monad} if not."
  )
  if (anyDuplicated(loose[apart])) abort_input(text, "dynmmsbm_error_id")
  warn_fit(c(text, i = "They form dyads, and are fitted as different nodes."),
           "dynmmsbm_warning_id")
}

# Without case, spaces, and the zeros that pad a number.
loose_ids <- function(keys) {
  gsub("(?<![0-9.])0+(?=[0-9])|(?<=[0-9])[.]0+$", "", fold_text(keys), perl = TRUE)
}

# A node table vouches for "a" and "A" by listing them side by side. If no such IDs ever share a
# period, they are one node whose spelling changed.
check_respelt_ids <- function(ids, periods, arg) {
  keys <- unique(ids$keys)
  loose <- loose_ids(plain_keys(keys))
  if (is.null(periods) || !anyDuplicated(loose)) return(invisible())
  rows <- vctrs::vec_unique(data.frame(node = id_positions(ids, keys),
                                       period = id_positions(periods, periods$keys)))
  if (vctrs::vec_duplicate_any(data.frame(loose[rows$node], rows$period))) return(invisible())
  abort_input(c(
    "Some IDs in {.arg {arg}} are spelt differently from period to period:
     {list_some(lookalikes(keys, loose))}.",
    i = "Spell them alike if they are the same node, and less alike if they are not."
  ), "dynmmsbm_error_id")
}

# A `known` node in another spelling would silently be a new one, unless both are `listed` as nodes.
check_new_ids <- function(keys, known, listed) {
  new <- setdiff(keys, known)
  if (length(new) == 0L) return(invisible())
  likeness <- function(keys) paste(key_modes(keys), loose_ids(plain_keys(keys)))
  twin <- known[match(likeness(new), likeness(known))]
  is_spaced <- trim_text(plain_keys(new)) == trim_text(plain_keys(twin))
  at <- which(!is.na(twin) & (is_spaced | !twin %in% listed))
  if (length(at) == 0L) return(invisible())
  abort_input(c(
    "Some nodes are not in the fit, but differ from its own only in case, spaces or
     leading zeros: {list_some(new[at])}.",
    i = "Is {list_some(new[at[1]])} the same as {list_some(twin[at[1]])}? If so, spell it as the fit
         does. If not, give it an ID that is less alike."
  ), "dynmmsbm_error_node")
}

# The values that share a `likeness` with another, side by side.
lookalikes <- function(values, likeness) {
  shared <- which(likeness %in% likeness[duplicated(likeness)])
  values[shared[order(likeness[shared], method = "radix")]]
}

# A hint for keys that were not found, or NULL.
near_id_hint <- function(unknown, known) {
  unknown <- plain_keys(unknown)
  known <- plain_keys(known)
  # A name may be known in one period and misspelt in another, so it is not its own match.
  known <- c(setdiff(known, unknown), intersect(known, unknown))
  near <- known[match(loose_ids(unknown), loose_ids(known))]
  at <- which(near != unknown)[1L]
  if (!is.na(at)) {
    paste0("Is ", list_some(unknown[at]), " the same as ", list_some(near[at]),
           "? Case, spaces and leading zeros count.")
  }
}

node_period_labels <- function(node, period) {
  paste0(node, "@", period)
}

# Finds "node@time" names that the user pasted together among the fit's own.
match_labels <- function(given, labels) {
  given <- as_utf8(given)
  at <- match(given, labels)
  again <- which(is.na(at) & grepl("@", given, fixed = TRUE))
  node <- expand_exponent(sub("@[^@]*$", "", given[again]))
  period <- period_keys(sub("^.*@", "", given[again]))
  at[again] <- match(node_period_labels(node, period), labels)
  at
}
