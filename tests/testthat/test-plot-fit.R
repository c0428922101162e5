every_picture <- function(fit, ...) {
  types <- setdiff(names(picture_arguments), c("effect", "evidence", "nodes", "trace"))
  pictures <- lapply(rlang::set_names(types), function(type) plot(fit, type, ...))
  c(pictures, list(effect = plot(fit, "effect", covFX(fit, "x", 1), ...)))
}

test_that("every picture draws in silence, whatever the shape of the fit", {
  network <- simulate_network("medium", n.nodes = 16, n.periods = 2, seed = 1)
  one_period <- lapply(network[1:2], function(table) table[table$time == 1, ])
  undirected <- network
  undirected$dyads <- subset(network$dyads, sender < receiver)
  fits <- list(
    quiet_fit(one_period, n.blocks = 1),
    as_solutions(lapply(1:2, function(seed) {
      quiet_fit(network, n.blocks = 2, control = list(seed = seed))
    }), c(0.5, 0.5)),
    quiet_fit(undirected, n.blocks = 12, n.hmmstates = 2, directed = FALSE, method = "collapsed",
              control = list(hessian = FALSE, vi_iter = 20, nstart = 1))
  )
  for (fit in fits) {
    for (picture in every_picture(fit)) {
      expect_s3_class(picture, "ggplot")
      expect_silent(drawn_text(picture))
    }
  }
})

test_that("a group has the user's name, as plain text, and one colour in every picture", {
  names <- c("100% {hawks}", "%s doves")
  types <- rlang::set_names(c("groups", "blockmodel", "membership", "coefficients"))
  pictures <- lapply(types, plot, x = dated_fit(), group.names = names)
  for (picture in pictures) {
    text <- drawn_text(picture)
    expect_true(all(names %in% sub("\n.*", "", text)))
    expect_false(any(grepl("Group", text)))
  }
  colours <- group_colours(2)
  expect_identical(unique(drawn_layer(pictures$groups, "GeomPolygon")$fill), colours)
  expect_identical(unique(drawn_layer(pictures$membership, "GeomRibbon")$fill), colours)
  expect_identical(ggplot2::layer_data(pictures$blockmodel, 2)$fill, colours)
  points <- drawn_layer(pictures$coefficients, "GeomPoint")
  expect_setequal(points$colour, c("black", colours))
})

test_that("autoplot is plot, and the default is the graph of groups", {
  fit <- dated_fit()
  expect_identical(autoplot(fit, type = "hmm")$data, plot(fit, "hmm")$data)
  expect_identical(plot(fit)$data, plot(fit, "groups")$data)
})

test_that("a wrong or unused argument is named", {
  fit <- dated_fit()
  bad <- "dynmmsbm_error_option"
  expect_error(plot(fit, "pie"), "blockmodel", class = bad)
  expect_error(plot(fit, "membership", node = c(3, "{Atlantis}")), "{Atlantis}", fixed = TRUE)
  expect_error(plot(fit, "membership", node = character(0)), "node", class = bad)
  expect_error(plot(fit, "adjacency", t = 1999), "1999", class = "dynmmsbm_error_period")
  expect_error(plot(fit, group.names = c("a", "a")), "2 distinct names", class = bad)
  expect_error(plot(fit, colour = "red"), "colour", class = bad)
  expect_message(plot(fit, "hmm", node = 3), "node", class = "dynmmsbm_message_unneeded")
})

test_that("the trace is drawn whole and from its middle, and says whether it converged", {
  fit <- dated_fit()
  fit[c("LowerBound_full", "niter", "converged")] <- list(-1 / 1:12, 12L, FALSE)
  picture <- plot(fit, "convergence")
  line <- drawn_layer(picture, "GeomLine")
  expect_equal(unname(split(line$y, line$PANEL)), list(-1 / 1:12, -1 / 7:12))
  expect_true("Not converged after 12 iterations" %in% drawn_text(picture))
})
