# What simulate_network() draws from: a named scenario, with the user's parts checked and put in.

scenario_parameters <- function(scenario, n_nodes) {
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
    ),
    sparse = planted_parameters(n_nodes %||% 1000L, n_blocks = 8, degree = 30)
  )
}

# Assortative groups of about one size, in which a node sends `degree` ties on average. Labels can
# be followed between periods and states only if the groups differ, so their own rates run from
# 2/3 to 4/3 of the mean. The intercept is that of "easy", and the slopes lie on a circle.
planted_parameters <- function(n_nodes, n_blocks, degree) {
  shape <- matrix(0.2 / (n_blocks - 1), n_blocks, n_blocks)
  diag(shape) <- 0.8 * seq(2 / 3, 4 / 3, length.out = n_blocks)
  rates <- shape * min(n_blocks * degree / (n_nodes - 1), 0.9 / max(shape))
  angle <- 2 * pi * seq_len(n_blocks) / n_blocks
  beta <- rbind(-4.5, 0.5 * cos(angle), 0.5 * sin(angle))
  list(
    n.nodes = n_nodes, states = rep(1:2, c(3, 2)), directed = FALSE, step_sd = 0.3,
    DyadCoef = numeric(), BlockModel = stats::qlogis(rates),
    MonadCoef = array(c(beta, beta * c(1, -1, 0.5)), c(3, n_blocks, 2))
  )
}

network_recipe <- function(scenario, given) {
  given <- Filter(Negate(is.null), given)
  bipartite <- require_flag(given$bipartite %||% FALSE, "bipartite")
  if (bipartite && length(given$n.nodes) > 1L) given$n.nodes <- as.list(given$n.nodes)
  given$n.nodes <- unlist(require_by_mode(given$n.nodes, "n.nodes", bipartite, function(n, name) {
    if (!is.null(n)) require_whole(n, name, min = 2L - bipartite)
  }))
  recipe <- scenario_parameters(scenario, if (!is.null(given$n.nodes)) max(given$n.nodes, 2L))
  recipe[names(given)] <- with_own_labels(given, bipartite)
  recipe$n.nodes <- rep_len(recipe$n.nodes, 1L + bipartite)
  recipe$directed <- require_flag(recipe$directed, "directed") || bipartite
  recipe$family <- require_family(recipe$family %||% "binomial")
  gamma <- require_numbers(recipe$DyadCoef, "DyadCoef")
  names <- walk_names("d", length(gamma))
  recipe$DyadCoef <- stats::setNames(as.vector(by_names(c(gamma), names, "DyadCoef")), names)
  recipe$ties.only <- require_flag(recipe$ties.only %||% FALSE, "ties.only")
  require_recipe(!recipe$ties.only || length(gamma) == 0, "DyadCoef",
                 "`numeric(0)` with `ties.only = TRUE`, as a covariate needs a row for every pair")
  recipe$dispersion <- recipe_dispersion(recipe)
  recipe$BlockModel <- recipe_blockmodel(recipe$BlockModel, recipe$directed, bipartite)
  betas <- require_by_mode(recipe$MonadCoef, "MonadCoef", bipartite, function(beta, name) beta)
  betas <- as_modes(betas, 1L + bipartite)
  recipe$betas <- Map(recipe_monad_coef, betas, dimnames(recipe$BlockModel)[seq_along(betas)])
  recipe$states <- recipe_states(recipe, stretch = is.null(given$states))
  for (arg in intersect(effect_kinds, names(given))) {
    recipe[[arg]] <- recipe_dynamics(given[[arg]], arg)
  }
  check_network_size(recipe)
  recipe
}

recipe_dispersion <- function(recipe) {
  name <- family_of(recipe)$dispersion
  require_recipe(is.null(name) || !recipe$ties.only, "family",
                 "\"binomial\" or \"poisson\" with `ties.only = TRUE`")
  require_recipe(!is.null(name) || is.null(recipe$dispersion), "dispersion",
                 "NULL, unless the family is \"negbin\" or \"gaussian\"")
  if (!is.null(name)) rlang::set_names(require_number(recipe$dispersion %||% 1, "dispersion"), name)
}

recipe_dynamics <- function(given, arg) {
  rule <- "a standard deviation from 0 to 20, or `c(sd = , rho = )` with `rho` from 0 to 1"
  require_recipe(is.numeric(given) && length(given) %in% 1:2, arg, rule)
  if (is.null(names(given))) names(given) <- c("sd", "rho")[seq_along(given)]
  dynamics <- c(given, rho = 1)[c("sd", "rho")]
  is_valid <- all(names(given) %in% c("sd", "rho"), !anyDuplicated(names(given)), dynamics >= 0,
                  dynamics <= c(20, 1))
  require_recipe(isTRUE(is_valid), arg, rule)
  as.list(dynamics)
}

check_network_size <- function(recipe) {
  n_periods <- as.double(length(recipe$states))
  n <- as.double(recipe$n.nodes)
  n_pairs <- n_periods * if (length(n) == 2L) prod(n) else choose(n, 2) * (1 + recipe$directed)
  # The groups are taken to be of one size.
  activity <- sqrt(2) * (recipe$activity$sd %||% 0) * stats::qnorm(stats::ppoints(100))
  density <- mean(tie_chance(recipe, outer(recipe$BlockModel, activity, `+`)))
  n_rows <- n_pairs * if (recipe$ties.only) density else 1
  advice <- c(
    i = "The network would have about {big_number(signif(n_rows, 3))} rows of dyads.",
    i = if (recipe$ties.only) {
      "Use fewer nodes or periods, or a sparser {.arg BlockModel}."
    } else {
      "Use fewer nodes or periods. For a large sparse network, use
       {.code simulate_network(\"sparse\", ties.only = TRUE)}."
    }
  )
  if (max(n_rows, n_periods * sum(n)) > .Machine$integer.max) {
    abort_input(c("A data frame cannot hold so many rows.", advice), "dynmmsbm_error_memory")
  }
  per_node <- 150 + 80 * sum(dim(join_beta(recipe$betas))[1:2])
  require_memory(n_rows * (100 + 40 * length(recipe$DyadCoef)) +
                   n_periods * sum(n) * per_node, advice)
}

recipe_blockmodel <- function(block, directed, bipartite) {
  has_shape <- is.matrix(block) && (bipartite || nrow(block) == ncol(block)) && length(block) > 0
  require_recipe(has_shape && is.numeric(block) && !anyNA(block), "BlockModel",
                 if (bipartite) "a matrix of numbers" else "a square matrix of log-odds")
  require_recipe(
    directed || isSymmetric(unname(block)), "BlockModel", "symmetric in an undirected network"
  )
  groups <- Map(group_names, dim(block), c(1L, 1L + bipartite))
  matrix(as.double(block), nrow(block), dimnames = groups)
}

recipe_monad_coef <- function(beta, groups) {
  shape <- if (is.matrix(beta)) c(dim(beta), 1L) else dim(beta)
  fits <- length(shape) == 3 && all(shape > 0) && shape[2] == length(groups)
  rule <- paste0(
    "an array of predictors by groups by states, with as many groups as `BlockModel` (",
    length(groups), ")"
  )
  require_recipe(fits, "MonadCoef", rule)
  predictors <- c("(Intercept)", walk_names("x", shape[1] - 1))
  states <- state_names(shape[3])
  beta <- by_names(beta, predictors, "MonadCoef")
  array(require_numbers(beta, "MonadCoef"), shape, list(predictors, groups, states))
}

recipe_states <- function(recipe, stretch) {
  n_states <- unique(vapply(recipe$betas, function(beta) dim(beta)[[3L]], 1L))
  require_recipe(length(n_states) == 1L, "MonadCoef", "for as many states in both modes")
  states <- recipe$states
  n_periods <- require_whole(recipe$n.periods %||% max(1, length(states)), "n.periods", max = 1e7)
  if (stretch) {
    if (max(states) != n_states) states <- seq_len(n_states)
    states <- states[((seq_len(n_periods) - 1) * length(states)) %/% n_periods + 1]
  }
  known <- is.numeric(states) && all(states %in% seq_len(n_states))
  rule <- paste("one whole number from 1 to", n_states, "for each period")
  require_recipe(known && length(states) == n_periods, "states", rule)
  as.integer(states)
}

walk_names <- function(stem, n) {
  if (n == 1) stem else paste0(rep(stem, n), seq_len(n))
}

require_recipe <- function(holds, arg, rule) {
  if (!holds) abort_input("{.arg {arg}} must be {rule}.", "dynmmsbm_error_option")
}
