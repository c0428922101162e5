test_that("a job that cannot fit in memory is refused, with its size", {
  edges <- data.frame(sender = 1, receiver = 2, time = 1:2e4)
  expect_refusal(
    fit_tables(edges, data.frame(node = 1:1e5), ~1, ~1, absent.dyads = "zero"),
    "memory", "TB of memory", "2,000,000,000 node-periods"
  )
  dyads <- with_column(tidy_dyads, a = factor(1:270), b = factor(270:1), c = gl(90, 3))
  expect_refusal(fit_tables(dyads, formula = y ~ a:b:c), "memory", "predictors")
})
