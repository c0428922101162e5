weighted_dyads <- with_column(tidy_dyads, w = rep_len(c(1, 2.5, 7, 0.5), 270))

for (method in estimators) {
  test_that(paste("with one group, weights give the weighted glm():", method), {
    dyads <- with_column(weighted_dyads, e = cos(1:270), w = rep_len(c(1, 2, 7, 30), 270))
    dyads[5, c("y", "w")] <- NA
    formula <- y ~ d + offset(e)
    fit <- fit_logit(formula, dyads, list(hessian = TRUE), method = method, weights = w)
    logit <- glm(formula, binomial, dyads, w, na.action = na.exclude, epsilon = 1e-12)
    expect_equal(unname(c(fit$BlockModel, fit$DyadCoef)), unname(coef(logit)), tolerance = 1e-3)
    expect_equal(unname(fit$vcov_joint[1:2, 1:2] / vcov(logit)), matrix(1, 2, 2), tolerance = 0.01)
    expect_equal(c(logLik(fit)), c(logLik(logit)), tolerance = 1e-5)
    for (type in c("response", "pearson", "deviance")) {
      expect_equal(residuals(fit, type), unname(residuals(logit, type)), tolerance = 1e-3)
    }
  })
}

test_that("a weight of two is the row counted twice, priors and scaling included", {
  twice <- tidy_dyads$d > 0.5 | tidy_dyads$y == 0
  again <- with_column(tidy_dyads, time = tidy_dyads$time + 3)[twice, ]
  fit <- function(dyads, ...) {
    control <- list(var_gamma = 0.05, var_block = 0.05, vi_iter = 200, conv_tol = 1e-7)
    fit <- fit_tables(dyads, NULL, control = control, n.blocks = 1, ...)
    c(fit$BlockModel, fit$DyadCoef, nobs(fit))
  }
  expect_equal(fit(tidy_dyads, weights = 1 + twice) / fit(rbind(tidy_dyads, again)), c(1, d = 1, 1),
               tolerance = 1e-3)
})

test_that("a case-control sample recovers the dyad coefficient and the rates of ties", {
  rates <- matrix(c(0.12, 0.01, 0.01, 0.06), 2)
  network <- simulate_network("easy", 250, 2, BlockModel = qlogis(rates), DyadCoef = 0.5,
                              MonadCoef = matrix(-4.5, 1, 2), directed = FALSE, seed = 1)
  network$dyads <- case_control(network$dyads, 1 / 4)
  fit <- fit_small_network(y ~ d, ~1, FALSE, network, n.hmmstates = 1, absent.dyads = "zero",
                           weights = "w", control = list(hessian = FALSE))
  # The sampling errors are about 0.015 and 0.05; without weights the log-odds would be 1.4 higher.
  expect_lt(abs(fit$DyadCoef[["d"]] - 0.5), 0.06)
  expect_lt(max(abs(sort(fit$BlockModel) - sort(qlogis(rates)))), 0.3)
})

test_that("weights may be a name, a column, an expression or a vector, and follow their rows", {
  reference <- fit_tables(weighted_dyads, weights = "w")
  expect_identical(weights(reference), weighted_dyads$w)
  expect_identical(augment(reference)[["(weights)"]], weighted_dyads$w)
  name <- "w"
  loops <- rbind(with_column(weighted_dyads[1, ], receiver = 1, w = -1), weighted_dyads)
  for (fit in list(
    fit_tables(weighted_dyads, weights = w), fit_tables(weighted_dyads, weights = name),
    fit_tables(with_column(tidy_dyads, p = 1 / weighted_dyads$w), weights = 1 / p),
    fit_tables(tidy_dyads, weights = weighted_dyads$w),
    fit_tables(weighted_dyads, formula = y ~ ., weights = w),
    suppressMessages(fit_tables(loops, weights = loops$w))
  )) {
    expect_same_fit(fit, reference)
  }
  expect_same_fit(fit_tables(weights = rep(1L, 270)), tolerance = 1e-3)
})

test_that("a name that is both a column and a usable variable is refused", {
  for (w in list(NULL, "d", rep(2, 270))) {
    expect_refusal(fit_tables(weighted_dyads, weights = w), "weights", "could mean")
  }
})

test_that("bad weights are refused, with their rows", {
  for (value in c(0, -1, NA, Inf)) {
    expect_refusal(fit_tables(with_cells(weighted_dyads, "w", 7, value), weights = "w"), "weights",
                   "positive", "row 7")
  }
  expect_refusal(fit_tables(weights = 1:3), "weights", "270 rows", "length 3")
  expect_refusal(fit_tables(weights = no_such_column), "weights", "no_such_column")
  expect_refusal(fit_tables(weights = "w"), "column", "no column w")
  expect_refusal(fit_tables(with_column(tidy_dyads, w = "2"), weights = w), "weights", "character")
  expect_refusal(fit_tables(subset(weighted_dyads, y == 1), weights = w, absent.dyads = "zero"),
                 "weights", "must hold non-ties")
})

test_that("a weighted pair has one row, unless every pair is listed both ways", {
  expect_refusal(fit_tables(weighted_dyads[c(1:270, 4), ], weights = w), "duplicate",
                 "rows 4 and 271", "sum of the weights")
  half <- subset(weighted_dyads, sender < receiver)
  both <- rbind(half, transform(half, sender = receiver, receiver = sender))
  fit <- function(dyads) fit_tables(dyads, directed = FALSE, weights = w)
  expect_same_fit(fit(both), fit(half))
  expect_refusal(fit(both[1:140, ]), "duplicate", "sum of the weights")
  expect_refusal(fit(with_cells(both, "w", 1, 9)), "duplicate", "disagree on (weights)")
})

test_that("weights that stand for all pairs keep the node table's nodes, and must add up", {
  dyads <- case_control(subset(tidy_dyads, sender != 10 & receiver != 10), 1 / 2)
  fit <- function(dyads, ...) {
    mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", dyads, tidy_nodes, 1, weights = w, ...,
          mmsbm.control = list(seed = 1, threads = 1))
  }
  expect_identical(ncol(fit(dyads)$MixedMembership), 27L)
  expect_silent(whole <- fit(dyads, absent.dyads = "zero"))
  expect_identical(ncol(whole$MixedMembership), 30L)
  expect_warning(fit(with_column(dyads, w = 0.5), absent.dyads = "zero"), "270 dyads",
                 class = "dynmmsbm_warning_weights")
})
