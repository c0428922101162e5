test_that("memberships survive scores whose exponential overflows", {
  scores <- rbind(c(1000, 1000 + log(3)), c(-1000, -2000))
  expect_equal(softmax_rows(scores), rbind(c(0.25, 0.75), c(1, 0)))
})

test_that("state probabilities far ahead reach the chain's stationary distribution", {
  fit <- with_uncertain_states(small_fit())
  probabilities <- state_probabilities(fit, 200)
  expect_equal(probabilities[1:6, ], unname(t(fit$Kappa)))
  expect_equal(probabilities[200, ], c(0.6, 0.8) / 1.4)
})

test_that("predictions bound the Dirichlet's parameters as the fit does", {
  # The prior holds log(alpha) at 30 and 22. So sure a Dirichlet is the fitted membership too.
  beyond <- array(c(30, 22), c(1, 2, 1))
  fit <- fit_tables(node_formula = ~1, control = list(mu_beta = beyond, var_beta = 1e-6))
  expect_says(expected <- predict(fit, new.data.monad = tidy_nodes, type = "mm"), "bound")
  expect_equal(expected, fit$MixedMembership, tolerance = 1e-6)
})
