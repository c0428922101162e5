test_that("the scenarios have their stated sizes", {
  medium <- simulate_network("medium", seed = 1)
  expect_named(medium$dyads, c("sender", "receiver", "time", "y", "d"))
  expect_named(medium$nodes, c("node", "time", "x"))
  expect_identical(nrow(medium$dyads), 9L * 100L * 99L)
  expect_identical(
    colnames(medium$truth$MixedMembership), paste0(medium$nodes$node, "@", medium$nodes$time)
  )

  rare <- simulate_network("rare", seed = 1)
  expect_equal(nrow(rare$dyads), 12 * choose(150, 2))
  expect_true(all(rare$dyads$sender < rare$dyads$receiver))
  expect_lt(abs(mean(rare$dyads$y) - 0.016), 0.005)
})

test_that("ties follow the mixture probability, with senders in rows", {
  network <- simulate_network("medium", DyadCoef = 0.5, seed = 2)
  dyads <- network$dyads
  truth <- network$truth
  from <- truth$MixedMembership[, paste0(dyads$sender, "@", dyads$time)]
  to <- truth$MixedMembership[, paste0(dyads$receiver, "@", dyads$time)]
  probability <- 0
  for (g in 1:2) {
    for (h in 1:2) {
      rate <- plogis(truth$BlockModel[g, h] + 0.5 * dyads$d)
      probability <- probability + from[g, ] * to[h, ] * rate
    }
  }
  for (part in split(seq_along(probability), list(from[1, ] > 0.5, to[1, ] > 0.5, dyads$d > 0))) {
    p <- probability[part]
    expect_lt(abs(sum(dyads$y[part] - p)) / sqrt(sum(p * (1 - p))), 4)
  }
})

test_that("mean memberships follow the covariate through the state of their period", {
  network <- simulate_network("medium", n.nodes = 400, seed = 3)
  state <- network$truth$states[network$nodes$time]
  share <- network$truth$MixedMembership[2, ]
  for (m in 1:2) {
    logit <- glm(share ~ x, quasibinomial, network$nodes, subset = state == m)
    contrast <- network$truth$MonadCoef[, 2, m] - network$truth$MonadCoef[, 1, m]
    # Sandwich errors, since the concentration changes with the covariate.
    influence <- (model.matrix(logit) * residuals(logit, "response")) %*%
      summary(logit)$cov.unscaled
    expect_lt(max(abs(coef(logit) - contrast) / sqrt(colSums(influence^2))), 4)
  }
})

test_that("covariates are random walks", {
  walk <- matrix(simulate_network("rare", seed = 4)$dyads$d, ncol = 12)
  expect_equal(var(walk[, 1]), 2, tolerance = 0.05)
  expect_equal(sd(walk[, -1] - walk[, -12]), 0.3, tolerance = 0.02)
})

test_that("any number of groups, states, periods and covariates can be given", {
  network <- simulate_network(
    n.nodes = 5, n.periods = 6, BlockModel = diag(4), MonadCoef = array(0, c(3, 4, 3)),
    DyadCoef = c(1, 2), directed = FALSE, seed = 1
  )
  expect_named(network$dyads, c("sender", "receiver", "time", "y", "d1", "d2"))
  expect_named(network$nodes, c("node", "time", "x1", "x2"))
  expect_identical(dim(network$truth$MixedMembership), c(4L, 30L))

  smallest <- simulate_network(
    n.nodes = 2, n.periods = 1, BlockModel = matrix(Inf), MonadCoef = matrix(0),
    DyadCoef = numeric(0), directed = FALSE, seed = 1
  )
  expect_identical(smallest$dyads, data.frame(sender = 1L, receiver = 2L, time = 1L, y = 1L))
  expect_identical(smallest$nodes, data.frame(node = 1:2, time = 1L))
})

test_that("a seed repeats the network and leaves the generator as it was", {
  withr::local_seed(1)
  before <- .Random.seed
  draw <- function(seed) simulate_network("easy", n.nodes = 10, seed = seed)
  expect_identical(draw(7), draw(7))
  expect_false(identical(draw(7), draw(8)))
  expect_identical(.Random.seed, before)
})

test_that("the sparse scenario keeps its mean degree at any size, as an edge list or a table", {
  for (n in c(400, 4000)) {
    network <- simulate_network("sparse", n, n.periods = 2, ties.only = n > 400, seed = 1)
    expect_named(network$dyads, c("sender", "receiver", "time", "y"))
    expect_equal(2 * sum(network$dyads$y) / nrow(network$nodes), 30, tolerance = 0.05)
  }
  expect_true(all(network$dyads$y == 1 & network$dyads$sender < network$dyads$receiver))
})

test_that("a network too large to hold is refused before it is drawn", {
  expect_refusal(simulate_network(n.nodes = 1e6), "memory", "ties.only = TRUE")
  expect_refusal(simulate_network("sparse", 2e9, ties.only = TRUE), "memory", "so many rows")
  withr::defer(mem.maxVSize(Inf))
  mem.maxVSize(4000)
  expect_refusal(simulate_network(n.nodes = 5000), "memory", "needs about", "ties.only = TRUE")
})

test_that("node effects have the deviation and the correlation that were asked for", {
  truth <- simulate_network("sparse", n.nodes = 4000, ties.only = TRUE, seed = 1, activity = 0.5,
                            persistence = c(rho = 0.6, sd = 2))$truth
  by_period <- function(values) matrix(values, 4000)
  activity <- by_period(truth$NodeActivity)
  expect_equal(activity[, 5], activity[, 1])
  expect_equal(stats::sd(activity[, 1]), 0.5, tolerance = 0.05)
  leaning <- by_period(truth$NodeLeaning[3, ])
  expect_equal(stats::cov(leaning), 4 * 0.6^abs(outer(1:5, 1:5, `-`)), tolerance = 0.07)
  for (bad in list(TRUE, -1, c(1, 2), c(rho = 0.5), c(sd = 1, sd = 1), NA_real_, "1", 1:3)) {
    expect_refusal(simulate_network(activity = bad), "option", "activity")
  }
})
