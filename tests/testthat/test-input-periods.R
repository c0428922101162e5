dates <- as.Date(c("2001-01-31", "2001-02-28", "2001-03-31"))

test_that("periods of any type, differing between the tables, give the same fit", {
  times <- as.POSIXct(paste(dates, "23:30"), tz = "America/Lima")
  text <- c("9", "10", "11")
  cases <- list(
    list(text, 9:11), list(factor(text), c(9, 10, 11)), list(9:11, factor(text)),
    list(c("09", "10.0", " 11"), text), list(dates, format(dates)), list(factor(dates), dates),
    list(dates, as.POSIXct(format(dates), tz = "Asia/Tokyo")),
    list(format(dates, "%Y/%m/%d"), dates),
    list(times, structure(times, tzone = "UTC")), list(as.POSIXlt(times), format(times)),
    list(c(0.1, 0.2, 0.1 + 0.2), c(0.1, 0.2, 0.3)), list(1:3 * 1e5, as.character(1:3 * 1e5)),
    list(paste("wave", text), factor(paste("wave", text))),
    list(c("1999Q4", "2000Q1", "2000Q2"), factor(c("Q4 1999", "Q1 2000", "Q2 2000"))),
    list(c("2001-1-31", "2001-2-28", "2001-3-31"), dates),
    list(factor(c("FY98", "FY99", "FY00")), c("fy98", "fy99", "fy00"))
  )
  for (case in cases) {
    expect_silent(fit <- fit_retimed(case[[1]], case[[2]]))
    expect_same_fit(fit, names = FALSE)
  }
})

test_that("the fit gives periods back in the user's type, and names them plainly", {
  fit <- fit_retimed(dates)
  expect_identical(fit_periods(fit), dates)
  expect_identical(colnames(fit$Kappa), format(dates))
  expect_identical(fit$dyadic.data[["(tid)"]], dates[tidy_dyads$time])
  expect_identical(fit_periods(fit_retimed(factor(c("9", "10", "11")))), factor(9:11))
})

test_that("a factor's levels give the order that text lacks", {
  seasons <- c("winter", "spring", "autumn")
  expect_refusal(fit_retimed(seasons), "period", "no evident order", "factor")
  expect_refusal(fit_retimed(c("01/02/2024", "01/03/2024", "01/04/2024")), "period", "factor")
  expect_refusal(fit_retimed(factor(paste(seasons, 2001))), "period", "factor")
  expect_same_fit(fit_retimed(factor(seasons, seasons), seasons), names = FALSE)
  expect_same_fit(fit_retimed(seasons, factor(seasons, seasons)), names = FALSE)
  expect_message(fit_retimed(factor(seasons)), class = "dynmmsbm_message_period_order")
})

test_that("numbers keep their order unless an ordered factor overrules it", {
  years <- c("98", "99", "00")
  expect_refusal(fit_retimed(c(98, 99, 0)), "period", "no evident order")
  expect_refusal(fit_retimed(factor(years)), "period", "no evident order")
  expect_same_fit(fit_retimed(ordered(years, years)), names = FALSE)
  expect_message(fit <- fit_retimed(factor(1:3, levels = c(2, 3, 1))), "ordered factor")
  expect_same_fit(fit)
})

test_that("uneven gaps get a message", {
  expect_message(fit <- fit_retimed(c(1990, 1991, 1995)), "unevenly spaced")
  expect_same_fit(fit, names = FALSE)
  expect_message(fit_retimed(dates + c(0, 0, 60)), class = "dynmmsbm_message_gaps")
  expect_says(fit_retimed(c("2001Q1", "2001Q2", "2002Q1")), "from 2001Q2 to 2002Q1")
  expect_says(fit_retimed(factor(c("c", "b", "z"), c("c", "b", "a", "z"))), "from b to z")
  expect_silent(fit_retimed(c(202011, 202012, 202101)))
})

test_that("periods that are missing or cannot be told apart are errors", {
  expect_refusal(fit_tables(with_cells(tidy_dyads, "time", 7, NA)), "period", "time", "row 7")
  expect_refusal(fit_retimed(c("2001.1", "2001.2", "2001.10")), "period", "cannot be told apart")
})

test_that("without timeID there is one period, named 1", {
  fit <- fit_tables(tidy_dyads[1:90, ], tidy_nodes[1:10, ], timeID = NULL)
  expect_identical(colnames(fit$MixedMembership), paste0(1:10, "@1"))
  expect_identical(prediction_design(fit, tidy_dyads[100, -3])$label, c("1@1", "2@1"))
})

test_that("a period may be spelt in two ways in one column", {
  waves <- with_column(tidy_dyads, time = paste("wave", tidy_dyads$time))
  fit <- fit_tables(with_cells(waves, "time", 1:2, c("Wave 1", "wave 01")),
                    with_column(tidy_nodes, time = paste0("WAVE", tidy_nodes$time)))
  expect_same_fit(fit, names = FALSE)
  expect_identical(fit_periods(fit), colnames(fit$Kappa))
  expect_refusal(fit_retimed(c("2001.8", "2001.9", "2001.10")), "period", "cannot be told apart")
})
