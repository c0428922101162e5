net <- effect_network()
quietly <- function(code) suppressMessages(code, classes = "dynmmsbm_message")

test_that("the options must be flags, and persistence needs something to act on", {
  expect_refusal(fit_tables(activity = "yes"), "option", "`activity` must be TRUE or FALSE")
  expect_refusal(fit_tables(persistence = c(TRUE, FALSE)), "option", "`persistence` must be")
  expect_says(fit <- fit_tables(n.blocks = 1, persistence = TRUE), "no effect with one group")
  expect_same_fit(fit, fit_tables(n.blocks = 1))
  expect_says(fit_tables(tidy_dyads[tidy_dyads$time == 1, ], persistence = TRUE), "two periods")
})

test_that("update() keeps the options as they were fitted, and turns each on and off", {
  wanted <- TRUE
  fit_with <- function(...) {
    quietly(mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes, 2, ...,
                  mmsbm.control = list(seed = 1, nstart = 1, threads = 1)))
  }
  fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes, 2,
               activity = wanted, mmsbm.control = list(seed = 1, nstart = 1, threads = 1))
  wanted <- FALSE
  expect_true(update(fit, . ~ 1)$activity)
  expect_same_fit(update(fit, persistence = TRUE), fit_with(activity = TRUE, persistence = TRUE))
  expect_same_fit(quietly(update(fit, activity = FALSE)), fit_with())
  expect_null(quietly(update(fit, activity = NULL))$NodeActivity)
  expect_refusal(update(fit, method = "collapsed"), "option", "cannot fit `activity`")
})

test_that("persistence that had no effect comes back with the periods that it needs", {
  wanted <- TRUE
  fit <- quietly(mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time",
                       net$dyads[net$dyads$time == 2001, ], net$nodes, 2, persistence = wanted,
                       mmsbm.control = list(seed = 1, nstart = 1, threads = 1)))
  expect_false(fit$persistence)
  expect_true(update(fit, data.dyad = net$dyads)$persistence)
})

for (kind in c("activity", "persistence", "both")) {
  test_that(paste("a new period and a new node resume from the effects:", kind), {
    # A model that lacks an effect of the truth has several maxima.
    net <- effect_network(activity = if (kind != "persistence") 1)
    fit <- fit_effects(kind, lapply(net, subset, time < 2005))
    model <- function(kind) {
      rlang::inject(tables_model(net$dyads, net$nodes, !!!effect_settings[[kind]]))
    }
    resumes <- vapply(names(effect_settings), function(other) can_resume(fit, model(other)), NA)
    expect_identical(names(which(resumes)), kind)
    start <- resumed_start(fit, model(kind))$effects
    own <- unname(rbind(fit$NodeActivity, fit$NodeLeaning))
    expect_identical(start$values, cbind(own, matrix(NA, nrow(own), 24)))

    later <- quietly(update(fit, data.dyad = net$dyads, data.monad = net$nodes,
                            mmsbm.control = list(threads = 1)))
    expect_identical(nrow(later$diagnostics$starts), 1L)
    expect_true(later$converged)
    expect_gt(cor(c(resumed_effects(later, seq_len(ncol(own)))$values), c(own)), 0.9)
    # The new period has the labels of the one before. A fresh fit may swap them.
    with_truth <- function(fit, period) {
      shares <- fit$MixedMembership[1, paste0(1:23, "@", 2000 + period)]
      cor(shares, attr(net, "truth")$MixedMembership[1, paste0(1:23, "@", period)])
    }
    expect_gt(with_truth(later, 5) * sign(with_truth(fit, 4)), 0.8)
  })
}

test_that("a fit that stopped short goes on from its own effects", {
  fit <- replace(effect_fit(), "converged", FALSE)
  later <- suppressWarnings(update(fit, data.dyad = net$dyads, data.monad = net$nodes,
                                   mmsbm.control = list(threads = 1, vi_iter = 1)))
  expect_equal(later$NodeDynamics, fit$NodeDynamics, tolerance = 0.02)
  deviation <- sqrt(mean(fit$NodeVariance["leaning", ]))
  expect_lt(root_mean_square(later$NodeLeaning - fit$NodeLeaning), 0.2 * deviation)
})

test_that("held values stay held, and a held coefficient acts as an offset", {
  held <- fit_effects("both", control = list(fixed = list(DyadCoef = c(d = 0.5))))
  offset <- fit_effects("both", formula = y ~ offset(d / 2))
  expect_identical(held$DyadCoef, c(d = 0.5))
  expect_equal(held$NodeActivity, offset$NodeActivity, tolerance = 0.02)

  block <- rbind(c(2, -2), c(-2, NA))
  beta <- array(c(0, -1), c(1, 2, 1), list("(Intercept)"))
  fit <- fit_effects("both", control = list(fixed = list(BlockModel = block, MonadCoef = beta)))
  expect_true(fit$converged)
  expect_identical(c(fit$BlockModel[1:3], unname(fit$MonadCoef[1, , ])), c(block[1:3], beta))
  expect_refusal(fit_effects("both", control = list(fixed = list(NodeDynamics = 1))), "option",
                 "It can hold")
})

test_that("overdispersed counts do not throw the activities of a Poisson fit off", {
  for (seed in 1:4) {
    net <- simulate_network(n.nodes = 20, n.periods = 1, BlockModel = 2 + 2 * diag(2), seed = seed,
                            DyadCoef = numeric(), MonadCoef = rbind(-1, c(0.8, -0.8)),
                            family = "negbin", dispersion = 2, activity = 0.7)
    fit <- suppressMessages(fit_tables(net$dyads, NULL, y ~ 1, n.blocks = 3, family = "poisson",
                                       activity = TRUE, control = list(vi_iter = 500, nstart = 4)))
    expect_true(fit$converged)
    expect_gt(fit$diagnostics$gain, 0)
    expect_within_factor(c(mean(fitted(fit)), fit$NodeDynamics[, "sd"]),
                         c(mean(net$dyads$y), 0.7, 0.7), 2)
  }
})
