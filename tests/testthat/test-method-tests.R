for (package in c("lmtest", "car", "multcomp")) skip_if_not_installed(package)

fit <- small_fit()
terms <- rownames(confint(fit))
truth <- tidy(fit)
joint <- fit$vcov_joint

# With one group, a fit is a logistic regression.
net <- small_network()
net$dyads$kind <- rep_len(c("a", "b", "c"), nrow(net$dyads))
plain <- function(formula, ...) {
  control <- list(seed = 1, var_block = 1e8, var_gamma = 1e8, conv_tol = 1e-8, ...)
  suppressMessages(mmsbm(formula, ~1, "sender", "receiver", timeID = "time", data.dyad = net$dyads,
                         n.blocks = 1, mmsbm.control = control))
}
large <- plain(y ~ d * kind + exposure)
logit <- glm(y ~ d * kind + exposure, binomial, net$dyads)

test_that("lmtest gives each term once, and a dyad coefficient under its own name", {
  tests <- lmtest::coeftest(fit)
  expect_identical(rownames(tests), terms)
  expect_equal(unname(tests[, ]), unname(as.matrix(truth[5:8])))
  contrasts <- lmtest::coeftest(fit, param = "MonadContrast", reference = 2)
  expect_equal(unname(contrasts[, 2]), tidy(fit, "MonadContrast", reference = 2)$std.error)
  expect_within_factor(lmtest::coeftest(small_fit("one group"))["d", 1:3],
                       lmtest::coeftest(small_logit())["d", 1:3], 1.005)
  expect_equal(c(lmtest::coefci(fit, "d", vcov. = 4 * joint, df = 5)),
               truth$estimate[1] + 2 * truth$std.error[1] * qt(c(0.025, 0.975), 5))
  expect_error(lmtest::coefci(fit, "e"), "no parameter", class = "dynmmsbm_error")
})

test_that("car and multcomp test hypotheses across the sets of parameters", {
  used <- c("d", "Group 1:Group 2", "State 1:Group 1:x", "State 2:Group 1:x")
  map <- rbind(c(2, -1, 0, 0), c(0, 0, 1, -1))
  gap <- map %*% truth$estimate[match(used, terms)] - c(1, 0)
  covariance <- map %*% joint[used, used] %*% t(map)

  hypotheses <- c("2*d - Group 1:Group 2 = 1", "State 1:Group 1:x = State 2:Group 1:x")
  wald <- car::linearHypothesis(fit, hypotheses)
  expect_equal(wald$Chisq[2], drop(t(gap) %*% solve(covariance, gap)))
  expect_identical(rownames(attr(wald, "value")), hypotheses)
  expect_output(print(wald), "State 1:Group 1:x - State 2:Group 1:x = 0")
  expect_equal(car::linearHypothesis(fit, "d")$Chisq[2], truth$statistic[1]^2)
  expect_equal(car::deltaMethod(fit, "2 * d - `Group 1:Group 2`")$SE, sqrt(covariance[1, 1]))

  several <- multcomp::glht(fit, c("2 * d - `Group 1:Group 2` = 1",
                                   "`State 1:Group 1:x` - `State 2:Group 1:x` = 0"))
  expect_equal(unname(summary(several)$test$tstat), drop(gap) / sqrt(diag(covariance)))
  expect_named(coef(multcomp::glht(fit)), terms)
  reversed <- matrix(seq_along(terms), 1, dimnames = list(NULL, rev(terms)))
  expect_error(multcomp::glht(fit, reversed), class = "dynmmsbm_error_shape")
})

test_that("a held term has no test, and is a constant in that of another", {
  held <- plain(y ~ d + exposure, fixed = list(DyadCoef = c(d = 0.1)))
  expect_identical(unname(lmtest::coeftest(held)["d", ]), c(0.1, NA, NA, NA))
  for (test in c(multcomp::glht, car::linearHypothesis)) {
    expect_error(test(held, "d = 0"), class = "dynmmsbm_error_held")
    expect_error(test(held, c("exposure = 0", "d + exposure = 0")), class = "dynmmsbm_error_held")
  }
  expect_error(car::deltaMethod(held, "exp(d)"), class = "dynmmsbm_error_held")
  expect_named(coef(multcomp::glht(held)), c("exposure", "Group 1:Group 1"))
  z <- tidy(held)$statistic[2]
  expect_equal(car::linearHypothesis(held, "d + exposure = 0.1")$Chisq[2], z^2)
  expect_equal(car::Anova(held)$Chisq, c(NA, z^2))
})

test_that("tests of terms and of nested fits are those of the logistic regression", {
  for (type in 2:3) {
    own <- car::Anova(large, type = type)
    expected <- car::Anova(logit, type = type, test.statistic = "Wald")[rownames(own), ]
    expect_equal(own$Df, expected$Df)
    expect_within_factor(own$Chisq, expected$Chisq, 1.01)
  }
  small <- plain(y ~ d)
  for (test in c(lmtest::lrtest, function(...) lmtest::waldtest(..., test = "Chisq"))) {
    own <- test(large, small, large)
    expected <- test(logit, glm(y ~ d, binomial, net$dyads), logit)
    expect_equal(own$Df, expected$Df)
    expect_within_factor(own$Chisq[-1], expected$Chisq[-1], 1.01)
  }
  dropped <- suppressMessages(lmtest::waldtest(large, "exposure"))
  expect_equal(dropped$Chisq[2], lmtest::coeftest(large)["exposure", 3]^2)
  held <- plain(y ~ d * kind + exposure, fixed = list(DyadCoef = c(d = 0.3)))
  expect_equal(lmtest::waldtest(held, large)$Chisq[2],
               car::linearHypothesis(large, "d = 0.3")$Chisq[2])
})

test_that("node coefficients are tested, and fits that are not nested are not", {
  fewer <- fit_small_network(formula.monad = ~ x + member + log(size))
  at <- grep("region", terms)
  expect_equal(lmtest::waldtest(fewer, fit)$Chisq[2],
               sum(truth$estimate[at] * solve(joint[terms[at], terms[at]], truth$estimate[at])))
  for (test in c(lmtest::lrtest, lmtest::waldtest)) {
    table <- test(small_fit("one group"), fit)
    expect_true(is.na(table[["Pr(>Chisq)"]][2]))
    expect_output(print(table), "number of groups")
    expect_error(test(large, logit), class = "dynmmsbm_error_option")
  }
})

test_that("tests that cannot take NA refuse a fit without standard errors", {
  bare <- small_fit("no errors")
  expect_refusal(car::linearHypothesis(bare, "d = 0"), "standard_errors", "hessian = TRUE")
  expect_refusal(multcomp::glht(bare), "standard_errors", "hessian = TRUE")
})
