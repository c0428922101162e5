# A fit's first use of its lookups: the history that it keeps, the transforms that it learns inside
# the terms, and the checks that need the data.

has_lookups <- function(recipes) {
  length(all_lookups(recipes)) > 0L
}

has_degree <- function(recipes) {
  "degree" %in% vapply(all_lookups(recipes), `[[`, "", "kind")
}

# The `specs` with the panels that their lookups read. `weigh(table)` gives the rows' weights.
# An edge list has its node-periods `listed`.
keep_history <- function(specs, dyads, nodes, listed, timeline, job, weigh) {
  lookups <- all_lookups(specs)
  levels <- unlist(lapply(lookups, `[`, c("level", "from")))
  keep <- function(panel, level, more = list()) {
    panel$table <- clean_categories(panel$table, table_columns(specs, level))
    c(panel, list(timeline = timeline), more)
  }
  has_nodes <- any(given_modes(nodes))
  if ("dyad" %in% levels) {
    panel <- dyad_panel(dyads, job$directed)
    specs$dyad$history <- keep(panel, "dyad", c(
      describe_outcomes(specs$dyad, dyads$table, job),
      list(present = present_nodes(panel, listed),
           weight = if (has_degree(specs)) weigh(dyads$table))
    ))
  }
  if ("node" %in% levels && has_nodes) {
    specs$node$history <- keep(node_panel(nodes, timeline, specs), "node")
  }
  specs
}

# A reader (see term_reader()) whose `recipe` is the spec, with the knots, centres and so on of the
# transforms inside its terms.
learn_lookups <- function(spec, history) {
  reader <- term_reader(spec, history, is_own = TRUE)
  for (name in names(spec$lookups)) {
    lookup <- spec$lookups[[name]]
    check_term_applies(lookup, history)
    if (is_arithmetic(lookup$call, spec$scope)) next
    table <- plan_inputs(lookup, reader, home_units(lookup, history))$get()
    learnt <- learn_variable(lookup$call, table, reader$scope)
    warn_of_row_order(rlang::set_names(list(learnt), lookup$label), spec$scope)
    reader$recipe$lookups[[name]][c("call", "pooled")] <- list(learnt$call, isTRUE(learnt$pooled))
  }
  reader
}

# Such an argument has nothing to learn, and to find that out would cost a pass over the dyads.
is_arithmetic <- function(expr, scope) {
  by_row <- c(operators, "(", "^", "!", "<", ">", "<=", ">=", "==", "!=", "log", "log1p", "sqrt")
  used <- scope_used(expr, scope)
  all(setdiff(all.names(expr), all.vars(expr)) %in% by_row) &&
    all(vapply(used, function(saved) identical(saved$package, "base"), NA), names(used) %in% by_row)
}

check_term_applies <- function(lookup, history) {
  if (lookup$kind == "reverse" && !history$panels$dyad$directed) {
    abort_term(lookup$label, "The network is undirected, so a pair is its own reverse.",
               "Leave reverse() out, as in lag(y) for the last tie, or use directed = TRUE.")
  }
  if (lookup$kind == "reverse" && !is.null(node_modes(history$keys))) {
    abort_term(lookup$label, "With two kinds of node, a pair has no reverse.",
               "Leave reverse() out, as in lag(y) for the last tie.")
  }
  is_single <- function(panel) all(panel$step %in% c(1L, NA))
  if (lookup$kind %in% time_terms && length(history$timeline$keys) == 1L &&
        all(vapply(history$panels[unique(lookup$reads$level)], is_single, NA))) {
    abort_input(c("{.field {lookup$label}} needs several periods, and the data have one.",
                  i = "Check {.arg timeID}."), "dynmmsbm_error_formula")
  }
}

# The dyads' table with a column for each lookup that the formula names.
look_up_dyads <- function(reader) {
  spec <- reader$recipe
  panel <- reader$history$panels$dyad
  units <- panel_units(panel)
  table <- plan_table(reader, c(spec$variables, spec$response_call), panel$table, units)()
  if (!panel$directed) check_symmetric(reader, table, units)
  if (panel$is_sample) warn_of_unsampled(spec, panel, units)
  table
}

# The same for one mode's table, with a row for each node-period of its `index`.
look_up_nodes <- function(network, mode, index, table) {
  reader <- network$node_readers[[node_formulas[[mode]]]]
  if (is.null(reader)) return(table)
  units <- node_units(reader$history, network$dyads$keys[index$node], index$period)
  plan_table(reader, reader$recipe$variables, table, units)()
}

node_units <- function(history, node, step) {
  list(ends = list(match(node, history$keys)), step = as.integer(step))
}

# Each predictor must stay the same when every row lists its ends the other way round. That of an
# interaction of numbers is their product, as in sender(x):receiver(x).
check_symmetric <- function(reader, table, units) {
  spec <- reader$recipe
  oriented <- Filter(function(expr) is_oriented(expr, spec$lookups), spec$variables)
  if (length(oriented) == 0L) return(invisible())
  units$ends <- rev(units$ends)
  frames <- lapply(list(table, plan_table(reader, oriented, table, units)()), function(table) {
    Map(compute_variable, oriented, list(table), list(reader$scope), names(oriented))
  })
  uneven <- names(oriented)[!mapply(same_values, frames[[1L]], frames[[2L]])]
  is_number <- function(x) is.numeric(x) && NCOL(x) == 1L
  for (members in c(term_members(spec$terms), attr(spec$terms, "offset"))) {
    names <- intersect(names(spec$variables)[members], uneven)
    if (length(names) == 0L) next
    product <- function(frame) Reduce(`*`, frame[names], 1)
    if (all(vapply(frames[[1L]][names], is_number, NA)) &&
          same_values(product(frames[[1L]]), product(frames[[2L]]))) next
    abort_input(c(
      "The network is undirected, but {.field {names[1]}} depends on which end a row lists first.",
      i = "Treat both ends alike: use {.fn same}, {.fn absdiff}, {.code I(sender(x) + receiver(x))},
           or {.fn pmin} and {.fn pmax} of the two."
    ), "dynmmsbm_error_formula")
  }
}

warn_of_unsampled <- function(spec, panel, units) {
  named <- inner_lookups(as.call(c(quote(list), spec$variables, spec$response_call)), spec$lookups)
  for (name in names(named)) {
    reads <- variable_reads(spec, "dyad", list(as.name(name)))[[1L]]
    reads <- reads[reads$direct & (reads$steps != 0L | reads$reversed), ]
    if (is_implied_by_absence(panel, reads$column)) next
    n <- length(unique(unlist(Map(function(steps, reversed) {
      moved <- move_units(units, steps, reversed)
      unlisted_pairs(panel, moved, find_rows(panel, moved))
    }, reads$steps, reads$reversed))))
    if (n == 0L) next
    warn_fit(c(
      "{.field {name}} is missing in {big_number(n)} rows, as their pairs were not sampled in the
       other {if (any(reads$reversed)) 'direction' else 'period'}.",
      i = "That biases the fit if ties are likelier to be sampled. Compute it as a column before
           you sample."
    ), "dynmmsbm_warning_sample")
  }
}
