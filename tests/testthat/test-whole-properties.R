# Seeded properties of the whole path from data frames to a fit.

settled <- list(vi_iter = 2000, conv_tol = 1e-5, nstart = NULL)

test_that("shuffling rows changes nothing but their order", {
  for (seed in 1:4) {
    withr::local_seed(seed)
    directed <- seed > 2
    tables <- tidy_tables(directed = directed, seed = seed)
    rows <- sample(nrow(tables$dyads))
    fit <- function(dyads, nodes) {
      suppressMessages(fit_tables(dyads, nodes, y ~ splines::ns(d, 2), n.hmmstates = 2,
                                  directed = directed, method = estimator_for(seed)))
    }
    original <- fit(tables$dyads, tables$nodes)
    shuffled <- fit(tables$dyads[rows, ], tables$nodes[sample(30), ])
    expect_same_fit(shuffled, original)
    expect_equal(unname(predict(shuffled)), unname(predict(original))[rows], tolerance = 1e-6)
  }
})

test_that("rescaling a covariate rescales its coefficient and its error, and no more", {
  for (seed in 1:4) {
    withr::local_seed(seed)
    tables <- clear_tables(seed)
    unit <- 10^runif(2, -30, 30)
    fit <- function(d, x) {
      fit_tables(with_column(tables$dyads, d = d), with_column(tables$nodes, x = x),
                 control = c(settled, hessian = TRUE), method = estimator_for(seed))
    }
    original <- fit(tables$dyads$d, tables$nodes$x)
    scaled <- fit((tables$dyads$d + 100) * unit[1], (tables$nodes$x - 7) * unit[2])
    expect_equal(scaled$DyadCoef * unit[1], original$DyadCoef, tolerance = 1e-3)
    expect_equal(scaled$MonadCoef["x", , ] * unit[2], original$MonadCoef["x", , ], tolerance = 0.01)
    expect_equal(scaled$vcov_dyad * unit[1]^2 / original$vcov_dyad, cbind(d = c(d = 1)),
                 tolerance = 0.01)
    expect_equal(predict(scaled), predict(original), tolerance = 1e-3)
  }
})

test_that("relabelling nodes moves their memberships, and transposing moves the blockmodel", {
  for (seed in 1:4) {
    withr::local_seed(seed)
    tables <- clear_tables(seed)
    dyads <- tables$dyads
    method <- estimator_for(seed)
    original <- fit_tables(dyads, tables$nodes, control = settled, method = method)
    # The collapsed estimator has several fixed points close together, and the order of its
    # sweep picks among them. So it is asked only to keep the one that it is started at.
    fit <- function(dyads, nodes, block = original$BlockModel) {
      start <- list(
        mm_init_t = `colnames<-`(original$MixedMembership, paste0(nodes$node, "@", nodes$time)),
        b_init_t = block, beta_init = original$MonadCoef, gamma_init = original$DyadCoef
      )
      fit_tables(dyads, nodes, control = c(settled, if (method == "collapsed") start),
                 method = method)
    }

    # Other nodes have other points in their integrals.
    tolerance <- if (method == "collapsed") 0.02 else 0.1
    name <- sample(letters, 24)
    renamed <- fit(with_column(dyads, sender = name[dyads$sender], receiver = name[dyads$receiver]),
                   with_column(tables$nodes, node = name[tables$nodes$node]))
    renamed$MixedMembership <- renamed$MixedMembership[, paste0(name, "@", tables$nodes$time)]
    expect_same_fit(renamed, original, names = FALSE, tolerance = tolerance)

    transposed <- fit(with_column(dyads, sender = dyads$receiver, receiver = dyads$sender),
                      tables$nodes, t(original$BlockModel))
    transposed$BlockModel <- t(transposed$BlockModel)
    expect_same_fit(transposed, original, tolerance = tolerance)
  }
})

test_that("random valid inputs give finite fits and predictions", {
  for (seed in 1:40) {
    input <- withr::with_seed(seed, random_valid_input(seed))
    fit <- suppressMessages(do.call(fit_tables, input))
    expect_finite_fit(fit)
    probability <- predict(fit, input$dyads, type = "response")
    expect_identical(sum(probability >= 0 & probability <= 1), nrow(input$dyads), label = seed)
  }
})

test_that("random invalid inputs give a classed error, before they reach the core", {
  spoil <- list(
    function(input) within(input, dyads[[pick("sender", "receiver", "time")]][2] <- NA),
    function(input) within(input, dyads[[pick("sender", "receiver", "time", "y")]] <- NULL),
    function(input) within(input, dyads$y[1] <- pick(-1, 2, Inf, "tie", 1i, list(1))),
    function(input) within(input, dyads <- rbind(dyads, with_column(dyads[1, ], y = 1))),
    function(input) within(input, dyads <- pick(NULL, 1, "file.csv", sum, as.matrix(dyads))),
    function(input) within(input, nodes <- nodes[nodes$node != dyads$sender[1], ]),
    function(input) within(input, n.blocks <- pick(0, -1, 1.5, NA, "2", 13, 1e10, 1:2)),
    function(input) within(input, n.hmmstates <- pick(0, NaN, 6, Inf, list(1))),
    function(input) within(input, formula <- pick(y ~ z, y ~ I(e / 0), y ~ log(f), "y ~", NA)),
    function(input) {
      name <- pick("mm_init_t", "kappa_init_t", "b_init_t", "beta_init", "gamma_init", "mu_block",
                   "mu_beta", "var_beta", "mu_gamma", "var_gamma", "fixed_mm", "eta")
      input$control[[name]] <- pick(NaN, "a", matrix(0.5, 17, 19), array(1, c(19, 7, 1, 1)),
                                    c(p = 1, q = 2, r = 3), data.frame(a = 1))
      input
    }
  )
  for (seed in 1:60) {
    input <- withr::with_seed(seed, spoil[[1 + seed %% length(spoil)]](random_valid_input(seed)))
    error <- expect_error(suppressMessages(do.call(fit_tables, input)), class = "dynmmsbm_error")
    expect_false(inherits(error, "dynmmsbm_error_core"), label = seed)
  }
})
