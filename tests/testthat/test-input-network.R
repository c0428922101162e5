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

test_that("a repeated row is left out if it agrees, and an error if not", {
  dyads <- tidy_dyads[c(1:270, 4), ]
  expect_message(fit <- fit_tables(dyads), "1 repeated row")
  expect_same_fit(fit)
  expect_refusal(fit_tables(with_cells(dyads, "d", 271, 0)), "duplicate", "on d", "rows 4 and 271")
  expect_refusal(fit_tables(nodes = NULL, timeID = NULL), "duplicate", "timeID")
})
