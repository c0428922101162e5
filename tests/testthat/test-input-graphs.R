ties <- rbind(b = c(b = 0, a = 1, c = 0), a = c(0, 0, 1), c = c(1, 1, 0))
pairs <- data.frame(sender = rep(c("b", "a", "c"), each = 2),
                    receiver = c("a", "c", "b", "c", "b", "a"),
                    y = c(1, 0, 0, 1, 1, 1))

test_that("a matrix has senders in its rows, and its columns are matched by name", {
  expect_identical(as_dyads(ties), list(dyads = pairs, nodes = data.frame(node = c("b", "a", "c"))))
  expect_identical(as_dyads(ties[, 3:1] == 1)$dyads, pairs)
  expect_identical(as_dyads(replace(ties, 2, NA))$dyads$y, replace(pairs$y, 3, NA))
  from_file <- as.matrix(read.csv(text = ",7,8\n7,0,1\n8,0,0", row.names = 1))
  expect_identical(as_dyads(from_file)$dyads,
                   data.frame(sender = c("7", "8"), receiver = c("8", "7"), y = c(1, 0)))
})

test_that("sparse matrices of every storage equal their dense form", {
  skip_if_not_installed("Matrix")
  sparse <- Matrix::Matrix(ties, sparse = TRUE)
  forms <- list(sparse, sparse > 0, methods::as(sparse, "nMatrix"), Matrix::forceSymmetric(sparse),
                Matrix::triu(sparse), Matrix::Matrix(ties, sparse = FALSE))
  for (form in forms) expect_identical(as_dyads(form), as_dyads(as.matrix(form)))
})

test_that("an igraph object brings its attributes", {
  skip_if_not_installed("igraph")
  edges <- with_column(pairs[pairs$y == 1, 1:2], weight = 4:1, y = letters[1:4])
  graph <- igraph::graph_from_data_frame(edges, vertices = data.frame(c("b", "a", "c"), age = 7:9))
  expect_message(tables <- as_dyads(graph), "y.1")
  expect_identical(tables$dyads, with_column(pairs, weight = c(4L, 0L, 0L, 3:1),
                                             y.1 = c("a", NA, NA, "b", "c", "d")))
  expect_identical(tables$nodes, data.frame(node = c("b", "a", "c"), age = 7:9))
  expect_identical(as_dyads(igraph::make_graph(c(3, 1), directed = FALSE))$dyads,
                   data.frame(sender = c(1L, 1L, 2L), receiver = c(2L, 3L, 3L), y = c(0, 1, 0)))
  expect_identical(as_dyads(igraph::make_empty_graph(2))$dyads$y, c(0, 0))
})

test_that("a network object brings its attributes, and its unobserved dyads", {
  skip_if_not_installed("network")
  graph <- network::network(replace(ties, 2, NA))
  network::set.edge.value(graph, "weight", matrix(1:9, 3))
  network::set.vertex.attribute(graph, "age", 7:9)
  network::set.vertex.attribute(graph, "tags", list(1:2, 3, 4))
  network::delete.edges(graph, network::get.edgeIDs(graph, 3, 1))
  expect_message(tables <- as_dyads(graph), "tags")
  expect_identical(tables$dyads, with_column(pairs, y = c(1, 0, NA, 1, 0, 1),
                                             weight = c(4L, 0L, NA, 8L, 0L, 6L)))
  expect_identical(tables$nodes, data.frame(node = c("b", "a", "c"), age = 7:9))
  expect_identical(as_dyads(network::network.initialize(2))$dyads$y, c(0, 0))
})

test_that("what is not an adjacency matrix is refused", {
  expect_refusal(as_dyads(ties[1:2, ], bipartite = FALSE), "graph", "2 by 3")
  expect_refusal(as_dyads(cbind(1:5, c(2:5, 1))), "graph", "5 by 2", "edge list")
  expect_refusal(as_dyads(matrix("1", 2, 2)), "graph", "numbers")
  expect_refusal(as_dyads(`colnames<-`(ties, c("b", "a", "z"))), "graph", "\"z\", \"c\"")
  expect_refusal(as_dyads(`dimnames<-`(ties, list(c("a", "a", "b"), NULL))), "graph", "repeated")
  expect_refusal(as_dyads(pairs), "graph", "as.matrix")
  expect_refusal(as_dyads(1:3), "graph", "<integer>")
})

test_that("a type that divides every edge is pointed out, and an ordinary trait is not", {
  skip_if_not_installed("igraph")
  ring <- igraph::make_ring(6)
  with_type <- function(type) as_dyads(igraph::set_vertex_attr(ring, "type", value = type))
  expect_says(with_type(rep(c("person", "club"), 3)), "two-mode")
  expect_silent(with_type(rep(c(TRUE, FALSE), each = 3)))
})

# "a" is both a person and a club.
attends <- matrix(c(1, 0, 2, NA, 0, 1), 2, dimnames = list(c("ann", "a"), c("a", "chess", "choir")))
attendance <- data.frame(sender = rep(c("ann", "a"), each = 3), receiver = c("a", "chess", "choir"),
                         y = c(1, 2, 0, 0, NA, 1))

test_that("an incidence matrix gives every pair of a row and a column, with their names", {
  expect_message(tables <- as_dyads(attends), "bipartite = TRUE")
  expect_identical(tables$dyads, attendance)
  expect_identical(tables$nodes, lapply(dimnames(attends), function(node) data.frame(node)))
  expect_identical(as_dyads(Matrix::Matrix(attends, sparse = TRUE), bipartite = TRUE), tables)
  expect_identical(nrow(as_dyads(diag(3), bipartite = TRUE)$dyads), 9L)
  expect_identical(suppressMessages(as_dyads(attends[, 2:3]))$dyads$y, c(2, 0, NA, 1))
})

test_that("incidence matrices stack over periods and as variables", {
  by_period <- suppressMessages(as_dyads(list(`2001` = attends, `2002` = attends[, 1:2])))
  expect_identical(by_period$dyads$y, c(attendance$y, 1, 2, 0, NA))
  expect_identical(by_period$nodes[[2]]$time, rep(c(2001, 2002), 3:2))
  cube <- as_dyads(array(attends, c(2, 3, 3)), bipartite = TRUE)
  expect_identical(cube$dyads$y, rep(attendance$y, 3))
  side_by_side <- as_dyads(list(y = attends, z = 2 * attends[2:1, 3:1]), "variables", TRUE)
  expect_identical(side_by_side$dyads, with_column(attendance, z = 2 * attendance$y))
})

test_that("a two-mode graph keeps its names and traits, whichever way its nodes and edges run", {
  skip_if_not_installed("igraph")
  skip_if_not_installed("network")
  graph <- igraph::make_graph(c(1, 2, 4, 3, 2, 3))
  igraph::vertex_attr(graph) <- list(name = c("chess", "ann", "choir", "bo"),
                                     type = c(TRUE, FALSE, TRUE, FALSE), age = c(NA, 30, NA, 40))
  tables <- suppressMessages(as_dyads(graph))
  expect_identical(tables$dyads, data.frame(sender = rep(c("ann", "bo"), each = 2),
                                            receiver = c("chess", "choir"), y = c(1, 1, 0, 1)))
  expect_identical(tables$nodes, list(data.frame(node = c("ann", "bo"), age = c(30, 40)),
                                      data.frame(node = c("chess", "choir"))))
  expect_refusal(as_dyads(igraph::add_edges(graph, c(2, 4)), bipartite = TRUE),
                 "graph", "one kind", "\"ann\", \"bo\"")
  expect_refusal(as_dyads(igraph::make_ring(4), bipartite = TRUE), "graph", "type")
  incidence <- matrix(c(1, 0, 1, 1), 2, dimnames = list(c("ann", "bo"), c("chess", "choir")))
  statnet <- network::network(incidence, bipartite = 2, directed = FALSE)
  expect_identical(suppressMessages(as_dyads(statnet))$dyads, tables$dyads)
})

test_that("the two modes may be marked by numbers or text, and a tie may run both ways", {
  skip_if_not_installed("igraph")
  marked <- function(value, name = "type", edges = c(1, 3, 2, 3, 2, 4), bipartite = NULL) {
    graph <- igraph::set_vertex_attr(igraph::make_graph(edges), name, value = rep(value, each = 2))
    suppressMessages(as_dyads(graph, bipartite = bipartite))$dyads
  }
  expected <- data.frame(sender = rep(1:2, each = 2), receiver = 3:4, y = c(1, 0, 1, 1))
  expect_identical(marked(c(0, 1)), expected)
  expect_identical(marked(c("False", "True")), expected)
  expect_identical(marked(0:1, "bipartite"), expected)
  expect_identical(marked(c("person", "club"), bipartite = TRUE), expected)
  expect_identical(marked(0:1, edges = c(1, 3, 2, 3, 2, 4, 4, 2, 3, 2, 3, 1)), expected)
  expect_identical(marked(c(1, 0))$sender, rep(3:4, each = 2))
})
