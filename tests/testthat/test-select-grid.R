both <- c(TRUE, FALSE)

test_that("models run from the simplest, and each is there once", {
  expect_named(model_grid(2:3, 1:2), c("n.blocks", "n.hmmstates"))
  grid <- distinct_models(model_grid(2:1, 1, both, both), c(1, 2, 1))
  expect_identical(paste(grid$n.blocks, effect_labels(grid)),
                   c("1 none", "1 activity", "1 both", "2 none", "2 activity", "2 persistence",
                     "2 both"))
  expect_says(grid <- distinct_models(model_grid(2, 1, both, TRUE), 1:3), "no effect")
  expect_identical(effect_labels(grid), c("none", "activity"))
})

test_that("options that cannot be compared are refused", {
  for (wrong in list(NA, "TRUE", logical(), 2, NULL)) {
    expect_refusal(select_tables(activity = wrong), "option", "`activity` must be FALSE, TRUE or")
  }
  expect_refusal(select_tables(persist = TRUE), "option", "`persistence` in full")
  expect_refusal(select_tables(persistence = both, method = "collapsed"), "option", "marginal")
})

test_that("a negligible gain does not earn an effect its place", {
  scores <- data.frame(log.loss = 0.5, excess = c(1e-3, 1e-6, 0), excess.se = c(1e-4, 1e-7, 0))
  expect_identical(within_one_error(scores), c(FALSE, FALSE, TRUE))
  expect_identical(within_one_error(cbind(scores, activity = TRUE)), c(FALSE, TRUE, TRUE))
})

# nolint start: object_usage_linter. It cannot see the helpers.
select_effects <- function(...) {
  net <- simulate_network("medium", n.nodes = 30, n.periods = 5, seed = 1, ...,
                          BlockModel = rbind(c(1.5, -2.5), c(-2.5, 0.5)), states = rep(1, 5))
  suppressMessages(select_tables(net$dyads, net$nodes, n.blocks = 2, last.periods = 1,
                                 activity = c(FALSE, TRUE), persistence = c(FALSE, TRUE)))
}
# nolint end

test_that("the effects that drew the network are chosen, and none if none did", {
  chosen <- function(selection) describe_effects(selection$scores[selection$scores$chosen, ])
  expect_identical(chosen(select_effects()), "")
  expect_match(chosen(select_effects(persistence = c(sd = 2, rho = 0.95))), "persistence")

  selection <- select_effects(activity = 1)
  expect_identical(chosen(selection), "activity")
  expect_identical(describe_effects(selection$best), "activity")
  expect_identical(as.list(selection$best$call)[effect_kinds][[1]], TRUE)
  expect_null(selection$best$call$persistence)
  expect_match(printed(selection), "Effects.* both .*has 2 groups, 1 state and activity\\.")
  expect_true(all(c("no node effects", "both effects") %in% drawn_text(plot(selection))))
})

test_that("an option that is simply on applies to every model, in random folds too", {
  net <- effect_network()
  scores <- function(...) {
    suppressMessages(select_tables(net$dyads, net$nodes, folds = 2, ...))$scores
  }
  with <- scores(activity = TRUE)
  without <- scores()
  expect_identical(setdiff(names(with), names(without)), effect_kinds)
  expect_true(all(with$log.loss < without$log.loss))
})

test_that("a huge range is refused before it is spelt out", {
  expect_refusal(model_grid(1:2e9, 1), "option", "n.blocks")
})
