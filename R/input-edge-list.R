# The node-periods of an edge list, which need no row among the dyads. Its pairs are never built.

#' Edge lists and sampled non-ties
#'
#' Two ways to fit a network that has too many pairs to list. In both, time and memory grow with
#' the rows and the nodes, not with the pairs.
#'
#' @section Edge lists:
#' With `absent.dyads = "zero"`, `data.dyad` lists the ties, and every other pair of nodes in a
#' period is a non-tie. It may also hold zeros, and `NA` for a pair that was not
#' observed. The model is the same as for the table of all pairs. It can have node covariates, such
#' as `degree(lag(y))` (see [mmsbm_terms]), and hidden states, but no dyad covariates.
#'
#' * **Nodes.** List them in `data.monad`, by period if they come and go. Without it, every node
#'   that has a row is there in every period, and those that never have one are lost.
#' * **Events.** With `family = "poisson"`, the rows of a dyad and period add up: each is one event
#'   under `~ 1`, or as many as its count. The two orders of an undirected pair add up too, unless
#'   they are equal for every pair. Repeated counts that could all be copies are refused.
#' * **`subset`** must say which of the pairs without a row it means, so it is a condition on the
#'   IDs and the period. What it leaves out is unobserved. Beyond 25 million pairs, or beside the
#'   terms of [mmsbm_terms], it can leave out only whole nodes and periods.
#'
#' A small or dense network gives the fit of its full table, to 0.1%. On a large sparse one the
#' non-ties are approximated. In tests on 300 and 1,000 nodes, the marginal estimator was within a
#' quarter of a standard error of its full table's fit, and its memberships within 0.01 on average.
#' The collapsed one samples the non-ties, and its memberships were within 0.05.
#'
#' @section Sampled non-ties:
#' For dyad covariates, list every tie and a random sample of the non-ties: the case-control
#' design. As `weights`, give each row one over its chance of being drawn, which for a tie is 1.
#' A row of weight 2 counts as two rows, in the likelihood, the default priors and the
#' standardizing of covariates, so do not rescale the weights. As in [glm()], they do not move the
#' knots of a spline.
#'
#' Give a pair one row, with the sum of the weights if it was drawn twice. Sample several non-ties
#' for each tie, and some for every node in every period: a node with only ties seems to tie with
#' everyone. A thin sample makes memberships look more mixed than they are.
#'
#' With `absent.dyads = "zero"` as well, a period's nodes are those of `data.monad`, and a warning
#' says if the weights do not add up to about the number of pairs.
#'
#' **Standard errors take the weights as frequencies.** They are those of the whole network, and
#' leave out the variance from sampling, so they are too small unless the sample is large. To
#' judge by how much, fit a second sample.
#'
#' @section Methods:
#' | Method | Edge list | Weights |
#' |---|---|---|
#' | `print()`, `summary()`, `glance()`, `nobs()`, `logLik()` | all pairs | weighted |
#' | `predict()`, `fitted()`, `residuals()`, `augment()` | the rows | the rows |
#' | `simulate()` | all pairs, as edge lists | the rows |
#' | `gof()` | all pairs | needs `new.data.dyad` |
#' | `covFX()`: averages | all pairs, exactly | weighted |
#' | `block_rates()` | all pairs | weighted |
#' | `covFX()`: by dyad | the rows | the rows |
#' | `plot(type = "adjacency")` | all pairs | weighted |
#'
#' The rows are mostly ties, so a plain mean over them does not describe the network. For other
#' pairs, give `new.data.dyad`, which is always read as just the pairs that it lists. For [gof()]
#' it must list every pair of its nodes. On an edge list, `gof()` refuses geodesics past 25 million
#' ordered pairs, and motifs and shared partners that would not fit in memory. The other methods
#' do not look at dyads.
#'
#' @name mmsbm_edge_lists
#' @examples
#' network <- simulate_network("rare", n.nodes = 60, n.periods = 3, seed = 1)
#' dyads <- network$dyads
#' control <- list(seed = 1, threads = 2, nstart = 1)
#'
#' # The ties alone
#' mmsbm(~1, ~x, "sender", "receiver", "node", "time", dyads[dyads$y == 1, ], network$nodes,
#'       n.blocks = 2, directed = FALSE, mmsbm.control = control, absent.dyads = "zero")
#'
#' # The ties and a third of the non-ties, with a dyad covariate
#' dyads$chance <- ifelse(dyads$y == 1, 1, 1 / 3)
#' set.seed(1)
#' drawn <- dyads[runif(nrow(dyads)) < dyads$chance, ]
#' mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", drawn, network$nodes,
#'       n.blocks = 2, directed = FALSE, mmsbm.control = control, absent.dyads = "zero",
#'       weights = 1 / chance)
NULL

# The node-periods, as codes. A mode without a table has each of its nodes in every period, since a
# node that has no tie has no row either. A sample, or a table of all pairs, does name its nodes.
edge_list_node_periods <- function(nodes, dyads, timeline, spec, job) {
  keys <- dyads$keys
  n_periods <- as.double(length(timeline$keys))
  index <- index_node_periods(dyads)
  unlisted <- if (is.null(job$weights) && !lists_all_pairs(dyads, index, spec, job)) {
    which(!given_modes(nodes)[key_modes(keys)])
  }
  sizes <- vapply(nodes, function(own) {
    length(own$table$rows) * if (is.null(own$periods)) n_periods else 1
  }, 1)
  check_memory(job, list(n_rows = length(dyads$sender),
                         n_node_periods = sum(sizes) + length(unlisted) * n_periods))
  if (length(unlisted) > 0L) {
    inform_input(c(
      paste0("Without {.arg data.monad}, the nodes are the {big_number(length(unlisted))} that have
              a row", if (n_periods > 1) ", and each is there in every period", "."),
      i = paste0("List the nodes in {.arg data.monad} if some have no tie at all",
                 if (n_periods > 1) ", or if they come and go", ".")
    ), "dynmmsbm_message_isolates")
  }
  unique(c(listed_node_periods(nodes, keys, timeline$keys),
           pair_code(unlisted, rep(seq_len(n_periods), each = length(unlisted)), length(keys)),
           pair_code(index$node, index$period, length(keys))))
}

lists_all_pairs <- function(dyads, index, spec, job) {
  n_pairs <- sum(count_pairs(index$period, job$directed, node_modes(dyads$keys, index$node)))
  length(dyads$sender) >= n_pairs && is_outcome_in_row(spec) &&
    vctrs::vec_unique_count(row_codes(dyads, job$directed)) == n_pairs &&
    0 %in% row_outcomes(spec, dyads$table)
}

check_edge_list_nodes <- function(nodes, dyads, listed, timeline, forms) {
  periods <- timeline$keys
  modes <- index_by_mode(index_node_periods(dyads), dyads$keys, length(nodes))
  for (mode in which(given_modes(nodes))) {
    match_node_rows(nodes[[mode]], modes[[mode]], dyads$keys, periods, character(),
                    mode_forms(forms, mode))
  }
  used <- tabulate(split_codes(listed, length(dyads$keys))$period, length(periods)) > 0L
  silent <- periods[used & tabulate(dyads$period, length(periods)) == 0L]
  if (length(silent) > 0L) {
    inform_input(c(
      "Some periods have no rows in {.arg data.dyad}: {list_some(silent)}.",
      i = if (is.null(dyads$weight)) {
        "They are fitted as periods with no ties. Remove them if they were not observed."
      } else {
        "With weights, nothing is then known of their ties. Sample non-ties in every period."
      }
    ), "dynmmsbm_message_no_ties")
  }
}

# A node that is alone in its period has no dyad.
in_company <- function(codes, keys) {
  index <- split_codes(codes, length(keys))
  codes[count_pairs(index$period, TRUE, node_modes(keys, index$node))[index$period] > 0]
}

# `gone` are positions in the network's index.
unlist_node_periods <- function(network, gone) {
  keys <- network$dyads$keys
  codes <- pair_code(network$index$node, network$index$period, length(keys))
  in_company(codes[!gone], keys)
}

check_edge_list_outcome <- function(spec, job) {
  if (!is.null(job$weights) || is_outcome_in_row(spec)) return(invisible())
  abort_input(c(
    "The outcome of an edge list cannot be {.field {variable_name(spec$response)}}, which need not
     be 0 for a pair without a row.",
    i = "List the ties of that outcome, or give every pair a row."
  ), "dynmmsbm_error_formula")
}

abort_edge_list_covariates <- function() {
  abort_input(c(
    "{.code absent.dyads = \"zero\"} needs {.arg weights} when there are dyad covariates or an
     offset.",
    x = "A covariate's effect is found by comparing ties with non-ties, and pairs without a row
         have no values for it.",
    i = "Add a random sample of the non-ties, with their covariates. As {.arg weights}, give each
         row one over its chance of being drawn, which for a tie is 1.",
    i = "Or give every pair a row, or fit without dyad covariates."
  ), "dynmmsbm_error_formula")
}
