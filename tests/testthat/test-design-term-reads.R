test_that("no term of either formula may read the outcome of its own period, or a later one", {
  for (formula in c(y ~ reverse(y), y ~ I(d * reverse(y)), y ~ sender(degree(y)),
                    y ~ lag(reverse(lead(y))), I(y > 0) ~ reverse(y), y ~ lead(y))) {
    expect_refusal(fit_tables(formula = formula), "formula", "not a likelihood")
  }
  for (formula in c(~ degree(y), ~ log1p(degree(y * d)), ~ diff(degree(y)),
                    ~ lead(degree(lag(y))))) {
    expect_refusal(fit_tables(node_formula = formula), "formula", "not a likelihood")
  }
})

test_that("an outcome of the next period may follow from this one's", {
  dyads <- changing_tables()$dyads
  fit <- silent_fit(dyads, NULL, lead(y) ~ reverse(y))
  expect_equal(fit$dyadic.data[[2]], dyad_value(dyads, dyads$y, dyads$receiver, dyads$sender,
                                                dyads$time))
})
