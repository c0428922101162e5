scripts <- c("lazega.R", "dynamic.R")
groups <- paste("Group", 1:3)

test_that("every line of the scripts runs, and every picture is a ggplot that draws", {
  results <- do.call(c, lapply(scripts, script_results))
  expect_length(Filter(function(value) inherits(value, "error"), results), 0)
  pictures <- c("groups", "blockmodel", "membership", "one_node", "effect_plot", "hmm", "check",
                "check_all", "check_new")
  expect_identical(unname(unlist(results[pictures])), rep("a ggplot", length(pictures)))
})

test_that("mmsbm() has NetMix's arguments, in order, and then its own", {
  expect_named(formals(mmsbm), c(
    "formula.dyad", "formula.monad", "senderID", "receiverID", "nodeID", "timeID", "data.dyad",
    "data.monad", "n.blocks", "n.hmmstates", "directed", "mmsbm.control", "method", "absent.dyads",
    "weights", "subset", "activity", "persistence", "bipartite", "family"
  ))
})

test_that("the fields of a dynamic fit have their names and shapes", {
  fit <- script_results("dynamic.R")$fit
  expect_s3_class(fit, "mmsbm")
  node_periods <- paste0(1:20, "@", rep(2001:2004, each = 20))
  expect_identical(dimnames(fit$MixedMembership), list(groups, node_periods))
  expect_identical(dimnames(fit$BlockModel), list(groups, groups))
  expect_identical(dim(fit$MonadCoef), c(2L, 3L, 2L))
  expect_named(fit$DyadCoef, "d")
  expect_identical(colnames(fit$Kappa), as.character(2001:2004))
  expect_equal(unname(colSums(fit$Kappa)), rep(1, 4))
  expect_equal(unname(rowSums(fit$TransitionKernel)), c(1, 1))

  coefficients <- paste0("State ", rep(1:2, each = 6), ":", rep(groups, each = 2), ":",
                         c("(Intercept)", "x"))
  cells <- paste0(groups, ":", rep(groups, each = 3))
  expect_identical(dimnames(fit$vcov_monad), list(coefficients, coefficients))
  expect_identical(dimnames(fit$vcov_dyad), list("d", "d"))
  expect_identical(dimnames(fit$vcov_blockmodel), list(cells, cells))

  expect_identical(fit$LowerBound, utils::tail(fit$LowerBound_full, 1))
  expect_true(fit$niter %in% 1:30)
  expect_true(rlang::is_bool(fit$converged))
  expect_equal(c(fit$n_blocks, fit$n_states, fit$seed), c(3, 2, 1))
  expect_identical(fit$call$n.hmmstates, 2)
  expect_identical(format(fit$forms$formula.monad), "~x")
  ids <- list(senderID = "sender", receiverID = "receiver", nodeID = "node", timeID = "time")
  expect_identical(fit$forms[names(ids)], ids)
})

test_that("the Lazega fit keeps its data, in period 1, with nodes counted from zero", {
  fit <- script_results("lazega.R")$fit
  dyads <- script_network("lazega.R")$dyads
  expect_identical(colnames(fit$MixedMembership), paste0(1:71, "@1"))
  expect_identical(rownames(fit$MonadCoef), c("(Intercept)", "Age", "Status2"))
  expect_setequal(names(fit$monadic.data), c("Age", "Status", "(tid)", "(nid)"))
  expect_setequal(names(fit$dyadic.data),
                  c("SocializeWith", "Coworkers", "(tid)", "(sid)", "(rid)"))
  expect_equal(fit$Y, dyads$SocializeWith)
  expect_equal(unname(fit$NodeIndex), cbind(dyads$Lawyer1, dyads$Lawyer2) - 1)
})

test_that("coef, vcov and summary give the fit's fields under NetMix's names", {
  elements <- c(
    "Number of Dyads", "Number of Blocks", "Percent of Observations in Each Block",
    "Blockmodel Matrix", "Monadic Coefficients", "Dyadic Coefficients"
  )
  static <- script_results("lazega.R")
  dynamic <- script_results("dynamic.R")
  expect_named(static$overview, elements)
  expect_named(dynamic$overview, c(elements, "Markov State Probabilities"))
  for (results in list(static, dynamic)) {
    fit <- results$fit
    expect_identical(results$coefficients, fit[c("MonadCoef", "DyadCoef")])
    expect_identical(results$covariances, list(
      MonadCoef = fit$vcov_monad, DyadCoef = fit$vcov_dyad, BlockModel = fit$vcov_blockmodel
    ))
    expect_equal(results$overview$`Blockmodel Matrix`, plogis(fit$BlockModel))
    expect_equal(results$overview$`Monadic Coefficients`,
                 cbind(Coefficient = c(fit$MonadCoef), "Std. Error" = sqrt(diag(fit$vcov_monad))))
  }
  expect_identical(static[c("coef_monad", "coef_dyad")], static$coefficients, ignore_attr = "names")
  expect_identical(static$vcov_block, static$fit$vcov_blockmodel)
  expect_identical(dynamic[c("vcov_monad", "vcov_dyad")], dynamic$fit[c("vcov_monad", "vcov_dyad")])
})

test_that("head, predict, simulate and covFX have their shapes", {
  static <- script_results("lazega.R")
  expect_equal(unname(lengths(static$top)), c(6, 6))
  expect_length(static$response, 71 * 70)
  expect_equal(plogis(static$link), static$response)
  expect_equal(static$mm, static$fit$MixedMembership)
  expect_equal(lengths(static$networks), rep(71 * 70, 2))

  dynamic <- script_results("dynamic.R")
  expect_equal(unname(lengths(dynamic$top)), c(3, 3, 3))
  expect_match(names(dynamic$top_periods[[1]]), "^[0-9]+@200[1-4]$")
  expect_equal(unname(lengths(dynamic[c("new_dyads", "new_nodes", "forecast")])), rep(380, 3))
  expect_identical(dimnames(dynamic$mm), list(groups, paste0(1:20, "@2005")))
  expect_equal(lengths(dynamic$networks), rep(380, 3))
  expect_equal(lengths(unclass(dynamic$effect))[1:5], c(
    "Overall Avg. Effect" = 1, "Avg. Effect by Time" = 4, "Avg. Effect by Node" = 20,
    "Avg. Effect by Dyad" = 380, "Avg. Effect Dyad-Time" = 4 * 380
  ))
})

test_that("names and shapes are NetMix's, but for those in ?netmix", {
  skip_if_not(nzchar(system.file(package = "NetMix")), "NetMix is not installed")
  forms <- paste0("forms/", c("directed", "t_id_d", "n.blocks", "hessian"))
  absent <- paste0("fit/", c("CountMatrix", "SenderPhi", "ReceiverPhi", "TotNodes", forms))
  listed <- c(paste(absent, "size"), "fit/Y names", "mm names", "effect/Avg. Effect by Dyad names")
  # These depend on the estimates, or on a name that NetMix makes up when there is no `timeID`.
  incidental <- "^(top.* names|fit/LowerBound_full size|fit/forms/timeID size)$"
  for (script in scripts) {
    ours <- script_results(script)
    theirs <- run_script(script, "NetMix", script_network(script))
    # NetMix fails on a few of its own calls, and some of its pictures return nothing.
    theirs <- Filter(function(value) !is.null(value) && !inherits(value, "error"), theirs)
    expect_true(all(c("fit", "covariances", "overview", "networks", "effect") %in% names(theirs)))
    found <- unlist(Map(shape_differences, theirs, ours[names(theirs)], names(theirs)))
    found <- sub(" of (Age|x)", "", found)
    expect_setequal(grep(incidental, found, value = TRUE, invert = TRUE), listed)
  }
})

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
    rownames(start) <- NULL
    # On the side that its ties favour, or the best fit would swap the labels of its whole period.
    start[, "3@2"] <- 0.1 + 0.8 * round(start[, "3@2"])
    fit <- fit_with(
      mm_init_t = start[, -1], fixed_mm = "3@2", kappa_init_t = plain$Kappa,
      b_init_t = unname(plain$BlockModel[2:1, 2:1]), beta_init = unname(plain$MonadCoef[, 2:1, ]),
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

test_that("stochastic steps follow their options, which the default estimator does without", {
  for (method in estimators) {
    steps <- function(...) {
      suppressMessages(fit_with_options(method, vi_iter = 10, ...))$LowerBound_full
    }
    results <- list(
      steps(svi = FALSE), steps(svi = TRUE), steps(svi = TRUE, batch_size = 0.5),
      steps(svi = TRUE, forget_rate = 1), steps(svi = TRUE, delay = 20)
    )
    expect_length(unique(results), if (method == "collapsed") 5 else 1)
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
