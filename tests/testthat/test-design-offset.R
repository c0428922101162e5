test_that("an offset enters with coefficient one", {
  dyads <- with_column(tidy_dyads, a = cos(1:270) - 4, b = exp(sin(1:270)))
  formula <- y ~ d + offset(a) + offset(log(b))
  fit <- fit_logit(formula, dyads)
  expect_logit(fit, formula, dyads)
  expect_equal(prediction_design(fit, dyads[9, ])$offset, cos(9) - 4 + sin(9))
  expect_refusal(fit_logit(formula, with_cells(dyads, "a", 6, NA)), "covariate",
                 "offset(a)", "row 6")
  expect_refusal(fit_logit(y ~ offset(a), with_column(dyads, a = "x")), "covariate", "one number")
})

test_that("an offset far off the outcome's scale gets a message, and a sound one none", {
  withr::local_seed(1)
  dyads <- with_column(tidy_dyads, months = sample(12, 270, TRUE))
  outcomes <- list(poisson = rpois(270, dyads$months / 2),
                   negbin = rnbinom(270, 3, mu = dyads$months),
                   binomial = rbinom(270, 1, plogis(log(dyads$months) - 2)),
                   gaussian = log(dyads$months) + rnorm(270))
  for (family in names(outcomes)) {
    fit <- function(formula) {
      fit_tables(with_column(dyads, y = outcomes[[family]]), NULL, formula, n.blocks = 1,
                 family = family)
    }
    expect_says(fit(y ~ d + offset(months)), "offset.months. is far off")
    expect_says(fit(y ~ d + offset(log(months) / 100)), "far off")
    expect_no_message(fit(y ~ d + offset(log(months))), class = "dynmmsbm_message_offset")
    expect_no_message(fit(y ~ months + offset(months)), class = "dynmmsbm_message_offset")
  }
})
