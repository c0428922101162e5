# From the user's tables to the design that the core fits.

# `job` holds directed, absent, missing, method, family, hessian, n_blocks, n_states, weights (see
# resolve_weights()) and subset. Gives the `design`, the `blueprint` that new data are read by, the
# `dyad_frame`, and each mode's `node_frames`.
prepare_data <- function(forms, data.dyad, data.monad, job) {
  check_data_frame(data.dyad, "data.dyad")
  tables <- require_node_tables(data.monad, "data.monad", count_modes(forms))
  specs <- read_specs(forms, data.dyad, tables, job)
  used <- used_columns(forms, specs, job)
  data.dyad <- detach_columns(data.dyad, used$dyad)
  tables <- Map(detach_columns, tables, used$node)
  network <- read_network(forms, specs, data.dyad, tables, job)
  specs <- network$specs
  repeat {
    check_outcome_varies(outcome_design(network, job), outcome_name(forms))
    observed <- if (anyNA(network$dyads$y)) which(!is.na(network$dyads$y))
    modes <- learn_modes(network, forms)
    dyad <- learn_covariates(specs$dyad, network$dyads$table, observed)
    # Knots and levels are then learnt afresh, as if those rows had never been there.
    rest <- if (job$missing == "listwise deletion") drop_incomplete(network, dyad, modes)
    if (is.null(rest)) break
    network <- rest
  }
  inform_if_binary(network$dyads$y, outcome_name(forms), fit_family(job))
  network <- drop_unused_periods(network)
  index <- network$index
  rows <- c(outcome_design(network, job),
            list(n_periods = length(network$timeline$keys),
                 node_id = rank_codes(list(index$node))$positions[[1L]]))
  check_model_size(job, rows)
  inform_uneven_gaps(network$timeline, forms$timeID)
  recipes <- rlang::set_names(lapply(modes, `[[`, "recipe"), node_formulas[seq_along(modes)])
  check_memory(job, size_of(rows, count_columns(dyad$recipe),
                            sum(vapply(recipes, count_columns, 1))))
  node_part <- node_design(modes)
  dyad_part <- dyad_design(dyad, network$dyads, observed)
  data <- list(
    design = c(rows, index[c("sender", "receiver")], node_part$design, dyad_part$design),
    blueprint = c(
      list(dyad = dyad$recipe), recipes,
      list(dyad_scaling = dyad_part$scaling, node_scaling = node_part$scaling),
      describe_nodes(network, modes, forms),
      describe_tables(data.dyad, tables, used, job, network$dyads$table$rows)
    ),
    dyad_frame = dyad$frame, node_frames = lapply(modes, `[[`, "frame"), absent = job$absent
  )
  data$blueprint$node_mode <- rows[["node_mode"]]
  # Whoever holds outcomes out of the design must take them out of its covariates too.
  if (sum(lengths(lagged_variables(data$blueprint))) > 0L) {
    data$design$source <- data[c("blueprint", "dyad_frame", "node_frames")]
  }
  data
}

# The part of the design that count_dyads() reads.
outcome_design <- function(network, job) {
  weight <- network$dyads$weight
  rows <- list(directed = job$directed, node_period = network$index$period, y = network$dyads$y,
               weight = weight, complete = job$absent == "zero" && is.null(weight))
  rows$node_mode <- node_modes(network$dyads$keys, network$index$node)
  rows$family <- job[["family"]]
  rows$trials <- network$dyads[["trials"]]
  rows
}

read_specs <- function(forms, data.dyad, node_tables, job) {
  tables <- list(dyad = data.dyad, node = pooled_node_table(node_tables))
  specs <- list(dyad = read_formula(forms$formula.dyad, "dyad", tables,
                                    c(forms$senderID, forms$receiverID, forms$timeID,
                                      forms$weights)))
  specs$dyad$family <- job[["family"]]
  for (mode in seq_along(node_tables)) {
    own <- mode_forms(forms, mode)
    specs[[node_formulas[[mode]]]] <- read_formula(own$formula.monad, "node", tables,
                                                   c(own$nodeID, own$timeID), node_tables[[mode]])
  }
  specs <- lapply(specs, replace, "missing", job["missing"])
  if (length(node_tables) == 2L) specs <- with_mode_columns(specs, node_tables)
  check_outcome_on_right(specs)
  if (attr(specs$dyad$terms, "intercept") == 0L) {
    inform_input("The blockmodel is the intercept of {.arg formula.dyad}, and cannot be removed.",
                 "dynmmsbm_message_intercept")
  }
  attr(specs$dyad$terms, "intercept") <- 1L
  for (node in specs[-1L]) check_specs(specs$dyad, node, job$absent)
  if (job$absent == "zero" && is.null(job$weights) &&
        length(term_variables(specs$dyad$terms)) > 0L) {
    abort_edge_list_covariates()
  }
  inform_labelled(data.dyad, specs$dyad)
  Map(inform_labelled, node_tables, specs[-1L])
  specs
}

check_specs <- function(dyad, node, absent) {
  problem <- if (is.null(dyad$response) && absent != "zero") {
    "{.arg formula.dyad} needs the outcome on its left, as in {.code tie ~ distance}."
  } else if (!is.null(node$response)) {
    "{.arg formula.monad} must have nothing on its left, as in {.code ~ age}."
  } else if (!is.null(attr(node$terms, "offset"))) {
    "{.fn offset} works only in {.arg formula.dyad}."
  } else if (length(term_members(node$terms)) + attr(node$terms, "intercept") == 0L) {
    "{.arg formula.monad} needs an intercept or a covariate."
  }
  if (!is.null(problem)) abort_input(problem, "dynmmsbm_error_formula")
}

# For each mode: its `recipe` and `frame`, the `table` that they came from, and where its
# node-periods are `at` in the network's index.
learn_modes <- function(network, forms) {
  keys <- network$dyads$keys
  indices <- index_by_mode(network$index, keys, length(network$nodes))
  Map(function(nodes, index, mode) {
    spec <- network$specs[[node_formulas[[mode]]]]
    forms <- mode_forms(forms, mode)
    table <- if (is.null(nodes)) {
      bare_node_table(keys[index$node], forms, "data.monad")
    } else {
      match_node_rows(nodes, index, keys, network$timeline$keys,
                      node_table_columns(network$specs, mode), forms)
    }
    table <- look_up_nodes(network, mode, index, table)
    c(learn_covariates(spec, clean_categories(table, spec$columns)),
      list(table = table, at = index$at))
  }, network$nodes, indices, seq_along(indices))
}

drop_unused_periods <- function(network) {
  used <- unique(network$index$period)
  keys <- network$timeline$keys[used]
  network$timeline$values <- period_values(keys, network$timeline)
  network$timeline$keys <- keys
  network$index$period <- match(network$index$period, used)
  network
}

node_design <- function(modes) {
  parts <- lapply(modes, mode_design)
  matrices <- lapply(parts, `[[`, "x")
  design <- list(x = join_columns(matrices, lapply(modes, `[[`, "at")))
  if (length(modes) == 2L) design$n_sender_columns <- ncol(matrices[[1L]])
  scaling <- join_scalings(lapply(parts, `[[`, "scaling"))
  list(design = c(design, list(x_apart = stands_apart(scaling))), scaling = scaling)
}

mode_design <- function(node) {
  predictors <- predictor_columns(node$recipe, node$frame, node$table, keep_intercept = TRUE)
  intercept <- attr(node$recipe$terms, "intercept") == 1L
  scaling <- learn_scaling(predictors, centred = intercept)
  x <- predictor_matrix(predictors, scaling$fill)
  if (intercept) {
    scaling$centre[[1L]] <- 0
    inform_weak_covariates(filled_columns(predictors, scaling$fill), scaling)
  }
  list(x = t((t(x) - scaling$centre) / scaling$scale), scaling = scaling)
}

dyad_design <- function(dyad, dyads, observed) {
  offset <- frame_offset(dyad$recipe, dyad$frame)
  if (anyNA(offset)) {
    abort_cells(dyads$table, names(dyad$frame)[attr(dyad$recipe$terms, "offset")][[1L]],
                which(is.na(offset)), "is missing",
                "Fill it in, or use missing = \"listwise deletion\".", "dynmmsbm_error_covariate")
  }
  predictors <- predictor_columns(dyad$recipe, dyad$frame, dyads$table, keep_intercept = FALSE)
  scaling <- learn_scaling(predictors, observed, weight = dyads$weight)
  d <- filled_columns(predictors, scaling$fill)
  inform_weak_covariates(d, scaling, dyads$y, fit_family(dyad$recipe))
  design <- list(d = d, offset = offset, d_centre = unname(scaling$centre),
                 d_scale = unname(scaling$scale), d_apart = stands_apart(scaling))
  inform_of_offset(c(design, list(y = dyads$y, weight = dyads$weight)), dyad$recipe)
  list(design = design, scaling = scaling)
}

# The predictors whose default prior is independent of the others': constants and indicators.
stands_apart <- function(scaling) {
  unname(scaling$constant) | seq_along(scaling$marks) %in% scaling$marks
}

describe_nodes <- function(network, modes, forms) {
  period <- network$index$period
  node <- network$dyads$keys[network$index$node]
  labels <- node_period_labels(node, network$timeline$keys[period])
  if (anyDuplicated(labels)) {
    abort_input(c("Two node-periods would both be named {list_some(labels[duplicated(labels)])}.",
                  i = "Take the {.val @} out of the periods' names."), "dynmmsbm_error_period")
  }
  are_static <- vapply(network$nodes, function(own) is.null(own$periods), NA)
  columns <- Map(function(own, is_static) {
    columns <- own$table$columns
    if (!is.null(forms$timeID) && is_static) {
      columns[[forms$timeID]] <- network$timeline$values[period[own$at]]
    }
    replace(columns, names(own$recipe$lookups), NULL)
  }, modes, are_static)
  list(
    timeline = network$timeline, node_keys = node, node_period = period,
    node_columns = from_modes(columns), by_number = network$by_number,
    outcome_levels = network$levels, nodes_are_static = are_static
  )
}

design_codes <- function(design, pairs = design) {
  dyad_codes(pairs$sender, pairs$receiver, design$node_period, design$directed)
}

slice_design <- function(design, rows) {
  for (name in c("sender", "receiver", "y", "offset", "weight", "trials")) {
    if (!is.null(design[[name]])) design[[name]] <- design[[name]][rows]
  }
  design$d <- lapply(design$d, `[`, rows)
  design
}

standardized_dyad_matrix <- function(design) {
  d <- matrix(as.double(unlist(design$d, use.names = FALSE)), length(design$y))
  t((t(d) - design$d_centre) / design$d_scale)
}
