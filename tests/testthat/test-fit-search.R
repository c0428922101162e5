fit <- fit_triplets()

# The community that has a group to itself.
odd_one_out <- function(fit) {
  first <- tapply(fit$MixedMembership[1, ], (as.integer(fit$monadic.data$`(nid)`) - 1) %/% 12, mean)
  unname(which.max(abs(first - mean(first))))
}

test_that("solutions that are equal by symmetry are all found, and share the weight", {
  for (own in list(fit, fit_triplets(2, hessian = FALSE), fit_triplets(3, hessian = FALSE))) {
    found <- solutions(own)
    expect_setequal(vapply(1:3, function(row) odd_one_out(solutions(own, row)), 1L), 1:3)
    expect_equal(found$weight, rep(1 / 3, 3), tolerance = 0.1)
    expect_lte(sum(found$found), own$solutions$runs)
    expect_false(is.unsorted(-found$evidence))
  }
  expect_match(printed(fit), "The results span 3 solutions.*differ in the members of Group")
})

test_that("a prediction that each solution makes unequal is equal across them", {
  across <- data.frame(from = c(1, 13, 25), to = c(14, 26, 2))
  one <- predict(solutions(fit, 1), across, type = "response")
  all <- predict(fit, across, type = "response")
  expect_gt(max(one) / min(one), 10)
  expect_lt(max(all) / min(all), 1.3)
})

test_that("a clear network has one solution, which is that of a fit without a search", {
  network <- simulate_network("medium", n.nodes = 40, n.periods = 2, states = c(1, 1), seed = 1)
  fits <- lapply(list(NULL, 0), function(rounds) {
    mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes, 2,
          mmsbm.control = list(seed = 1, threads = 2, rounds = rounds))
  })
  expect_identical(solutions(fits[[1]])$weight, 1)
  expect_match(printed(fits[[1]]), "of [0-9]+ runs reached the highest .* No other carries weight")
  expect_match(printed(fits[[2]]), "There was no search")
  rows <- lapply(fits, tidy)
  expect_lt(max(abs(rows[[1]]$estimate - rows[[2]]$estimate) / rows[[2]]$std.error), 0.2)
  expect_identical(unique(memberships(fits[[1]])$stability), 1)
  expect_null(memberships(fits[[2]])$stability)
  expect_identical(solutions(fits[[2]])$found, NA_integer_)
})

test_that("moves leave the solution in which the first start on the books always ends", {
  books <- labelled_network("polbooks.gml")
  height <- function(...) {
    suppressMessages(mmsbm(y ~ 1, ~1, "from", "to", data.dyad = books$dyads, n.blocks = 4,
                           directed = FALSE, absent.dyads = "zero",
                           mmsbm.control = list(seed = 1, hessian = FALSE, ...)))$LowerBound
  }
  expect_gt(height(nstart = 1, rounds = 12), height(nstart = 1) + 30)
})

test_that("the search is the same on any threads and under any generator, which it leaves alone", {
  withr::local_seed(1, .rng_kind = "Wichmann-Hill", .rng_normal_kind = "Box-Muller")
  before <- .Random.seed
  expect_identical(solutions(fit_triplets(threads = 1)), solutions(fit))
  expect_identical(.Random.seed, before)
})

test_that("held memberships stay held and name the groups, and other starts allow no search", {
  anchors <- matrix(c(1, 0, 0, 1), 2, dimnames = list(NULL, c("1@1", "13@1")))
  held <- fit_triplets(mm_init_t = anchors, fixed_mm = colnames(anchors), hessian = FALSE)
  expect_setequal(vapply(solution_fits(held), odd_one_out, 1L), 1:2)
  for (own in c(solution_fits(held), list(open_fit(held)))) {
    expect_equal(own$MixedMembership[, colnames(anchors)], anchors, ignore_attr = TRUE)
  }
  every <- fit$MixedMembership
  expect_null(fit_triplets(mm_init_t = every, fixed_mm = colnames(every))$solutions)
  expect_null(fit_triplets(mm_init_t = anchors, hessian = FALSE)$solutions)
})

test_that("labels are matched only as far as no prior or held value would move", {
  shares <- diag(3)[, rep(1:3, 2)]
  result <- function(order) {
    list(membership = shares[order, ], kappa = matrix(1), settings = list(n_blocks = 3L))
  }
  problem <- list(design = list(x = matrix(1, 6), node_period = rep(1L, 6)),
                  priors = list(beta_mean = array(c(1, 0, 0), c(1, 3, 1))))
  matched <- function(order) matching_order(result(1:3), result(order), problem)$groups[[1]]
  expect_identical(matched(c(1, 3, 2)), c(1L, 3L, 2L))
  expect_identical(matched(c(2, 1, 3)), 1:3)
  problem$held <- list(BlockModel = replace(matrix(NA, 3, 3), 5, 0),
                       MonadCoef = array(NA, c(1, 3, 1)), Kappa = matrix(NA))
  expect_identical(matched(c(1, 3, 2)), 1:3)
})

test_that("groups that a weak prior names are not averaged with their mirror image", {
  network <- simulate_network("easy", n.nodes = 24, n.periods = 1, states = 1, seed = 1)
  slopes <- array(c(0.1, -0.1), c(1, 2, 1), list("x"))
  fit <- suppressMessages(mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads,
                                network$nodes, 2, mmsbm.control = list(seed = 1, mu_beta = slopes)))
  expect_identical(solutions(fit)$weight, 1)
})

test_that("weights are those of a bootstrap of the pairs", {
  withr::local_seed(1)
  scores <- matrix(stats::rnorm(1500, sd = 0.3), 500)
  scores[, 3] <- scores[, 2] + 0.2 * scores[, 3]
  heights <- c(0, -4, -5)
  scores <- scale(scores, scale = FALSE) + rep(heights / 500, each = 500)
  pool <- lapply(1:3, function(at) {
    list(objective = heights[[at]], scores = scores[, at], run = list(evidence_error = 1e-3))
  })
  drawn <- replicate(2e4, proportions(exp(colSums(scores[sample(500, replace = TRUE), ]))))
  expect_equal(solution_weights(pool), rowMeans(drawn), tolerance = 0.03)
  for (at in 1:3) pool[[at]]$scores <- scores[, 1]
  expect_equal(solution_weights(pool), proportions(exp(heights)), tolerance = 1e-4)
})

test_that("labels exchanged within a state are another solution, where the blockmodel allows it", {
  block <- stats::qlogis(matrix(c(0.6, 0.1, 0.1, 0.6), 2))
  network <- simulate_network("easy", n.nodes = 30, states = c(1, 1, 2, 2), BlockModel = block,
                              MonadCoef = array(c(-2, 1, -2, -1, 0, 0, -1, 0.5), c(2, 2, 2)),
                              directed = FALSE, seed = 1)
  held <- list(BlockModel = block, DyadCoef = c(d = network$truth$DyadCoef[[1]]),
               Kappa = diag(2)[, c(1, 1, 2, 2)])
  fit <- suppressMessages(fit_simulated(network, fixed = held, hessian = FALSE))
  expect_equal(solutions(fit)$weight, c(0.5, 0.5), tolerance = 0.4)
  slopes <- vapply(solution_fits(fit), function(own) diff(own$MonadCoef["x", , ]), c(1, 1))
  expect_setequal(sign(slopes[1, ] * slopes[2, ]), c(-1, 1))
})

test_that("every move gives shares, and keeps a node's periods together where it goes by nodes", {
  withr::local_seed(1)
  for (k in 2:5) {
    nodes <- list(id = rep(1:20, 2), ties = Matrix::rsparsematrix(40, 80, 0.2))
    shares <- draw_dirichlet(matrix(0.1, k, 20))[, nodes$id]
    for (move in c(split_at_random, scramble, split_by_partners)) {
      moved <- move(shares, nodes)
      expect_equal(colSums(moved), rep(1, 40))
      expect_gte(min(moved), 0)
      expect_gt(max(abs(moved - shares)), 0.5)
      expect_identical(moved[, 1:20], moved[, 21:40])
    }
  }
})

test_that("update() takes every solution on to added data", {
  ties <- triplets()
  grown <- suppressMessages(update(fit, data.dyad = rbind(ties, data.frame(from = 37, to = 38)),
                                   mmsbm.control = list(hessian = FALSE)))
  expect_setequal(vapply(solution_fits(grown), function(own) {
    own$MixedMembership <- own$MixedMembership[, 1:36]
    own$monadic.data <- own$monadic.data[1:36, ]
    odd_one_out(own)
  }, 1L), 1:3)
  expect_no_match(printed(grown), "runs reached")
})
