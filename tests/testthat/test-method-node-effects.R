test_that("tidy() gives each activity with its node, period and interval", {
  fit <- effect_fit()
  rows <- tidy(fit, "NodeActivity", conf.int = TRUE, conf.level = 0.9)
  expect_named(rows, c("param", "node", "time", "term", "estimate", "std.error", "conf.low",
                       "conf.high"))
  cells <- cbind(rows$term, paste0(rows$node, "@", rows$time))
  expect_identical(dim(unique(cells)), c(length(fit$NodeActivity), 2L))
  expect_identical(rows$estimate, fit$NodeActivity[cells])
  expect_equal(rows$conf.high, rows$estimate + qnorm(0.95) * sqrt(fit$NodeVariance[cells]))
  expect_equal(tidy(fit, "NodeActivity", exponentiate = TRUE)$estimate, exp(rows$estimate))
})

test_that("a constant activity comes once, and is near the node's coefficient in a logit", {
  net <- effect_network(directed = FALSE)
  rows <- tidy(fit_effects("activity", net, n.blocks = 1, directed = FALSE), "NodeActivity")
  expect_identical(rows$node, as.character(1:24))
  expect_true(all(is.na(rows$time)))
  ends <- outer(net$dyads$sender, 1:24, "==") + outer(net$dyads$receiver, 1:24, "==")
  logit <- coef(summary(glm(net$dyads$y ~ 0 + ends + net$dyads$d, binomial)))[1:24, ]
  expect_gt(cor(rows$estimate, logit[, "Estimate"]), 0.98)
  expect_within_factor(rows$std.error, logit[, "Std. Error"], 1.4)
})

test_that("leanings are centred, with half the error of a difference between two groups", {
  fit <- effect_fit()
  rows <- subset(tidy(fit, "NodeLeaning"), term == "Group 2")
  expect_equal(2 * rows$estimate, c(diff(unname(fit$NodeLeaning))))
  expect_equal((2 * rows$std.error)^2, 2 * unname(fit$NodeVariance["leaning", ]))
})

test_that("tidy(), glance() and the printouts show the sd and rho that were estimated", {
  fit <- effect_fit()
  rows <- tidy(fit, "NodeDynamics")
  expect_identical(rows$estimate, fit$NodeDynamics[cbind(rows$effect, rows$term)])
  expect_length(rows$estimate, 6)
  expect_identical(glance(fit)$rho.leaning, fit$NodeDynamics[["leaning", "rho"]])
  expect_identical(summary(fit)$`Node Dynamics`, fit$NodeDynamics)
  rho <- format(fit$NodeDynamics[["leaning", "rho"]], digits = 3)
  expect_match(printed(fit), paste0("with activity and persistence.*leaning: sd \\S+, rho ", rho))
  expect_match(printed(summary(fit)), paste0("sd rho sender .* leaning \\S+ ", rho))
  expect_error(tidy(fit, "NodeDynamics", exponentiate = TRUE), "exponentiate")

  constant <- effect_fit("activity")
  expect_named(glance(constant), c(names(glance(effect_fit("none"))), "sd.sender", "sd.receiver"))
  expect_no_match(c(printed(constant), printed(summary(constant))), "rho")
  expect_no_match(printed(effect_fit("none")), "Node effects")
  expect_identical(tidy(fit)[1:4], tidy(effect_fit("none"))[1:4])
})

test_that("a fit that lacks an effect says how to get it", {
  expect_refusal(tidy(effect_fit("activity"), "NodeLeaning"), "option", "persistence = TRUE")
  expect_refusal(tidy(effect_fit("persistence"), "NodeActivity"), "option", "activity = TRUE")
  old <- readRDS(test_path("fixtures", "format-4-marginal.rds"))$fit
  expect_refusal(tidy(old, "NodeDynamics"), "option", "has no NodeDynamics")
})

test_that("each sd and rho is a degree of freedom, and anova() tests only within one setting", {
  fits <- lapply(rlang::set_names(names(effect_settings)), effect_fit)
  df <- vapply(fits, function(fit) attr(logLik(fit), "df"), 0)
  expect_identical(df, 4 + 1 + 4 + c(activity = 2, persistence = 2, both = 6, none = 0))
  between <- anova(fits$none, fits$activity)
  expect_true(all(is.na(between$Chisq)))
  expect_match(printed(between), "~x, activity .* none is valid for activity or persistence")
  # With one group there is one maximum, which a test needs.
  nested <- lapply(c(y ~ 1, y ~ d), function(formula) {
    fit_effects("activity", formula = formula, n.blocks = 1)
  })
  within <- anova(nested[[1]], nested[[2]])
  wald <- tidy(nested[[2]], "DyadCoef")$statistic^2
  expect_identical(within$Df[2], 1)
  expect_within_factor(within$Chisq[2], wald, 1.1)
})

test_that("the leanings move and are renamed with their groups", {
  fit <- effect_fit()
  swapped <- reorder_fit(fit, 2:1, 1L)
  expect_identical(unname(swapped$NodeLeaning), unname(fit$NodeLeaning[2:1, ]))
  net <- effect_network()
  expect_equal(predict(swapped, net$dyads, net$nodes), predict(fit, net$dyads, net$nodes))
  back <- relabel_groups(swapped, c("a", "b"), like = fit)
  expect_identical(back$NodeLeaning, `rownames<-`(fit$NodeLeaning, c("a", "b")))
})
