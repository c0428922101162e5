skip_if_not_installed("haven")
regions <- c(west = 1L, south = 2L, north = 3L)
codes <- rep(1:3, 90)
labelled <- with_column(tidy_dyads, kind = haven::labelled(codes, regions))
named <- with_column(tidy_dyads, kind = factor(names(regions)[codes], names(regions)))

test_that("labelled categories used as numbers get a message", {
  expect_message(fit <- fit_tables(labelled, formula = y ~ kind), "factor\\(kind\\)")
  expect_same_fit(fit, fit_tables(with_column(tidy_dyads, kind = codes), formula = y ~ kind))
})

test_that("functions that read labels see them, also inside the user's own and through a lag", {
  as_region <- function(x) haven::as_factor(x)
  pairs <- list(c(y ~ haven::as_factor(kind), y ~ kind), c(y ~ as_region(kind), y ~ kind),
                c(y ~ as_region(lag(kind)), y ~ lag(kind)))
  for (formulas in pairs) {
    fit <- fit_tables(labelled, formula = formulas[[1]])
    expected <- fit_tables(named, formula = formulas[[2]])
    expect_match(names(fit$DyadCoef)[1], "south$")
    expect_same_fit(fit, expected, names = FALSE)
    for (new in list(labelled, with_column(labelled, kind = codes))) {
      expect_equal(predict(fit, new[200:201, ]), predict(expected)[200:201])
    }
  }
})

test_that("new data whose labels have other codes are refused", {
  fit <- fit_tables(labelled, formula = y ~ haven::as_factor(kind))
  recoded <- with_column(labelled, kind = haven::labelled(codes, c(south = 1L, west = 2L)))
  expect_refusal(predict(fit, recoded), "level", "other codes", "south")
})
