test_that("the size and the deviation come with errors, and other fits say that they have none", {
  fits <- lapply(rlang::set_names(c("poisson", "negbin", "gaussian")), function(family) {
    fit_kind(draw_kind(family, FALSE, 1, n.nodes = 30))
  })
  for (fit in fits[-1]) {
    row <- tidy(fit, "Dispersion", conf.int = TRUE, conf.level = 0.9)
    expect_equal(c(row$conf.low, row$conf.high),
                 row$estimate * exp(c(-1, 1) * stats::qnorm(0.95) * row$std.error / row$estimate))
    expect_equal(c(confint(fit, "Dispersion", 0.9)), c(row$conf.low, row$conf.high))
    expect_match(printed(summary(fit)), names(fit$Dispersion), ignore.case = TRUE)
  }
  expect_identical(sigma(fits$gaussian), fits$gaussian$Dispersion[["sigma"]])
  expect_refusal(sigma(fits$negbin), "option", "fit$Dispersion")
  expect_refusal(tidy(fits$poisson, "Dispersion"), "option", "has no Dispersion")
})
