net <- small_network()
net$dyads$kind <- rep_len(c("air", "land", "sea"), nrow(net$dyads))
mixed <- fit_small_network(y ~ d * kind + I(d^2) + offset(exposure), ~x, net = net)
by_dyad <- function(...) unname(covFX(...)[["Avg. Effect Dyad-Time"]])
predicted <- function(fit, ...) predict(fit, with_column(net$dyads, ...), type = "response")

test_that("a dyad covariate's effect is the change in predictions, at the fitted memberships", {
  d <- net$dyads$d
  expect_equal(by_dyad(mixed, "d", 1, max.val = 2),
               predicted(mixed, d = pmin(d + 1, 2)) - fitted(mixed))
  expect_equal(by_dyad(mixed, "exposure", -1),
               predicted(mixed, exposure = net$dyads$exposure - 1) - fitted(mixed))
  expect_equal(by_dyad(mixed, "kind", "sea"), predicted(mixed, kind = "sea") - fitted(mixed))
  expect_identical(unique(by_dyad(mixed, "d", 0)), 0)
})

test_that("two values compare every row at the one with every row at the other", {
  expected <- predicted(mixed, kind = "sea") - predicted(mixed, kind = "air")
  expect_equal(by_dyad(mixed, "kind", c("air", "sea")), expected)
  expect_equal(by_dyad(mixed, "kind", c(to = "sea", from = "air")), expected)
  expect_equal(by_dyad(mixed, "d", 0:1), predicted(mixed, d = 1) - predicted(mixed, d = 0))
  fit <- small_fit()
  at <- function(level) {
    plain_effect(fit, net, with_column(net$nodes, region = factor(level, levels(net$nodes$region))))
  }
  expect_equal(by_dyad(fit, "region", c("south", "west")), at("west") - at("south"))
  expect_output(print(covFX(fit, "region", c("south", "west"))), "region from south to west")
})

test_that("intervals of a dyad covariate's effect are the delta method's", {
  for (change in list(list("d", 1), list("kind", c("air", "sea")))) {
    by_time <- function(fit, ...) covFX(fit, change[[1]], change[[2]], ...)$Intervals$time
    gradient <- numeric_jacobian(mixed, function(fit) by_time(fit, level = NULL)$estimate)
    found <- by_time(mixed)
    expect_within_factor(found$upper - found$estimate,
                         qnorm(0.975) * sqrt(diag(gradient %*% mixed$vcov_joint %*% t(gradient))),
                         1.0001)
  }
})

test_that("a change reaches a column's lags, and the lagged outcome can be changed", {
  fit <- fit_logit(y ~ lag(y, default = 0) + lag(d, default = 0), tidy_dyads)
  link <- predict(fit)
  later <- tidy_dyads$time > 1
  expect_equal(by_dyad(fit, "d", 2), plogis(link + 2 * later * fit$DyadCoef[[2]]) - plogis(link))
  without <- link - fit$DyadCoef[[1]] * fit$dyadic.data[[2]]
  expect_equal(by_dyad(fit, "y", 0:1),
               plogis(without + later * fit$DyadCoef[[1]]) - plogis(without))
})

test_that("a dyad covariate that leaves its range is refused", {
  binned <- fit_small_network(y ~ cut(exposure, c(-0.5, 0, 0.5)), ~x, n.hmmstates = 1)
  expect_refusal(covFX(binned, "exposure", 0.3), "covariate", "dyad formula cannot be computed")
  expect_refusal(covFX(mixed, "kind", c("air", "rail")), "level", "\"rail\"")
})

test_that("a column that both formulas use is changed for the nodes, with a message", {
  fit <- fit_tables(with_column(tidy_dyads, x = tidy_dyads$d), formula = y ~ x)
  expect_says(effect <- covFX(fit, "x", 1), "that of the nodes is changed")
  expect_equal(effect[[1]], covFX(tidy_fit(), "x", 1)[[1]])
})

test_that("a fit that was saved without a raw column says so", {
  fit <- readRDS(test_path("fixtures", "format-3-marginal.rds"))$fit
  expect_refusal(covFX(fit, "d", 1), "format", "Fit it again")
})

test_that("a column that both formulas read has its whole effect, with the delta method's error", {
  tables <- changing_tables()
  fit <- silent_fit(tables$dyads, tables$nodes, y ~ d + sender(x), ~ x + degree(d),
                   control = list(hessian = TRUE, vi_iter = 200))
  ties <- function(dyads, nodes) predict(fit, dyads, nodes, type = "response")
  before <- ties(tables$dyads, tables$nodes)
  expect_equal(by_dyad(fit, "x", 1),
               ties(tables$dyads, with_column(tables$nodes, x = tables$nodes$x + 1)) - before)
  expect_equal(by_dyad(fit, "d", 1),
               ties(with_column(tables$dyads, d = tables$dyads$d + 1), tables$nodes) - before)
  gradient <- numeric_jacobian(fit, function(fit) covFX(fit, "x", 1, level = NULL)[[1]])
  found <- covFX(fit, "x", 1)$Intervals$overall
  expect_within_factor(found$upper - found$estimate,
                       qnorm(0.975) * sqrt(gradient %*% fit$vcov_joint %*% t(gradient)), 1.001)
})

test_that("a node column that only the dyad formula reads acts as a dyad covariate", {
  tables <- with_history_columns(changing_tables())
  fit <- silent_fit(tables$dyads, tables$nodes, y ~ receiver(x) + same(party), ~1)
  expected <- silent_fit(tables$dyads, tables$nodes, y ~ x_to + allied, ~1)
  expect_equal(by_dyad(fit, "x", 1), by_dyad(expected, "x_to", 1))
  expect_equal(by_dyad(fit, "party", "left"), by_dyad(expected, "allied", TRUE))
  expect_equal(block_rates(fit, list(x = 2, party = "left")),
               block_rates(expected, list(x_to = 2, allied = TRUE)))
})

test_that("a dyad column that only a degree reads acts through the memberships", {
  fit <- silent_fit(tidy_dyads, NULL, y ~ 1, ~ degree(d))
  nodes <- with_column(tidy_nodes, total = node_sum(tidy_dyads, tidy_dyads$d, tidy_nodes$node,
                                                    tidy_nodes$time))
  expected <- silent_fit(tidy_dyads, nodes, y ~ 1, ~total)
  expect_equal(by_dyad(fit, "d", 0.1), by_dyad(expected, "total", 0.1 * 18), tolerance = 1e-5)
})
