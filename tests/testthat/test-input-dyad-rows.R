test_that("undirected data fitted as directed get a message", {
  expect_message(fit_tables(tidy_tables(directed = FALSE)$dyads), "directed = FALSE")
})

test_that("self-pairs are left out with a message, whatever they hold", {
  loops <- data.frame(sender = 1:2, receiver = 1:2, time = c(1, 9), d = -Inf, y = 5)
  expect_message(fit <- fit_tables(rbind(loops, tidy_dyads)), "2 rows")
  expect_same_fit(fit)
  expect_refusal(fit_tables(loops), "table", "itself")
})

test_that("codes stay distinct beyond the range of integers", {
  expect_identical(pair_code(c(1L, 7L), c(60000L, 60000L), 50000L), c(2999950001, 2999950007))
  period <- rep(1L, 60000)
  codes <- dyad_codes(c(59999L, 60000L, 60000L), c(60000L, 59999L, 59998L), period, FALSE)
  expect_identical(duplicated(codes), c(FALSE, TRUE, FALSE))
})
