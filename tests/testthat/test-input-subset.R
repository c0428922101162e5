test_that("a subset gives the fit of the table with those rows", {
  expected <- fit_tables(tidy_dyads[tidy_dyads$time > 1 & tidy_dyads$d < 1, ])
  first <- 1
  rows <- which(tidy_dyads$time > 1 & tidy_dyads$d < 1)
  expect_same_fit(fit_tables(subset = time > first & d < 1), expected)
  expect_same_fit(fit_tables(subset = rows), expected)
  expect_same_fit(fit_tables(subset = -seq_len(nrow(tidy_dyads))[-rows]), expected)
  expect_same_fit(fit_tables(subset = ifelse(d < 1, time > 1, NA)), expected)
})

test_that("results line up with the whole table, and rows that are left out may be faulty", {
  dyads <- with_cells(tidy_dyads, "sender", 1:2, NA)
  fit <- fit_tables(dyads, subset = !is.na(sender) & time != 2)
  kept <- !is.na(dyads$sender) & dyads$time != 2
  expect_says(values <- fitted(fit), "do not line up")
  expect_equal(augment(fit, data = dyads[-(1:2), ])$.fitted,
               replace(rep(NA, nrow(dyads)), kept, values)[-(1:2)])
})

test_that("lags see the rows that a subset leaves out", {
  dyads <- tidy_dyads
  dyads$before <- c(rep(NA, 90), utils::head(dyads$y, -90))
  expect_same_fit(fit_tables(formula = y ~ lag(y), subset = time > 1),
                  fit_tables(dyads[dyads$time > 1, ], formula = y ~ before), names = FALSE)
})

test_that("an edge list loses whole periods, and is told that other pairs become non-ties", {
  ties <- tidy_dyads[tidy_dyads$y == 1, ]
  edges <- function(...) fit_tables(..., formula = y ~ 1, absent.dyads = "zero")
  expect_same_fit(expect_silent(edges(ties, subset = time > 1)),
                  edges(ties[ties$time > 1, ], tidy_nodes[tidy_nodes$time > 1, ]))
  expect_says(edges(ties, subset = d > 0), paste(sum(ties$d <= 0), "pairs.*are non-ties"))
})

test_that("update() keeps a subset whose variables are gone, and warns if they changed", {
  made <- function(last) {
    mmsbm(y ~ 1, ~1, "sender", "receiver", timeID = "time", data.dyad = tidy_dyads, n.blocks = 1,
          mmsbm.control = list(seed = 1, threads = 1), subset = time <= last & d > -1)
  }
  fit <- made(2)
  expect_identical(nobs(update(fit, . ~ d)), sum(tidy_dyads$time <= 2 & tidy_dyads$d > -1))
  last <- 1
  expect_says(update(fit), "has changed since the fit")
  expect_identical(nobs(update(fit, subset = NULL)), nrow(tidy_dyads))
})

test_that("a subset that makes no sense is refused", {
  expect_refusal(fit_tables(subset = year > 1), "subset", "'year' not found")
  expect_refusal(fit_tables(subset = time > 9), "subset", "leaves no rows")
  for (wrong in list(c(TRUE, FALSE), c(1, 1), tidy_dyads$y, c(-1, 2), 1e6, "time")) {
    expect_refusal(fit_tables(subset = wrong), "subset", "270 rows")
  }
})
