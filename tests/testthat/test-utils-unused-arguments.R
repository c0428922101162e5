test_that("no method passes over an argument that it does not know", {
  fit <- small_fit()
  objects <- list(mmsbm = fit, summary.mmsbm = summary(fit), mmsbm_effect = covFX(fit, "x", 1))
  methods <- getNamespaceInfo("dynmmsbm", "S3methods")
  methods <- methods[methods[, 2] %in% names(objects) & grepl("^[a-z]", methods[, 1]), ]
  # These refuse any call, hand their arguments on, or are asked by modelsummary alone.
  apart <- c("model.matrix", "get_intercept", "simulate_model", "r2", "check_collinearity",
             "get_data", "glance_custom")
  methods <- methods[!methods[, 1] %in% apart, ]
  expect_gt(nrow(methods), 20)
  for (i in seq_len(nrow(methods))) {
    expect_error(do.call(methods[[i, 3]], list(objects[[methods[i, 2]]], zzz = 1)), "zzz",
                 class = "dynmmsbm_error_option", info = methods[i, 3])
  }
})

test_that("the error names the nearest argument, and keeps the user's text", {
  expect_error(tidy(small_fit(), conf.lvl = 0.9), "Did you mean `conf.level`")
  expect_error(glance(small_fit(), `{x}` = 1), "{x}", fixed = TRUE)
})

test_that("what R and the packages for tables pass is accepted in silence", {
  fit <- small_fit()
  expect_silent({
    tidy(fit, vcov = NULL, coef_rename = FALSE, effects = "fixed", parametric = TRUE)
    list(glance(fit, gof_map = NULL), nobs(fit, use.fallback = TRUE), logLik(fit, REML = FALSE),
         coef(fit, complete = FALSE), vcov(fit, complete = FALSE), stats::as.formula(fit))
    utils::capture.output(print(list(fit), digits = 4, quote = FALSE))
  })
})

test_that("an argument that would have no effect is refused", {
  fit <- small_fit()
  calls <- rlang::exprs(
    reference = tidy(fit, reference = 2), reference = confint(fit, reference = 2),
    vcov = tidy(fit, vcov = fit$vcov_joint), vcov = tidy(fit, vcov = stats::vcov),
    effects = tidy(fit, effects = "ran_pars"), REML = logLik(fit, REML = TRUE),
    forecast = augment(fit, forecast = TRUE), level = predict(fit, level = 0.5),
    level = plot(fit, level = 0.5), group.names = plot(fit, "hmm", group.names = c("a", "b")),
    mode = plot(fit, "flow", mode = 2)
  )
  for (i in seq_along(calls)) {
    expect_error(eval(calls[[i]]), names(calls)[i], class = "dynmmsbm_error_option")
  }
})

test_that("NetMix's arguments are taken, and say if they have no effect", {
  expect_says(predict(small_fit(), forecast = TRUE), "`forecast` has no effect")
  for (control in list(list(batch_size = 0.5), list(alpha = 2), list(eta = 2),
                       list(assortative = TRUE, mu_block = 0))) {
    expect_says(fit_tables(control = control), paste0(names(control)[1], "` has no effect"))
  }
})
