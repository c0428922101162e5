net <- simulate_network("medium", n.nodes = 40, seed = 1)
full <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes, 2, 2,
              mmsbm.control = list(seed = 1, threads = 1))

test_that("with one group, the test is that of glm()", {
  dyads <- with_column(tidy_dyads, kind = rep_len(c("a", "b", "c", "c"), nrow(tidy_dyads)))
  formulas <- list(y ~ 1, y ~ d, y ~ d + kind)
  found <- do.call(anova, lapply(rev(formulas), fit_logit, dyads))
  expected <- do.call(anova,
                      c(lapply(formulas, stats::glm, stats::binomial, dyads), test = "Chisq"))
  expect_equal(found$Df, expected$Df)
  expect_equal(found$Chisq, expected$Deviance, tolerance = 1e-4)
  expect_within_factor(found$`Pr(>Chisq)`[-1], expected$`Pr(>Chi)`[-1], 1.001)
})

test_that("dropping a predictor or holding a value is tested, and agrees with Wald's test", {
  tables <- lapply(full$DyadCoef + c(-2, 2) * sqrt(full$vcov_dyad[[1]]), function(value) {
    held <- update(full,
                   mmsbm.control = list(seed = 1, threads = 1, fixed = list(DyadCoef = value)))
    anova(held, full)
  })
  expect_identical(rownames(tables[[1]]), c("held", "full"))
  # The two sides' mean is free of the likelihood's skew.
  expect_within_factor(mean(c(tables[[1]]$Chisq[2], tables[[2]]$Chisq[2])), 4, 1.15)
  expect_identical(anova(full, update(full, formula.monad = ~ x + cos(node * time)))$Df, c(NA, 4))
})

test_that("where no test is valid, there is none, and the table says why", {
  untested <- function(reason, ...) {
    table <- suppressWarnings(anova(...))
    expect_true(all(is.na(table$`Pr(>Chisq)`)) && !anyNA(table$AIC))
    expect_match(paste(trimws(utils::capture.output(table)), collapse = " "), reason)
  }
  small <- update(full, . ~ 1)
  untested("number of groups or states", full, update(full, n.hmmstates = 1))
  untested("number of groups or states", full, update(full, n.blocks = 1))
  untested("not nested", full, update(full, . ~ I(d^2) + I(d^3)))
  untested("not nested", full, full)
  untested("not nested", small, update(full, . ~ . + offset(d / 10)))
  untested("not nested", small,
           update(full, data.monad = with_column(net$nodes, x = net$nodes$x^3)))
  untested("not on the scale", small, update(full, subset = time > 1))
  untested("collapsed", small_fit("collapsed"), fit_small_network(y ~ 1, method = "collapsed"))
  untested("did not converge", small, utils::modifyList(full, list(converged = FALSE)))
  lone <- full
  lone$MixedMembership[] <- rev(lone$MixedMembership)
  lone$solutions$table$found <- 1L
  untested("poorer local maximum", small, lone)
  untested("poorer local maximum", small,
           utils::modifyList(full, list(log_lik = small$log_lik - 5)))
  expect_refusal(anova(full), "option", "two or more")
  expect_refusal(anova(full, small_logit()), "option", "two or more")
})
