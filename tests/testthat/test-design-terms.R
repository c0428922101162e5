# nolint start: object_usage_linter. It cannot see the helpers in other files.
# Shuffled, with gaps, so that neither the row above nor a fixed distance is the earlier period.
gappy <- withr::with_seed(1, lapply(tidy_tables(n_periods = 6), function(table) {
  table[sample(nrow(table), nrow(table) * if (is.null(table$y)) 1 else 0.9), ]
}))
past <- gappy$dyads[gappy$dyads$time %in% 2:4, ]

by_hand <- function(table, values, k = 1) {
  key <- function(k) paste(table$sender, table$receiver, table$node, table$time - k)
  values[match(key(k), key(0))]
}

term_of <- function(formula, dyads = past, ...) {
  suppressMessages(fit_tables(dyads, NULL, formula, n.blocks = 1, ...))$dyadic.data[[2]]
}
# nolint end

test_that("lag(), lead() and diff() go by period, and nest", {
  d <- past$d
  steps <- 2
  expect_equal(term_of(y ~ lag(d)), by_hand(past, d))
  expect_equal(term_of(y ~ lag(y, steps)), by_hand(past, past$y, 2))
  expect_equal(term_of(y ~ lead(d)), by_hand(past, d, -1))
  expect_equal(term_of(y ~ diff(d)), d - by_hand(past, d))
  expect_equal(term_of(y ~ exp(lag(abs(diff(d))))), exp(by_hand(past, abs(d - by_hand(past, d)))))
  expect_equal(term_of(y ~ lag(is.na(d))), by_hand(past, is.na(d)))
  expect_equal(term_of(y ~ lag(d, n = 1, default = 0)), with(list(x = by_hand(past, d)), {
    replace(x, is.na(x), 0)
  }))
  expect_equal(fit_tables(past, NULL, lead(y) ~ d)$Y, by_hand(past, past$y, -1))
})

test_that("a package's lag() gives way, and the user's own does not", {
  skip_if_not_installed("dplyr")
  expected <- by_hand(past, past$d)
  expect_equal(term_of(y ~ dplyr::lag(d)), expected)
  expect_equal(term_of(y ~ stats::lag(d)), expected)
  lag <- dplyr::lag
  expect_equal(term_of(y ~ lag(d)), expected)
  lag <- function(x) 2 * x
  expect_equal(term_of(y ~ lag(d)), 2 * past$d)
})

test_that("an undirected pair is the same dyad in either order", {
  dyads <- tidy_tables(directed = FALSE)$dyads
  flipped <- dyads
  flipped[dyads$time == 2, 1:2] <- dyads[dyads$time == 2, 2:1]
  expect_equal(term_of(y ~ lag(d), flipped, directed = FALSE), by_hand(dyads, dyads$d))
})

test_that("listwise deletion takes lags before it leaves rows out", {
  fit <- function(...) suppressMessages(fit_tables(..., control = list(missing = "listwise")))
  expected <- fit(with_column(past, before = by_hand(past, past$d)), gappy$nodes, y ~ before)
  lagged <- fit(past, gappy$nodes, y ~ lag(d))
  expect_same_fit(lagged, expected, names = FALSE)
  rows <- past[!is.na(by_hand(past, past$d)), ]
  expect_equal(predict(lagged, rows), suppressMessages(predict(expected)))
})

test_that("predictions find earlier periods in the new data, and then in the fit's", {
  dyads <- with_column(gappy$dyads[gappy$dyads$time > 1, ])
  dyads <- with_column(dyads, d1 = by_hand(dyads, dyads$d), y1 = by_hand(dyads, dyads$y))
  nodes <- with_column(gappy$nodes, x1 = by_hand(gappy$nodes, gappy$nodes$x))
  fitted <- dyads$time < 5
  expected <- fit_tables(dyads[fitted, ], nodes, y ~ d1 * y1, ~x1)
  fit <- fit_tables(dyads[fitted, ], nodes[nodes$time < 5, ], y ~ lag(d) * lag(y), ~ lag(x))
  expect_same_fit(fit, expected, names = FALSE)
  expect_equal(predict(fit, dyads[fitted, ][1:5, ]), predict(expected)[1:5])
  forecast <- function(fit, dyads, nodes) predict(fit, dyads, nodes, forecast = TRUE)
  expect_equal(forecast(fit, dyads[!fitted, ], nodes[nodes$time > 4, ]),
               forecast(expected, dyads[!fitted, ], nodes))
  first <- dyads[dyads$time == 5, ]
  expect_equal(forecast(fit, first[1:3], nodes[nodes$time == 5, 1:2]),
               forecast(expected, first, nodes))
  expect_refusal(forecast(fit, dyads[dyads$time == 6, ], nodes), "history", "no dyads")
  expect_equal(covFX(fit, "x", 1)$Intervals, covFX(expected, "x1", 1)$Intervals)
})

test_that("a node's lag is a period of the network, however often nodes are measured", {
  nodes <- expand.grid(node = 1:10, time = 1993:2015)
  nodes$x <- nodes$time + nodes$node / 100
  lags <- function(times) {
    dyads <- with_column(tidy_dyads, time = times[tidy_dyads$time])
    unique(floor(suppressMessages(fit_tables(dyads, nodes, y ~ d, ~ lag(x)))$monadic.data[[1]]))
  }
  expect_equal(lags(c(2000, 2005, 2010)), c(1995, 2000, 2005))
  expect_equal(lags(c(2000, 2001, 2010)), c(1999, 2000, 2001))
})

test_that("in a sample that lists every tie, a pair without a row was no tie", {
  drawn <- case_control(tidy_dyads, 0.7)
  expected <- by_hand(tidy_dyads, tidy_dyads$y)[as.integer(rownames(drawn))]
  expect_equal(term_of(y ~ lag(y), drawn, weights = "w", absent.dyads = "zero"), expected)
  expect_says(term_of(y ~ lag(d), drawn, weights = "w", absent.dyads = "zero"), "not sampled")
})

test_that("a lag that cannot work says why", {
  expect_refusal(term_of(y ~ lag(d), past[past$time == 2, ]), "formula", "needs several periods")
  for (formula in c(y ~ lag(d, -1), y ~ lag(d, 1:2), y ~ lag(d, 0.5), y ~ lag(d, time))) {
    expect_refusal(term_of(formula), "formula", "Cannot compute lag(d")
  }
  expect_error(term_of(y ~ lag(d, order_by = time)), "order_by", class = "dynmmsbm_error_formula")
})

test_that("a package's degree() gives way, and the user's own functions do not", {
  tables <- changing_tables()
  expected <- dyad_term(y ~ sender(degree(d)), tables)
  same <- function(x) -x
  expect_equal(dyad_term(y ~ same(d), tables), -tables$dyads$d)
  skip_if_not_installed("igraph")
  degree <- igraph::degree
  expect_equal(dyad_term(y ~ sender(degree(d)), tables), expected)
})

test_that("columns may have the names of terms, and both tables the same column", {
  tables <- changing_tables()
  plain <- silent_fit(tables$dyads, tables$nodes, y ~ lag(d) + sender(lag(x)), ~ x + degree(d))
  dyads <- with_column(tables$dyads, degree = tables$dyads$d)
  nodes <- with_column(tables$nodes, degree = tables$nodes$x)
  named <- silent_fit(dyads, nodes, y ~ lag(degree) + sender(lag(degree)),
                      ~ degree + degree(degree))
  expect_same_fit(named, plain, names = FALSE)
  expect_equal(dyad_term(y ~ I(sender * sender(x)), tables),
               dyads$sender * node_value(nodes, nodes$x, dyads$sender, dyads$time))
})

test_that("a term that is misplaced or misspelt says why", {
  refused <- function(formula, node_formula, class, ..., nodes = tidy_nodes) {
    expect_refusal(fit_tables(tidy_dyads, nodes, formula, node_formula), class, ...)
  }
  refused(y ~ degree(lag(y)), ~1, "formula", "inside sender()")
  refused(y ~ 1, ~ same(x), "formula", "with degree()")
  refused(y ~ sender(receiver(x)), ~1, "formula", "receiver(x)", "value for each dyad")
  refused(y ~ sender(d), ~1, "column", "`data.monad` has no column d")
  refused(y ~ 1, ~ degree(x), "column", "`data.dyad` has no column x")
  refused(y ~ sender(x), ~1, "table", "sender(x) reads nodes", nodes = NULL)
  refused(y ~ 1, ~ x + degree(d), "table", "`data.monad` must be given", nodes = NULL)
  refused(y ~ 1, ~ degree(d, "both"), "formula", "Its mode must be")
  for (formula in c(y ~ same("x"), y ~ same(x, 2), y ~ sender())) {
    refused(formula, ~1, "formula", "Give it one variable")
  }
})
