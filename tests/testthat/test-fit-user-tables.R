half <- tidy_tables(directed = FALSE)$dyads
mirrored <- with_column(half, sender = half$receiver, receiver = half$sender)
# A self-pair, both orders, a repeat and an empty row.
untidy <- rbind(with_column(half[1, ], receiver = 1), half, mirrored, half[7, ], NA)
place <- c(NA, seq_len(135), seq_len(135), 7, NA)
merged <- suppressMessages(fit_tables(untidy, directed = FALSE))

test_that("results for fewer rows than the table has say so, and keep their length", {
  for (method in c(predict, fitted, residuals, augment, function(fit) simulate(fit)[[1]])) {
    expect_says(result <- method(merged), "135 rows.*273 rows.*give the table to")
    expect_identical(NROW(result), 135L)
    expect_silent(method(tidy_fit()))
  }
  expect_silent(predict(merged, half))
  expect_silent(predict(merged, type = "mm"))
})

test_that("augment() has a value for each of the user's rows, in any order", {
  expected <- fitted(fit_tables(half, directed = FALSE))[place]
  expect_silent(rows <- augment(merged, data = untidy))
  expect_equal(rows, cbind(untidy, .fitted = expected, .resid = untidy$y - expected))
  expect_equal(augment(merged, data = untidy[200:100, ]), rows[200:100, ])
  expect_says(augment(merged, data = with_cells(untidy, "d", 5, 0)), "differs from what was fitted")
  expect_refusal(augment(merged, data = with_column(half, time = 9)), "table", "none of the fit's")
})

test_that("rows deleted listwise get NA, even with nodes and levels that the fit never saw", {
  dyads <- with_column(tidy_dyads, kind = c("gone", rep_len(c("a", "b"), 269)))
  dyads$d[1] <- NA
  fit <- suppressMessages(fit_tables(dyads, with_cells(tidy_nodes, "x", 13, NA), y ~ d + kind,
                                     control = list(missing = "listwise deletion")))
  lost <- with(dyads, is.na(d) | time == 2 & (sender == 3 | receiver == 3))
  expected <- replace(rep(NA, 270), !lost, suppressMessages(fitted(fit)))
  expect_equal(augment(fit, data = dyads)$.fitted, expected)
  expect_equal(predict(fit, dyads, type = "response"), expected)
  expect_identical(is.na(simulate(fit, new.data.dyad = dyads)[[1]]), lost)
})

test_that("a data.table that is changed in place leaves the fit as it was", {
  skip_if_not_installed("data.table")
  dyads <- data.table::as.data.table(with_column(tidy_dyads, y = as.double(tidy_dyads$y)))
  fit <- fit_tables(dyads)
  data.table::setorderv(dyads, "d")
  expect_equal(residuals(fit), residuals(tidy_fit()))
})
