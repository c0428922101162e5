#' Simulate a network with a known truth
#'
#' Draws a dynamic network from the model that [mmsbm()] fits, and returns it with the parameters
#' and memberships behind it. Start from a named scenario, and replace any of its parts.
#'
#' Each covariate is a random walk over the periods, which starts from a normal draw of variance 2.
#' Its steps have standard deviation 1, or 0.3 in the `"rare"` and `"sparse"` scenarios. As in a
#' fit, \eqn{\log \alpha} is kept between -20 and 20.
#'
#' @section Scenarios:
#' The first three are those of Olivella, Pratt and Imai (2022): directed, with 100 nodes, two
#' groups, and five periods in state 1 followed by four in state 2.
#'
#' * `"easy"`: nearly pure memberships and well separated groups. The states do not differ.
#' * `"medium"`: mixed memberships that follow the node covariate.
#' * `"hard"`: the same, with groups that tie at similar rates.
#' * `"rare"`: undirected and sparse, like a network of conflicts. It has 150 nodes, three groups,
#'   and four periods each in states 1, 2 and 1.
#' * `"sparse"`: undirected, for trying large networks with `ties.only = TRUE`. A node has about 30
#'   ties whatever `n.nodes` is (1,000 by default), and four ties in five join roles of one group.
#'   It has eight groups, nearly pure memberships that follow two node covariates, no dyad
#'   covariate, and three periods in state 1 followed by two in state 2.
#'
#' @param scenario The scenario, of those below, that supplies whatever is not given.
#' @param n.nodes The number of nodes in each period.
#' @param n.periods The number of periods. The scenario's run of states is stretched to fill them.
#'   If `MonadCoef` has another number of states than the scenario, they follow in equal runs.
#' @param states The hidden state of each period, as whole numbers.
#' @param BlockModel A groups by groups matrix of log-odds of a tie, with senders in rows.
#' @param MonadCoef An array of predictors by groups by states, or a matrix for one state. The first
#'   predictor is the intercept, and each further one adds a node covariate.
#' @param DyadCoef A coefficient for each dyad covariate. Give `numeric(0)` for none.
#' @param directed Whether ties have a direction. If not, `BlockModel` must be symmetric.
#' @param seed A whole number that makes the result repeatable and leaves R's generator as it was,
#'   or `NULL` to draw from R's generator.
#' @param ties.only Whether to draw an edge list, for `absent.dyads = "zero"` in [mmsbm()]. Time and
#'   memory then grow with the ties, not the pairs. There can be no dyad covariates. The ties follow
#'   the same distribution either way, but a seed gives other ones.
#' @param activity,persistence The node effects of [mmsbm_node_effects], or `NULL` for none:
#'   activities, and leanings towards the groups. Give `c(sd = , rho = )`, or just the standard
#'   deviation for effects that never change.
#' @param bipartite Whether there are [two kinds of node][mmsbm_two_modes]. `n.nodes` and
#'   `MonadCoef` may then be a pair, and `BlockModel` a rectangle. `nodes` is a list of two, and the
#'   `truth` has fields for each.
#' @param family,dispersion The [family][mmsbm_families] of the ties, and its size or deviation,
#'   which is 1 by default. `BlockModel` is on the scale of its link.
#'
#' @return A list of three.
#' * `dyads`: a row per pair and period, with `sender`, `receiver`, `time`, the tie `y`, and the
#'   covariate `d` (`d1`, `d2`, ... if there are several). With `ties.only`, just the rows of ties.
#' * `nodes`: a row per node and period, with `node`, `time` and the covariate `x` (or `x1`, ...).
#' * `truth`: `MixedMembership`, `BlockModel`, `MonadCoef` and `DyadCoef`, shaped as in a fit, with
#'   `states` and `directed`. With node effects it also has `NodeActivity` or `NodeLeaning`.
#' @references Olivella, S., Pratt, T. and Imai, K. (2022). Dynamic stochastic blockmodel regression
#'   for network data: application to international militarized conflicts. *Journal of the American
#'   Statistical Association*.
#' @export
#' @examples
#' network <- simulate_network("medium", n.nodes = 30, seed = 1)
#' head(network$dyads)
#' plogis(network$truth$BlockModel)
#'
#' # Three groups that tie mostly to each other, in one undirected period.
#' network <- simulate_network(
#'   n.nodes = 40, n.periods = 1, directed = FALSE, seed = 1,
#'   BlockModel = -3 * diag(3), MonadCoef = rbind(-1, c(1, 0, -1))
#' )
#' mean(network$dyads$y)
#'
#' edges <- simulate_network("sparse", n.nodes = 2000, ties.only = TRUE, seed = 1)$dyads
#' table(edges$time)
simulate_network <- function(scenario = "medium", n.nodes = NULL, n.periods = NULL, states = NULL,
                             BlockModel = NULL, MonadCoef = NULL, DyadCoef = NULL,
                             directed = NULL, seed = NULL, ties.only = FALSE, activity = NULL,
                             persistence = NULL, bipartite = FALSE, family = "binomial",
                             dispersion = NULL) {
  scenario <- match_choice(scenario, c("medium", "easy", "hard", "rare", "sparse"))
  given <- list(
    n.nodes = n.nodes, n.periods = n.periods, states = states, BlockModel = BlockModel,
    MonadCoef = MonadCoef, DyadCoef = DyadCoef, directed = directed, ties.only = ties.only,
    activity = activity, persistence = persistence, bipartite = bipartite, family = family,
    dispersion = dispersion
  )
  recipe <- with_user_call(environment(), network_recipe(scenario, given))
  with_optional_seed(seed, draw_network(recipe))
}

draw_network <- function(recipe) {
  n_periods <- length(recipe$states)
  sizes <- recipe$n.nodes
  nodes <- data.frame(node = rep(sequence(sizes), n_periods),
                      time = rep(seq_len(n_periods), each = sum(sizes)))
  mode <- if (length(sizes) == 2L) rep(rep(1:2, sizes), n_periods)
  rows <- by_mode_rows(mode, nrow(nodes))
  x <- Map(function(n, beta) draw_walks(n, rownames(beta)[-1], recipe), sizes, recipe$betas)
  model <- recipe_model(recipe)
  units <- data.frame(node = rep(seq_len(sum(sizes)), n_periods), time = nodes$time)
  drawn <- list(
    activity = draw_lasting(model, recipe$activity, activity_names(recipe$directed), units),
    leaning = draw_lasting(model, recipe$persistence, group_names(max(model$n_blocks)), units)
  )
  design <- join_columns(lapply(x, function(own) cbind(1, own)), rows)
  alpha <- dirichlet_parameters(model, design, drawn$leaning$mean, mode)
  drawn$membership <- draw_dirichlet(in_state(alpha, recipe$states[nodes$time]))
  list(
    dyads = if (recipe$ties.only) {
      draw_edge_list(model, drawn, nodes, mode)
    } else {
      draw_all_dyads(model, drawn, recipe)
    },
    nodes = from_modes(Map(function(at, x) cbind(vctrs::vec_slice(nodes, at), x), rows, x)),
    truth = describe_truth(recipe, drawn, node_period_labels(nodes$node, nodes$time), rows)
  )
}

# In the form of a joined fit.
recipe_model <- function(recipe) {
  model <- as_parameters(join_block(recipe$BlockModel), recipe$DyadCoef, join_beta(recipe$betas),
                         recipe$directed, recipe$family, recipe$dispersion)
  model$n_blocks <- dim(recipe$BlockModel)[seq_along(recipe$betas)]
  model
}

# With the fields that a fit has.
describe_truth <- function(recipe, drawn, labels, rows) {
  groups <- dimnames(recipe$BlockModel)
  field <- function(name, values, names) {
    if (is.null(values)) return(NULL)
    by_mode_names(Map(function(at, own) {
      array(values[own, at], c(length(own), length(at)), list(names(own), labels[at]))
    }, rows, names[seq_along(rows)]), name)
  }
  numbered <- function(names) rlang::set_names(seq_along(names), names)
  ends <- numbered(activity_names(recipe$directed))
  c(
    field("MixedMembership", drawn$membership, lapply(groups, numbered)), recipe["BlockModel"],
    by_mode_names(recipe$betas, "MonadCoef"), recipe[c("DyadCoef", "states", "directed")],
    field("NodeActivity", drawn$activity$mean,
          if (length(rows) == 2L) list(ends[1L], ends[2L]) else list(ends)),
    field("NodeLeaning", drawn$leaning$mean, lapply(groups, numbered)),
    if (!is_binary(recipe)) list(family = recipe$family, Dispersion = recipe$dispersion)
  )
}

# Node effects with these `dynamics`, or NULL, and a row for each of `names`.
draw_lasting <- function(model, dynamics, names, nodes) {
  if (is.null(dynamics)) return(NULL)
  zeros <- matrix(0, length(names), nrow(nodes), dimnames = list(names, NULL))
  unknown <- list(mean = zeros, variance = zeros)
  none <- rep(NA_integer_, nrow(nodes))
  onward <- c(onward_steps(list(node = nodes$node, period = nodes$time), none, none), unknown,
              lapply(dynamics, rep, length(names)))
  carry_effect(model, c(unknown, list(onward = list(onward))), draw = TRUE)
}

draw_edge_list <- function(model, drawn, nodes, mode) {
  ties <- draw_ties(model, nodes$time, drawn, mode)
  data.frame(sender = nodes$node[ties$sender], receiver = nodes$node[ties$receiver],
             time = nodes$time[ties$sender], y = ties$y %||% rep.int(1L, length(ties$sender)))
}

draw_all_dyads <- function(model, drawn, recipe) {
  n_periods <- length(recipe$states)
  pairs <- complete_pairs(recipe$n.nodes, recipe$directed)
  dyads <- data.frame(
    sender = rep(pairs$first, n_periods),
    receiver = rep(pairs$second, n_periods),
    time = rep(seq_len(n_periods), each = length(pairs$first))
  )
  d <- draw_walks(length(pairs$first), names(recipe$DyadCoef), recipe)
  earlier <- (dyads$time - 1L) * sum(recipe$n.nodes)
  senders <- sum(utils::head(recipe$n.nodes, -1L))
  design <- list(sender = earlier + dyads$sender, receiver = earlier + senders + dyads$receiver,
                 d = d)
  dyads$y <- draw_outcomes(model, design, drawn)
  cbind(dyads, d)
}

# Every pair of distinct nodes out of n, ordered by the first. Undirected, first < second. With
# two numbers of nodes, each of the first with each of the second.
complete_pairs <- function(n, directed) {
  first <- rep(seq_len(n[[1L]]), each = n[[length(n)]])
  second <- rep(seq_len(n[[length(n)]]), n[[1L]])
  if (length(n) == 2L) return(list(first = first, second = second))
  keep <- if (directed) first != second else first < second
  list(first = first[keep], second = second[keep])
}

# A column per name, and a row per unit and period, units varying fastest.
draw_walks <- function(n_units, names, recipe) {
  n_periods <- length(recipe$states)
  spread <- rep(c(sqrt(2), rep(recipe$step_sd, n_periods - 1)), each = n_units)
  vapply(names, function(name) {
    steps <- stats::rnorm(length(spread), sd = spread)
    stats::diffinv(steps, lag = n_units)[-seq_len(n_units)]
  }, numeric(length(spread))) |>
    matrix(nrow = length(spread), ncol = length(names), dimnames = list(NULL, names))
}
