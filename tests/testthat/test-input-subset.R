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

ties <- tidy_dyads[tidy_dyads$y == 1, ]
edges <- function(...) fit_tables(..., formula = y ~ 1, absent.dyads = "zero")

test_that("an edge list loses whole periods, those without a tie too", {
  later <- edges(ties[ties$time > 1, ], tidy_nodes[tidy_nodes$time > 1, ])
  expect_same_fit(expect_silent(edges(ties, subset = time > 1)), later)
  expect_same_fit(edges(ties, subset = which(ties$time > 1)), later)
  expect_same_fit(expect_silent(edges(ties[ties$time > 1, ], subset = time > 1)), later)
})

test_that("a condition on the IDs leaves out of an edge list what it leaves out of the table", {
  both <- rbind(ties, with_column(ties, sender = ties$receiver, receiver = ties$sender))
  half <- tidy_dyads[tidy_dyads$sender < tidy_dyads$receiver, ]
  agree <- function(subset, rows = ties, table = tidy_dyads, ...) {
    fits <- suppressMessages(list(edges(rows, subset = {{ subset }}, ...),
                                  fit_tables(table, formula = y ~ 1, subset = {{ subset }}, ...)))
    expect_equal(nobs(fits[[1]]), nobs(fits[[2]]))
    expect_same_fit(fits[[1]], fits[[2]], tolerance = 1e-3)
  }
  agree(sender < 9 & receiver < 9)
  agree(sender != 5 | time == 1)
  agree(sender < receiver & sender + receiver != 9, both[both$d %in% half$d, ], half,
        directed = FALSE)
})

test_that("nodes can be chosen from an edge list too large to list its pairs", {
  ring <- data.frame(sender = 1:9000, receiver = c(2:9000, 1), time = 1, y = 1)
  large <- function(...) edges(ring, data.frame(node = 1:9999), ~1, n.blocks = 1, ...)
  expect_equal(nobs(large(subset = sender > 8990 & receiver > 8990 & sender < 9011 &
                            receiver < 9011)), 20 * 19)
  expect_refusal(large(subset = sender > 10), "subset", "whole nodes")
})

test_that("an edge list refuses a subset that would turn pairs into non-ties", {
  expect_refusal(edges(ties, subset = d > 0), "subset", "would become non-ties")
  expect_refusal(edges(ties, subset = -1), "subset", "row 1 would")
  expect_refusal(edges(ties, subset = sender < 99 & d < 99), "subset", "IDs and the period alone")
  expect_refusal(edges(ties[ties$sender < ties$receiver, ], subset = receiver < 6,
                       directed = FALSE), "subset", "both ends")
  expect_refusal(edges(ties, node_formula = ~ degree(lag(y)), subset = sender > 1), "subset",
                 "whole nodes and periods")
})

test_that("a subset takes SPSS's codes as missing, and sees the labels", {
  skip_if_not_installed("haven")
  dyads <- with_column(tidy_dyads, answer = haven::labelled_spss(
    rep(c(1, 2, 99, -8, 2), 54), c(no = 1, yes = 2, refused = 99), 99, c(-9, -1)
  ))
  expect_equal(nobs(fit_tables(dyads, subset = answer != 1)), 108)
  expect_equal(nobs(fit_tables(dyads, subset = haven::as_factor(answer) != "no")), 108)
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
