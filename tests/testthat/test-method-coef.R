test_that("coef() and vcov() give all the sets, or the one named", {
  fit <- small_fit()
  expect_identical(coef(fit), list(MonadCoef = fit$MonadCoef, DyadCoef = fit$DyadCoef))
  expect_identical(coef(fit, "DyadCoef"), fit$DyadCoef)
  expect_identical(coef(fit, param = "BlockModel"), fit$BlockModel)
  expect_identical(vcov(fit), list(MonadCoef = fit$vcov_monad, DyadCoef = fit$vcov_dyad,
                                   BlockModel = fit$vcov_blockmodel))
  expect_identical(vcov(fit, "MonadCoef"), fit$vcov_monad)
  expect_error(coef(fit, "Gamma"), "DyadCoef", class = "dynmmsbm_error")
})

test_that("with one group the intervals are those of glm()", {
  expected <- confint.default(small_logit(), level = 0.9)
  rownames(expected)[1] <- "Group 1:Group 1"
  expect_equal(confint(small_fit("one group"), rownames(expected), level = 0.9), expected,
               tolerance = 1e-3)
})

test_that("confint() picks parameters by set, name or number", {
  fit <- small_fit()
  name <- "State 2:Group 1:x"
  expected <- fit$MonadCoef["x", 1, 2] + qnorm(c(0.025, 0.975)) * sqrt(fit$vcov_monad[name, name])
  all <- confint(fit)
  expect_equal(all[name, ], c("2.5 %" = expected[1], "97.5 %" = expected[2]))
  expect_equal(confint(fit, "MonadCoef"), all[rownames(fit$vcov_monad), ])
  expect_equal(confint(fit, c(name, "d")), all[c(name, "d"), ])
  expect_equal(confint(fit, 3:2), all[3:2, ])
  expect_equal(rownames(confint(fit, "MonadContrast", reference = 2))[2],
               "State 1:Group 1 - Group 2:x")
  expect_error(confint(fit, c("d", "height")), "height", class = "dynmmsbm_error")
  expect_error(confint(fit, 999), "999", class = "dynmmsbm_error")
})
