test_that("every coefficient is drawn with its interval", {
  fit <- dated_fit()
  picture <- plot(fit, "coefficients", level = 0.5)
  estimates <- unname(c(fit$DyadCoef, fit$MonadCoef))
  errors <- unname(sqrt(c(diag(fit$vcov_dyad), diag(fit$vcov_monad))))
  expect_equal(sort(drawn_layer(picture, "GeomPoint")$y), sort(estimates))
  expect_equal(sort(drawn_layer(picture, "GeomLinerange")$ymax),
               sort(estimates + qnorm(0.75) * errors))
})

test_that("contrasts are against the first group, by its name", {
  fit <- dated_fit()
  picture <- plot(fit, "coefficients", param = "MonadContrast", group.names = c("Core", "Rim"))
  expect_equal(picture$data$estimate, c(fit$MonadCoef[, 2, ] - fit$MonadCoef[, 1, ]))
  expect_true("x, against Core" %in% drawn_text(picture))
})

test_that("asking for coefficients that the fit lacks is an error", {
  fit <- quiet_fit(dated_network(), n.blocks = 1)
  expect_error(plot(fit, "coefficients", param = "MonadContrast"), "no coefficients")
  expect_error(plot(fit, "coefficients", param = "Slopes"), "DyadCoef")
})
