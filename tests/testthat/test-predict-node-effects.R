# Predictions with node effects, against plain R and against draws.

pair_at <- function(sender, receiver, time, d = 0.5) data.frame(sender, receiver, time, d)

# Draws of one node's membership and activities, `gap` periods from the column `from`, or of a new
# node.
plain_node_draws <- function(fit, from, gap, x, n = 4e5) {
  dynamics <- fit$NodeDynamics
  decay <- if (is.null(from)) 0 * dynamics[, "rho"] else dynamics[, "rho"]^gap
  from <- from %||% 1
  activity <- lapply(c(sender = "sender", receiver = "receiver"), function(end) {
    variance <- dynamics[end, "sd"]^2 - mean(fit$NodeVariance[end, ])
    stats::rnorm(n, decay[[end]] * fit$NodeActivity[end, from],
                 sqrt(variance * (1 - decay[[end]]^2)))
  })
  kept <- decay[["leaning"]]
  sd <- sqrt(kept^2 * fit$NodeVariance["leaning",
                                       from] + (1 - kept^2) * dynamics["leaning", "sd"]^2)
  mean <- drop(c(1, x) %*% fit$MonadCoef[, , 1]) + kept * fit$NodeLeaning[, from]
  first <- stats::plogis(stats::rnorm(n, mean[1], sd) - stats::rnorm(n, mean[2], sd))
  c(activity, list(share = cbind(first, 1 - first)))
}

plain_mean <- function(fit, p, q, d = 0.5) {
  cells <- expand.grid(g = 1:2, h = 1:2)
  sum(mapply(function(g, h) {
    mean(p$share[, g] * q$share[, h] *
           stats::plogis(fit$BlockModel[g, h] + d * fit$DyadCoef + p$sender + q$receiver))
  }, cells$g, cells$h))
}

test_that("a fitted dyad has both ends' activities in its log-odds", {
  fit <- effect_fit()
  ends <- fit$NodeIndex + 1
  shift <- fit$dyadic.data$d * fit$DyadCoef + fit$NodeActivity["sender", ends[, 1]] +
    fit$NodeActivity["receiver", ends[, 2]]
  expected <- 0
  for (g in 1:2) for (h in 1:2) {
    expected <- expected + fit$MixedMembership[g, ends[, 1]] * fit$MixedMembership[h, ends[, 2]] *
      stats::plogis(fit$BlockModel[g, h] + shift)
  }
  expect_equal(fitted(fit), unname(expected), tolerance = 1e-10)
})

test_that("other node-periods take the nearest fitted effects, and new nodes the prior", {
  withr::local_seed(1)
  fit <- effect_fit()
  # Node 24 was there only in 2005, and node 3 was away in 2002.
  cases <- list(
    list(nodes = c(1, 2), time = 2006, from = list("1@2005", "2@2005"), gap = c(1, 1)),
    list(nodes = c(5, 99), time = 2008, from = list("5@2005", NULL), gap = c(3, 0)),
    list(nodes = c(24, 3), time = 2002, from = list("24@2005", "3@2001"), gap = c(3, 1))
  )
  for (case in cases) {
    nodes <- data.frame(node = case$nodes, time = case$time, x = c(0.3, -1))
    draws <- Map(plain_node_draws, list(fit), case$from, case$gap, nodes$x)
    pair <- pair_at(case$nodes[1], case$nodes[2], case$time)
    expected <- plain_mean(fit, draws[[1]], draws[[2]])
    expect_lt(abs(predict(fit, pair, nodes, TRUE, "response") - expected), 0.002)
    expect_lt(abs(stats::plogis(predict(fit, pair, nodes, TRUE, "link")) - expected), 0.002)
    shares <- predict(fit, new.data.monad = nodes, forecast = TRUE, type = "mm")
    expect_lt(abs(shares[1, paste0(case$nodes[1], "@", case$time)] - mean(draws[[1]]$share[, 1])),
              0.002)
  }
})

test_that("simulated forecasts average to the forecast, and a node keeps its character", {
  withr::local_options(cli.progress_show_after = Inf)
  fit <- effect_fit()
  nodes <- expand.grid(node = c(1:5, 99), time = 2006:2007, x = 0)
  pairs <- subset(expand.grid(sender = c(1:5, 99), receiver = c(1:5, 99), time = 2006:2007, d = 0),
                  sender != receiver)
  draws <- do.call(cbind, simulate(fit, 2000, seed = 1, pairs, nodes))
  risk <- predict(fit, pairs, nodes, TRUE, "response")
  expect_lt(max(abs(rowMeans(draws) - risk) / sqrt(risk * (1 - risk) / ncol(draws))), 4)
  sent <- rowsum(draws[pairs$sender == 99, ], pairs$time[pairs$sender == 99])
  expect_gt(stats::cor(sent[1, ], sent[2, ]), 0.2)
})

test_that("the error of a fitted tie includes those of its two activities", {
  fit <- effect_fit("activity")
  errors <- function(fit) predict(fit, se.fit = TRUE)$se.fit
  added <- errors(fit)^2 - errors(replace(fit, "NodeVariance", list(0 * fit$NodeVariance)))^2
  moved <- function(by) predict(replace(fit, "BlockModel", list(fit$BlockModel + by)))
  slope <- (moved(1e-4) - moved(-1e-4)) / 2e-4
  ends <- fit$NodeIndex + 1
  variance <- fit$NodeVariance["sender", ends[, 1]] + fit$NodeVariance["receiver", ends[, 2]]
  expect_equal(added, unname(slope^2 * variance), tolerance = 1e-6)
})

test_that("covFX() is the change in the predictions, on a table and over an edge list's pairs", {
  for (directed in c(TRUE, FALSE)) {
    net <- effect_network(directed)
    ties <- replace(net, "dyads", list(net$dyads[net$dyads$y == 1, ]))
    for (fit in list(fit_effects("both", net, y ~ 1, directed = directed),
                     fit_effects("both", ties, y ~ 1, directed = directed,
                                 absent.dyads = "zero"))) {
      at <- function(shift) {
        predict(fit, net$dyads, with_column(net$nodes, x = net$nodes$x + shift), type = "response")
      }
      expect_equal(covFX(fit, "x", 1)[["Avg. Effect by Time"]],
                   c(tapply(at(1) - at(0), net$dyads$time, mean)), tolerance = 2e-3)
    }
  }
})

test_that("an edge list is drawn with each pair's own probability, hubs included", {
  for (directed in c(TRUE, FALSE)) {
    withr::local_seed(1)
    n <- 12
    model <- as_parameters(rbind(c(-1, -4), c(if (directed) -2 else -4, 0.5)), numeric(),
                           array(0, c(1, 2, 1)), directed)
    shares <- draw_dirichlet(matrix(0.5, 2, n))
    activity <- matrix(stats::rnorm((1 + directed) * n, sd = 2), 1 + directed)
    # Many periods of the same nodes.
    at <- rep(seq_len(n), 3000)
    ties <- draw_ties(model, rep(1:3000, each = n), list(
      membership = shares[, at], activity = list(mean = activity[, at, drop = FALSE])
    ))
    counts <- table(factor(at[ties$sender], 1:n), factor(at[ties$receiver], 1:n))
    pairs <- complete_pairs(n, directed)
    expected <- mapply(function(p, q) {
      shift <- activity[1, p] + activity[1 + directed, q]
      drop(shares[, p] %*% stats::plogis(model$BlockModel + shift) %*% shares[, q])
    }, pairs$first, pairs$second)
    found <- counts[cbind(pairs$first, pairs$second)]
    expect_equal(sum(found), length(ties$sender))
    below <- stats::pbinom(found, 3000, expected)
    above <- stats::pbinom(found - 1, 3000, expected, lower.tail = FALSE)
    expect_gt(min(below, above), 1e-5)
  }
})

test_that("a forecast beyond a lagged outcome carries the effects along its paths", {
  net <- effect_network()
  fit <- suppressMessages(fit_effects("both", net, y ~ lag(y)))
  nodes <- expand.grid(node = 1:6, time = 2006:2007, x = 0)
  pairs <- subset(expand.grid(sender = 1:6, receiver = 1:6, time = 2006:2007), sender != receiver)
  # With no weight on the lag, the paths must agree with the forecast that needs none.
  fit$DyadCoef[] <- 0
  in_turn <- predict(fit, pairs, nodes, TRUE, "response")
  at_once <- predict(fit, cbind(pairs, y = 0), nodes, TRUE, "response")
  expect_false(identical(in_turn, at_once))
  expect_lt(max(abs(in_turn - at_once)), 0.04)
})
