test_that("the fields have their documented shapes and names", {
  fit <- suppressMessages(fit_tables(n.hmmstates = 2, control = list(hessian = TRUE)))
  groups <- c("Group 1", "Group 2")
  states <- c("State 1", "State 2")
  expect_identical(dimnames(fit$BlockModel), list(groups, groups))
  expect_identical(dimnames(fit$MonadCoef), list(c("(Intercept)", "x"), groups, states))
  expect_identical(dimnames(fit$Kappa), list(states, c("1", "2", "3")))
  expect_identical(rownames(fit$vcov_blockmodel)[2:3], c("Group 2:Group 1", "Group 1:Group 2"))
  expect_identical(rownames(fit$vcov_monad)[2:3],
                   c("State 1:Group 1:x", "State 1:Group 2:(Intercept)"))
  expect_identical(fit$vcov_joint[5, 5, drop = FALSE], fit$vcov_dyad)
  expect_identical(fit$vcov_joint, t(fit$vcov_joint))
  expect_named(fit$dyadic.data, c("y", "d", "(tid)", "(sid)", "(rid)"))
  expect_named(fit$monadic.data, c("x", "(tid)", "(nid)"))
  expect_identical(fit$LowerBound, fit$LowerBound_full[[length(fit$LowerBound_full)]])
  expect_gte(sum(fit$MixedMembership[1, ]), sum(fit$MixedMembership[2, ]))
  expect_null(tidy_fit()$vcov_joint)
})

test_that("the accessors describe the columns of MixedMembership", {
  expect_identical(fit_nodes(tidy_fit()),
                   data.frame(node = as.character(tidy_nodes$node), period = tidy_nodes$time))
  expect_identical(node_covariates(tidy_fit()), tidy_nodes)
  bare <- fit_tables(nodes = NULL, nodeID = NULL)
  expect_identical(prediction_design(bare, NULL, node_covariates(bare)),
                   replace(prediction_design(bare), "known", list(NULL)))
})

test_that("the dyads' IDs keep their spelling, whether or not they are integers", {
  for (keys in list(c("100000", "-3"), c("007", "8"), c("3000000000", "1"), c("1.5", "a"))) {
    expect_identical(keys_at(keys, c(2L, 1L, 2L)), keys[c(2, 1, 2)])
  }
})

# Each parameter's variance is its own value, so it can be followed through a reordering.
test_that("the groups keep the labels of starting memberships that cover only some nodes", {
  for (seed in 1:6) {
    network <- simulate_network("medium", n.nodes = 40, n.periods = 4, seed = seed)
    truth <- network$truth$MixedMembership
    some <- withr::with_seed(seed, sample(which(abs(truth[1, ] - 0.5) > 0.3), 8))
    for (labels in list(1:2, 2:1)) {
      given <- `rownames<-`(truth[labels, some], NULL)
      fit <- fit_simulated(network, mm_init_t = given, hessian = FALSE, seed = seed)
      expect_gt(stats::cor(fit$MixedMembership[1, ], truth[labels[1], ]), 0.5)
    }
  }
})
