# The values of lookups at any units (see R/design-history.R). A term asks for its argument at other
# units, so no row is needed on the way: lag(reverse(y)) reads just one. The search is done once, in
# a plan. Its `get()` gives the values, which may follow outcomes as they are drawn, and `absent`
# marks the units that had no row to read.

# `history` is from new_history(), or from open_history() if outcomes will be drawn. A pooled
# argument can be computed only if the history `is_own`, with the rows that the recipe learnt from.
term_reader <- function(recipe, history, is_own = FALSE) {
  list(recipe = recipe, history = history, is_own = is_own, scope = restore_scope(recipe$scope),
       wholes = new.env(), plans = new.env())
}

# A function that gives `table`, whose rows are the `units`, with the lookups of these `exprs`.
plan_table <- function(reader, exprs, table, units) {
  lookups <- inner_lookups(as.call(c(quote(list), exprs)), reader$recipe$lookups)
  plans <- lapply(lookups, plan_lookup, reader, units)
  table <- attach_labels(table, reader$recipe)
  function() {
    table$columns[names(plans)] <- lapply(plans, function(plan) plan$get())
    table
  }
}

plan_lookup <- function(lookup, reader, units) {
  shared_plan(reader, lookup, list(lookup$label, lookup$level, units), switch(
    lookup$kind,
    lag = , lead = plan_lag(lookup, reader, units),
    diff = plan_diff(lookup, reader, units),
    reverse = plan_argument(lookup, reader, move_units(units, reversed = TRUE)),
    degree = plan_degree(lookup, reader, units),
    plan_ends(lookup, reader, units)
  ))
}

# Terms repeat, as in sender(z) and receiver(z). `plan` is evaluated only if its `key` is new, and
# its values are computed again only if they read outcomes that have been drawn since.
shared_plan <- function(reader, lookup, key, plan) {
  for (known in reader$plans$known) if (identical(known$key, key)) return(known$plan)
  compute <- plan$get
  is_drawn <- reads_drawn(lookup, reader)
  last <- list()
  plan$get <- function() {
    n_draws <- if (is_drawn) reader$history$n_draws else 0L
    if (!identical(n_draws, last$n_draws)) last <<- list(n_draws = n_draws, value = compute())
    last$value
  }
  reader$plans$known <- c(reader$plans$known, list(list(key = key, plan = plan)))
  plan
}

reads_drawn <- function(lookup, reader) {
  any(lookup$reads$level == "dyad" & lookup$reads$column %in% reader$history[["drawn"]])
}

plan_lag <- function(lookup, reader, units) {
  earlier <- plan_argument(lookup, reader, move_units(units, lookup$steps))
  if (is.null(lookup$default)) return(earlier)
  list(absent = logical(length(units$step)), get = function() {
    value <- earlier$get()
    if (is.factor(value) && !lookup$default %in% c(levels(value), NA)) {
      abort_term(lookup$label, "Its default is not a level of the factor.")
    }
    value[earlier$absent & is.na(value)] <- lookup$default
    value
  })
}

plan_diff <- function(lookup, reader, units) {
  now <- plan_argument(lookup, reader, units)
  earlier <- plan_argument(lookup, reader, move_units(units, lookup$steps))
  list(absent = now$absent | earlier$absent,
       get = function() term_numbers(now$get(), lookup) - earlier$get())
}

term_numbers <- function(value, lookup) {
  if (!is_categorical(value) || is.logical(value)) return(value)
  abort_term(lookup$label, "Categories have no differences or sums.",
             paste0("Use a number, or a condition such as ", lookup$argument, " == \"",
                    stats::na.omit(value)[1L], "\"."))
}

term_vector <- function(value, lookup) {
  if (NCOL(value) > 1L) abort_term(lookup$label, "Its argument has several columns.")
  if (is.matrix(value)) value[, 1L] else value
}

# The argument is computed once for each node-period, and not for each of its dyads.
plan_ends <- function(lookup, reader, units) {
  n <- length(reader$history$keys)
  before <- min(units$step, 1L) - 1L
  ranked <- rank_codes(lapply(units$ends, pair_code, units$step - before, n))
  found <- split_codes(ranked$codes, n)
  nodes <- plan_argument(lookup, reader, list(ends = list(found$node), step = found$period + before,
                                              is_probe = units[["is_probe"]]))
  at <- ranked$positions[switch(lookup$kind, sender = 1L, receiver = 2L, 1:2)]
  list(absent = Reduce(`|`, lapply(at, function(end) nodes$absent[end])), get = function() {
    value <- nodes$get()
    if (length(at) == 1L) return(slice_column(value, at[[1L]]))
    if (lookup$kind == "absdiff") term_numbers(value, lookup)
    if (is.symbol(lookup$call) && (is.character(value) || is.factor(value))) {
      text <- setdiff(as.character(unique(value)), NA)
      report_spellings(lookalikes(text, fold_text(text)), lookup$label, is.factor(value),
                       reader$is_own)
    }
    value <- as.vector(unclass(term_vector(value, lookup)))
    if (lookup$kind == "same") return(value[at[[1L]]] == value[at[[2L]]])
    abs(as.double(value[at[[1L]]]) - value[at[[2L]]])
  })
}

plan_argument <- function(lookup, reader, units) {
  key <- list(lookup$call, lookup$from, lookup$in_time, units)
  shared_plan(reader, lookup, key, if (isTRUE(lookup$pooled)) {
    plan_pooled(lookup, reader, units)
  } else {
    plan_by_row(lookup, reader, units)
  })
}

plan_by_row <- function(lookup, reader, units) {
  inputs <- plan_inputs(lookup, reader, units)
  compute <- function(table) {
    value <- compute_variable(lookup$call, table, reader$scope, lookup$argument)
    if (!is.null(units[["is_probe"]])) return(value)
    check_argument(value, lookup, table, units, reader)
    check_spellings(lookup$call, value, table, reader$scope, lookup$label, reader$is_own)
    value
  }
  # A call such as relevel(factor(x), "b") needs every level, so it sees the whole table if it can.
  if (is.call(lookup$call) && inputs$are_raw && !reads_drawn(lookup, reader)) {
    name <- paste(lookup$from, lookup$label)
    table <- label_inputs(reader$history$panels[[lookup$from]]$table, lookup, reader)
    whole <- reader$wholes[[name]] <- reader$wholes[[name]] %||% compute(table)
    return(list(absent = inputs$absent, get = function() slice_column(whole, inputs$rows)))
  }
  kept <- if (any(inputs$unread)) replace(seq_along(units$step), inputs$unread, NA)
  list(absent = inputs$absent, get = function() {
    value <- compute(inputs$get())
    if (is.null(kept)) value else slice_column(value, kept)
  })
}

# Such an argument, as x - mean(x), has its meaning only among the rows that it was learnt from.
plan_pooled <- function(lookup, reader, units) {
  if (!reader$is_own) abort_pooled(lookup$label)
  home <- home_units(lookup, reader$history)
  panel <- reader$history$panels[[lookup$from]]
  whole <- plan_by_row(lookup, reader, home)
  at <- if (is.null(home$rows)) match_units(units, home) else find_rows(panel, units)
  list(absent = is.na(at), get = function() slice_column(whole$get(), at))
}

# The rows of the argument's table. A degree belongs to the network's node-periods instead.
home_units <- function(lookup, history) {
  if (lookup$from == "node" && any(lookup$reads$level == "dyad")) {
    return(history$panels$dyad$present)
  }
  panel_units(history$panels[[lookup$from]])
}

# A plan for the table that a lookup's argument is computed from: the raw columns at its `rows`,
# and the inner lookups. `unread` units need a row and have none.
plan_inputs <- function(lookup, reader, units) {
  columns <- function() reader$history$panels[[lookup$from]]$table$columns[lookup$columns]
  panel <- reader$history$panels[[lookup$from]]
  inner <- lapply(inner_lookups(lookup$call, reader$recipe$lookups), plan_lookup, reader, units)
  rows <- implied <- NULL
  unread <- logical(length(units$step))
  if (length(lookup$columns) > 0L || lookup$in_time) {
    rows <- units[["rows"]] %||% find_rows(panel, units, columns())
    if (is_implied_by_absence(panel, lookup$columns)) implied <- unlisted_pairs(panel, units, rows)
    unread <- replace(is.na(rows), implied, FALSE)
  }
  absent <- Reduce(`|`, if (!lookup$in_time) lapply(inner, `[[`, "absent"), unread)
  table <- list(rows = if (is.null(rows)) rep(NA, length(unread)) else panel$table$rows[rows],
                arg = panel$table$arg %||% table_args[["dyad"]])
  table <- label_inputs(table, lookup, reader)
  get <- function() {
    raw <- lapply(columns(), slice_column, rows)
    for (name in names(raw)) raw[[name]][implied] <- panel[["non_tie"]]$columns[[name]]
    table$columns <- c(raw, lapply(inner, function(plan) plan$get()))
    table
  }
  list(get = get, rows = rows, unread = unread, absent = absent,
       are_raw = length(inner) + length(implied) == 0L)
}

label_inputs <- function(table, lookup, reader) {
  attach_labels(table, reader$recipe, lookup$labelled)
}

# Values that come from no row of the user's are reported by their nodes.
check_argument <- function(value, lookup, table, units, reader) {
  if (!is.double(value) || is.finite(sum(unclass(value), na.rm = TRUE)) && !any(is.nan(value))) {
    return(invisible())
  }
  wrong <- any_by_row(is.infinite(value)) | any_by_row(is.nan(value)) &
    !incomplete_rows(columns_for(lookup$call, table)$columns, NROW(value))
  if (!any(wrong)) return(invisible())
  if (length(lookup$columns) > 0L && !all(is.na(table$rows[wrong]))) {
    return(check_variable(value, lookup$call, table, lookup$argument))
  }
  nodes <- if (length(wrong) == length(units$step)) reader$history$keys[units$ends[[1L]][wrong]]
  abort_input(c(
    "In {.field {lookup$label}}, {.field {lookup$argument}} is infinite or not a number.",
    x = if (length(nodes) > 0L) "See these nodes: {list_some(unique(nodes))}.",
    i = "Transform it so that it stays finite, as {.fn log1p} does at zero."
  ), "dynmmsbm_error_covariate")
}
