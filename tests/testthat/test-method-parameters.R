test_that("parameters line up with the names of the joint covariance", {
  fit <- small_fit()
  parameters <- all_parameters(fit)
  expect_equal(parameters$name, rownames(fit$vcov_joint))
  estimate <- setNames(parameters$estimate, parameters$name)
  expect_equal(estimate[["Group 2:Group 1"]], fit$BlockModel[2, 1])
  expect_equal(estimate[["State 1:Group 2:log(size)"]], fit$MonadCoef["log(size)", 2, 1])
})

test_that("contrasts are linear combinations, with the covariance between groups", {
  fit <- small_fit("undirected")
  contrasts <- tidy(fit, "MonadContrast", reference = "Group 2")
  expect_equal(nrow(contrasts), nrow(fit$MonadCoef) * 2 * 2)
  is_parameter <- function(group) {
    outer(paste(contrasts$state, group, contrasts$term, sep = ":"), rownames(fit$vcov_monad), "==")
  }
  weights <- is_parameter(contrasts$group) - is_parameter("Group 2")
  expect_equal(contrasts$estimate, drop(weights %*% as.vector(fit$MonadCoef)))
  expect_equal(contrasts$std.error, sqrt(diag(weights %*% fit$vcov_monad %*% t(weights))))
  expect_equal(tidy(fit, "MonadContrast", reference = 2), contrasts)
})

test_that("one group has no contrasts, and the reference must be a group", {
  expect_equal(nrow(tidy(small_fit("one group"), "MonadContrast", conf.int = TRUE)), 0)
  for (reference in list(3, 1.5, 1:2, "Group 9", NULL)) {
    expect_error(tidy(small_fit(), "MonadContrast", reference = reference), "reference",
                 class = "dynmmsbm_error")
  }
})

test_that("an undirected blockmodel lists each pair of groups once", {
  expect_equal(nrow(tidy(small_fit(), "BlockModel")), 4)
  fit <- small_fit("undirected")
  expect_equal(tidy(fit, "BlockModel")$estimate, fit$BlockModel[c(1, 2, 3, 5, 6, 9)])
})
