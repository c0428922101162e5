test_that("nodes are sorted by their largest group, then by their share in it", {
  first <- c(a = 0.2, b = 0.6, c = 0.9, a = 0.6, d = 0.1)
  sorted <- nodes_by_group(rbind(first, 1 - first), names(first))
  expect_identical(sorted$node, c("c", "b", "d", "a"))
  expect_identical(sorted$group, c(1L, 1L, 2L, 2L))
})

test_that("a cell is the mean tie from its row to its column, over the chosen periods", {
  fit <- dated_fit()
  for (dates in list(picture_dates, picture_dates[2])) {
    dyads <- subset(dated_network()$dyads, time %in% dates)
    nodes <- node_period_table(fit)
    shown <- nodes$time %in% dates
    order <- nodes_by_group(fit$MixedMembership[, shown], nodes$node[shown])$node
    expected <- tapply(dyads$y, dyads[c("sender", "receiver")], mean)[order, order]
    expect_equal(plot(fit, "adjacency", t = dates)$data$tie, c(expected))
  }
})

test_that("an undirected matrix is symmetric, and unobserved dyads do not count", {
  fit <- list(NodeIndex = rbind(c(0, 1), c(3, 2), c(2, 4)), Y = c(1, 0, NA), directed = FALSE,
              family = "binomial")
  tie <- mean_ties(fit, cell = c(1, 2, 1, 2, 3), size = 3)$tie
  expect_identical(matrix(tie, 3), rbind(c(NA, 0.5, NA), c(0.5, NA, NA), NA))
})

test_that("a large network is drawn with several nodes to a cell", {
  fit <- dated_fit()
  cells <- plot_adjacency(fit, group_key(fit, NULL), NULL, NULL, max_side = 1)$data
  expect_equal(cells$tie, mean(fit$Y))
})

test_that("an edge list is drawn as its full table is", {
  for (directed in c(TRUE, FALSE)) {
    for (side in c(400, 5)) {
      cells <- lapply(twin_fits(directed), function(fit) {
        plot_adjacency(fit, group_key(fit, NULL), 2002:2005, NULL, side)$data
      })
      expect_equal(cells$edges, cells$table)
    }
  }
})

test_that("a weighted fit is drawn by its weights, against all pairs if it stands for them", {
  fit <- small_fit("weighted")
  dyads <- sampled_network()$dyads
  overall <- function(fit) mean_ties(fit, rep(1, ncol(fit$MixedMembership)), 1)$tie
  expect_equal(overall(fit), mean(gappy_network(TRUE)$dyads$y, na.rm = TRUE))
  fit$absent.dyads <- "unobserved"
  expect_equal(overall(fit), weighted.mean(dyads$y, dyads$w, na.rm = TRUE))
})
