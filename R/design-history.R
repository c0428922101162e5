# The rows that lookups search. Units are dyads or nodes in periods: their `ends` among the node
# keys (two or one) and their `step` on the timeline, and perhaps their own `rows` in a panel. A
# panel is a `table` with the units of its rows, and its `keys`. The dyad recipe keeps the panel of
# dyads as its `history`, and the node recipe that of nodes, whichever formula reads them.

dyad_panel <- function(dyads, directed) {
  list(table = dyads$table, keys = dyads$keys, ends = list(dyads$sender, dyads$receiver),
       step = dyads$period, directed = directed)
}

# A table without periods has no steps: its values hold in every period. Two modes share one panel,
# with the columns that the lookups of the `recipes` read.
node_panel <- function(nodes, timeline, recipes) {
  panels <- lapply(nodes[given_modes(nodes)], function(own) {
    keys <- unique(own$ids$keys)
    list(table = own$table, keys = keys, ends = list(id_positions(own$ids, keys)),
         step = if (!is.null(own$periods)) period_steps(own$periods, timeline)[own$periods$index])
  })
  if (length(nodes) == 1L) return(panels[[1L]])
  of_nodes <- Filter(function(lookup) lookup$from == "node", all_lookups(recipes))
  panels <- lapply(panels, with_keys, unlist(lapply(panels, `[[`, "keys")))
  tables <- lapply(panels, function(panel) {
    kept <- intersect(unlist(lapply(of_nodes, `[[`, "columns")), names(panel$table$columns))
    bare_data_frame(panel$table$columns[kept], length(panel$step))
  })
  stacked <- tryCatch(vctrs::vec_rbind(!!!tables), vctrs_error = function(error) {
    abort_input(c("A column that terms read differs in type between the two node tables.",
                  x = "{conditionMessage(error)}"), "dynmmsbm_error_column")
  })
  joined <- function(part) unlist(lapply(panels, part))
  list(table = list(columns = as.list(stacked), rows = joined(function(own) own$table$rows),
                    arg = sub("[[].*", "", panels[[1L]]$table$arg)),
       keys = panels[[1L]]$keys, ends = list(joined(function(own) own$ends[[1L]])),
       step = joined(function(own) own$step),
       always = which(joined(function(own) seq_along(own$step) %in% own$always)))
}

# The node-periods of a panel of dyads, with `more` as codes.
present_nodes <- function(panel, more = NULL) {
  index <- index_node_periods(list(keys = panel$keys, sender = panel$ends[[1L]],
                                   receiver = panel$ends[[2L]], period = panel$step), more)
  list(ends = list(index$node), step = index$period)
}

# The `panels` of a blueprint or the specs, ready to search, with the same `keys`. Panels of
# `new` rows go before them, and `more_keys` are nodes that may be asked about.
new_history <- function(recipes, new = list(), more_keys = NULL) {
  panels <- list(dyad = recipes$dyad[["history"]], node = recipes$node[["history"]])
  panels <- Filter(Negate(is.null), panels)
  # The dyads' keys come first, so that their positions hold.
  keys <- unique(c(unlist(lapply(c(panels, new), `[[`, "keys"), use.names = FALSE), more_keys))
  for (level in names(panels)) {
    panel <- with_keys(panels[[level]], keys)
    if (!is.null(new[[level]])) panel <- join_panels(with_keys(new[[level]], keys), panel)
    panels[[level]] <- index_steps(panel)
  }
  list(panels = panels, keys = keys, timeline = panels[[1L]]$timeline)
}

# Also notes the rows that hold `always`.
with_keys <- function(panel, keys) {
  panel$ends <- lapply(panel$ends, look_up, table = match(panel$keys, keys))
  panel$keys <- keys
  if (is.null(panel$step)) panel$always <- seq_along(panel$table$rows)
  panel$step <- as.integer(panel$step %||% rep(NA, length(panel$always)))
  panel
}

index_steps <- function(panel) {
  panel$by_step <- split(seq_along(panel$step), panel$step)
  panel
}

# The panel `old`, headed by the rows of `new`, whose columns are some of its own.
join_panels <- function(new, old) {
  join <- function(new, old) if (is.matrix(new)) rbind(new, old) else c(new, old)
  columns <- new$table$columns
  new$table$columns <- Map(join, columns, old$table$columns[names(columns)])
  new$table$rows <- c(new$table$rows, rep(NA, length(old$step)))
  old$table <- new$table
  old$always <- c(new$always, old$always + length(new$step))
  old$ends <- Map(c, new$ends, old$ends)
  old$step <- c(new$step, old$step)
  old$weight <- c(new[["weight"]], old[["weight"]])
  old
}

slice_units <- function(units, at) {
  list(ends = lapply(units$ends, `[`, at), step = units$step[at], rows = units[["rows"]][at])
}

panel_units <- function(panel, rows = seq_along(panel$step)) {
  replace(slice_units(panel, rows), "rows", list(rows))
}

# The same dyads or nodes so many `steps` earlier.
move_units <- function(units, steps = 0L, reversed = FALSE) {
  if (reversed) units$ends <- rev(units$ends)
  units$step <- units$step - steps
  units$rows <- NULL
  units
}

# A row of integers for each unit, the same for both orders of an undirected pair.
unit_frame <- function(units, directed = TRUE) {
  ends <- units$ends
  if (isFALSE(directed)) ends <- list(do.call(pmin.int, ends), do.call(pmax.int, ends))
  vctrs::new_data_frame(rlang::set_names(c(list(units$step), ends), letters[0:length(ends) + 1L]))
}

# An address for each row of these unit `frames`, or NULL if too few addresses would be used. They
# spare hashing the rows of a dense network.
unit_addresses <- function(frames) {
  if (any(vapply(frames, function(frame) nrow(frame) == 0L || anyNA(frame), NA))) return(NULL)
  first <- min(vapply(frames, function(frame) min(frame[[1L]]), 1))
  sizes <- do.call(pmax, lapply(frames, vapply, max, 1))
  sizes[[1L]] <- sizes[[1L]] - first + 1
  if (prod(sizes) > min(16 * sum(vapply(frames, nrow, 1)), .Machine$integer.max)) return(NULL)
  lapply(frames, function(frame) {
    address <- frame[[1L]] - as.integer(first)
    for (end in seq_along(frame)[-1L]) {
      address <- address * as.integer(sizes[[end]]) + frame[[end]] - 1L
    }
    address + 1L
  })
}

match_units <- function(units, among, directed = TRUE) {
  frames <- list(unit_frame(units, directed), unit_frame(among, directed))
  at <- unit_addresses(frames)
  if (is.null(at)) return(vctrs::vec_match(frames[[1L]], frames[[2L]], na_equal = FALSE))
  first <- rep(NA_integer_, max(at[[2L]]))
  first[rev(at[[2L]])] <- rev(seq_along(at[[2L]]))
  first[at[[1L]]]
}

# Each unit of these `sets`, once.
union_of_units <- function(sets, directed) {
  frames <- lapply(sets, unit_frame, directed)
  columns <- do.call(Map, c(c, frames))
  address <- unlist(unit_addresses(frames))
  kept <- if (is.null(address)) {
    vctrs::vec_unique_loc(vctrs::new_data_frame(columns))
  } else {
    last <- integer(max(address))
    last[address] <- seq_along(address)
    which(last[address] == seq_along(address))
  }
  slice_units(list(ends = unname(columns[-1L]), step = columns[[1L]]), kept)
}

rows_at_steps <- function(panel, steps) {
  as.integer(unlist(panel$by_step[as.character(unique(steps))], use.names = FALSE))
}

# Each unit's row of the panel, or NA. Of several, the first with all the `columns` counts.
find_rows <- function(panel, units, columns = list()) {
  is_holed <- function(rows) incomplete_rows(lapply(columns, slice_column, rows), length(rows))
  search <- function(rows, find) {
    holed <- is_holed(rows)
    if (any(holed)) rows <- c(rows[!holed], rows[holed])
    rows[find(slice_units(panel, rows))]
  }
  rows <- search(rows_at_steps(panel, units$step), function(among) {
    match_units(units, among, panel[["directed"]])
  })
  if (length(panel$always) == 0L) return(rows)
  lasting <- search(panel$always, function(among) match(units$ends[[1L]], among$ends[[1L]]))
  rank <- function(rows) rows + length(panel$step) * is_holed(rows)
  ifelse(is.na(rows) | (rank(lasting) < rank(rows)) %in% TRUE, lasting, rows)
}

# The dyads that have no row (NA in `rows`), though both their nodes were in the fit's data.
unlisted_pairs <- function(panel, units, rows) {
  at <- which(is.na(rows))
  was_there <- function(end) {
    !is.na(match_units(list(ends = list(end[at]), step = units$step[at]), panel$present))
  }
  at[Reduce(`&`, lapply(units$ends, was_there))]
}

# Where every tie is listed, a pair without a row has a known outcome, and nothing else.
is_implied_by_absence <- function(panel, columns) {
  isTRUE(panel[["lists_every_tie"]]) && !is.null(panel[["non_tie"]]) &&
    all(columns %in% names(panel$non_tie$columns))
}
