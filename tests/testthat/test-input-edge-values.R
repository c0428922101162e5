counts <- matrix(c(0, 2, 0, 1, 0, 0, 3, 0, 0), 3)
by_pair <- c(1, 3, 2, 0, 0, 0)
dyads_of <- function(...) suppressMessages(as_dyads(...))$dyads

test_that("a valued graph keeps its zeros, in a period without edges too", {
  skip_if_not_installed("igraph")
  skip_if_not_installed("network")
  graph <- igraph::graph_from_adjacency_matrix(counts, weighted = TRUE)
  expect_identical(expect_silent(as_dyads(graph))$dyads$weight, by_pair)
  expect_identical(dyads_of(list(igraph::make_empty_graph(3), graph))$weight,
                   c(rep(0, 6), by_pair))
  statnet <- network::network(counts, ignore.eval = FALSE, names.eval = "calls")
  expect_identical(dyads_of(statnet)$calls, by_pair)
  expect_named(dyads_of(list(a = graph, b = statnet), "variables"),
               c("sender", "receiver", "a", "a.weight", "b", "b.calls"))
})

test_that("a date or a distance is unknown without an edge, unless the user says otherwise", {
  skip_if_not_installed("igraph")
  graph <- igraph::make_graph(c(1, 2))
  igraph::edge_attr(graph) <- list(calls = 2, kin = TRUE, distKm = 7, met = as.Date("2020-01-01"))
  expect_says(as_dyads(graph), 'are 0: "calls", "kin". These are unknown: "distKm"')
  expect_identical(as.list(dyads_of(graph)[2, 4:7]),
                   list(calls = 0, kin = FALSE, distKm = NA_real_, met = as.Date(NA)))
  expect_identical(unlist(dyads_of(graph, amounts = "distKm")[2, c(4, 6)]),
                   c(calls = NA, distKm = 0))
  expect_refusal(as_dyads(graph, amounts = "met"), "graph", "amounts", "calls")
})

test_that("parallel edges are counted and their amounts summed, and loops are left out", {
  skip_if_not_installed("igraph")
  skip_if_not_installed("network")
  expect_identical(dyads_of(igraph::graph_from_adjacency_matrix(counts))$y, by_pair)
  ends <- c(1, 2, 2, 1, 3, 3, 2, 3)
  graph <- igraph::make_graph(ends, directed = FALSE)
  igraph::edge_attr(graph) <- list(weight = 1:4, time = 1:4, kind = c("a", "a", "b", "c"))
  expect_says(as_dyads(graph), "1 tie of a node with itself")
  expect_says(as_dyads(graph), 'differ within a pair: "time"')
  expect_identical(dyads_of(graph)[-(1:2)],
                   data.frame(y = c(2, 0, 1), weight = c(3, 0, 4), kind = c("a", NA, "c")))
  statnet <- network::network.initialize(3, directed = FALSE, multiple = TRUE, loops = TRUE)
  network::add.edges(statnet, ends[c(TRUE, FALSE)], ends[c(FALSE, TRUE)])
  expect_identical(dyads_of(statnet)$y, c(2, 0, 1))
})
