# The arguments of a two-mode fit, and the signs that a node is on the wrong side.

# A list of two, from that or from one value for both. `check(value, name)` reads each.
require_by_mode <- function(x, name, bipartite, check) {
  is_pair <- is.list(x) || (is.character(x) && length(x) == 2L && name == "nodeID")
  if (!bipartite) {
    if (is_pair && length(x) == 2L) abort_needs_bipartite(name)
    return(check(x, name))
  }
  if (!is_pair) x <- list(x, x)
  if (length(x) != 2L) abort_option(name, "a list of two: for the senders and the receivers", x)
  Map(check, unname(as.list(x)), mode_arg(name, 1:2, 2L))
}

abort_needs_bipartite <- function(name) {
  abort_input(c("{.arg {name}} has two elements, as for two kinds of node.",
                i = "For a two-mode network, use {.code bipartite = TRUE}."),
              "dynmmsbm_error_option")
}

require_group_counts <- function(x, bipartite) {
  if (!bipartite && is.numeric(x) && length(x) == 2L) {
    abort_input(c("{.arg n.blocks} must be one number, not {describe_value(x)}.",
                  i = "For two kinds of node, use {.code bipartite = TRUE}. To compare numbers of
                       groups, use {.fn select_mmsbm}."), "dynmmsbm_error_option")
  }
  if (bipartite && length(x) > 1L) x <- as.list(x)
  unlist(require_by_mode(x, "n.blocks", bipartite, function(x, name) {
    require_size(x, "n.blocks", core_limits()$groups)
  }))
}

# A table or NULL for each mode.
require_node_tables <- function(data, arg, n_modes) {
  is_pair <- is_pair_of_tables(data)
  if (n_modes == 1L) {
    if (is_pair && arg == "data.monad") abort_needs_bipartite(arg)
    if (!is.null(data)) check_data_frame(data, arg)
    return(list(data))
  }
  if (!is.null(data) && !is_pair) {
    abort_input(c(
      "With two kinds of node, {.arg {arg}} must be a list of two data frames.",
      i = "The first is for the senders, and the second for the receivers. Either may be NULL."
    ), "dynmmsbm_error_table")
  }
  unname(as_modes(data, n_modes))
}

is_pair_of_tables <- function(data) {
  if (!is.list(data) || is.data.frame(data) || length(data) != 2L) return(FALSE)
  is_table <- vapply(data, is.null, NA) | vapply(data, is.data.frame, NA)
  all(is_table) && !identical(names(data), c("dyads", "nodes"))
}

# What terms may read of the nodes. Only its columns count, and not its rows.
pooled_node_table <- function(tables) {
  Reduce(function(first, second) {
    more <- vctrs::vec_slice(as.data.frame(second)[!names(second) %in% names(first)],
                             rep_len(seq_len(nrow(second)), nrow(first)))
    bare_data_frame(c(as.list(first), as.list(more)), nrow(first))
  }, Filter(function(table) length(tables) == 1L || NROW(table) > 0L, tables))
}

# The node `specs` with the `table_columns` that are read of each mode's table.
with_mode_columns <- function(specs, tables) {
  ends <- list(sender = 1L, receiver = 2L, same = 1:2, absdiff = 1:2)
  for (mode in 1:2) {
    spec <- specs[[node_formulas[[mode]]]]
    spec$columns <- intersect(spec$columns, names(tables[[mode]]))
    reading <- Filter(function(lookup) mode %in% ends[[lookup$kind]], all_lookups(specs))
    read <- lapply(reading, function(lookup) {
      columns <- lookup$reads$column[lookup$reads$direct & lookup$reads$level == "node"]
      for (name in setdiff(columns, names(tables[[mode]]))) {
        abort_term(lookup$label, paste0("The ", mode_names[[mode]], "s' table, ",
                                        mode_arg("data.monad", mode, 2L), ", has no ", name, "."))
      }
      columns
    })
    spec$table_columns <- as.character(union(spec$columns, unlist(read)))
    specs[[node_formulas[[mode]]]] <- spec
  }
  specs
}

# Numbers often start from one on both sides, but a name at the wrong end of a row stands out.
warn_of_reversed_rows <- function(dyads) {
  names <- plain_keys(dyads$keys)
  twin <- match(ifelse(key_modes(dyads$keys) == 1L, mode_keys(names, 2L), names), dyads$keys)
  n_rows <- tabulate(c(dyads$sender, dyads$receiver), length(names))
  is_stray <- is.na(parse_number(names)) & 2 * n_rows < n_rows[twin]
  rows <- which(is_stray[dyads$sender] & is_stray[dyads$receiver])
  # In a one-mode network that is read as two, most names are on both sides.
  if (length(rows) == 0L || mean(!is.na(twin)) > 0.75) return(invisible())
  warn_fit(c(
    "Some nodes look to be on the wrong side, in {list_rows(dyads$table$rows[rows])} of
     {.arg data.dyad}.",
    x = "As senders, {list_some(unique(names[dyads$sender[rows]]))} mostly receive. As receivers,
         {list_some(unique(names[dyads$receiver[rows]]))} mostly send.",
    i = "They are fitted as nodes of their own. Exchange the ends of those rows, if that is wrong."
  ), "dynmmsbm_warning_side")
}

# A line for the error about `lost` keys, if the other mode's table has some of them.
wrong_side_hint <- function(lost, other) {
  found <- intersect(plain_keys(lost), plain_keys(as.character(other$ids$keys)))
  if (length(found) == 0L) return(NULL)
  paste0("Is ", list_some(found), " on the wrong side? ", other$table$arg, " lists ",
         if (length(found) == 1L) "it" else "them", " among the ",
         mode_names[[key_modes(other$ids$keys[[1L]])]], "s.")
}
