test_that("any number of groups have distinct colours", {
  for (n in 1:32) expect_length(unique(stats::na.omit(group_colours(n))), n)
})

test_that("small and large probabilities are both legible", {
  expect_identical(
    probability_labels(qlogis(c(2e-7, 0.00123, 0.1, 0.5, 0.654, 0.9982, 0.99999))),
    c("2e-07", "0.0012", "0.1", "0.5", "0.65", "0.998", ">0.999")
  )
  breaks <- log_odds_breaks(log_odds_limits(qlogis(c(0.001, 0.5))))
  expect_identical(probability_labels(breaks), c("0.001", "0.003", "0.01", "0.03", "0.1", "0.5"))
})

test_that("a rate of almost nothing does not stretch the scale, and one rate still has a scale", {
  limits <- log_odds_limits(c(-300, -3, -1))
  expect_gt(limits[1], -20)
  expect_true(limits[1] < -3 && limits[2] >= -1)
  for (log_odds in c(-20, -3, 0, 8)) {
    limits <- log_odds_limits(log_odds)
    expect_true(limits[1] < log_odds && log_odds <= limits[2])
    expect_gt(length(log_odds_breaks(limits)), 0)
  }
})
