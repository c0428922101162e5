#' Fit a dynamic mixed-membership stochastic blockmodel regression
#'
#' Finds latent groups in a network observed over one or more periods. In each
#' period every node has a mixed membership of the groups, which depends on its
#' covariates and on the period's hidden state. A tie, which may also be a count
#' or an amount, depends on the groups in which the two nodes act, and on the
#' dyad's covariates.
#'
#' @section The tables:
#' Any kind of data frame will do, with its rows in any order. For graphs and
#' adjacency matrices, see [as_dyads()]. Whatever could be read in two ways is an
#' error that names the column and the rows.
#'
#' * **Nodes** may be numbers, text or factors, and differ in type and encoding
#'   between columns. They may enter, leave and return. `data.monad` may list
#'   more nodes than the network has. Without the period column, its covariates
#'   hold in every period.
#' * **Periods** may be numbers, dates, times, factors, or text whose order is
#'   evident (`202012`, `"Q4 2001"`, `"wave 10"`): see [mmsbm_periods]. Each
#'   period is one step after the one before, whatever the gap.
#' * **The outcome** may be logical, 0/1, a fraction, or a factor with two levels.
#'   Labels such as `"yes"` and `"no"` mean what they say; otherwise the second
#'   level is the tie. `NA` marks an unobserved dyad, which [predict()] fills in.
#'   Counts and amounts need `family`. For `cbind(successes, failures)`, see
#'   [mmsbm_families].
#' * **Rows** that are empty, pair a node with itself, or repeat another row are
#'   left out. An undirected pair may come once, in either order, or twice. In an
#'   edge list of counts, repeated rows add up: see [mmsbm_edge_lists].
#' * **Covariates** may be on any scale. Text is categorical, with its values in
#'   the order of their Unicode code points; blank text is missing. Labelled
#'   columns from Stata or SPSS are read as their values, and `haven::as_factor()`
#'   in a formula sees their labels. For missing values, see `missing` in
#'   [mmsbm_control()].
#'
#' The fit says so when a directed table is exactly symmetric, and when senders and
#' receivers look like two kinds of node. If rows were merged or left out,
#' `augment(fit, data = )` gives results that line up with your table.
#'
#' @section Formulas:
#' Factors, interactions, transforms and splines work as in [glm()]. A `.` means
#' every column but the IDs and the outcome. Whatever has a value for each row
#' must be a column of the table. Your own functions and constants may appear,
#' and are saved in the fit.
#'
#' For `lag()`, `reverse()`, `sender()`, `degree()` and the other terms that look at
#' other periods, the other direction or a dyad's two nodes, see [mmsbm_terms].
#'
#' @section How many groups and states:
#' With `"auto"`, one more group is added for as long as that raises the *evidence*: the log
#' probability of the ties, with all the parameters integrated out. States are then added in the
#' same way. Of the models within the best one's error, the simplest is fitted, just as if you had
#' asked for it. One with an empty group or state is never chosen. The default estimator does the
#' weighing, whatever the `method`. `fit$evidence` has the models tried, and `plot(fit, "evidence")`
#' shows them.
#'
#' Standard errors take the choice as given. Real networks often have evidence for more groups than
#' you can name, since groups also take up what the model lacks: try `activity`. To choose by
#' prediction, use [select_mmsbm()].
#'
#' @section Size:
#' There may be at most 32 groups and 16 states. A fit that would not fit in
#' memory is refused before it starts, with the size it would need. For networks
#' with too many pairs to list, see [mmsbm_edge_lists].
#'
#' @param formula.dyad The outcome and the dyad covariates, as in
#'   `tie ~ distance`. It may have an [offset()]. The blockmodel takes the place
#'   of its intercept.
#' @param formula.monad The node covariates that predict membership, as in
#'   `~ age`.
#' @param senderID,receiverID Names of the columns of `data.dyad` that hold the
#'   two nodes.
#' @param nodeID Name of the column of `data.monad` that holds the node.
#' @param timeID Name of the column that holds the period, in both tables. Without
#'   it there is one period, named `1`.
#' @param data.dyad A data frame with a row for each dyad and period.
#' @param data.monad A data frame with a row for each node and period.
#' @param n.blocks,n.hmmstates Numbers of groups and of hidden states, or `"auto"`.
#' @param directed Is the network directed?
#' @param mmsbm.control A list of options: see [mmsbm_control()].
#' @param method The estimator. `"marginal"` sums the roles out exactly.
#'   `"collapsed"` is the one that Olivella, Pratt and Imai published. See
#'   [mmsbm_estimators]. `"mcmc"` draws from the exact posterior: see [mmsbm_sampler].
#' @param absent.dyads What a pair without a row means. With `"zero"` it has no
#'   tie, so `data.dyad` may be an edge list. A period's nodes are then those of
#'   `data.monad`, or without it all that ever have a row. `~ 1` makes every row a
#'   tie, or an event to be counted. Dyad covariates then need `weights`.
#' @param weights Sampling weights, for rows that are a sample of the pairs: a
#'   column of `data.dyad`, with or without quotes, an expression in its columns,
#'   or a number for each row. See [mmsbm_edge_lists].
#' @param subset Which rows of `data.dyad` to fit: a condition on its columns, or
#'   row numbers. Lags still see the other rows, but knots and factor levels do not.
#'   For an edge list, see [mmsbm_edge_lists].
#' @param activity Do some nodes simply have more ties? If `TRUE`, each node has
#'   its own term in the log-odds, and the groups are not spent on degree. See
#'   [mmsbm_node_effects].
#' @param persistence Does a node resemble its earlier self? If `TRUE`, it has a
#'   lasting leaning towards each group, which forecasts carry forward, and any
#'   activities drift over time. The collapsed estimator has neither option.
#' @param bipartite Are the senders and the receivers two kinds of node? Each then
#'   has its own `formula.monad`, `nodeID`, `data.monad` and `n.blocks`. See
#'   [mmsbm_two_modes].
#' @param family `"binomial"` for ties that are there or not, `"negbin"` or
#'   `"poisson"` for counts, or `"gaussian"` for amounts. See [mmsbm_families].
#' @return A fit of class `"mmsbm"`: see [mmsbm-object] for its fields,
#'   [mmsbm_diagnostics] for what is checked in it, and [solutions()] for the maxima that it spans.
#' @references Olivella, S., Pratt, T. and Imai, K. (2022). Dynamic stochastic
#'   blockmodel regression for network data: application to international
#'   militarized conflicts. *Journal of the American Statistical Association*.
#' @examples
#' network <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~ x,
#'   senderID = "sender", receiverID = "receiver", nodeID = "node", timeID = "time",
#'   data.dyad = network$dyads, data.monad = network$nodes,
#'   n.blocks = 2, n.hmmstates = 2, mmsbm.control = list(seed = 1)
#' )
#' plogis(fit$BlockModel)
#' fit$DyadCoef
#' @export
mmsbm <- function(formula.dyad, formula.monad = ~1, senderID, receiverID, nodeID = NULL,
                  timeID = NULL, data.dyad, data.monad = NULL, n.blocks = "auto", n.hmmstates = 1,
                  directed = TRUE, mmsbm.control = list(),
                  method = c("marginal", "collapsed", "mcmc"),
                  absent.dyads = c("unobserved", "zero"),
                  weights = NULL, subset = NULL, activity = FALSE, persistence = FALSE,
                  bipartite = FALSE, family = "binomial") {
  call <- match.call()
  caller <- parent.frame()
  with_user_call(environment(), {
    estimate_model(choose_sizes(read_model(environment(), caller)), call)
  })
}

# `arguments` is a frame with the formals of mmsbm(), and `caller` is where formulas given as text
# belong. Gives the prepared `data`, the `job`, the `control` and the `forms`.
read_model <- function(arguments, caller) {
  required <- c("formula.dyad", "senderID", "receiverID", "data.dyad")
  absent <- vapply(required, function(name) eval(call("missing", as.name(name)), arguments), NA)
  if (!absent[["formula.dyad"]] && holds_graphs(arguments$formula.dyad)) {
    check_data_frame(arguments$formula.dyad, "data.dyad")
  }
  if (!absent[["data.dyad"]]) check_data_frame(arguments$data.dyad, "data.dyad")
  require_arguments(absent)
  bipartite <- require_flag(arguments$bipartite, "bipartite")
  formula <- function(x, name) require_formula(x %||% if (name != "formula.dyad") ~1, name, caller)
  forms <- c(
    list(formula.dyad = formula(arguments$formula.dyad, "formula.dyad"),
         formula.monad = require_by_mode(arguments$formula.monad, "formula.monad", bipartite,
                                         formula)),
    check_id_names(arguments, bipartite)
  )
  tables <- require_node_tables(arguments$data.monad, "data.monad", count_modes(forms))
  require_arguments(c(nodeID = any(given_modes(tables) &
                                     !given_modes(as_modes(forms$nodeID, length(tables))))))
  control <- with_own_labels(check_control(arguments$mmsbm.control), bipartite)
  job <- list(
    n_blocks = require_group_counts(arguments$n.blocks, bipartite),
    n_states = require_size(arguments$n.hmmstates, "n.hmmstates", core_limits()$states),
    directed = require_flag(arguments$directed, "directed") || bipartite,
    family = require_family(arguments$family),
    method = require_choice(arguments$method, "method", c("marginal", "collapsed", "mcmc")),
    absent = require_choice(arguments$absent.dyads, "absent.dyads", c("unobserved", "zero")),
    missing = control$missing, hessian = control$hessian,
    weights = resolve_weights(eval(quote(rlang::enquo(weights)), arguments), arguments$data.dyad),
    holds_states = any(c("MonadCoef", held_by_mode) %in% names(control[["fixed"]]))
  )
  check_combination(job)
  check_sampler_takes(job, control)
  job <- c(mark_auto_sizes(job, control), control[c(sampler_options, "nstart")],
           effect_options(arguments$activity, arguments$persistence, job$method))
  job$subset <- read_subset(eval(quote(rlang::enquo(subset)), arguments), arguments$data.dyad)
  forms["weights"] <- list(if (is.character(job$weights)) job$weights)
  data <- prepare_data(forms, arguments$data.dyad, arguments$data.monad, job)
  # Its environment must not travel to workers.
  job$subset$condition <- NULL
  list(data = data, job = job, control = control, forms = forms)
}

require_arguments <- function(absent) {
  if (any(absent)) {
    abort_input("{.arg {names(absent)[absent]}} must be given.", "dynmmsbm_error_option")
  }
}

check_id_names <- function(arguments, bipartite) {
  optional <- function(x, name) require_column_name(x, name, optional = TRUE)
  # A name without its quotes is reported as such.
  nodeID <- on_error(arguments$nodeID, function(error) optional(stop(error), "nodeID"))
  ids <- list(
    senderID = require_column_name(arguments$senderID, "senderID"),
    receiverID = require_column_name(arguments$receiverID, "receiverID"),
    nodeID = require_by_mode(nodeID, "nodeID", bipartite, optional),
    timeID = optional(arguments$timeID, "timeID")
  )
  if (anyDuplicated(unlist(ids[-3L])) || any(ids$timeID %in% unlist(ids$nodeID))) {
    abort_input("Within a table, each ID argument must name a different column.",
                "dynmmsbm_error_option")
  }
  ids
}

# What the options say of the `priors`, the `held` values, the `settings` and any `start`.
core_inputs <- function(model, start = NULL) {
  job <- model$job
  control <- model$control
  blueprint <- model$data$blueprint
  design <- model$data$design
  priors <- build_priors(control, design, job)
  held <- held_values(control[["fixed"]], blueprint, job)
  priors$held <- held_for_core(held, blueprint, job$directed)
  start <- start %||% build_start(control, blueprint, job$directed, job$n_blocks, job$n_states)
  settings <- c(fit_settings(control, job$method, job$n_blocks, job$n_states),
                job[c(effect_kinds, "family")])
  list(design = design, priors = priors, held = held, start = start,
       settings = resolve_settings(settings, design), threads = control$threads)
}

# `starts` are the solutions of an earlier fit.
estimate_model <- function(model, call, starts = NULL) {
  data <- model$data
  problem <- core_inputs(model, starts[[1L]])
  release_garbage(data$design)
  results <- if (is.null(starts)) find_solutions(problem) else finish_solutions(problem, starts)
  order <- label_order(results[[1L]], problem$priors, problem$start, problem$held,
                       label_layout(data$blueprint))
  # update() may bring the periods or the groups that it needs.
  if (isTRUE(model$job$has_idle_persistence)) call$persistence <- TRUE
  fit <- join_solutions(Map(function(result, row) {
    result <- reorder_result(result, order)
    fit <- new_fit(result, data, model$forms, call, problem$held)
    fit$evidence <- model[["evidence"]]
    fit$solutions <- describe_solution(result, row)
    fit["diagnostics"] <- list(diagnose_fit(fit, result, data$design))
    fit$converged <- fit$diagnostics$converged
    drop_unusable_errors(fit)
  }, results, seq_along(results)))
  if (anyNA(problem$held$MonadCoef %||% NA)) {
    inform_constant_in_state(data$design, data$blueprint$node_scaling,
                             likeliest_states(fit$Kappa)[data$design$node_period])
  }
  warn_of_diagnostics(fit$diagnostics, fit$method)
  fit
}

# The arguments of mmsbm(), for the functions that take them in `...`.

# A function that matches arguments as mmsbm() does, and returns them for read_model().
mmsbm_frame <- function() {
  rlang::new_function(formals(mmsbm), quote(environment()), topenv())
}

# The full names of the arguments. R's own error would print the values, tables and all.
check_argument_names <- function(given) {
  given <- given[!is.na(given) & nzchar(given)]
  known <- names(formals(mmsbm))
  full <- known[pmatch(given, known, duplicates.ok = TRUE)]
  for (name in given[is.na(full)]) {
    nearest <- nearest_name(name, known)
    advice <- if (name %in% control_names()) {
      "It is an option: put it in {.arg mmsbm.control}."
    } else if (!is.null(nearest)) {
      "Did you mean {.arg {nearest}}?"
    }
    abort_input(c("{.arg {name}} is not an argument of {.fn mmsbm}.", i = advice),
                "dynmmsbm_error_option")
  }
  if (anyDuplicated(full)) {
    abort_input("{.arg {full[duplicated(full)][1]}} is given twice.", "dynmmsbm_error_option")
  }
  full
}
