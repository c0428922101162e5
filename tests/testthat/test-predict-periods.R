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

test_that("a forecast counts the calendar's steps, in any spelling", {
  expect_identical(period_index(fit_retimed(202010:202012), c(202101, 202103)), c(4L, 6L))
  quarterly <- fit_retimed(c("2001Q2", "2001Q3", "2001Q4"))
  expect_identical(period_index(quarterly, c("Q3 2001", "2002 q2")), c(2L, 5L))
  expect_identical(period_index(fit_retimed(97:99), 0), 4L)
  pair <- data.frame(sender = 1, receiver = 2, time = "2002Q2", d = 0)
  nodes <- data.frame(node = 1:2, time = "Q2 2002", x = 0)
  expect_identical(prediction_design(quarterly, pair, nodes, TRUE)$period, c(5L, 5L))
})

test_that("later times keep the fit's zone", {
  times <- as.POSIXct("2001-07-01 10:00", "America/New_York") + 3600 * 0:3
  nodes <- data.frame(node = 1, time = "2001-7-1 13:00", x = 0)
  expect_equal(node_prediction_design(fit_retimed(times[1:3]), nodes, TRUE)$periods, times)
})

test_that("a node table's other periods are counted by the calendar", {
  timeline <- list(keys = c("202101", "202102", "202103"))
  periods <- list(keys = c("202010", "2020-12", "Feb 2021", "202105"))
  expect_equal(period_steps(periods, timeline), c(-2, 0, 2, 5))
})
