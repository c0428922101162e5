test_that("periods lie at their values, and fill the axis halfway to their neighbours", {
  expect_equal(axis_for(c(1990, 1992, 2000))$edges, c(1989, 1991, 1996, 2004))
  expect_equal(axis_for(factor(c(1990, 1992, 2000)))$edges, c(1989, 1991, 1996, 2004))
})

test_that("dates and times are labelled as such, and named periods by their names", {
  months <- seq(as.Date("2001-01-01"), by = "quarter", length.out = 24)
  expect_true(all(c("2002", "2004") %in% axis_for(months)$text))
  hours <- as.POSIXct("2020-03-01", "Asia/Tokyo") + 3600 * 0:23
  expect_true("12:00" %in% axis_for(hours)$text)
  seasons <- in_order(c("spring", "100% {summer}", "autumn"))
  expect_true(all(seasons %in% axis_for(seasons)$text))
})

test_that("a run ends at a gap, and at the end of a series", {
  expect_identical(period_runs(c(1, 1, 1, 2, 2), c(1, 2, 4, 5, 6)), c(1L, 1L, 2L, 3L, 3L))
})
