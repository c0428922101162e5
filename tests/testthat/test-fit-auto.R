fit_auto <- function(network, ..., control = list()) {
  suppressMessages(mmsbm(
    y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes, ...,
    directed = network$truth$directed,
    mmsbm.control = utils::modifyList(list(seed = 1, threads = 1, hessian = FALSE, rounds = 0),
                                      control)
  ))
}

three_groups <- numbered_network(2)

test_that("without `n.blocks`, the fit is that of the true number of groups", {
  fit <- fit_auto(three_groups)
  expect_identical(fit$evidence$n.blocks, 1:4)
  expect_identical(fit$evidence$chosen, 1:4 == 3)
  expect_output(print(fit), "The evidence chose 3 groups, of up to 4 tried.", fixed = TRUE)
  asked <- fit_auto(three_groups, n.blocks = 3)
  same <- setdiff(names(asked), "call")
  expect_identical(fit[same], asked[same])
})

test_that("a network without groups gets one, and one state", {
  for (seed in 1:4) {
    fit <- fit_auto(groupless_network(seed, 40), n.hmmstates = "auto")
    expect_identical(c(fit$n_blocks, fit$n_states), c(1L, 1L))
    expect_true(all(fit$evidence$n.hmmstates == 1L))
  }
})

test_that("the states are counted, with the groups or alone", {
  network <- simulate_network("medium", n.nodes = 40, seed = 1)
  both <- fit_auto(network, n.hmmstates = "auto")
  expect_identical(c(both$n_blocks, both$n_states), c(2L, 2L))
  alone <- fit_auto(network, n.blocks = 2, n.hmmstates = "auto")
  expect_named(alone$evidence, c("n.hmmstates", "evidence", "error", "empty", "chosen"))
  expect_identical(alone$Kappa, both$Kappa)
  expect_identical(fit_auto(network, n.hmmstates = 2)$n_blocks, 2L)
  expect_identical(fit_auto(three_groups, n.blocks = 3, n.hmmstates = "auto")$n_states, 1L)
})

test_that("two modes get a number each, or only the one that asks", {
  network <- draw_kind("poisson", TRUE, 1)
  chosen <- function(n.blocks) {
    suppressMessages(mmsbm(
      y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes, n.blocks,
      bipartite = TRUE, family = "poisson",
      mmsbm.control = list(seed = 1, hessian = FALSE, rounds = 0)
    ))
  }
  expect_identical(chosen("auto")$n_blocks, dim(network$truth$BlockModel))
  one <- chosen(list(2, "auto"))
  expect_identical(one$n_blocks, dim(network$truth$BlockModel))
  expect_identical(update(one, evaluate = FALSE)$n.blocks, list(2, "auto"))
})

test_that("one group's evidence is the integral of a regression's likelihood over its prior", {
  network <- groupless_network(2, 40)
  fit <- fit_auto(network, control = list(mu_block = -1, var_block = 2, var_gamma = 3))
  d <- with(network$dyads, (d - mean(d)) / (2 * stats::sd(d)))
  centre <- coef(stats::glm(network$dyads$y ~ d, stats::binomial))
  steps <- seq(-0.6, 0.6, 0.03)
  grid <- expand.grid(block = centre[[1]] + steps, gamma = centre[[2]] + steps)
  logs <- with(grid, stats::dnorm(block, -1, sqrt(2), TRUE) + stats::dnorm(gamma, 0, sqrt(3), TRUE))
  logs <- logs + mapply(function(block, gamma) {
    sum(stats::dbinom(network$dyads$y, 1, stats::plogis(block + gamma * d), log = TRUE))
  }, grid$block, grid$gamma)
  exact <- max(logs) + log(sum(exp(logs - max(logs))) * 0.03^2)
  # The curvature is that of the search: within a factor of two along each of the two axes.
  expect_lt(abs(fit$evidence$evidence[[1]] - exact), log(2))
})

test_that("the evidence for amounts is a density, and the choice is the same in any unit", {
  network <- draw_kind("gaussian", FALSE, 1, n.nodes = 30)
  fit <- fit_auto(network, family = "gaussian")
  network$dyads$y <- 1024 * network$dyads$y
  scaled <- fit_auto(network, family = "gaussian")
  expect_identical(c(fit$n_blocks, scaled$n_blocks), c(2L, 2L))
  expect_equal(fit$evidence$evidence - scaled$evidence$evidence,
               rep(nobs(fit) * log(1024), nrow(fit$evidence)))
})

test_that("the other methods, node effects and held dyad coefficients take the choice", {
  network <- numbered_network(1)
  collapsed <- suppressWarnings(fit_auto(network, method = "collapsed"))
  expect_identical(collapsed$evidence, fit_auto(network)$evidence)
  expect_identical(collapsed$method, "collapsed")
  effects <- fit_auto(network, persistence = TRUE)
  expect_identical(list(effects$n_blocks, effects$persistence), list(2L, TRUE))
  expect_false(fit_auto(groupless_network(1, 20), persistence = TRUE)$persistence)
  held <- fit_auto(network, control = list(fixed = list(DyadCoef = c(d = 2))))
  expect_identical(held$DyadCoef, c(d = 2))
  expect_true(all(held$evidence$evidence[1:2] < collapsed$evidence$evidence[1:2] - 50))
})

test_that("one drawn seed serves the search and the fit, and update() chooses again", {
  fit <- withr::with_seed(1, fit_auto(three_groups, control = list(seed = NULL)))
  again <- fit_auto(three_groups, control = list(seed = fit$seed))
  expect_identical(fit[c("evidence", "BlockModel")], again[c("evidence", "BlockModel")])
  two <- numbered_network(1)
  expect_identical(update(fit, data.dyad = two$dyads, data.monad = two$nodes)$n_blocks, 2L)
  expect_null(update(fit, n.blocks = 2)[["evidence"]])
})

test_that("no more groups are tried than there are nodes", {
  dyads <- data.frame(from = 1:2, to = 2:1, time = rep(1:30, each = 2), y = 1:0)
  fit <- suppressMessages(mmsbm(y ~ 1, ~1, "from", "to", timeID = "time", data.dyad = dyads,
                                mmsbm.control = list(seed = 1, hessian = FALSE)))
  expect_identical(fit$evidence$n.blocks, 1:2)
})

test_that("values that suit one size only are refused, as is any other word", {
  expect_refusal(fit_auto(three_groups, control = list(b_init_t = diag(2))), "option", "b_init_t")
  expect_refusal(fit_auto(three_groups, control = list(fixed = list(BlockModel = diag(2)))),
                 "option", "as numbers")
  expect_refusal(fit_auto(three_groups, n.blocks = "best"), "option", "auto")
})

test_that("the picture has a row for each model tried, and the choice at zero", {
  fit <- fit_auto(three_groups, n.hmmstates = "auto")
  points <- plot(fit, "evidence")$data
  expect_identical(as.character(points$model[points$at == 0]), "3 groups, 1 state")
  expect_identical(order(points$at), order(fit$evidence$evidence))
  expect_refusal(plot(fit_auto(three_groups, n.blocks = 2), "evidence"), "option", "was given")
})
