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

test_that("one triangle of a matrix in long form is the undirected network", {
  reference <- fit_tables(undirected, directed = FALSE)
  for (blank in c(0, NA)) {
    dyads <- rbind(undirected, with_column(reversed, y = blank, d = blank))
    expect_says(fit <- fit_tables(dyads[order(dyads$d), ], directed = FALSE), "one triangle")
    expect_same_fit(fit, reference)
  }
})

poisson_edges <- function(...) fit_tables(..., family = "poisson", absent.dyads = "zero")
with_degree <- function(dyads, ...) poisson_edges(dyads, tidy_nodes, ..., ~ degree(lag(y)))
counted <- function(dyads, left = y ~ 1, ...) suppressMessages(with_degree(dyads, left, ...))
with_counts <- function(dyads) with_column(dyads, y = dyads$y * rep_len(1:4, nrow(dyads)))
events_of <- function(dyads) with_column(dyads[rep(seq_len(nrow(dyads)), dyads$y), ], y = 1)

test_that("a log of events, with counts or without, gives the fit of its totals", {
  totals <- with_counts(tidy_dyads)
  totals <- totals[totals$y > 0, ]
  reference <- counted(totals)
  log <- events_of(totals)
  expect_same_fit(fit <- counted(log), reference)
  expect_equal(expect_silent(augment(fit, data = log))$.fitted, rep(fitted(reference), totals$y))
  parts <- rbind(with_column(totals, y = 1), with_column(totals, y = totals$y - 1))
  expect_same_fit(counted(parts), reference)
  expect_same_fit(counted(log, subset = time > 1), counted(totals, subset = time > 1))
  expect_says(bare <- poisson_edges(log[1:3], formula = ~1), "Added up")
  expect_equal(bare$Y, totals$y)
  expect_refusal(counted(totals[c(1, seq_len(nrow(totals))), ]), "duplicate", "copies")
  expect_refusal(counted(parts, round(y) ~ 1), "duplicate", "total count")
})

test_that("new events add up too, where a forecast reads them", {
  totals <- with_counts(tidy_dyads)
  totals <- totals[totals$y > 0, ]
  fit <- counted(totals, subset = time < 3)
  ahead <- with_column(tidy_dyads[1:90, ], time = 4, y = NA)
  nodes <- data.frame(node = 1:10)
  from <- function(rows) {
    forecast <- predict(fit, rbind(ahead, rows[rows$time == 3, ]), nodes, forecast = TRUE)
    unname(forecast[1:90])
  }
  expect_equal(suppressMessages(from(events_of(totals))), from(totals))
})

test_that("the two orders of an undirected pair add up, unless they mirror each other", {
  totals <- with_counts(undirected)
  totals <- totals[totals$y > 0, ]
  turn <- function(dyads, at = TRUE) {
    dyads[at, 1:2] <- dyads[at, 2:1]
    dyads
  }
  log <- events_of(totals)
  reference <- counted(totals, directed = FALSE)
  for (dyads in list(turn(log, seq_len(nrow(log)) %% 2 == 0), rbind(log, turn(log)),
                     rbind(turn(totals), totals))) {
    expect_same_fit(counted(dyads, directed = FALSE), reference)
  }
})
