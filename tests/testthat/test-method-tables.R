fit <- small_fit()
other <- fit_small_network(y ~ d, ~x, n.hmmstates = 1)
terms <- rownames(confint(fit))
truth <- tidy(fit)

test_that("modelsummary sets two fits side by side", {
  skip_if_not_installed("modelsummary")
  table <- expect_silent(modelsummary::modelsummary(list(A = fit, B = other), "data.frame",
                                                    fmt = 6))
  estimates <- table[table$statistic == "estimate", ]
  expect_identical(anyDuplicated(estimates$term), 0L)
  expect_equal(as.numeric(estimates$A), truth$estimate, tolerance = 1e-5)
  expect_equal(as.numeric(estimates$B[estimates$term == "d"]), other$DyadCoef[[1]],
               tolerance = 1e-4)
  expect_identical(sum(nzchar(estimates$B)), nrow(tidy(other)))
  expect_equal(as.numeric(table$A[match(c("AIC", "Log.Lik.", "States"), table$term)]),
               c(AIC(fit), logLik(fit), 2), tolerance = 1e-4)
  short <- modelsummary::modelsummary(fit, "data.frame", param = c("DyadCoef", "MonadContrast"))
  expect_identical(sum(short$statistic == "estimate"), 13L)
})

test_that("texreg sets two fits side by side, whichever package is loaded first", {
  skip_if_not_installed("texreg")
  extracted <- texreg::extract(fit)
  expect_identical(extracted@coef.names, terms)
  expect_equal(extracted@se, truth$std.error)
  lines <- strsplit(texreg::screenreg(list(fit, other), digits = 3, stars = numeric()), "\n")[[1]]
  expect_match(lines, sprintf("^d +%.3f +%.3f", fit$DyadCoef, other$DyadCoef), all = FALSE)
  skip_on_cran()
  first <- callr::r(args = list(other), function(fit) {
    loadNamespace("texreg")
    loadNamespace("dynmmsbm")
    texreg::extract(fit)@coef.names
  })
  expect_identical(first, rownames(confint(other)))
})

test_that("modelsummary shows no term as an interaction, and takes either spelling", {
  skip_if_not_installed("modelsummary")
  shown <- function(fit, ...) {
    table <- modelsummary::modelsummary(fit, "data.frame", statistic = NULL, gof_map = NA, fmt = 6,
                                        ...)
    rlang::set_names(as.numeric(table[[ncol(table)]]), table$term)
  }
  all <- shown(fit, param = c("All", "MonadContrast"))
  expect_no_match(names(all), "\u00d7")
  expect_equal(all[["Group 2 to Group 1"]], fit$BlockModel[2, 1], tolerance = 1e-4)
  expect_equal(all[["State 2, Group 2 - Group 1, x"]], diff(fit$MonadCoef["x", , 2])[[1]],
               tolerance = 1e-4)
  expect_true("Group 2 with Group 1" %in% names(shown(small_fit("undirected"))))
  expect_equal(shown(fit, coef_map = c("Group 2:Group 1" = "a", "Group 1 to Group 2" = "b")),
               c(a = fit$BlockModel[2, 1], b = fit$BlockModel[1, 2]), tolerance = 1e-4)
  withr::local_options(modelsummary_get = "broom")
  expect_no_match(names(shown(fit, param = "BlockModel")), "\u00d7")
})

test_that("modelsummary follows a covariance, refuses what cannot be had, and keeps its options", {
  skip_if_not_installed("modelsummary")
  table <- function(...) modelsummary::modelsummary(other, "data.frame", fmt = 6, ...)
  expect_identical(table(vcov = 4 * other$vcov_joint)[2, 4],
                   sprintf("(%.6f)", 2 * tidy(other)$std.error[1]))
  expect_identical(table(width = 1), table())
  expect_error(table(vcov = "robust"), class = "dynmmsbm_error_option")
  expect_warning(expect_error(table(standardize = "refit")), "standardize")
})

test_that("texreg shows the statistics that it is asked for", {
  skip_if_not_installed("texreg")
  shown <- function(...) texreg::extract(other, ...)@gof.names
  expect_identical(setdiff(shown(), shown(include.aic = FALSE, include.rsquared = FALSE)), "AIC")
  expect_identical(shown(include.groups = FALSE, include.bic = FALSE, include.loglik = FALSE,
                         booktabs = TRUE), c("AIC", "Num. obs."))
  expect_error(shown(include.rsquared = TRUE), "include.rsquared", class = "dynmmsbm_error")
  expect_error(shown(parm = "DyadCoef"), "parm", class = "dynmmsbm_error")
  expect_error(shown(level = 0.9), "ci.force.level", class = "dynmmsbm_error")
})
