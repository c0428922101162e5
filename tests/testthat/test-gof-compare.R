# Outdegrees by plain R, over the node-periods that have an observed dyad.
outdegree_counts <- function(dyads, y, values) {
  seen <- !is.na(dyads$y)
  senders <- paste(dyads$sender, dyads$time)[seen]
  nodes <- union(senders, paste(dyads$receiver, dyads$time)[seen])
  degree <- tapply(y[seen], factor(senders, nodes), sum, default = 0)
  as.vector(table(factor(degree, values)))
}

expect_outdegrees <- function(fit, dyads, ...) {
  numbers <- gof(fit, "Outdegree", level = 0.5, samples = 9, seed = 3, ...)$data
  testthat::expect_equal(numbers$observed, outdegree_counts(dyads, dyads$y, numbers$value))
  networks <- stats::simulate(fit, nsim = 9, seed = 3, ...)
  simulated <- sapply(networks, outdegree_counts, dyads = dyads, values = numbers$value)
  testthat::expect_equal(rbind(numbers$lower, numbers$median, numbers$upper),
                         apply(simulated, 1, sort)[c(3, 5, 7), ])
}

test_that("the numbers are those of the observed and the simulated networks", {
  expect_outdegrees(dated_fit(), dated_network()$dyads)
})

test_that("unobserved dyads, and nodes that have no other, are left out of both", {
  network <- dated_network()
  hidden <- with(network$dyads, sender == "5" | receiver == "5" | d > 2)
  network$dyads$y[hidden] <- NA
  expect_outdegrees(quiet_fit(network, n.blocks = 2), network$dyads)
})

test_that("new periods with new nodes are checked out of sample", {
  future <- simulate_network("medium", n.nodes = 20, n.periods = 2, seed = 2)
  dates <- as.Date(c("2021-07-01", "2022-01-01"))
  future$dyads$time <- dates[future$dyads$time]
  future$nodes$time <- dates[future$nodes$time]
  expect_outdegrees(dated_fit(), future$dyads,
                    new.data.dyad = future$dyads, new.data.monad = future$nodes)
})

test_that("pairs and triples are counted within periods, whose nodes change", {
  network <- dated_network()
  sizes <- as.vector(table(network$nodes$time))
  half <- subset(network$dyads, sender < receiver)
  undirected <- quiet_fit(list(dyads = half, nodes = network$nodes), n.blocks = 2, directed = FALSE)
  for (fit in list(dated_fit(), undirected)) {
    numbers <- gof(fit, "all", samples = 1, seed = 1)$data
    totals <- sapply(split(numbers[c("observed", "median")], numbers$statistic), colSums)
    pairs <- length(fit$Y)
    expected <- c(pairs, rep(sum(sizes), 3), sum(choose(sizes, 3)), pairs)
    expect_equal(unname(totals[, 1:6]), rbind(expected, expected, deparse.level = 0))
    expect_equal(totals["observed", "Edge Shared Partners"], sum(fit$Y))
  }

  # Each pair in both orders, and self-pairs, are still the same network.
  mirrored <- transform(half, sender = receiver, receiver = sender)
  square <- rbind(half, mirrored, transform(half[1, ], receiver = sender))
  observed <- function(...) {
    numbers <- suppressMessages(gof(undirected, "3-Motifs", samples = 1, ...))$data
    numbers$observed
  }
  expect_identical(observed(new.data.dyad = square), observed())
  square$y[1] <- 1 - square$y[1]
  expect_refusal(observed(new.data.dyad = square), "option", "twice, with different outcomes")
})

test_that("a model without groups is caught missing the triangles of a clustered network", {
  network <- simulate_network("easy", n.nodes = 30, n.periods = 1, directed = FALSE, seed = 1)
  excess <- function(n_blocks) {
    fit <- quiet_fit(network, n.blocks = n_blocks, directed = FALSE)
    triangles <- subset(gof(fit, "3-Motifs", seed = 1)$data, value == "Triangle")
    (triangles$observed - triangles$median) / (triangles$upper - triangles$median)
  }
  expect_gt(excess(1), 1)
  expect_lt(abs(excess(2)), 1)
})

test_that("the defaults are geodesics and degrees, and a seed leaves the generator as it was", {
  withr::local_seed(1)
  before <- .Random.seed
  numbers <- gof(dated_fit(), samples = 3, seed = 1)$data
  expect_identical(.Random.seed, before)
  expect_named(numbers, c("statistic", "value", "observed", "lower", "median", "upper"))
  expect_identical(levels(numbers$statistic), c("Geodesics", "Degree"))
})

test_that("input that cannot be checked as it stands is named", {
  fit <- dated_fit()
  dyads <- dated_network()$dyads
  bad <- "dynmmsbm_error_option"
  expect_error(gof(fit, "Cliques"), "Geodesics", class = bad)
  expect_error(gof(fit, character(0)), "gof_stat", class = bad)
  expect_error(gof(fit, level = 95), "level", class = bad)
  expect_error(gof(fit, samples = 0), "samples", class = bad)
  expect_error(gof(fit, new.data.dyad = dyads[names(dyads) != "y"]), "outcomes", class = bad)
  expect_warning(gof(fit, samples = 1, new.data.dyad = subset(dyads, y == 1)), "edge list")
  expect_message(gof(fit, samples = 1, new.data.dyad = transform(dyads, y = y * 0.8)), "fractions")
})

test_that("an edge list's observed statistics are those of its full table", {
  for (directed in c(TRUE, FALSE)) {
    observed <- lapply(twin_fits(directed), function(fit) {
      numbers <- subset(gof(fit, "all", samples = 1, seed = 1)$data, observed > 0)
      with(numbers, setNames(observed, paste(statistic, value)))
    })
    expect_equal(observed$edges, observed$table)
  }
})

test_that("simulated networks cover every pair but the unobserved ones", {
  for (directed in c(TRUE, FALSE)) {
    fit <- twin_fits(directed)$edges
    fit$BlockModel[] <- 50
    numbers <- gof(fit, "Edge Shared Partners", samples = 1, seed = 1)$data
    expect_equal(sum(numbers$median), sum(!is.na(gappy_network(directed)$dyads$y)))
  }
})

test_that("a sample of the pairs is never checked as if it were a network", {
  net <- gappy_network(directed = TRUE)
  expect_refusal(gof(small_fit("weighted")), "sample", "a sample of the pairs", "new.data.dyad")
  expect_refusal(gof(small_fit("edge list"), new.data.dyad = as_edge_list(net)$dyads), "sample",
                 "lacks some pairs")
  numbers <- gof(small_fit("weighted"), "Edge Shared Partners", 0.9, 1, net$dyads)$data
  expect_equal(sum(numbers$observed), sum(net$dyads$y, na.rm = TRUE))
})

test_that("statistics that grow with the pairs are refused on a large network", {
  star <- list(sender = rep(1L, 3e5), receiver = 1L + 1:3e5)
  check <- function(name) require_room_for_paths(name, star, rep(1L, 3e5 + 1))
  expect_refusal(check_geodesics_affordable(rep(1L, 3e5 + 1)), "size", "90,000,300,000", "Degree")
  expect_refusal(check("3-Motifs"), "memory", "Degree")
  expect_silent(check("Degree"))
})
