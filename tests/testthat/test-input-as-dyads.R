path <- matrix(c(0, 0, NA, 1, 0, 0, 0, 0.5, 0), 3, dimnames = rep(list(c("a", "b", "c")), 2))

test_that("a list gives periods, named or numbered, whose nodes may differ", {
  tables <- as_dyads(list("2001" = path, "1999" = path[2:3, 2:3]))
  expect_identical(tables$dyads$time, rep(c(2001, 1999), c(6, 2)))
  expect_identical(tables$dyads$y[7:8], c(0.5, 0))
  expect_identical(tables$nodes$node, c("a", "b", "c", "b", "c"))
  expect_identical(unique(as_dyads(list(path, path))$nodes$time), 1:2)
  tables <- as_dyads(list(spring = path, autumn = path))
  expect_identical(colnames(fit_tables(tables$dyads, NULL, y ~ 1)$Kappa), c("spring", "autumn"))
})

test_that("an array may have its periods first or last", {
  layers <- list(u = path, v = t(path))
  last <- simplify2array(layers)
  expect_identical(as_dyads(last), as_dyads(layers))
  expect_identical(as_dyads(aperm(last, c(3, 1, 2))), as_dyads(layers))
  cube <- simplify2array(c(layers, list(w = path)))
  expect_identical(as_dyads(aperm(cube, c(3, 1, 2))), as_dyads(cube))
  expect_refusal(as_dyads(unname(cube)), "graph", "which dimension")
})

test_that("the tables give the fit of the same network in a data frame", {
  ties <- xtabs(y ~ sender + receiver + time, tidy_dyads)
  expect_same_fit(fit_tables(as_dyads(ties)$dyads, formula = y ~ 1), fit_tables(formula = y ~ 1))
})

test_that("Coleman's pupils are read and fitted", {
  skip_if_not_installed("sna")
  coleman <- get(utils::data("coleman", package = "sna", envir = environment()))
  dyads <- as_dyads(coleman)$dyads
  expect_identical(nrow(dyads), 2L * 73L * 72L)
  expect_equal(dyads$y, coleman[cbind(as.character(dyads$time), dyads$sender, dyads$receiver)])
  expect_finite_fit(fit_tables(dyads, NULL, y ~ 1))
})

test_that("the emon networks are read with their attributes, and fitted", {
  skip_if_not_installed("network")
  emon <- get(utils::data("emon", package = "network", envir = environment()))
  tables <- as_dyads(emon)
  texas <- lapply(tables, function(table) table[table$time == "Texas", ])
  ends <- as.matrix(texas$dyads[c("sender", "receiver")])
  frequency <- network::as.sociomatrix(emon$Texas, "Frequency")[ends]
  expect_equal(texas$dyads$y, as.numeric(frequency > 0))
  expect_equal(texas$dyads$Frequency, frequency)
  expect_equal(texas$nodes$Paid.Staff, network::get.vertex.attribute(emon$Texas, "Paid.Staff"))
  expect_finite_fit(fit_tables(tables$dyads, tables$nodes, y ~ 1, ~ Location + log1p(Paid.Staff)))
})

test_that("what cannot be one network over time is refused", {
  skip_if_not_installed("igraph")
  expect_refusal(as_dyads(list()), "graph", "empty")
  expect_refusal(as_dyads(list(a = path, path)), "graph", "its own name")
  expect_refusal(as_dyads(list(path, igraph::make_ring(3))), "graph", "undirected")
  expect_refusal(as_dyads(list(path, unname(path))), "graph", "differs in type")
  expect_refusal(as_dyads(igraph::make_ring(3e5)), "memory", "44,999,850,000 pairs")
})
