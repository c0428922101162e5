test_that("an argument that a method does not know is an error, never ignored", {
  fit <- small_fit()
  dyads <- small_network()$dyads
  expect_error(predict(fit, newdata = dyads), "new.data.dyad", class = "dynmmsbm_error_option")
  expect_error(simulate(fit, newdata = dyads), "new.data.dyad", class = "dynmmsbm_error_option")
  expect_error(confint(fit, conf.level = 0.9), "conf.level", class = "dynmmsbm_error_option")
  expect_error(fitted(fit, dyads), "Too many", class = "dynmmsbm_error_option")
})

test_that("a bad value is named, and the error points at the user's call", {
  fit <- small_fit()
  error <- expect_error(memberships(fit, level = 95), "level.*95", class = "dynmmsbm_error_option")
  expect_equal(error$call, quote(memberships(fit, level = 95)))
  expect_error(predict(fit, type = "odds"), "type.*odds", class = "dynmmsbm_error_option")
  expect_error(predict(fit, forecast = NA), "forecast", class = "dynmmsbm_error_option")
  expect_error(head(fit, n = -1), "`n`", class = "dynmmsbm_error_option")
  expect_error(covFX(list(), "x", 1), "fm.*mmsbm", class = "dynmmsbm_error_option")
})

test_that("choices can be abbreviated", {
  expect_equal(predict(small_fit(), type = "resp"), fitted(small_fit()))
})
