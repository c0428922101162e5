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
