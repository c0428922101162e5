test_that("matrix columns, dates and ID columns may be covariates", {
  dyads <- with_column(tidy_dyads, m = cbind(u = cos(1:270), v = sin(1:270)),
                       day = as.Date("2020-01-01") + 1:270 %% 17)
  formula <- y ~ m + day + time + d
  fit <- fit_logit(formula, dyads)
  expect_logit(fit, formula, dyads)
  # Dates make an intercept so large that it would hide an error in any slope.
  slopes <- coef(summary(glm(formula, binomial, dyads)))[-1, ]
  expect_lt(max(abs(fit$DyadCoef - slopes[, "Estimate"]) / slopes[, "Std. Error"]), 0.01)
})

test_that("the predictors are never more than were counted, nor far fewer", {
  dyads <- with_cells(with_column(tidy_dyads, f = gl(5, 1, 270)), "d", 1, NA)
  for (formula in c(y ~ 1, y ~ f * poly(d, 3), y ~ f:factor(time))) {
    fit <- suppressMessages(fit_tables(dyads, formula = formula))
    expect_gte(count_columns(fit$blueprint$dyad), length(fit$DyadCoef))
    # Too high a count would refuse a job that fits in memory.
    expect_lte(count_columns(fit$blueprint$dyad), 2 * (1 + length(fit$DyadCoef)))
  }
})
