test_that("an edge list's effects and intervals are those of its full table", {
  for (directed in c(TRUE, FALSE)) {
    fits <- twin_fits(directed)
    effects <- lapply(fits, covFX, "x", 1.5, max.val = 2)
    expect_lt(effects$table$Intervals$overall$lower, effects$table$Intervals$overall$upper)
    expect_equal(effects$edges$Intervals, effects$table$Intervals)
    expect_equal(covFX(fits$edges, "x", 1.5, 2, level = NULL)[1:3], effects$table[1:3])
    rows <- lapply(fits, function(fit) paste(fit$NodeIndex[, 1], fit$NodeIndex[, 2]))
    expect_equal(effects$edges[[5]], effects$table[[5]][match(rows$edges, rows$table)])
  }
})

test_that("a shift of zero gives exactly zero over all pairs", {
  limits <- covFX(small_fit("edge list"), "x", 0)$Intervals$node_time[-(1:2)]
  expect_identical(unique(unlist(limits, use.names = FALSE)), 0)
})
