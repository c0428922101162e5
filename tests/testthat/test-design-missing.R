# `b` has no effect, but resembles `a`, which has one and is often missing.
confounded <- withr::with_seed(1, {
  dyads <- subset(expand.grid(sender = 1:20, receiver = 1:20, time = 1:3), sender != receiver)
  a <- rnorm(1140)
  with_column(dyads, a = replace(a, runif(1140) < 0.3, NA), b = 0.8 * a + 0.6 * rnorm(1140),
              y = rbinom(1140, 1, plogis(a)), count = rpois(1140, exp(a / 2)),
              amount = a + rnorm(1140))
})

# nolint start: object_usage_linter. It cannot see the helpers in other files.
fit_confounded <- function(formula, dyads = confounded, ...) {
  fit_tables(dyads, NULL, formula, n.blocks = 1, control = list(vi_iter = 500), ...)
}
# nolint end

test_that("complete rows alone inform the coefficients, and the others are still predicted", {
  lost <- is.na(confounded$a)
  for (case in list(c("y", "binomial"), c("count", "poisson"), c("amount", "gaussian"))) {
    formula <- reformulate("a + b", case[[1]])
    expect_says(fit <- fit_confounded(formula, family = case[[2]]),
                paste(sum(!lost), "of the 1,140 dyads are complete"))
    plain <- coef(summary(glm(formula, case[[2]], confounded)))[-1, ]
    expect_lt(max(abs(fit$DyadCoef[1:2] - plain[, 1]) / plain[, 2]), 0.1)
    expect_equal(nobs(fit), 1140)
    expect_within_factor(fitted(fit)[lost] + 1, mean(confounded[[case[[1]]]][lost]) + 1, 1.002)
    expect_equal(predict(fit, confounded, type = "response"), fitted(fit))
  }
})

test_that("what an incomplete node-period has changes nothing, in either mode", {
  nodes <- with_column(with_cells(tidy_nodes, "x", 1:6, NA), w = cos(1:30))
  changed <- with_cells(nodes, "w", 1:6, 40)
  fit <- function(nodes, ...) {
    suppressMessages(fit_tables(nodes = nodes, node_formula = ~ x + w, ...))
  }
  expect_says(fit_tables(nodes = nodes, node_formula = ~ x + w), "24 of the 30 node-periods")
  expect_same_fit(fit(changed), fit(nodes))
  both <- c("MonadCoef1", "MonadCoef2")
  expect_equal(fit(list(nodes, changed), bipartite = TRUE)[both],
               fit(list(changed, nodes), bipartite = TRUE)[both])
})

test_that("a level that only incomplete rows have is no level, and gaps share one indicator", {
  dyads <- with_cells(confounded, "b", 1:20 * 50, NA)
  said <- capture_messages(fit <- fit_confounded(y ~ lag(y) + b + factor(time), dyads))
  expect_length(said, 1)
  expect_named(fit$DyadCoef, c("lag(y)", "b", "factor(time)3", "any_missing"))
  dyads$before <- c(rep(NA, 380), dyads$y[1:760])
  plain <- coef(summary(glm(y ~ before + b + factor(time), binomial, dyads)))[-1, ]
  expect_lt(max(abs(fit$DyadCoef[1:3] - plain[, 1]) / plain[, 2]), 0.1)
  expect_equal(predict(fit, dyads, type = "response"), fitted(fit))
})

test_that("new rows that lack what the fit never lacked are not predicted", {
  fit <- suppressMessages(fit_confounded(y ~ a + b))
  new <- with_column(confounded[1:4, ], a = c(1, NA, 1, NA), b = c(1, 1, NA, NA))
  expect_says(found <- predict(fit, new), "rows 3, 4")
  expect_identical(is.na(found), c(FALSE, FALSE, TRUE, TRUE))
})

test_that("a table with no complete row is refused", {
  dyads <- with_cells(confounded, "b", !is.na(confounded$a), NA)
  expect_refusal(fit_confounded(y ~ a + b, dyads), "covariate", "Every dyad lacks", "indicator")
})

test_that("by the indicator method, a missing value becomes zero", {
  holes <- seq(1, 270, by = 7)
  dyads <- with_column(tidy_dyads, d = replace(tidy_dyads$d + 50, holes, c(NA, NaN, NA)),
                       e = cos(1:270))
  by_hand <- with_column(with_cells(dyads, "d", holes, 0), marked = 1:270 %in% holes)
  marking <- list(missing = "indicator method")
  fit <- fit_logit(y ~ d + e, dyads, marking)
  expect_named(fit$DyadCoef, c("d", "e", "d_missing"))
  expect_logit(fit, y ~ d + e + marked, by_hand)
  expect_logit(fit_logit(y ~ d * e, dyads, marking), y ~ d + e + I(d * e) + marked, by_hand)
})

test_that("an indicator's name never collides with a column's", {
  dyads <- with_column(with_cells(tidy_dyads, "d", 1:9, NA), d_missing = cos(1:270))
  expect_named(fit_tables(dyads, formula = y ~ .)$DyadCoef, c("d", "d_missing", "d_missing.1"))
})

test_that("listwise deletion gives the fit of the remaining rows", {
  dyads <- with_cells(tidy_dyads, "d", 1:4, NA)
  nodes <- with_cells(tidy_nodes, "x", c(12, 21:30), NA)
  kept <- !is.na(dyads$d) & dyads$time < 3 &
    !(dyads$time == 2 & (dyads$sender == 2 | dyads$receiver == 2))
  fit <- function(dyads, ...) fit_tables(dyads, nodes, y ~ splines::ns(d, 2), ~ poly(x, 2), ...)
  listwise <- list(missing = "listwise deletion")
  expect_message(deleted <- fit(dyads, listwise), "Left out 112 dyads")
  expect_same_fit(deleted, fit(dyads[kept, ]))
  expect_identical(fit_periods(deleted), 1:2)
  expect_refusal(fit(with_cells(dyads, "d", 5:170, NA)[-(171:180), ], listwise), "covariate",
                 "every dyad")
})

test_that("incomplete rows do not dilute effects or block rates", {
  fit <- suppressMessages(fit_confounded(count ~ a + b, family = "poisson"))
  complete <- confounded[!is.na(confounded$a), ]
  mean_at <- function(b) {
    exp(c(fit$BlockModel) + fit$DyadCoef[["a"]] * complete$a + fit$DyadCoef[["b"]] * b)
  }
  effect <- covFX(fit, "b", 2)
  change <- mean_at(complete$b + 2) - mean_at(complete$b)
  expect_equal(effect[[1]], mean(change))
  expect_equal(effect$`Avg. Effect by Dyad`[["1_2"]],
               mean(change[complete$sender == 1 & complete$receiver == 2]))
  expect_identical(unname(is.na(effect$`Avg. Effect Dyad-Time`)), is.na(confounded$a))
  expect_equal(block_rates(fit, at = list(b = 3))$estimate, mean(mean_at(3)))

  for (absent in c("unobserved", "zero")) {
    dyads <- tidy_dyads[absent != "zero" | tidy_dyads$y == 1, ]
    lagged <- suppressMessages(fit_tables(dyads, formula = y ~ 1, node_formula = ~ x + lag(x),
                                          absent.dyads = absent))
    effect <- covFX(lagged, "x", 1)
    expect_named(effect$`Avg. Effect by Time`, c("2", "3"))
    expect_equal(effect[[1]], mean(effect$`Avg. Effect by Time`))
  }
})
