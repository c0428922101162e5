for (method in estimators) {
  fit_with <- function(...) fit_with_options(method, ...)
  plain <- fit_with()

  test_that(paste("every way to start finds the groups:", method), {
    truth <- options_network()$truth$MixedMembership
    starts <- list(
      list(nstart = 2), list(nstarts = 2), list(spectral = TRUE, init_gibbs = FALSE),
      list(spectral = FALSE, permute = FALSE), list(init_gibbs = TRUE, alpha = 0.5)
    )
    for (start in starts) {
      fit <- do.call(fit_with, start)
      expect_gt(abs(cor(fit$MixedMembership[1, ], truth[1, ])), 0.95)
      expect_equal(fit$control[sub("nstarts", "nstart", names(start))], start, ignore_attr = TRUE)
    }
  })

  test_that(paste("the seed is stored, and repeats the fit at any threads:", method), {
    drawn <- fit_with(seed = NULL, threads = 1)
    expect_type(drawn$seed, "integer")
    again <- fit_with(seed = drawn$seed, threads = 2)
    expect_identical(again$MixedMembership, drawn$MixedMembership)
  })

  test_that(paste("the options of the iteration take effect:", method), {
    short <- fit_with(vi_iter = 2, opt_iter = 5, conv_tol = 1e-12)
    expect_equal(short$niter, 2)
    expect_false(short$converged)
    expect_gt(fit_with(conv_tol = 1e-6)$niter, fit_with(conv_tol = 0.1)$niter)
  })

  test_that(paste("tight priors hold the parameters that they name:", method), {
    network <- options_network()
    at_mean_dyad <- function(fit) c(fit$BlockModel + fit$DyadCoef * mean(network$dyads$d))
    expect_equal(at_mean_dyad(fit_with(assortative = TRUE, var_block = 1e-7)), c(5, -5, -5, 5),
                 tolerance = 1e-3)
    expect_equal(at_mean_dyad(fit_with(assortative = FALSE, var_block = 1e-7)), c(-5, 5, 5, -5),
                 tolerance = 1e-3)
    slope <- function(value) array(value, c(1, 2, 2), list("x", NULL, NULL))
    fit <- fit_with(
      mu_block = c(1, -2), var_block = c(1e-7, 1e-7), mu_gamma = c(d = 2), var_gamma = c(d = 1e-7),
      mu_beta = slope(1:4), var_beta = slope(1e-7), eta = 1e6
    )
    expect_equal(at_mean_dyad(fit), c(1, -2, -2, 1), tolerance = 1e-3)
    expect_equal(fit$DyadCoef * 2 * sd(network$dyads$d), c(d = 2), tolerance = 1e-3)
    expect_equal(c(fit$MonadCoef["x", , ]) * 2 * sd(network$nodes$x), 1:4, tolerance = 1e-3)
    expect_equal(c(fit$TransitionKernel), rep(0.5, 4), tolerance = 1e-3)
  })

  test_that(paste("starting values name the groups, and fixed memberships stay:", method), {
    start <- plain$MixedMembership[2:1, ]
    # On the side that its ties favour, or the best fit would swap the labels of its whole period.
    start[, "3@2"] <- 0.1 + 0.8 * round(start[, "3@2"])
    fit <- fit_with(
      mm_init_t = start[, -1], fixed_mm = "3@2", kappa_init_t = plain$Kappa,
      b_init_t = unname(plain$BlockModel[2:1, 2:1]), beta_init = plain$MonadCoef[, 2:1, ],
      gamma_init = plain$DyadCoef
    )
    expect_equal(fit$MixedMembership[, "3@2"], start[, "3@2"], ignore_attr = TRUE)
    expect_gt(cor(fit$MixedMembership[1, ], plain$MixedMembership[2, ]), 0.95)
  })

  test_that(paste("standard errors are optional, and unneeded options say so:", method), {
    expect_null(c(plain$vcov_monad, plain$vcov_dyad, plain$vcov_blockmodel))
    expect_message(fit <- fit_with(hessian = TRUE, dyad_vcov_samp = 50),
                   class = "dynmmsbm_message_unneeded")
    # These memberships are nearly pure, so little is lost by not knowing the groups.
    network <- options_network()
    group <- apply(network$truth$MixedMembership, 2, which.max)
    dyads <- transform(network$dyads, cell = paste(group[paste0(sender, "@", time)],
                                                   group[paste0(receiver, "@", time)]))
    logit <- glm(y ~ cell + d, binomial, dyads)
    expect_within_factor(sqrt(fit$vcov_dyad), sqrt(vcov(logit)["d", "d"]), 1.5)
    if (method == "marginal") {
      expect_message(fit_with(se_sim = 3), class = "dynmmsbm_message_unneeded")
    } else {
      expect_false(identical(fit_with(hessian = TRUE, se_sim = 3)$vcov_monad, fit$vcov_monad))
    }
  })
}

test_that("stochastic steps follow their options", {
  for (method in estimators) {
    steps <- function(...) fit_with_options(method, vi_iter = 10, ...)$LowerBound_full
    results <- list(
      steps(svi = FALSE), steps(svi = TRUE), steps(svi = TRUE, batch_size = 0.5),
      steps(svi = TRUE, forget_rate = 1), steps(svi = TRUE, delay = 20)
    )
    expect_length(unique(results), 5)
  }
})

test_that("missing covariates are marked, or their rows left out", {
  network <- options_network()
  network$dyads$d[1:7] <- NA
  fit_with <- function(...) suppressMessages(fit_with_options("marginal", ..., network = network))
  expect_named(fit_with()$DyadCoef, c("d", "d_missing"))
  expect_length(fit_with(missing = "listwise deletion")$Y, nrow(network$dyads) - 7)
})

test_that("verbose changes no result, and an unknown option suggests the nearest", {
  expect_silent(silent <- fit_with_options("marginal", verbose = FALSE))
  watched <- suppressMessages(fit_with_options("marginal", verbose = TRUE))
  expect_identical(watched$MixedMembership, silent$MixedMembership)
  expect_error(fit_with_options("marginal", conv_toll = 1), "conv_tol`", class = "dynmmsbm_error")
})

test_that("the lawyers fit without a node table, from an edge list, and from fractions", {
  dyads <- lazega()$dyads
  fit_to <- function(dyads, ...) {
    suppressMessages(mmsbm(
      SocializeWith ~ 1, senderID = "Lawyer1", receiverID = "Lawyer2", data.dyad = dyads,
      n.blocks = 1, mmsbm.control = mmsbm_control(seed = 1, var_block = 1e4), ...
    ))
  }
  density <- mean(dyads$SocializeWith[dyads$Lawyer1 != dyads$Lawyer2])
  rate <- function(fit) plogis(c(fit$BlockModel))
  expect_equal(rate(fit_to(dyads)), density, tolerance = 1e-3)
  edges <- dyads[dyads$SocializeWith == 1, ]
  listed <- fit_to(edges, absent.dyads = "zero", data.monad = lazega()$nodes, nodeID = "Lawyer")
  expect_equal(rate(listed), density, tolerance = 1e-3)
  halves <- transform(dyads, SocializeWith = SocializeWith / 2)
  expect_equal(rate(fit_to(halves)), density / 2, tolerance = 1e-3)
})
