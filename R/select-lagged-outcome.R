# A fold's covariates, where terms read the outcome. What it holds out is unobserved there too.

# The parts of the `design` that change when the outcomes of its `rows` are hidden. `source` has the
# blueprint and the frames that it was built from.
covariates_without <- function(rows, design, source) {
  blueprint <- source$blueprint
  recipes <- all_recipes(blueprint)
  history <- new_history(recipes)
  step <- match(blueprint$timeline$keys, history$timeline$keys)[blueprint$node_period]
  nodes <- node_units(history, blueprint$node_keys, step)
  hidden <- list(ends = lapply(list(design$sender, design$receiver), function(end) {
    nodes$ends[[1L]][end[rows]]
  }), step = step[design$sender[rows]])
  panel <- history$panels$dyad <- hide_outcomes(history$panels$dyad, hidden, recipes$dyad)
  variables <- lagged_variables(blueprint)
  refill <- function(formula, frame, table, units, ...) {
    reader <- term_reader(recipes[[formula]], history, is_own = TRUE)
    frame[variables[[formula]]] <- plan_variables(reader, variables[[formula]], table, units)()
    refilled_predictors(recipes[[formula]], frame, table, ...)
  }
  changed <- list()
  if (length(variables$dyad) > 0L) {
    own <- match(blueprint$rows, panel$table$rows)
    observed <- setdiff(which(!is.na(design$y)), rows)
    found <- refill("dyad", source$dyad_frame, slice_table(panel$table, own),
                    panel_units(panel, own), observed, design$weight)
    changed <- list(d = found$columns[!mapply(identical, found$columns, design$d)],
                    d_centre = found$centre, d_scale = found$scale, offset = found$offset)
  }
  layout <- label_layout(blueprint)
  for (mode in which(lengths(variables[-1L]) > 0L)) {
    formula <- node_formulas[[mode]]
    at <- layout$nodes[[mode]]
    table <- list(columns = mode_blueprint(blueprint, mode)$node_columns, rows = seq_along(at),
                  arg = "data.monad")
    found <- refill(formula, source$node_frames[[mode]],
                    clean_categories(table, recipes[[formula]]$columns), slice_units(nodes, at))
    changed$x <- changed$x %||% design$x
    standardized <- (do.call(rbind, found$columns) - found$centre) / found$scale
    changed$x[at, layout$columns[[mode]]] <- t(standardized)
  }
  changed
}

# Every row of those dyads loses the columns that their outcome is computed from.
hide_outcomes <- function(panel, units, recipe) {
  reads <- variable_reads(recipe, "dyad", list(recipe$response_call))[[1L]]
  for (i in which(reads$column %in% drawn_columns(recipe))) {
    moved <- move_units(units, reads$steps[[i]], reads$reversed[[i]])
    is_hidden <- !is.na(match_units(panel, moved, panel$directed))
    panel$table$columns[[reads$column[[i]]]][is_hidden] <- NA
  }
  panel
}

# The predictors keep their columns, so that priors still apply and every dyad is scored. A hidden
# value counts as the mean of the others, and sets its term's indicator if it has one.
refilled_predictors <- function(recipe, frame, table, observed = NULL, weight = NULL) {
  has_intercept <- recipe$level == "node" && attr(recipe$terms, "intercept") == 1L
  predictors <- predictor_columns(recipe, frame, table, keep_intercept = recipe$level == "node")
  scaling <- learn_scaling(predictors, observed, recipe$level == "dyad" || has_intercept, weight)
  if (has_intercept) scaling$centre[[1L]] <- 0
  fill <- function(x, value) replace(as.double(x), is.na(x), value)
  offset <- frame_offset(recipe, frame)
  list(columns = Map(fill, predictors$columns, scaling$fill), centre = unname(scaling$centre),
       scale = unname(scaling$scale),
       offset = if (!is.null(offset)) fill(offset, mean(offset, na.rm = TRUE)))
}
