period_index <- function(fit, new, forecast = TRUE) {
  node_prediction_design(fit, data.frame(node = 1, time = new, x = 0), forecast)$period
}

yearly <- fit_retimed(2006:2008)

test_that("a later period lies as many steps ahead as the fit's spacing says", {
  expect_identical(period_index(yearly, c(2012, 2007)), c(2L, 7L))
  expect_identical(period_index(fit_retimed(c(1990, 1995, 2000)), factor(2010)), 5L)
  months <- seq(as.Date("2001-01-01"), by = "month", length.out = 9)
  expect_identical(period_index(fit_retimed(months[1:3]), format(months[c(4, 9)])), c(4L, 9L))
  seasons <- factor(1:5, labels = c("spring", "summer", "autumn", "winter", "thaw"))
  expect_identical(period_index(fit_retimed(seasons[1:3]), "thaw"), 5L)
  expect_identical(period_index(fit_retimed(paste0("w", 7:9)), c("w10", "w11")), 4:5)
})

test_that("without an even spacing, later periods follow one another", {
  expect_identical(period_index(suppressMessages(fit_retimed(c(1, 2, 10))), c(50, 11)), 4:5)
})

test_that("later periods come back in the fit's type", {
  days <- as.Date("2001-01-01") + 0:4
  nodes <- data.frame(node = 1, time = "2001-01-05", x = 0)
  expect_identical(node_prediction_design(fit_retimed(days[1:3]), nodes, TRUE)$periods,
                   days[c(1:3, NA, 5)])
})

test_that("a period that is not in the fit is named", {
  expect_refusal(period_index(yearly, 2009, FALSE), "period", "2009", "forecast = TRUE")
  expect_refusal(period_index(yearly, c(2005, 2009)), "period", "fit: \"2005\".")
  expect_refusal(period_index(yearly, 2006.5), "period", "2006.5")
  expect_refusal(period_index(yearly, "soon"), "period", "soon")
  expect_refusal(period_index(yearly, 20090101), "period", "steps")
})
