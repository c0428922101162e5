test_that("the bands are the mean memberships of each period, stacked to one", {
  fit <- dated_fit()
  bands <- drawn_layer(plot(fit, "membership"), "GeomRibbon")
  top <- bands[bands$fill == group_colours(2)[1], ]
  means <- tapply(fit$MixedMembership[1, ], node_period_table(fit)$time, mean)
  expect_equal(top$ymax, rep(1, 10))
  expect_equal(top$ymax - top$ymin, rep(c(means), each = 2), ignore_attr = TRUE)
})

test_that("each node has a panel, in the order asked for, which is blank while it is away", {
  fit <- dated_fit()
  picture <- plot(fit, "membership", node = c(odd_node, 5))
  expect_true(odd_node %in% drawn_text(picture))
  bands <- drawn_layer(picture, "GeomRibbon")
  covered <- function(panel) {
    rows <- bands[bands$PANEL == panel, ]
    spans <- split(rows$x, rows$group)
    vapply(as.numeric(picture_dates), function(date) {
      any(vapply(spans, function(x) min(x) < date && date < max(x), NA))
    }, NA)
  }
  expect_identical(covered(1), c(TRUE, FALSE, FALSE, TRUE, TRUE))
  expect_identical(covered(2), rep(TRUE, 5))
  expect_equal(picture$data$share[1], fit$MixedMembership[1, paste0(odd_node, "@2019-01-01")])
})

test_that("each state has a panel of its probabilities", {
  fit <- dated_fit()
  fit$Kappa[] <- rbind(1:5 / 10, 9:5 / 10)
  bands <- drawn_layer(plot(fit, "hmm"), "GeomRibbon")
  expect_equal(bands$ymax[bands$PANEL == 2], rep(9:5 / 10, each = 2))
})
