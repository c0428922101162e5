test_that("the panel has the paper's size and the known means", {
  panel <- conflict_data(dir = shared_data("cow"))
  dyads <- panel$dyads
  expect_named(panel$nodes, c("year", "country", "ccode", "name", "polity", "log_cinc"))
  expect_identical(c(nrow(dyads), nrow(panel$nodes)), c(842685L, 14781L))
  expect_length(unique(panel$nodes$country), 216)
  expect_identical(sum(dyads$ccode1 < dyads$ccode2), nrow(dyads))
  expect_identical(sum(dyads$onset), 3272L)
  means <- colMeans(dyads[c("alliance", "border", "distance", "igo", "peace_years")], na.rm = TRUE)
  expect_equal(unname(round(means, c(3, 4, 0, 2, 2))), c(0.068, 0.0268, 7604, 21.34, 27.73))
  expect_equal(round(mean(panel$nodes$polity, na.rm = TRUE), 2), -0.41)
  expect_identical(c(sum(is.na(dyads)), sum(is.na(dyads$igo))), c(650L, 650L))
  expect_identical(sum(is.na(panel$nodes)), 1257L)

  some <- conflict_data(c(1950, 1918), dir = shared_data("cow"))
  expect_equal(some$dyads, dyads[dyads$year %in% c(1918, 1950), ], ignore_attr = "row.names")
  expect_setequal(some$nodes$year, c(1918, 1950))

  # Russia's capital moved to Moscow in 1918, 400 km further from London.
  to_london <- dyads[dyads$country1 == "UKG" & dyads$country2 == "RUS", ]
  expect_equal(to_london$distance[to_london$year %in% 1917:1918], c(2100, 2500), tolerance = 0.01)
})

test_that("alliances are unknown after their table ends", {
  dyads <- conflict_data(2012:2014, dir = shared_data("cow"))$dyads
  expect_identical(is.na(dyads$alliance), dyads$year > 2012)
})

test_that("peace years count a pair's rows since its last onset", {
  pair <- c(1, 2, 1, 2, 1, 1, 2, 1)
  onset <- c(0, 1, 1, 0, 0, 0, 0, 0)
  expect_identical(peace_years(pair, onset), c(0L, 0L, 1L, 0L, 0L, 1L, 1L, 2L))
})

test_that("years outside the tables are an error", {
  for (years in list(1815, 2015, 1900.5, NA_real_, "1900", integer(0))) {
    expect_error(conflict_data(years, dir = tempdir()), "1816 to 2014", class = "dynmmsbm_error")
  }
})

test_that("the paper's coding changes the border and the years of peace, and nothing else", {
  yearly <- conflict_data(1816:1950, dir = shared_data("cow"))$dyads
  paper <- conflict_data(1816:1950, dir = shared_data("cow"), coding = "paper")$dyads
  same <- setdiff(names(paper), c("border", "peace_years"))
  expect_identical(paper[same], yearly[same])
  pair <- paste(paper$country1, paper$country2)
  expect_true(all(paper$border >= yearly$border))
  expect_true(all(tapply(paper$border, pair, stats::var) %in% c(0, NA)))
  # The Channel is narrow enough, and the Atlantic is not.
  expect_identical(paper$border[match(c("UKG FRN", "USA FRN"), pair)], 1:0)
  has_fought <- stats::ave(paper$onset, pair, FUN = cumsum) - paper$onset > 0
  expect_identical(paper$peace_years, yearly$peace_years + !has_fought)
})
