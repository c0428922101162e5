test_that("the graph's arrows run from sender to receiver, heavier where ties are likelier", {
  picture <- plot(lopsided_fit(), "groups")
  lines <- drawn_layer(picture, "GeomPath")
  first <- lines[!duplicated(lines$group), ]
  last <- lines[!duplicated(lines$group, fromLast = TRUE), ]
  # The first group is on the left.
  route <- paste(ifelse(first$x < 0, 1, 2), ifelse(last$x < 0, 1, 2))
  expect_identical(route[order(first$linewidth)], c("2 1", "2 2", "1 2", "1 1"))
})

test_that("an undirected graph joins two groups once", {
  fit <- dated_fit()
  fit$directed <- FALSE
  expect_length(unique(plot(fit)$data$shape), 3)
})
