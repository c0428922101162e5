test_that("a job that cannot fit in memory is refused, with its size", {
  edges <- data.frame(sender = 1, receiver = 2, time = 1:2e4)
  expect_refusal(
    fit_tables(edges, data.frame(node = 1:1e5), ~1, ~1, absent.dyads = "zero"),
    "memory", "TB of memory", "2,000,000,000 node-periods"
  )
  dyads <- with_column(tidy_dyads, a = factor(1:270), b = factor(270:1), c = gl(90, 3))
  expect_refusal(fit_tables(dyads, formula = y ~ a:b:c), "memory", "predictors")
})

test_that("standard errors that cannot fit in memory are refused before the fit", {
  limit <- mem.maxVSize()
  withr::defer(mem.maxVSize(limit))
  mem.maxVSize(4000)
  # Two single-precision matrices of 640,000 memberships by 1,056 parameters take 5.4 GB.
  ring <- data.frame(sender = 1:2e4, receiver = c(2:2e4, 1), time = 1)
  expect_refusal(
    fit_tables(ring, NULL, ~1, n.blocks = 32, absent.dyads = "zero",
               control = list(hessian = TRUE)),
    "memory", "Without standard errors", "hessian = FALSE"
  )

  check <- function(hessian, largest_period) {
    job <- list(n_blocks = 32, n_states = 1, directed = TRUE, method = "marginal",
                hessian = hessian)
    check_memory(job, 2e4, 2e4, n_pairs = 4e8, largest_period = largest_period)
  }
  expect_refusal(check(TRUE, 2e4), "memory")
  expect_silent(check(FALSE, 2e4))
  expect_silent(check(TRUE, 200))
})
