fit <- small_fit()
other <- fit_small_network(y ~ d, ~x, n.hmmstates = 1)
terms <- rownames(confint(fit))
truth <- tidy(fit)
joint <- fit$vcov_joint

test_that("lmtest gives each term once, and a dyad coefficient under its own name", {
  skip_if_not_installed("lmtest")
  tests <- lmtest::coeftest(fit)
  expect_identical(rownames(tests), terms)
  expect_equal(unname(tests[, ]), unname(as.matrix(truth[5:8])))
  expect_equal(lmtest::coefci(fit, level = 0.9), confint(fit, level = 0.9))
  contrasts <- lmtest::coeftest(fit, param = "MonadContrast", reference = 2)
  expect_equal(unname(contrasts[, 2]), tidy(fit, "MonadContrast", reference = 2)$std.error)
  expect_within_factor(lmtest::coeftest(small_fit("one group"))["d", 1:3],
                       lmtest::coeftest(small_logit())["d", 1:3], 1.005)
})

test_that("terms that are only their priors are left out, and held ones have no test", {
  skip_if_not_installed("lmtest")
  expect_no_match(rownames(lmtest::coeftest(small_fit("empty groups"))), "Group [345]")
  held <- fit_small_network(y ~ d, ~x, control = list(fixed = list(DyadCoef = 0.1)))
  expect_identical(unname(lmtest::coeftest(held)["d", ]), c(0.1, NA, NA, NA))
})

test_that("names stay unique when the groups are named like predictors", {
  skip_if_not_installed("lmtest")
  alike <- relabel_groups(fit_small_network(y ~ d:exposure, ~1, n.hmmstates = 1),
                          c("d", "exposure"))
  tests <- lmtest::coeftest(alike)
  expect_identical(anyDuplicated(rownames(tests)), 0L)
  expect_identical(tests["d:exposure", 1], alike$DyadCoef[[1]])
})

test_that("car and multcomp test hypotheses across the sets of parameters", {
  skip_if_not_installed("car")
  skip_if_not_installed("multcomp")
  used <- c("d", "Group 1:Group 2", "State 1:Group 1:x", "State 2:Group 1:x")
  map <- rbind(c(2, -1, 0, 0), c(0, 0, 1, -1))
  gap <- map %*% truth$estimate[match(used, terms)] - c(1, 0)
  covariance <- map %*% joint[used, used] %*% t(map)

  wald <- car::linearHypothesis(fit, c("2*d - Group 1:Group 2 = 1",
                                       "State 1:Group 1:x = State 2:Group 1:x"))
  expect_equal(wald$Chisq[2], drop(t(gap) %*% solve(covariance, gap)))
  expect_output(print(wald), "State 1:Group 1:x - State 2:Group 1:x = 0")
  expect_equal(car::linearHypothesis(fit, "d")$Chisq[2], truth$statistic[1]^2)

  several <- multcomp::glht(fit, c("2 * d - `Group 1:Group 2` = 1",
                                   "`State 1:Group 1:x` - `State 2:Group 1:x` = 0"))
  expect_equal(unname(summary(several)$test$tstat), drop(gap) / sqrt(diag(covariance)))
  expect_named(coef(multcomp::glht(fit)), terms)
})

test_that("parameters gives a table that prints", {
  skip_if_not_installed("parameters")
  table <- parameters::model_parameters(fit, ci = 0.9)
  expect_identical(table$Parameter, terms)
  expect_equal(cbind(table$CI_low, table$CI_high), unname(confint(fit, level = 0.9)))
  expect_equal(table$p, truth$p.value)
  expect_output(print(table), "State 2:Group 2:regionwest")
  odds <- parameters::model_parameters(fit, exponentiate = TRUE, keep = "^d$")
  expect_equal(odds$Coefficient, exp(fit$DyadCoef[[1]]))
  expect_true(all(is.na(parameters::model_parameters(small_fit("no errors"))$SE)))
})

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
