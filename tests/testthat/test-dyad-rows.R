undirected <- tidy_tables(directed = FALSE)$dyads
reversed <- with_column(undirected, sender = undirected$receiver, receiver = undirected$sender)

test_that("an undirected pair may come in either order, or twice", {
  formula <- y ~ poly(d, 2)
  reference <- fit_tables(undirected, formula = formula, directed = FALSE)
  mixed <- rbind(undirected[1:60, ], reversed[-(1:60), ])
  for (dyads in list(reversed, mixed, rbind(reversed, undirected))) {
    expect_silent(fit <- fit_tables(dyads, formula = formula, directed = FALSE))
    expect_same_fit(fit, reference)
    expect_length(fit$Y, 135)
  }
})

test_that("the two rows of an undirected pair must agree", {
  for (change in list(list("y", 1 - undirected$y[[2]]), list("y", NA), list("d", 9))) {
    dyads <- rbind(undirected, with_cells(reversed, change[[1]], 2, change[[2]]))
    expect_refusal(fit_tables(dyads, directed = FALSE), "duplicate",
                   paste("disagree on", change[[1]]), "rows 2 and 137 (1 with 3)",
                   "directed = TRUE")
  }
})

test_that("undirected data fitted as directed get a message", {
  expect_message(fit_tables(undirected), "directed = FALSE")
})

test_that("a repeated row is left out if it agrees, and an error if not", {
  dyads <- tidy_dyads[c(1:270, 4), ]
  expect_message(fit <- fit_tables(dyads), "1 repeated row")
  expect_same_fit(fit)
  expect_refusal(fit_tables(with_cells(dyads, "d", 271, 0)), "duplicate", "on d", "rows 4 and 271")
  expect_refusal(fit_tables(nodes = NULL, timeID = NULL), "duplicate", "timeID")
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
