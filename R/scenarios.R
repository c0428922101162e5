# What simulate_network() draws from: a named scenario, with the user's parts checked and put in.

scenario_parameters <- function(scenario) {
  published <- function(probability, beta) {
    list(
      n.nodes = 100L, states = rep(1:2, c(5, 4)), directed = TRUE, step_sd = 1, DyadCoef = 0.1,
      BlockModel = stats::qlogis(matrix(probability, 2, byrow = TRUE)),
      MonadCoef = array(beta, c(2, 2, 2))
    )
  }
  switch(scenario,
    easy = published(c(0.85, 0.01, 0.01, 0.99), c(-4.5, 0)),
    medium = published(
      c(0.65, 0.35, 0.2, 0.75), c(0.05, -0.75, 0.75, -1, -0.05, -0.75, 0.55, 0.75)
    ),
    hard = published(c(0.65, 0.4, 0.5, 0.45), c(0, -0.75, 0, -1, 0, -0.75, 0, 0.75)),
    rare = list(
      n.nodes = 150L, states = rep(c(1L, 2L, 1L), each = 4), directed = FALSE, step_sd = 0.3,
      DyadCoef = 0.3,
      BlockModel = stats::qlogis(rbind(0.002, c(0.002, 0.01, 0.3), c(0.002, 0.3, 0.05))),
      MonadCoef = array(
        c(0.5, 0, -1.5, 0.5, -1.5, -0.5, 0.5, -0.3, -0.7, -0.4, -1.5, 0.3), c(2, 3, 2)
      )
    )
  )
}

network_recipe <- function(scenario, given, call = rlang::caller_env()) {
  recipe <- utils::modifyList(scenario_parameters(scenario), Filter(Negate(is.null), given))
  require_recipe(is_whole_from(recipe$n.nodes, 2), "n.nodes", "a whole number, at least 2", call)
  require_recipe(rlang::is_bool(recipe$directed), "directed", "TRUE or FALSE", call)
  require_recipe(is_finite_numeric(recipe$DyadCoef), "DyadCoef", "finite numbers", call)
  recipe$n.nodes <- as.integer(recipe$n.nodes)
  recipe$DyadCoef <- stats::setNames(
    as.double(recipe$DyadCoef), walk_names("d", length(recipe$DyadCoef))
  )
  recipe$BlockModel <- recipe_blockmodel(recipe$BlockModel, recipe$directed, call)
  recipe$MonadCoef <- recipe_monad_coef(recipe$MonadCoef, rownames(recipe$BlockModel), call)
  recipe$states <- recipe_states(recipe, stretch = is.null(given$states), call)
  recipe
}

recipe_blockmodel <- function(block, directed, call) {
  square <- is.matrix(block) && nrow(block) == ncol(block) && nrow(block) > 0
  require_recipe(
    square && is.numeric(block) && !anyNA(block), "BlockModel", "a square matrix of log-odds", call
  )
  require_recipe(
    directed || isSymmetric(unname(block)), "BlockModel", "symmetric in an undirected network", call
  )
  groups <- paste("Group", seq_len(nrow(block)))
  matrix(as.double(block), nrow(block), dimnames = list(groups, groups))
}

recipe_monad_coef <- function(beta, groups, call) {
  shape <- if (is.matrix(beta)) c(dim(beta), 1L) else dim(beta)
  fits <- length(shape) == 3 && all(shape > 0) && shape[2] == length(groups)
  rule <- paste0(
    "a finite array of predictors by groups by states, with as many groups as `BlockModel` (",
    length(groups), ")"
  )
  require_recipe(fits && is_finite_numeric(beta), "MonadCoef", rule, call)
  predictors <- c("(Intercept)", walk_names("x", shape[1] - 1))
  array(as.double(beta), shape, list(predictors, groups, paste("State", seq_len(shape[3]))))
}

recipe_states <- function(recipe, stretch, call) {
  n_states <- dim(recipe$MonadCoef)[3]
  states <- recipe$states
  n_periods <- if (is.null(recipe$n.periods)) max(1, length(states)) else recipe$n.periods
  require_recipe(is_whole_from(n_periods, 1), "n.periods", "a whole number, at least 1", call)
  if (stretch) {
    if (max(states) != n_states) states <- seq_len(n_states)
    states <- states[((seq_len(n_periods) - 1) * length(states)) %/% n_periods + 1]
  }
  known <- is.numeric(states) && all(states %in% seq_len(n_states))
  rule <- paste("one whole number from 1 to", n_states, "for each period")
  require_recipe(known && length(states) == n_periods, "states", rule, call)
  as.integer(states)
}

walk_names <- function(stem, n) {
  if (n == 1) stem else paste0(rep(stem, n), seq_len(n))
}

is_whole_from <- function(x, least) {
  rlang::is_scalar_integerish(x, finite = TRUE) && x >= least && x <= .Machine$integer.max
}

is_finite_numeric <- function(x) {
  is.numeric(x) && all(is.finite(x))
}

require_recipe <- function(holds, arg, rule, call) {
  if (!holds) abort_input("{.arg {arg}} must be {rule}.", call = call)
}
