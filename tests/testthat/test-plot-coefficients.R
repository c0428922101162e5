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

test_that("each term has its own axis, and long labels are folded whole", {
  net <- small_network()
  long <- "kilometres_between_the_two_capitals_by_the_great_circle_route"
  net$dyads[[long]] <- 1e4 * net$dyads$exposure
  fit <- fit_small_network(stats::reformulate(c("d", long), "y"), ~x, net = net)
  picture <- plot(fit, "coefficients")
  expect_identical(levels(picture$data$panel), c("d", long, "(Intercept)", "x"))
  axes <- ggplot2::ggplot_build(picture)$layout$panel_params
  expect_lt(diff(axes[[2]]$x.range), diff(axes[[1]]$x.range) / 100)
  title <- grep("^kilometres", drawn_text(picture), value = TRUE)
  expect_identical(gsub("\n", "", title), long)
  expect_lte(widest_line(title), 38)
})
