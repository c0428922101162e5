test_that("constant activities are drawn in order, with their names and intervals", {
  fit <- effect_fit("activity")
  picture <- plot(fit, "nodes", level = 0.5)
  points <- drawn_layer(picture, "GeomPoint")
  expect_setequal(points$x, fit$NodeActivity)
  expect_false(is.unsorted(tapply(points$x, as.integer(points$y), mean)))
  expect_equal(sort(drawn_layer(picture, "GeomLinerange")$xmax),
               sort(tidy(fit, "NodeActivity", TRUE, 0.5)$conf.high))
  expect_true(all(c(1:24, "As sender", "With 50% intervals.") %in% drawn_text(picture)))
  expect_setequal(drawn_layer(plot(fit, "nodes", node = 7), "GeomPoint")$x,
                  fit$NodeActivity[, "7@2001"])
})

test_that("many nodes are ranked, with the most active on top", {
  net <- simulate_network("medium", n.nodes = 45, n.periods = 1, activity = 1, seed = 1)
  picture <- plot(fit_effects("activity", net, n.blocks = 1), "nodes")
  points <- subset(drawn_layer(picture, "GeomPoint"), PANEL == 1)
  expect_identical(order(points$y), order(points$x))
  expect_true("Rank of the node" %in% drawn_text(picture))
})

test_that("effects that drift are lines, which stop while the node is away", {
  fit <- effect_fit()
  chosen <- plot(fit, "nodes", node = c(3, 24))
  expect_setequal(drawn_layer(chosen, "GeomLine")$y, fit$NodeActivity[, paste0("3@", 2003:2005)])
  expect_identical(sort(unique(drawn_layer(chosen, "GeomLinerange")$x)), c(2001, 2005))

  crowd <- plot(fit, "nodes", param = "NodeLeaning", group.names = c("Hawks", "Doves"))
  middle <- subset(drawn_layer(crowd, "GeomPointrange"), PANEL == 2)
  expect_equal(middle$y, as.vector(tapply(diff(fit$NodeLeaning) / 2, fit$monadic.data$`(tid)`,
                                          median)))
  expect_true("Doves" %in% drawn_text(crowd))
  for (node in list(NULL, 1, 24, 1:12)) {
    expect_silent(drawn_text(plot(effect_fit("persistence"), "nodes", node = node)))
  }
})

test_that("a picture of what the fit lacks is refused", {
  expect_refusal(plot(effect_fit("none"), "nodes"), "option", "no node effects")
  expect_refusal(plot(effect_fit("activity"), "nodes", param = "NodeLeaning"), "option",
                 "persistence = TRUE")
  expect_refusal(plot(effect_fit(), "nodes", param = "DyadCoef"), "option", "NodeActivity")
  expect_refusal(plot(effect_fit(), "nodes", node = "nobody"), "option", "nobody")
})
