#' Simulate networks from a fit
#'
#' Draws outcomes for the dyads of a fit, or for new ones. Each network has its own draw of the
#' hidden states and of every membership. The coefficients are those of one of the fit's
#' [solutions], drawn by weight, or of one of the sampler's draws. So the mean of many networks is
#' `predict(type = "response")`.
#'
#' Without `new.data.monad`, a node-period of the fit draws its membership from the distribution
#' fitted to its ties. With `new.data.monad`, it draws from the Dirichlet distribution that its
#' covariates and the period's state imply. Periods after the fit need no special argument: their
#' states continue the Markov chain.
#'
#' Node effects ([mmsbm_node_effects]) stay at their estimates in the node-periods of the fit. In
#' others they are drawn, so that a node keeps its character from one such period to the next.
#'
#' With a lagged outcome in either formula, the periods are drawn in turn, each given the ties drawn
#' before it. Their mean then differs from the predictions, which are given the observed ties. The
#' node formula counts only where memberships come from the covariates. [mmsbm_terms] says which
#' lags can be drawn.
#'
#' @inheritParams predict.mmsbm
#' @param nsim The number of networks.
#' @param seed `NULL` to draw from R's generator as it stands, or a number. A given seed leaves
#'   the generator as it was.
#' @return A list of `nsim` vectors of outcomes, each with a value for every row of
#'   `new.data.dyad`, or else of `object$dyadic.data`. It is `NA` where
#'   [predict.mmsbm()] gives `NA`. Rows that list one dyad twice get the same draw. The attribute
#'   `"seed"` has the given `seed`, or else the generator's state before the draws.
#'
#'   [Successes and failures][mmsbm_families] come as a matrix of two columns, as from a [glm()].
#'   Shares need their trials, and are `NA` where those are not known.
#'
#'   The fit of an edge list, without `new.data.dyad`, draws every pair of its nodes. Each network
#'   is then an edge list too: a data frame of the ties, with the fit's ID columns.
#' @seealso [simulate_network()] to draw from parameters of your choice.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' sapply(simulate(fit, nsim = 5, seed = 1), mean)
#' mean(net$dyads$y)
#' @importFrom stats simulate
#' @export
simulate.mmsbm <- function(object, nsim = 1, seed = NULL, new.data.dyad = NULL,
                           new.data.monad = NULL, ...) {
  object <- open_fit(object)
  check_no_dots(...)
  check_count(nsim)
  design <- prediction_design(object, new.data.dyad, new.data.monad, forecast = TRUE,
                              call = rlang::current_env())
  if (is.null(new.data.dyad) && !is_edge_list(object)) {
    inform_unaligned(object, "simulate(fit, new.data.dyad = )")
  }
  sampler <- if (is_edge_list(object) && is.null(new.data.dyad)) tie_table_sampler else row_sampler
  if (has_trials(object)) sampler <- success_sampler
  if (is.null(seed) && !exists(".Random.seed", globalenv())) stats::runif(1L)
  state <- get0(".Random.seed", globalenv())
  draws <- with_user_call(environment(), {
    with_optional_seed(seed, repeat_draws(sampler(object, design), nsim, "nsim"))
  })
  structure(draws, seed = if (is.null(seed)) state else structure(seed, kind = as.list(RNGkind())))
}

# A list of `n` draws, if there is room for so many `copies` of each: R keeps its garbage for a
# while. `arg` is the user's name for `n`.
repeat_draws <- function(draw, n, arg, copies = 1.5) {
  first <- draw()
  require_memory(copies * (n - 1) * (as.double(utils::object.size(first)) + 16),
                 c(i = "Every network's result is kept. Lower {.arg {arg}}."))
  steps <- cli::cli_progress_along(seq_len(n), "Simulating networks")
  lapply(steps, function(i) if (i == 1L) first else draw())
}

# A function that returns one draw of every dyad of `design` each time it is called.
row_sampler <- function(fit, design) {
  if (all(is.na(design[["trials"]] %||% 1))) abort_unknown_trials(fit)
  require_memory(80 * length(design$sender), c(i = "Draw fewer dyads at a time."))
  draw <- mixed_sampler(fit, design, function(fit, design) {
    draw_nodes <- node_sampler(fit, design)
    if (!is_drawn_in_turn(design)) return(function() draw_outcomes(fit, design, draw_nodes()))
    walk <- period_walker(fit, design, open = rep(TRUE, length(design$memory$rows)))
    function() walk(draw_nodes())
  })
  first <- first_of_each_dyad(fit, design)
  function() {
    ties <- draw()
    if (is.null(first)) ties else ties[first]
  }
}

# The same as successes and failures.
success_sampler <- function(fit, design) {
  draw <- row_sampler(fit, design)
  function() {
    successes <- count_successes(draw(), design$trials)
    cbind(successes, failures = design$trials - successes)
  }
}

# One network has one outcome for a dyad, however many rows list it with the same covariates.
# NULL if none is listed twice.
first_of_each_dyad <- function(fit, design) {
  codes <- dyad_codes(design$sender, design$receiver, design$period, fit$directed)
  if (all(is.na(codes)) || !any_repeated(codes[!is.na(codes)])) return(NULL)
  rows <- data.frame(codes, cbind(design$d, design$offset, design[["trials"]]), check.names = FALSE)
  vctrs::vec_match(rows, rows)
}

# The same for every pair of the node-periods of `design`, as the two ends of each tie.
edge_list_sampler <- function(fit, design) {
  if (!is.null(design[["trials"]])) abort_unknown_trials(fit)
  mixed_sampler(fit, design, function(fit, design) {
    draw_nodes <- node_sampler(fit, design)
    if (!is_drawn_in_turn(design)) {
      return(function() draw_ties(fit, design$period, draw_nodes(), design[["mode"]]))
    }
    walk <- edge_list_walker(fit, design)
    function() walk(draw_nodes())
  })
}

tie_table_sampler <- function(fit, design) {
  draw <- edge_list_sampler(fit, design)
  ids <- unlist(fit$forms[c("senderID", "receiverID", "timeID")], use.names = FALSE)
  node <- plain_keys(design$node)
  function() {
    ties <- draw()
    columns <- list(node[ties$sender], node[ties$receiver],
                    design$periods[design$period[ties$sender]])
    columns <- rlang::set_names(columns[seq_along(ids)], ids)
    columns[[outcome_name(fit$forms)]] <- ties$y
    bare_data_frame(columns, length(ties$sender))
  }
}

# A function that returns a draw of the node-periods: their `membership`, as groups x node-periods,
# and any `activity` and `leaning`. If some come from the covariates, it has the periods' `states`.
node_sampler <- function(fit, design) {
  fit <- join_modes(fit)
  kept <- is_known(design)
  # The coefficients stay at their estimates.
  concentration <- fit$conditional_concentration[design$fitted]
  # An infinite concentration gives the mean.
  free <- which(kept & is.finite(concentration))
  known <- design$known %||% matrix(0, max(fit$n_blocks), length(kept))
  fitted <- known[, free, drop = FALSE] * rep(pmax(concentration[free], 1e-100), each = nrow(known))
  function() {
    nodes <- c(list(membership = known), draw_node_effects(fit, design))
    nodes$membership[, free] <- draw_dirichlet(fitted)
    if (all(kept)) return(nodes)
    nodes$states <- draw_states(fit, length(design$periods))
    redraw_memberships(fit, nodes, design$x, design, which(!kept))
  }
}

# Such a draw with the memberships `at` drawn from their rows of `x`, in the same states.
redraw_memberships <- function(fit, nodes, x, design, at) {
  alpha <- dirichlet_parameters(fit, x[at, , drop = FALSE], slice_effect(nodes$leaning, at)$mean,
                                design[["mode"]][at])
  nodes$membership[, at] <- draw_dirichlet(in_state(alpha, nodes$states[design$period[at]]))
  nodes
}

# From groups x node-periods x states, each node-period's values in its own state.
in_state <- function(by_state, state) {
  matrix(by_state, nrow(by_state))[, (state - 1L) * length(state) + seq_along(state), drop = FALSE]
}

draw_states <- function(fit, last_period) {
  draw <- function(probability) sample.int(fit$n_states, 1L, prob = probability)
  states <- unname(apply(fit$Kappa, 2L, draw))
  while (length(states) < last_period) {
    states <- c(states, draw(fit$TransitionKernel[states[[length(states)]], ]))
  }
  states
}
