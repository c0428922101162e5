test_that("the trace is drawn whole and from its middle, and says whether it converged", {
  fit <- dated_fit()
  fit[c("LowerBound_full", "niter", "converged")] <- list(-1 / 1:12, 12L, FALSE)
  picture <- plot(fit, "convergence")
  line <- drawn_layer(picture, "GeomLine")
  expect_equal(unname(split(line$y, line$PANEL)), list(-1 / 1:12, -1 / 7:12))
  expect_true("Not converged after 12 iterations" %in% drawn_text(picture))
})
