tables <- changing_tables(directed = FALSE)

test_that("an undirected network refuses a predictor that depends on the order of the ends", {
  for (formula in c(y ~ sender(x), y ~ sender(x) + receiver(x), y ~ d:lag(receiver(x)),
                    y ~ sender(party):receiver(party), y ~ offset(sender(x)))) {
    expect_refusal(dyad_term(formula, tables, directed = FALSE), "formula", "lists first", "pmin()")
  }
  expect_refusal(dyad_term(y ~ lag(reverse(y)), tables, directed = FALSE), "formula",
                 "its own reverse")
})

test_that("a symmetric predictor fits silently, with pairs in either order or both", {
  once <- tables$dyads
  turned <- with_column(once, sender = once$receiver, receiver = once$sender)
  formula <- y ~ I(sender(x) + receiver(x)) + pmax(sender(x), receiver(x)) + same(party) +
    sender(x):receiver(x)
  fit <- function(dyads) fit_tables(dyads, tables$nodes, formula, directed = FALSE)
  expect_identical(said_by(expected <- fit(once)), character())
  expect_same_fit(fit(turned), expected)
  expect_same_fit(fit(rbind(once, turned)), expected)
})

test_that("terms of the network need no periods", {
  first <- lapply(tables, function(table) table[table$time == 1, names(table) != "time"])
  x <- function(end) first$nodes$x[match(first$dyads[[end]], first$nodes$node)]
  expect_equal(dyad_term(y ~ absdiff(x), first, directed = FALSE, timeID = NULL),
               abs(x("sender") - x("receiver")))
  for (formula in c(y ~ absdiff(lag(x)), y ~ lag(absdiff(x)))) {
    expect_refusal(dyad_term(formula, first, directed = FALSE, timeID = NULL), "formula",
                   "needs several periods")
  }
})

test_that("a sample says when it lacks the other direction", {
  drawn <- list(dyads = case_control(tidy_dyads, 0.5))
  expect_says(dyad_term(y ~ reverse(d), drawn, weights = "w"), "other direction")
  found <- expect_silent(
    dyad_term(y ~ lag(reverse(y)), drawn, weights = "w", absent.dyads = "zero")
  )
  expect_equal(found, with(drawn$dyads, dyad_value(tidy_dyads, tidy_dyads$y, receiver, sender,
                                                   time - 1)))
})
