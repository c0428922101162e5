#' Simulate networks from a fit
#'
#' Draws outcomes for the dyads of a fit, or for new ones. Each network has its own draw of the
#' hidden states and of every membership. The coefficients stay at their estimates, so the mean
#' of many networks is `predict(type = "response")`.
#'
#' Without `new.data.monad`, a node-period of the fit draws its membership from the distribution
#' fitted to its ties. With `new.data.monad`, it draws from the Dirichlet distribution that its
#' covariates and the period's state imply. Periods after the fit need no special argument: their
#' states continue the Markov chain.
#'
#' With a lagged outcome in the formula, the periods are drawn in turn, each given the ties drawn
#' before it. Their mean then differs from the predictions, which are given the observed ties.
#'
#' @inheritParams predict.mmsbm
#' @param nsim The number of networks.
#' @param seed `NULL` to draw from R's generator as it stands, or a number. A given seed leaves
#'   the generator as it was.
#' @return A list of `nsim` vectors of 0 and 1, each with a value for every row of
#'   `new.data.dyad`, or else of `object$dyadic.data`. It is `NA` where
#'   [predict.mmsbm()] gives `NA`. Rows that list one dyad twice get the same draw. A given `seed`
#'   is kept as the list's attribute `"seed"`.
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
  check_no_dots(...)
  check_count(nsim)
  design <- prediction_design(object, new.data.dyad, new.data.monad, forecast = TRUE,
                              call = rlang::current_env())
  sampler <- if (is_edge_list(object) && is.null(new.data.dyad)) tie_table_sampler else row_sampler
  if (is.null(new.data.dyad) && !is_edge_list(object)) {
    inform_unaligned(object, "simulate(fit, new.data.dyad = )")
  }
  draw <- sampler(object, design, from_covariates = !is.null(new.data.monad))
  steps <- cli::cli_progress_along(seq_len(nsim), "Simulating networks")
  draws <- with_optional_seed(seed, lapply(steps, function(i) draw()))
  structure(draws, seed = if (!is.null(seed)) structure(seed, kind = as.list(RNGkind())))
}

# A function that returns one draw of every dyad of `design` each time it is called.
row_sampler <- function(fit, design, from_covariates) {
  draw_memberships <- membership_sampler(fit, design, from_covariates)
  draw_ties <- if (can_draw_in_turn(fit, design)) {
    function(memberships) draw_in_turn(fit, design, memberships)
  } else {
    tie_sampler(fit, design)
  }
  first <- first_of_each_dyad(fit, design)
  function() {
    memberships <- draw_memberships()
    ties <- draw_ties(memberships)
    if (is.null(first)) ties else ties[first]
  }
}

# One network has one outcome for a dyad, however many rows list it with the same covariates.
# NULL if none is listed twice.
first_of_each_dyad <- function(fit, design) {
  codes <- dyad_codes(design$sender, design$receiver, design$period, fit$directed)
  if (all(is.na(codes)) || !any_repeated(codes[!is.na(codes)])) return(NULL)
  rows <- data.frame(codes, log_odds = tie_log_odds_parts(fit, design)$dyad)
  vctrs::vec_match(rows, rows)
}

# A function from memberships to a draw of every dyad.
tie_sampler <- function(fit, design) {
  parts <- tie_log_odds_parts(fit, design)
  dyad_odds <- exp(parts$dyad)
  block_odds <- exp(parts$block)
  # A tie needs its uniform to fall below the rate of the hottest block. Few do in a sparse
  # network, and only those dyads need their roles drawn.
  highest_rate <- 1 - 1 / (1 + max(block_odds) * dyad_odds)
  no_ties <- ifelse(is.na(design$sender), NA_integer_, 0L)
  highest_rate[is.na(no_ties)] <- 0
  function(memberships) {
    uniform <- stats::runif(length(dyad_odds))
    open <- which(uniform < highest_rate)
    roles <- cbind(draw_categories(memberships, design$sender[open]),
                   draw_categories(memberships, design$receiver[open]))
    ties <- no_ties
    ties[open] <- uniform[open] < 1 - 1 / (1 + block_odds[roles] * dyad_odds[open])
    ties
  }
}

# The same for every pair of the node-periods of `design`, as the two ends of each tie.
edge_list_sampler <- function(fit, design, from_covariates) {
  draw_memberships <- membership_sampler(fit, design, from_covariates)
  function() {
    draw_ties(draw_memberships(), design$period, stats::plogis(fit$BlockModel), fit$directed)
  }
}

tie_table_sampler <- function(fit, design, from_covariates) {
  draw <- edge_list_sampler(fit, design, from_covariates)
  ids <- unlist(fit$forms[c("senderID", "receiverID", "timeID")], use.names = FALSE)
  function() {
    ties <- draw()
    columns <- list(design$node[ties$sender], design$node[ties$receiver],
                    design$periods[design$period[ties$sender]])
    bare_data_frame(rlang::set_names(columns[seq_along(ids)], ids), length(ties$sender))
  }
}

# A function that returns a draw of the groups x node-periods matrix of memberships.
membership_sampler <- function(fit, design, from_covariates) {
  kept <- keeps_fitted_membership(design, from_covariates)
  fitted <- unname(fit$MixedMembership[, design$fitted[kept], drop = FALSE])
  # The coefficients stay at their estimates. Formats 1 to 3 kept only the wider Dirichlets.
  concentration <- fit[["conditional_concentration"]] %||% fit$MembershipConcentration
  concentration <- concentration[design$fitted[kept]]
  log_alpha <- log_dirichlet_parameters(fit, design$x[!kept, , drop = FALSE])
  function() {
    memberships <- matrix(0, fit$n_blocks, length(kept))
    memberships[, kept] <- draw_memberships_around(fitted, concentration)
    if (!all(kept)) {
      state <- draw_states(fit, length(design$periods))[design$period[!kept]]
      scores <- sum_of_products(log_alpha, lapply(seq_along(log_alpha), `==`, state))
      memberships[, !kept] <- draw_memberships_around(t(softmax_rows(scores)), rowSums(exp(scores)))
    }
    memberships
  }
}

# Dirichlet draws by their means and concentrations. An infinite concentration gives the mean.
draw_memberships_around <- function(means, concentration) {
  free <- is.finite(concentration)
  if (any(free)) {
    scale <- rep(pmax(concentration[free], 1e-100), each = nrow(means))
    means[, free] <- draw_dirichlet(means[, free, drop = FALSE] * scale)
  }
  means
}

draw_states <- function(fit, last_period) {
  n_fitted <- ncol(fit$Kappa)
  states <- draw_categories(fit$Kappa)
  for (period in n_fitted + seq_len(max(last_period - n_fitted, 0))) {
    states[period] <- draw_categories(t(fit$TransitionKernel), states[period - 1])
  }
  states
}
