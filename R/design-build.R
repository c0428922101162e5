# From the user's tables to the design that the core fits.

# `job` holds directed, absent, missing, method, hessian, n_blocks, n_states, weights (see
# resolve_weights()) and subset. Gives the `design`, the `blueprint` that new data are read by, and
# the two model frames.
prepare_data <- function(forms, data.dyad, data.monad, job) {
  specs <- read_specs(forms, data.dyad, data.monad, job)
  used <- used_columns(forms, specs, job)
  data.dyad <- detach_columns(data.dyad, used$dyad)
  data.monad <- detach_columns(data.monad, used$node)
  network <- read_network(forms, specs, data.dyad, data.monad, job)
  specs <- network$specs
  repeat {
    check_outcome_varies(outcome_design(network, job), outcome_name(forms))
    observed <- if (anyNA(network$dyads$y)) which(!is.na(network$dyads$y))
    node_table <- table_by_node_period(network, table_columns(specs, "node"), forms)
    node_table <- look_up_nodes(network, node_table)
    node <- learn_covariates(specs$node, clean_categories(node_table, specs$node$columns))
    dyad <- learn_covariates(specs$dyad, network$dyads$table, observed)
    # Knots and levels are then learnt afresh, as if those rows had never been there.
    rest <- if (job$missing == "listwise deletion") drop_incomplete(network, dyad, node)
    if (is.null(rest)) break
    network <- rest
  }
  network <- drop_unused_periods(network)
  index <- network$index
  check_model_size(job, length(unique(index$node)), length(network$timeline$keys))
  inform_uneven_gaps(network$timeline$keys, forms$timeID)
  check_memory(job, size_of(outcome_design(network, job), count_columns(dyad$recipe),
                            count_columns(node$recipe)))
  node_part <- node_design(node, node_table)
  dyad_part <- dyad_design(dyad, network$dyads, observed)
  data <- list(
    design = c(
      outcome_design(network, job),
      list(n_periods = length(network$timeline$keys),
           node_id = rank_codes(list(index$node))$positions[[1L]],
           sender = index$sender, receiver = index$receiver),
      node_part$design, dyad_part$design
    ),
    blueprint = c(
      list(dyad = dyad$recipe, node = node$recipe, dyad_scaling = dyad_part$scaling,
           node_scaling = node_part$scaling),
      describe_nodes(network, node_table, forms),
      describe_tables(data.dyad, data.monad, used, job, network$dyads$table$rows)
    ),
    dyad_frame = dyad$frame, node_frame = node$frame, absent = job$absent
  )
  # Whoever holds outcomes out of the design must take them out of its covariates too.
  if (sum(lengths(lagged_variables(data$blueprint))) > 0L) {
    data$design$source <- data[c("blueprint", "dyad_frame", "node_frame")]
  }
  data
}

# The part of the design that count_dyads() reads.
outcome_design <- function(network, job) {
  weight <- network$dyads$weight
  list(directed = job$directed, node_period = network$index$period, y = network$dyads$y,
       weight = weight, complete = job$absent == "zero" && is.null(weight))
}

read_specs <- function(forms, data.dyad, data.monad, job) {
  check_data_frame(data.dyad, "data.dyad")
  if (!is.null(data.monad)) check_data_frame(data.monad, "data.monad")
  tables <- list(dyad = data.dyad, node = data.monad)
  specs <- list(
    dyad = read_formula(forms$formula.dyad, "dyad", tables,
                        c(forms$senderID, forms$receiverID, forms$timeID, forms$weights)),
    node = read_formula(forms$formula.monad, "node", tables, c(forms$nodeID, forms$timeID))
  )
  check_outcome_on_right(specs)
  if (attr(specs$dyad$terms, "intercept") == 0L) {
    inform_input("The blockmodel is the intercept of {.arg formula.dyad}, and cannot be removed.",
                 "dynmmsbm_message_intercept")
  }
  attr(specs$dyad$terms, "intercept") <- 1L
  check_specs(specs$dyad, specs$node, job$absent)
  if (job$absent == "zero" && is.null(job$weights) &&
        length(term_variables(specs$dyad$terms)) > 0L) {
    abort_edge_list_covariates()
  }
  inform_labelled(data.dyad, specs$dyad)
  inform_labelled(data.monad, specs$node)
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

table_by_node_period <- function(network, columns, forms) {
  keys <- network$dyads$keys
  if (is.null(network$nodes)) return(bare_node_table(keys[network$index$node], forms, "data.monad"))
  match_node_rows(network$nodes, network$index, keys, network$timeline$keys, columns, forms)
}

drop_unused_periods <- function(network) {
  used <- unique(network$index$period)
  keys <- network$timeline$keys[used]
  network$timeline$values <- period_values(keys, network$timeline)
  network$timeline$keys <- keys
  network$index$period <- match(network$index$period, used)
  network
}

node_design <- function(node, table) {
  predictors <- predictor_columns(node$recipe, node$frame, table, keep_intercept = TRUE)
  intercept <- attr(node$recipe$terms, "intercept") == 1L
  scaling <- learn_scaling(predictors, centred = intercept)
  x <- predictor_matrix(predictors, scaling$fill)
  if (intercept) {
    scaling$centre[[1L]] <- 0
    inform_weak_covariates(filled_columns(predictors, scaling$fill), scaling)
  }
  list(design = list(x = t((t(x) - scaling$centre) / scaling$scale)), scaling = scaling)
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
  inform_weak_covariates(d, scaling, dyads$y)
  list(
    design = list(d = d, offset = offset,
                  d_centre = unname(scaling$centre), d_scale = unname(scaling$scale)),
    scaling = scaling
  )
}

describe_nodes <- function(network, table, forms) {
  period <- network$index$period
  node <- network$dyads$keys[network$index$node]
  labels <- node_period_labels(node, network$timeline$keys[period])
  if (anyDuplicated(labels)) {
    abort_input(c("Two node-periods would both be named {list_some(labels[duplicated(labels)])}.",
                  i = "Take the {.val @} out of the periods' names."), "dynmmsbm_error_period")
  }
  if (!is.null(forms$timeID) && is.null(network$nodes$periods)) {
    table$columns[[forms$timeID]] <- network$timeline$values[period]
  }
  table$columns[names(network$specs$node$lookups)] <- NULL
  list(
    timeline = network$timeline, node_keys = node, node_period = period,
    node_columns = table$columns, by_number = network$by_number, outcome_levels = network$levels,
    nodes_are_static = is.null(network$nodes$periods)
  )
}

design_codes <- function(design, pairs = design) {
  dyad_codes(pairs$sender, pairs$receiver, design$node_period, design$directed)
}

slice_design <- function(design, rows) {
  for (name in c("sender", "receiver", "y", "offset", "weight")) {
    if (!is.null(design[[name]])) design[[name]] <- design[[name]][rows]
  }
  design$d <- lapply(design$d, `[`, rows)
  design
}

standardized_dyad_matrix <- function(design) {
  d <- matrix(as.double(unlist(design$d, use.names = FALSE)), length(design$y))
  t((t(d) - design$d_centre) / design$d_scale)
}

# Listwise deletion of the dyads and node-periods that miss a covariate.

# The network without what has missing covariates, or NULL if nothing has.
drop_incomplete <- function(network, dyad, node) {
  index <- network$index
  n <- length(index$sender)
  holed <- incomplete_rows(node$frame, length(index$node))
  lost <- incomplete_rows(dyad$frame, n) | holed[index$sender] | holed[index$receiver]
  if (!any(lost, holed)) return(NULL)
  cause <- paste0("for missing values in ",
                  list_some(names(Filter(anyNA, c(dyad$frame, node$frame)))), ".")
  if (all(lost)) abort_all_deleted(cause)
  what <- "{sum(lost)} dyad{?s}"
  if (!is.null(network$listed)) {
    network$listed <- unlist_node_periods(network, holed)
    what <- "{sum(holed)} node-period{?s} and {sum(lost)} row{?s} of {.arg data.dyad}"
  }
  inform_input(paste("Left out", what, "{cause}"), "dynmmsbm_message_listwise")
  with_dyads(network, slice_dyads(network$dyads, !lost))
}

abort_all_deleted <- function(cause) {
  abort_input(c("Listwise deletion leaves out every dyad, {cause}",
                i = "Use {.code missing = \"indicator method\"}, or other covariates."),
              "dynmmsbm_error_covariate")
}
