test_that("effects by period are drawn at their dates, with their intervals", {
  effect <- covFX(dated_fit(), "x", 1, level = 0.8)
  picture <- plot(dated_fit(), "effect", effect)
  line <- drawn_layer(picture, "GeomLine")
  expect_equal(line$x, as.numeric(picture_dates))
  expect_equal(line$y, unname(effect$`Avg. Effect by Time`))
  expect_equal(drawn_layer(picture, "GeomRibbon")$ymin, effect$Intervals$time$lower)
  expect_match(drawn_text(picture), "80% confidence", all = FALSE)
})

test_that("effects by node are sorted from the top, each beside its name", {
  effect <- covFX(dated_fit(), "x", 1)
  picture <- plot(dated_fit(), "effect", effect, by = "node")
  expected <- sort(effect$`Avg. Effect by Node`)
  points <- drawn_layer(picture, "GeomPoint")
  expect_equal(points$x[order(-points$y)], unname(expected))
  expect_identical(intersect(drawn_text(picture), names(expected)), rev(names(expected)))
})

test_that("a node's line stops while it is away, and a lone period is still shown", {
  effect <- covFX(dated_fit(), "x", 1)
  picture <- plot(dated_fit(), "effect", effect, node = odd_node)
  expect_equal(drawn_layer(picture, "GeomLine")$x, as.numeric(picture_dates[4:5]))
  expect_equal(drawn_layer(picture, "GeomLinerange")$x, as.numeric(picture_dates[1]))
  labels <- paste0(odd_node, "@", picture_dates[c(1, 4, 5)])
  expect_equal(drawn_layer(picture, "GeomPoint")$y,
               unname(effect$`Avg. Effect by Node-Time`[labels]))
})

test_that("the heat map has a cell for each node-period, in its node's row", {
  picture <- plot(dated_fit(), "effect", covFX(dated_fit(), "x", 1), by = "both")
  cells <- drawn_layer(picture, "GeomRect")
  expect_identical(nrow(cells), ncol(dated_fit()$MixedMembership))
  rows <- intersect(drawn_text(picture), fit_nodes(dated_fit())$node)
  expect_identical(sum(cells$ymin == match(odd_node, rows) - 0.5), 3L)
})

test_that("an effect of zero, without intervals, draws in every layout", {
  effect <- covFX(dated_fit(), "x", 0, level = NULL)
  for (by in c("time", "node", "both")) {
    expect_silent(text <- drawn_text(plot(dated_fit(), "effect", effect, by = by)))
    expect_false(any(grepl("confidence", text)))
  }
})

test_that("the effect must come from covFX() on this fit", {
  expect_error(plot(dated_fit(), "effect"), "covFX", class = "dynmmsbm_error_option")
  effect <- covFX(dated_fit(), "x", 1)
  effect$Intervals$node_time$node[1] <- "a stranger"
  expect_error(plot(dated_fit(), "effect", effect), "this fit", class = "dynmmsbm_error_option")
})
