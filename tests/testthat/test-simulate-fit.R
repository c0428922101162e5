net <- small_network()

draw_matrix <- function(...) {
  withr::local_options(cli.progress_show_after = Inf)
  do.call(rbind, simulate(...))
}

# Each mean of independent 0/1 draws lies within five standard errors of its probability.
expect_frequencies <- function(draws, probability) {
  error <- sqrt(probability * (1 - probability) / NROW(draws))
  testthat::expect_lt(max(abs(colMeans(as.matrix(draws)) - probability) / error), 5)
}

test_that("simulate() gives nsim outcome vectors, with a value for every row", {
  draws <- simulate(small_fit(), nsim = 3, seed = 1)
  expect_type(draws, "list")
  expect_equal(lengths(draws), rep(nrow(net$dyads), 3))
  expect_setequal(unlist(draws), 0:1)
  expect_false(identical(draws[[1]], draws[[2]]))
})

test_that("a seed repeats the draws and leaves R's generator as it was", {
  fit <- small_fit()
  withr::local_seed(5)
  before <- .Random.seed
  seeded <- simulate(fit, seed = 9)
  expect_identical(.Random.seed, before)
  expect_identical(simulate(fit, seed = 9), seeded)
  expect_identical(withr::with_seed(9, simulate(fit))[[1]], seeded[[1]])
  expect_equal(attr(seeded, "seed"), structure(9, kind = as.list(RNGkind())))
  expect_false(identical(simulate(fit), simulate(fit)))
})

test_that("ties are as frequent as the model says, in the fit and in forecasts", {
  fit <- with_uncertain_states(small_fit())
  dyads <- net$dyads[1:40, ]
  expect_frequencies(draw_matrix(fit, 1000, 1, dyads), plain_probability(fit, dyads))
  dyads <- rbind(dyads, net$future[1:40, ])
  expect_frequencies(draw_matrix(fit, 1000, 1, dyads, net$nodes),
                     plain_probability(fit, dyads, plain_memberships(fit, net$nodes)))
})

test_that("rare ties are drawn at their rate", {
  fit <- small_fit()
  dyads <- transform(net$dyads, exposure = -5)
  counts <- vapply(simulate(fit, 300, 1, dyads), sum, 1L)
  expect_lt(abs(mean(counts) - sum(plain_probability(fit, dyads))), 5 * sd(counts) / sqrt(300))
})

# A tie is certain if the sender acts in group 1, and impossible if not.
with_telltale_ties <- function(fit) {
  fit$BlockModel[] <- c(50, -50, 50, -50)
  fit
}

test_that("a node's dyads share one draw of its membership", {
  fit <- with_telltale_ties(with_uncertain_states(small_fit()))
  fit$MixedMembership[, "A@2001"] <- c(0.3, 0.7)
  dyads <- data.frame(sender = "A", receiver = c("B", "D"), time = 2001, d = 0, exposure = 0)
  for (concentration in c(1e-3, 2, Inf)) {
    fit$conditional_concentration[colnames(fit$MixedMembership) == "A@2001"] <- concentration
    draws <- draw_matrix(fit, 1000, 1, dyads)
    expect_frequencies(draws[, 1] * draws[, 2], 0.3^2 + 0.3 * 0.7 / (concentration + 1))
  }
})

test_that("a period's nodes share its state, and forecast states follow the chain", {
  fit <- with_telltale_ties(with_uncertain_states(small_fit()))
  fit$MonadCoef[] <- 0
  fit$MonadCoef["(Intercept)", , ] <- c(800, -800, -800, 800)
  dyads <- data.frame(sender = c("A", "D", "A"), receiver = "B", time = c(2006, 2006, 2007),
                      d = 0, exposure = 0)
  in_first_state <- draw_matrix(fit, 1000, 1, dyads, net$nodes)
  expect_identical(in_first_state[, 1], in_first_state[, 2])
  expect_frequencies(cbind(in_first_state[, 1], in_first_state[, 1] * in_first_state[, 3]),
                     fit$Kappa[1, "2006"] * c(1, fit$TransitionKernel[1, 1]))
})

test_that("a row that cannot be predicted is NA", {
  dyads <- net$dyads[1:3, ]
  dyads$receiver[2] <- dyads$sender[2]
  expect_equal(is.na(simulate(small_fit(), 1, 1, dyads)[[1]]), c(FALSE, TRUE, FALSE))
})

test_that("a bad count or seed is an error", {
  expect_error(simulate(small_fit(), nsim = 0), "nsim", class = "dynmmsbm_error")
  expect_error(simulate(small_fit(), seed = "a"), "seed", class = "dynmmsbm_error")
})

test_that("the fit of an edge list draws edge lists over every pair, at the model's rates", {
  for (directed in c(TRUE, FALSE)) {
    fits <- twin_fits(directed)
    network <- gappy_network(directed)
    nodes <- if (!directed) network$nodes
    draws <- simulate(fits$edges, 150, 1, new.data.monad = nodes)
    ties <- do.call(rbind, draws)
    expect_named(ties, c("sender", "receiver", "time"))
    pairs <- do.call(paste, network$dyads[names(ties)])
    counts <- table(factor(do.call(paste, ties), pairs), useNA = "ifany")
    expect_length(counts, length(pairs))
    expected <- predict(fits$table, new.data.monad = nodes, type = "response")
    limits <- sapply(c(1e-7, 1 - 1e-7), qbinom, 150, expected)
    expect_true(all(counts >= limits[, 1] & counts <= limits[, 2]))
    sizes <- vapply(draws, nrow, 1L)
    expect_lt(abs(mean(sizes) - sum(expected)), 4 * sd(sizes) / sqrt(150))
  }
  expect_length(simulate(fits$edges, 1, 1, network$dyads[1:7, ])[[1]], 7)
})

test_that("standard errors change no draw, and a dyad listed twice has one outcome", {
  expect_identical(simulate(small_fit("no errors"), 3, 1), simulate(small_fit(), 3, 1))
  dyads <- small_network(directed = FALSE)$dyads
  both <- rbind(dyads, with_column(dyads, sender = dyads$receiver, receiver = dyads$sender))
  draw <- simulate(small_fit("undirected"), 1, 1, both)[[1]]
  expect_identical(draw[seq_len(nrow(dyads))], draw[-seq_len(nrow(dyads))])
})

test_that("more networks or ties than memory holds are refused", {
  expect_refusal(simulate(tidy_fit(), 2e9), "memory", "nsim")
  expect_refusal(gof(tidy_fit(), samples = 2e9), "memory", "samples")
  withr::defer(mem.maxVSize(Inf))
  mem.maxVSize(4000)
  half <- log(log(2))
  model <- as_parameters(matrix(half), numeric(), array(0, c(1, 1, 1)), family = "poisson")
  # Half of the pairs of each period have a tie.
  expect_refusal(draw_ties(model, rep(1:2, each = 1e4), list(membership = matrix(1, 1, 2e4))),
                 "memory", "100,000,000 ties")
  expect_refusal(simulate_network(n.nodes = 1e4, n.periods = 2, BlockModel = matrix(half, 2, 2),
                                  DyadCoef = numeric(), ties.only = TRUE, family = "poisson"),
                 "memory", "100,000,000 rows")
})

test_that("without a seed, the attribute has the state that repeats the draws", {
  withr::local_seed(1)
  draws <- simulate(small_fit())
  assign(".Random.seed", attr(draws, "seed"), globalenv()) # nolint: object_name_linter.
  expect_identical(simulate(small_fit()), draws)
})
