# Weighted dyads among six nodes, with fractions, repeated pairs and tied scores.
scored <- withr::with_seed(1, {
  ends <- t(replicate(60, sort(sample(6, 2))))
  list(y = sample(c(0, 0, 1, 0.3), 60, TRUE), weight = prop.table(runif(60)), first = ends[, 1],
       second = ends[, 2], score = round(rnorm(60), 1))
})
scored <- c(scored, distinct_pairs(scored$first, scored$second))

test_that("log-loss is the binomial one, and finite at extreme odds", {
  log_odds <- c(-2, 0.5, 3)
  expect_equal(dyad_log_loss(c(1, 0, 1), log_odds), -dbinom(c(1, 0, 1), 1, plogis(log_odds), TRUE))
  expect_equal(dyad_log_loss(c(1, 0, 1), c(-900, 900, 900)), c(900, 900, 0))
})

test_that("errors sum the products of all dyads that share a node", {
  meets <- function(a, b) outer(scored[[a]], scored[[b]], "==")
  share_a_node <- meets("first", "first") | meets("first", "second") | meets("second", "first") |
    meets("second", "second")
  values <- scored$score + 3 * (scored$first == 1)
  mean <- weighted.mean(values, scored$weight)
  terms <- scored$weight * (values - mean)
  expect_equal(dyad_mean(values, scored), c(mean, sqrt(sum(outer(terms, terms)[share_a_node]))))
  # Around a square these cancel at every node.
  square <- distinct_pairs(c(1, 2, 3, 1), c(2, 3, 4, 4))
  expect_equal(dyadic_error(c(1, -1, 1, -1), square), 2)
})

test_that("AUROC is the weighted share of pairs in the right order", {
  wins <- (sign(outer(scored$score, scored$score, "-")) + 1) / 2
  pairs <- outer(scored$weight * scored$y, scored$weight * (1 - scored$y))
  expect_equal(dyad_auroc(scored$score, scored)[1], weighted.mean(wins, pairs))
})

test_that("for unrelated dyads, the error of AUROC is the spread of its samples", {
  withr::local_seed(1)
  dyads <- c(list(y = rep(1:0, c(60, 140)), weight = rep(1 / 200, 200)),
             distinct_pairs(1:200, 201:400))
  draws <- replicate(300, dyad_auroc(rnorm(200, dyads$y), dyads))
  expect_equal(mean(draws[2, ]) / sd(draws[1, ]), 1, tolerance = 0.15)
})

test_that("the choice is the simplest model within one paired error of the best", {
  held_out <- tables_held_out(tables_model(), folds = 2L)
  y <- held_out$design$y[held_out$rows]
  best <- withr::with_seed(1, 2 * y - 1 + rnorm(length(y)))
  as_result <- function(log_odds) {
    lapply(split(log_odds, held_out$fold), function(part) list(log_odds = part, converged = TRUE))
  }
  worse_by <- function(loss) (2 * y - 1) * qlogis(dbinom(y, 1, plogis(best)) * exp(-loss))
  # Barely but steadily worse; then worse on the whole, but better for some nodes.
  steady <- worse_by(1e-4)
  uneven <- worse_by(2e-4 + ifelse(tidy_dyads$sender[held_out$rows] <= 5, -0.01, 0.01))
  results <- list(list(simpleError("no")), as_result(steady), as_result(uneven), as_result(best))
  scores <- score_grid(model_grid(1:4, 1), results, held_out)
  expect_equal(scores$log.loss[4], log_loss(y, plogis(best)))
  expect_equal(scores$auroc[4], auroc(y, best))
  expect_equal(scores$excess, scores$log.loss - scores$log.loss[4])
  expect_lt(scores$excess[2], scores$log.loss.se[4])
  expect_identical(scores$chosen, c(FALSE, FALSE, TRUE, FALSE))
  expect_identical(scores$error, c("no", NA, NA, NA))
})

test_that("more states are chosen where they predict as well and pay for their coefficients", {
  model <- tables_model()
  held_out <- tables_held_out(model, folds = 2L)
  design <- held_out$design
  truth <- 2 * design$y[held_out$rows] - 1
  as_result <- function(scale, log_lik) {
    lapply(split(scale * truth, held_out$fold), function(part) {
      list(log_odds = part, converged = TRUE, log_lik = log_lik)
    })
  }
  # Three groups have two contrasts for each predictor.
  price <- 2 * ncol(design$x) * log(length(design$node_id)) / 2
  grid <- model_grid(3:4, 1:2)
  scores_with <- function(gain, scale = 1) {
    results <- Map(as_result, c(1, scale, 1, 1), list(0, gain, 1e3, 1e4))
    score_grid(grid, results, held_out)
  }
  choice <- function(...) which(scores_with(...)$chosen)
  expect_identical(c(choice(price - 0.1), choice(price + 0.1)), 1:2)
  expect_identical(choice(1e3, scale = 0.5), 1L)
  expect_identical(choice(NULL), 1L)
  expect_match(choice_message(scores_with(1e3)), "3 groups and 1 state[.] With 2 states")
})
