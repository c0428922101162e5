steps_of <- function(periods) {
  line <- period_positions(period_keys(periods))
  if (is_trusted(line)) c(line) - line[[1]]
}

test_that("months, quarters, weeks and days are counted as the calendar counts them", {
  withr::local_locale(LC_TIME = "C")
  taken <- c(1:4, 6, 30)
  formats <- list(
    month = c("%Y%m", "%Y.%m", "%Y-%m", "%Ym%m", "%m/%Y", "%b %Y", "%B, %Y", "%b-%y", "%F"),
    week = c("%G-W%V", "%G%V", "week %V %G"),
    day = c("%Y%m%d", "%d%b%Y", "%B %d, %Y", "%d.%m.%Y", "%m/%d/%Y", "X%Y.%m.%d")
  )
  starts <- c(month = "1999-10-01", week = "2020-12-14", day = "2019-12-29")
  for (unit in names(formats)) {
    dates <- seq(as.Date(starts[[unit]]), by = unit, length.out = 30)[taken]
    for (format in formats[[unit]]) {
      steps <- steps_of(format(dates, format))
      expect_equal(steps / steps[[2]], taken - 1, label = format)
    }
  }
  year <- 1999 + (taken + 1) %/% 4
  quarter <- (taken + 1) %% 4 + 1
  quarters <- list(10 * year + quarter, year + quarter / 10, paste0(year, "Q", quarter),
                   paste0("Q", quarter, " ", year), sprintf("%dq%02d", quarter, year %% 100),
                   paste(year, "wave", quarter))
  for (periods in quarters) expect_equal(steps_of(periods), taken - 1)
  expect_equal(steps_of(c("2020w52", "2021w1")), 0:1)
  expect_equal(steps_of(c("2020-W52", "2021-W01")), c(0, 2))
})

test_that("signs and short years are read", {
  cases <- list(
    c("t-2", "t-1", "t"), c("t-1", "t0", "t+1"), paste("wave", -3:-1), paste0("week-", 1:3),
    c("FY98", "FY99", "FY00"), c("1998/99", "1999/00", "2000/01"), c("98-99", "99-00", "00-01"),
    c("3 days before", "2 days before", "1 day before"), c("Wave 9", "wave_10", "wave011")
  )
  for (periods in cases) expect_equal(steps_of(periods), 0:2)
})

test_that("other numbers are themselves", {
  cases <- list(c(0, 1, 7, 30, 90), 1:99, 2001 + 1:3 / 4, 2001 + 8:11 / 10, 20003:20011,
                200050:200060, 11995:12005)
  for (numbers in cases) expect_equal(steps_of(numbers), numbers - numbers[[1]])
})

test_that("what has two readings, or none, is not guessed", {
  cases <- list(c(98, 99, 0), c(95, 98, 3), c("t-2", "t-1"), c("wave-1", "wave 2"),
                c("01/02/2024", "01/03/2024"), c("Jan 13", "Jan 20", "Feb 10"),
                c("pre 1", "post 2"), c("2020Q1", "2020m2"), c("t 0.5", "t 0.05"),
                c(112020, 122020, 12021), c("42020", "12021"), c(31012020, 1022020))
  for (periods in cases) expect_null(steps_of(periods))
})
