tables <- changing_tables()
dyads <- tables$dyads
nodes <- tables$nodes

test_that("a degree sums the last period's ties, though nodes enter and leave", {
  modes <- list(all = c("sender", "receiver"), out = "sender", `in` = "receiver")
  for (mode in names(modes)) {
    found <- node_term(~ degree(lag(y), mode), dyads)
    expected <- node_sum(dyads, dyads$y, found$node, found$time - 1, modes[[mode]])
    expect_equal(found$value, expected)
    expect_equal(node_term(~ lag(degree(y, mode)), dyads)$value, expected)
    expect_equal(node_term(~ degree(lag(y, default = 0), mode), dyads)$value, or_zero(expected))
    expect_equal(node_term(~ lag(degree(y, mode), default = 0), dyads)$value, or_zero(expected))
  }
  found <- node_term(~ degree(d), dyads)
  expect_equal(found$value, node_sum(dyads, dyads$d, found$node, found$time))
})

test_that("a degree may sum any expression of dyads and their ends", {
  party <- function(end, k) node_value(nodes, nodes$party, dyads[[end]], dyads$time + k)
  found <- node_term(~ degree(lag(y) * same(party)), dyads, nodes)
  allied <- dyads$y * (party("sender", 1) == party("receiver", 1))
  expect_equal(found$value, node_sum(dyads, allied, found$node, found$time - 1))
  mutual <- dyads$y * dyad_value(dyads, dyads$y, dyads$receiver, dyads$sender, dyads$time)
  expect_equal(node_term(~ degree(lag(y) * reverse(lag(y))), dyads)$value,
               node_sum(dyads, mutual, found$node, found$time - 1))
  expect_equal(node_term(~ degree(same(party)), dyads, nodes)$value,
               node_sum(dyads, party("sender", 0) == party("receiver", 0), found$node, found$time))
})

test_that("unobserved dyads add nothing, and a node with none observed has no degree", {
  dyads$y[seq_along(dyads$y) %% 7 == 0 | dyads$sender == 5 & dyads$time == 2] <- NA
  found <- node_term(~ degree(lag(y), "out"), dyads)
  expected <- node_sum(dyads, dyads$y, found$node, found$time - 1, "sender")
  expect_equal(found$value, replace(expected, found$node == 5 & found$time == 3, NA))
})

test_that("an undirected pair counts once at each end, however it is listed", {
  tables <- changing_tables(directed = FALSE)
  once <- tables$dyads
  twice <- rbind(once, with_column(once, sender = once$receiver, receiver = once$sender))
  partner <- node_value(tables$nodes, tables$nodes$x, twice$receiver, twice$time)
  for (listed in list(once, twice)) {
    found <- node_term(~ degree(lag(y), "out"), listed, directed = FALSE)
    expect_equal(found$value, node_sum(once, once$y, found$node, found$time - 1))
    found <- node_term(~ degree(lag(y * receiver(x))), listed, tables$nodes, directed = FALSE)
    expect_equal(found$value,
                 node_sum(twice, twice$y * partner, found$node, found$time - 1, "sender"))
  }
})

test_that("a degree sees the rows that subset leaves out", {
  found <- node_term(~ degree(lag(y)), dyads, subset = time > 3 & sender != 5)
  expect_equal(found$value, node_sum(dyads, dyads$y, found$node, found$time - 1))
})

whole <- changing_tables(share = 1)
whole$dyads$y[whole$dyads$sender == 6 | whole$dyads$receiver == 6] <- 0
ties <- whole$dyads[whole$dyads$y == 1, ]

test_that("an edge list has the degrees of its full table, or refuses what it cannot sum", {
  from_ties <- function(formula, dyads = ties) {
    node_term(formula, dyads, whole$nodes, absent.dyads = "zero")
  }
  for (formula in c(~ degree(lag(y)), ~ lag(degree(y, "in")), ~ degree(lag(y) * same(party)),
                    ~ degree(lag(y, 2, default = 0) > 0), ~ degree(lag(y * reverse(y))))) {
    expect_equal(from_ties(formula), node_term(formula, whole$dyads, whole$nodes))
  }
  expect_equal(from_ties(~ degree(lag(y)), with_column(ties, y = TRUE)),
               from_ties(~ degree(lag(y))))
  for (formula in c(~ degree(same(party)), ~ degree(1 - lag(y)), ~ degree(lag(y) * d),
                    ~ degree(lag(y, default = 1)))) {
    expect_refusal(from_ties(formula), "formula", "no rows for non-ties")
  }
})

test_that("the degrees of an edge list need no row for each pair", {
  n <- 1e5
  ring <- data.frame(sender = 1:n, receiver = c(2:n, 1), time = rep(1:2, each = n), y = 1)
  model <- suppressMessages(
    tables_model(ring, NULL, y ~ 1, ~ degree(lag(y)), absent.dyads = "zero")
  )
  expect_equal(model$data$node_frames[[1]][[1]], rep(c(NA, 2), each = n))
})

test_that("in a sample, each row counts by the weight that it had when it was drawn", {
  drawn <- with_column(dyads, w = 1 + seq_along(dyads$y) %% 3)
  found <- node_term(~ degree(lag(y)), drawn, weights = "w")
  expect_equal(found$value, node_sum(drawn, drawn$w * drawn$y, found$node, found$time - 1))
  expect_refusal(node_term(~ degree(lag(y) * d), drawn, weights = "w"), "formula", "drawn apart")
  drawn <- case_control(whole$dyads, 0.3)
  for (formula in c(~ degree(lag(y)), ~ degree(lag(y) * lag(reverse(y))))) {
    expect_equal(node_term(formula, drawn, whole$nodes, weights = "w", absent.dyads = "zero"),
                 node_term(formula, whole$dyads, whole$nodes))
  }
})
