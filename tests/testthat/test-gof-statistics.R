all_statistics <- function(...) {
  graph <- tie_graph(...)
  lapply(network_statistics(), function(statistic) statistic(graph))
}

from_zero <- function(...) stats::setNames(c(...), seq_along(c(...)) - 1)

test_that("an undirected graph has its known statistics", {
  # A triangle 1-2-3 with a tail 3-4 and an isolate 5; then a period with one tie, 6-7.
  found <- all_statistics(c(1, 3, 2, 3, 7), c(2, 1, 3, 4, 6), rep(1:2, c(5, 2)), directed = FALSE)
  expect_equal(found$Geodesics, c("1" = 5, "2" = 2, "Inf" = 4))
  expect_equal(found$Degree, from_zero(1, 3, 2, 1))
  expect_equal(found$Indegree, found$Degree)
  expect_equal(found$Outdegree, found$Degree)
  expect_equal(found$`3-Motifs`, c("Empty" = 2, "One tie" = 5, "Path" = 2, "Triangle" = 1))
  expect_equal(found$`Dyad Shared Partners`, from_zero(6, 5))
  expect_equal(found$`Edge Shared Partners`, from_zero(2, 3))
  expect_equal(unname(found$`Incoming K-stars`), c(10, 5, 1, 0, 0, 0))
})

test_that("a directed graph has its known statistics", {
  # 1, 2 and 3 send to 4, and 1 also sends to 2 and 3.
  found <- all_statistics(c(1, 2, 3, 1, 1), c(4, 4, 4, 2, 3), rep(1, 4), directed = TRUE)
  expect_equal(found$Geodesics, c("1" = 5, "Inf" = 7))
  expect_equal(found$Degree, from_zero(0, 0, 2, 2))
  expect_equal(found$Indegree, from_zero(1, 2, 0, 1))
  expect_equal(found$Outdegree, from_zero(1, 2, 0, 1))
  expect_equal(found$`3-Motifs`[found$`3-Motifs` != 0], c("021D" = 1, "021U" = 1, "030T" = 2))
  expect_equal(found$`Dyad Shared Partners`, from_zero(11, 0, 1))
  expect_equal(found$`Edge Shared Partners`, from_zero(4, 0, 1))
  expect_equal(unname(found$`Incoming K-stars`), c(5, 3, 1, 0, 0, 0))

  star <- all_statistics(c(1, 1, 1), 2:4, rep(1, 4), directed = TRUE)
  expect_equal(star$Indegree, from_zero(1, 3))
  expect_equal(star$Outdegree, from_zero(3, 0, 0, 1))
})

test_that("a graph without ties has only unreachable pairs and empty triads", {
  found <- all_statistics(integer(0), integer(0), rep(1, 4), directed = FALSE)
  expect_equal(found$Geodesics, c("Inf" = 6))
  expect_equal(found$Degree, from_zero(4))
  expect_equal(unname(found$`3-Motifs`), c(4, 0, 0, 0))
  expect_equal(found$`Dyad Shared Partners`, from_zero(6))
  expect_equal(found$`Edge Shared Partners`, from_zero(0))
})

test_that("triads and geodesics agree with igraph, period by period", {
  skip_if_not_installed("igraph")
  withr::local_seed(1)
  sizes <- c(25, 12, 30)
  periods <- Map(igraph::sample_gnp, sizes, c(0.4, 0.7, 0.05), directed = TRUE)
  ties <- igraph::as_edgelist(igraph::disjoint_union(periods))
  graph <- tie_graph(ties[, 1], ties[, 2], rep(1:3, sizes), directed = TRUE)

  census <- rowSums(sapply(periods, igraph::triad_census))
  expect_true(all(census > 0))
  expect_equal(unname(count_triads(graph)), census)

  distances <- unlist(lapply(periods, igraph::distances, mode = "out"))
  expected <- c(table(distances[distances > 0]))
  expect_equal(count_geodesics(graph), expected)
  expect_equal(count_geodesics(graph, max_cells = 100), expected)
})
