test_that("no method passes over an argument that it does not know", {
  fit <- small_fit()
  objects <- list(mmsbm = fit, summary.mmsbm = summary(fit), mmsbm_effect = covFX(fit, "x", 1))
  methods <- getNamespaceInfo("dynmmsbm", "S3methods")
  methods <- methods[methods[, 2] %in% names(objects) & grepl("^[a-z]", methods[, 1]), ]
  # Other packages hand their own arguments on to these.
  methods <- methods[!methods[, 1] %in% c("modelparm", "model_performance", "glance_custom"), ]
  expect_gt(nrow(methods), 20)
  for (i in seq_len(nrow(methods))) {
    said <- tryCatch(
      utils::capture.output(do.call(methods[[i, 3]], list(objects[[methods[i, 2]]], zzz = 1))),
      dynmmsbm_warning_unused = conditionMessage, dynmmsbm_error_option = conditionMessage
    )
    expect_match(said, "zzz", info = methods[i, 3])
  }
})

test_that("a method that always took any argument warns, names the nearest, and goes on", {
  expect_says(table <- tidy(small_fit(), conf.lvl = 0.9), "conf.lvl.*Did you mean `conf.level`")
  expect_identical(table, tidy(small_fit()))
  expect_says(glance(small_fit(), `{x}` = 1), "\\{x\\}")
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

test_that("a known argument that has no effect where it is given says so", {
  fit <- small_fit()
  expect_says(tidy(fit, reference = 2), "`reference` has no effect")
  expect_says(confint(fit, reference = 2), "`reference` has no effect")
  expect_says(predict(fit, forecast = TRUE), "`forecast` has no effect")
  expect_says(plot(fit, level = 0.5), "does not use `level`")
  expect_says(plot(fit, "hmm", group.names = c("a", "b")), "does not use `group.names`")
  for (control in list(list(batch_size = 0.5), list(alpha = 2), list(eta = 2),
                       list(assortative = TRUE, mu_block = 0))) {
    expect_says(fit_tables(control = control), paste0(names(control)[1], "` has no effect"))
  }
})

test_that("names that say which value is which are followed", {
  shown <- function(names) as.character(group_key(small_fit(), names)$name)
  expect_identical(shown(c("Group 2" = "doves", "Group 1" = "hawks")), c("hawks", "doves"))
  expect_identical(shown(c("2" = "doves")), c("Group 1", "doves"))
  expect_equal(block_prior(c(off = 1, diagonal = 2), "mu_block", 2, 0), 1 + diag(2))
  expect_equal(block_prior(c(off = 1), "var_block", 2, 5), 1 + 4 * diag(2))
  truth <- simulate_network(n.nodes = 3, DyadCoef = c(d2 = 2, d1 = 1),
                            MonadCoef = rbind(x = 3:4, "(Intercept)" = 1:2))$truth
  expect_equal(truth$DyadCoef, c(d1 = 1, d2 = 2))
  expect_equal(c(truth$MonadCoef), c(1, 3, 2, 4))
})

test_that("names that cannot be followed get a warning", {
  fit <- tidy_fit()
  starts <- list(mm_init_t = fit$MixedMembership[2:1, ], b_init_t = fit$BlockModel[2:1, 2:1],
                 beta_init = fit$MonadCoef[, 2:1, ], mu_block = c(a = 1, b = 2),
                 kappa_init_t = rbind(c(a = 1, b = 1, c = 1)))
  for (name in names(starts)) {
    expect_says(fit_tables(control = starts[name]), paste0("names on `", name, "` are not used"))
  }
  expect_silent(fit_tables(control = list(mm_init_t = fit$MixedMembership, kappa_init_t = fit$Kappa,
                                          b_init_t = fit$BlockModel, beta_init = fit$MonadCoef)))
  expect_says(plot(fit, group.names = c(a = "hawks", b = "doves")), "names on `group.names`")
  expect_says(covFX(fit, "x", c(d = 1)), "names on `shift`")
  expect_says(simulate_network(n.nodes = 3, DyadCoef = c(distance = 1)), "names on `DyadCoef`")
})
