plain_fit <- function(dyads, ...) fit_tables(dyads, NULL, y ~ 1, n.blocks = 1, ...)

test_that("counts that lack pairs and have no zeros are refused, unless they are far from zero", {
  counts <- with_column(tidy_dyads, y = rep(c(0, 1, 2, 5, 1), 54))
  positive <- counts[counts$y > 0, ]
  for (family in c("poisson", "negbin")) {
    expect_refusal(plain_fit(positive, family = family), "outcome", "54 in all", "absent.dyads")
  }
  expect_refusal(plain_fit(counts, family = "negbin", subset = y > 0), "outcome", "never 0")
  expect_refusal(plain_fit(positive, family = "poisson", weights = d^2), "outcome", "the zeros")
  expect_says(plain_fit(with_column(positive, y = positive$y + 50), family = "poisson"), "never 0")
  expect_says(plain_fit(positive, family = "gaussian"), "never 0")
  expect_no_word(plain_fit(with_column(counts, y = counts$y + 1), family = "poisson"), "never 0")
  expect_says(plain_fit(with_cells(counts, "y", counts$y == 0, NA), family = "poisson"),
              "without a tie")
})

test_that("what is known only where there is a tie is not fitted in silence", {
  dyads <- with_column(tidy_dyads, km = ifelse(tidy_dyads$y == 1, tidy_dyads$d, NA))
  expect_says(fit_tables(dyads, NULL, km ~ 1, n.blocks = 1, family = "gaussian"), "without a tie")
  expect_says(fit_tables(dyads, NULL, y ~ km, n.blocks = 1, family = "poisson"), "value of km")
  expect_no_word(fit_tables(dyads, NULL, y ~ lag(km), n.blocks = 1), "without a tie")
})
