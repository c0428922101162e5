for (package in c("parameters", "performance")) skip_if_not_installed(package)

fit <- small_fit()
terms <- rownames(confint(fit))

test_that("parameters gives a table that prints", {
  table <- parameters::model_parameters(fit, ci = 0.9)
  expect_identical(table$Parameter, terms)
  expect_equal(table$p, tidy(fit)$p.value)
  expect_equal(parameters::p_value(fit)$p, table$p)
  expect_output(print(table), "State 2:Group 2:regionwest")
  odds <- parameters::model_parameters(fit, exponentiate = TRUE, keep = "^d$")
  expect_equal(odds$Coefficient, exp(fit$DyadCoef[[1]]))
  expect_identical(parameters::model_parameters(fit, drop = "Group")$Parameter, "d")
  expect_equal(parameters::model_parameters(fit, vcov = 4 * fit$vcov_joint)$SE, 2 * table$SE)
  expect_true(all(is.na(parameters::model_parameters(small_fit("no errors"))$SE)))
})

test_that("insight reads a fit with one group as it reads the logistic regression", {
  one <- small_fit("one group")
  logit <- small_logit()
  expect_within_factor(insight::get_statistic(one)$Statistic,
                       insight::get_statistic(logit)$Statistic[2:1], 1.005)
  expect_covariance(insight::get_varcov(one), vcov(logit)[2:1, 2:1], 0.005)
  expect_equal(insight::get_df(one), df.residual(logit))
  expect_equal(insight::n_obs(one), nobs(logit))
  expect_equal(c(insight::get_loglikelihood(one)), c(logLik(logit)), tolerance = 1e-6)
  new <- small_network()$dyads[1:5, ]
  expect_equal(insight::get_predicted(one, new), predict(logit, new, type = "response"),
               tolerance = 1e-3, ignore_attr = TRUE)
  expect_identical(insight::find_parameters(fit, flatten = TRUE), terms)
  expect_identical(nrow(insight::get_data(fit)), length(fit$Y))
})

test_that("performance gives the metrics that it is asked for", {
  expect_equal(unlist(performance::model_performance(fit, metrics = c("BIC", "R2"))),
               c(BIC = BIC(fit), R2 = NA))
})

test_that("what the model does not have is refused", {
  calls <- rlang::exprs(
    performance::r2(fit), performance::check_collinearity(fit), insight::get_intercept(fit),
    insight::get_modelmatrix(fit), parameters::simulate_parameters(fit),
    insight::get_varcov(fit, vcov = "HC3"), parameters::model_parameters(fit, bootstrap = TRUE),
    parameters::model_parameters(fit, ci_method = "profile")
  )
  expect_error(model.matrix(fit), "one model matrix")
  for (call in calls) expect_error(eval(call), class = "dynmmsbm_error_option")
})
