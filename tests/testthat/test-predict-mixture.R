skip_if_not_installed("posterior")

network <- draw_kind("binomial", FALSE, 1, n.nodes = 12, n.periods = 3, activity = 0.5)
dyads <- network$dyads
fit <- suppressMessages(suppressWarnings(fit_kind(
  network, n.hmmstates = 2, activity = TRUE, method = "mcmc",
  control = list(chains = 2, warmup = 40, draws = 250, nstart = 1)
)))
at <- function(id) match(paste0(id, "@", dyads$time), colnames(fit$MixedMembership))

# Dyads by kept draws. With `x`, memberships are the means of the regression.
plain_draws <- function(x = NULL, d = dyads$d) {
  vapply(seq_along(fit$kept_draws), function(draw) {
    values <- fit$draws[, fit$kept_draws[[draw]]]
    shares <- function(id) {
      if (is.null(x)) return(fit$membership_draws[, draw, at(id)])
      beta <- array(values[-(1:5)], c(2, 2, 2))[, , fit$state_draws[dyads$time, draw]]
      own <- x[match(paste(id, dyads$time), paste(network$nodes$node, network$nodes$time))]
      proportions(exp(beta[1, , ] + beta[2, , ] * rep(own, each = 2)), 2)
    }
    shift <- values[[5]] * d + fit$activity_draws[1, draw, at(dyads$sender)] +
      fit$activity_draws[2, draw, at(dyads$receiver)]
    colSums(shares(dyads$sender)[c(1, 2, 1, 2), ] * shares(dyads$receiver)[c(1, 1, 2, 2), ] *
              stats::plogis(outer(values[1:4], shift, `+`)))
  }, dyads$d)
}
limits_of <- function(draws) t(apply(rbind(draws), 1, stats::quantile, c(0.05, 0.95), type = 6))
expect_near <- function(...) testthat::expect_equal(..., tolerance = 1e-5, ignore_attr = TRUE)

test_that("predictions are means, deviations and quantiles over the kept draws", {
  expect_length(fit$kept_draws, 166)
  draws <- plain_draws()
  mean <- rowMeans(draws)
  found <- predict(fit, dyads, type = "response", se.fit = TRUE, interval = "confidence",
                   level = 0.9)
  expect_near(found$fit, cbind(mean, limits_of(draws)))
  expect_near(found$se.fit, apply(draws, 1, stats::sd))
  expect_near(predict(fit, dyads, interval = "confidence", level = 0.9),
              cbind(stats::qlogis(mean), limits_of(stats::qlogis(draws))))
  expect_near(predict(fit, dyads, type = "score"), stats::dbinom(dyads$y, 1, mean, log = TRUE))
  expect_near(predict(fit, dyads, network$nodes, type = "response"),
              rowMeans(plain_draws(network$nodes$x)))
  first <- subset(memberships(fit, 0.9), group == "Group 1")
  expect_near(cbind(first$lower, first$upper), limits_of(t(fit$membership_draws[1, , ])))
})

test_that("rows that cannot be predicted keep their place, in blocks of any size", {
  design <- suppressMessages(prediction_design(fit, with_column(dyads, d = c(NA, dyads$d[-1]))))
  expected <- replace(rowMeans(plain_draws()), 1, NA)
  expect_near(summarize_ties(fit, design, "response", rowMeans, most_values = 2e4)[, 1], expected)
  expect_identical(is.na(posterior_spread(fit, design, "link", 0.9)$upper), is.na(expected))
})

test_that("effects are means and quantiles over the kept draws", {
  x <- network$nodes$x
  changes <- list(x = plain_draws(x + 1) - plain_draws(x),
                  d = plain_draws(d = dyads$d + 1) - plain_draws())
  for (name in names(changes)) {
    effect <- covFX(fit, name, 1, level = 0.9)
    by_time <- rowsum(changes[[name]], dyads$time) / c(table(dyads$time))
    expect_near(effect[["Avg. Effect Dyad-Time"]], rowMeans(changes[[name]]))
    expect_near(as.matrix(effect$Intervals$time[-1]), cbind(rowMeans(by_time), limits_of(by_time)))
  }
})

test_that("block rates are means and quantiles over the kept draws", {
  rates <- vapply(fit$kept_draws, function(draw) {
    values <- fit$draws[, draw]
    rowMeans(stats::plogis(outer(values[c(1, 3, 2, 4)], values[[5]] * dyads$d, `+`)))
  }, numeric(4))
  found <- block_rates(fit, level = 0.9)
  expect_near(found$estimate, rowMeans(rates))
  expect_near(stats::qlogis(cbind(found$lower, found$upper)), limits_of(stats::qlogis(rates)))
})

test_that("simulated networks vary by the draws, and not by their ties alone", {
  draws <- plain_draws()
  totals <- vapply(simulate(fit, 600, seed = 1), sum, 1)
  expect_equal(mean(totals), mean(colSums(draws)), tolerance = 0.01)
  expect_equal(stats::var(totals), stats::var(colSums(draws)) + mean(colSums(draws * (1 - draws))),
               tolerance = 0.2)
})
