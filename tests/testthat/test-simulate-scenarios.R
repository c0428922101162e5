test_that("block probabilities are by row, and coefficients by group and state", {
  medium <- network_recipe("medium", list())
  expect_equal(plogis(medium$BlockModel["Group 1", "Group 2"]), 0.35)
  expect_equal(medium$betas[[1]][, "Group 2", "State 2"], c("(Intercept)" = 0.55, x = 0.75))
  expect_identical(medium$states, rep(1:2, c(5, 4)))
  rare <- network_recipe("rare", list())
  expect_equal(unname(plogis(rare$BlockModel[2, ])), c(0.002, 0.01, 0.3))
  expect_equal(unname(rare$betas[[1]][, 2, 2]), c(-0.7, -0.4))
})

test_that("states stretch over the periods unless they are given", {
  states <- function(...) network_recipe("rare", list(...))$states
  expect_identical(states(n.periods = 6), c(1L, 1L, 2L, 2L, 1L, 1L))
  expect_identical(states(n.periods = 1), 1L)
  expect_identical(states(n.periods = 6, MonadCoef = array(0, c(2, 3, 3))), rep(1:3, each = 2))
  expect_identical(states(states = c(2, 1)), 2:1)
})

test_that("a part of the wrong kind is an error that names it", {
  wrong <- list(
    n.nodes = 1, n.nodes = 2.5, n.periods = 0, states = c(1, 3), states = integer(0),
    BlockModel = matrix(0, 2, 3), BlockModel = matrix(NA_real_, 2, 2), MonadCoef = matrix(0, 2, 3),
    MonadCoef = 1, DyadCoef = "a", directed = NA, ties.only = NA, ties.only = TRUE
  )
  for (i in seq_along(wrong)) {
    expect_error(do.call(simulate_network, wrong[i]), names(wrong)[i], class = "dynmmsbm_error")
  }
  expect_error(simulate_network("medium", directed = FALSE), "symmetric")
  expect_error(simulate_network(n.periods = 3, states = 1:2), "each period")
  expect_error(simulate_network("medum"), "medium")
})

test_that("an edge list of counts is sized by the chance of a count above zero", {
  # Of ten billion pairs, a share 1 - exp(-1).
  expect_refusal(simulate_network("sparse", 1e5, 1, BlockModel = matrix(0), directed = TRUE,
                                  MonadCoef = matrix(0), ties.only = TRUE, family = "poisson"),
                 "memory", "6,320,000,000")
})
