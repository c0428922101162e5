unordered <- list(
  block = matrix(1:9, 3), gamma = 10, beta = array(11:28, c(2, 3, 3)), vcov = diag(1:28),
  membership = cbind(c(0.2, 0.1, 0.7), c(0.3, 0.2, 0.5)), transition = matrix(1:9, 3),
  kappa = cbind(c(0.1, 0.3, 0.6), c(0.9, 0, 0.1)), given_groups = 1:3,
  settings = list(n_blocks = 3L)
)
layout <- list(nodes = list(1:2), columns = list(1:2))
flat <- list(beta_mean = array(0, c(2, 3, 3)), beta_var = array(1:2, c(2, 3, 3)))

test_that("groups go by size, and states by first appearance", {
  order <- label_order(unordered, flat, list(), NULL, layout)
  expect_identical(order[1:2], list(groups = list(c(3L, 1L, 2L)), states = c(3L, 1L, 2L)))
  result <- reorder_result(unordered, order)
  expect_equal(result$block[1, ], c(9, 3, 6))
  expect_equal(result$transition[1, ], c(9, 3, 6))
  expect_equal(result$beta[, 1, 2], unordered$beta[, 3, 1])
  expect_equal(result$membership[, 1], c(0.7, 0.2, 0.1))
  expect_equal(result$kappa[, 1], c(0.6, 0.1, 0.3))
  expect_equal(diag(result$vcov), c(result$block, result$gamma, result$beta))
})

test_that("starting values and priors that name groups or states keep their order", {
  kept <- function(priors, start) {
    order <- label_order(unordered, priors, start, NULL, layout)
    c(groups = identical(order$groups, list(1:3)), states = identical(order$states, 1:3))
  }
  expect_identical(kept(flat, list(membership = 1)), c(groups = TRUE, states = FALSE))
  expect_identical(kept(flat, list(kappa = 1, gamma = 1)), c(groups = FALSE, states = TRUE))
  expect_identical(kept(flat, list(beta = 1)), c(groups = TRUE, states = TRUE))
  by_group <- flat
  by_group$beta_mean[1, 2, ] <- 1
  expect_identical(kept(by_group, list()), c(groups = TRUE, states = FALSE))
})
