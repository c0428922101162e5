test_that("the picture shows the numbers, a panel per statistic with its own values in order", {
  picture <- gof(dated_fit(), "all", level = 0.8, samples = 5, seed = 1)
  expect_silent(text <- drawn_text(picture))
  expect_true(all(c(names(network_statistics()), "021D") %in% text))
  expect_match(text, "80% interval", all = FALSE)
  observed <- ggplot2::layer_data(picture, 3)
  expect_equal(10^observed$y[order(observed$PANEL, observed$x)] - 1, picture$data$observed)
  expect_equal(10^drawn_layer(picture, "GeomLinerange")$ymax - 1, picture$data$upper)
})

test_that("axis labels are round counts, and unreachable pairs keep their label", {
  expect_identical(count_labels(count_breaks(c(0, 3.2))), c("0", "10", "100", "1,000"))
  expect_identical(gof_breaks(paste0("1:", c(1:30, Inf))), paste0("1:", c(1:5 * 5, Inf)))
})
