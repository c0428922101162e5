test_that("the fields have their documented shapes and names", {
  fit <- suppressMessages(fit_tables(n.hmmstates = 2,
                                     control = list(hessian = TRUE, vi_iter = 500)))
  groups <- c("Group 1", "Group 2")
  states <- c("State 1", "State 2")
  expect_identical(dimnames(fit$BlockModel), list(groups, groups))
  expect_identical(dimnames(fit$MonadCoef), list(c("(Intercept)", "x"), groups, states))
  expect_identical(dimnames(fit$Kappa), list(states, c("1", "2", "3")))
  expect_identical(rownames(fit$vcov_blockmodel)[2:3], c("Group 2:Group 1", "Group 1:Group 2"))
  expect_identical(rownames(fit$vcov_monad)[2:3],
                   c("State 1:Group 1:x", "State 1:Group 2:(Intercept)"))
  expect_identical(fit$vcov_joint[5, 5, drop = FALSE], fit$vcov_dyad)
  expect_identical(fit$vcov_joint, t(fit$vcov_joint))
  expect_named(fit$dyadic.data, c("y", "d", "(tid)", "(sid)", "(rid)"))
  expect_named(fit$monadic.data, c("x", "(tid)", "(nid)"))
  expect_identical(fit$LowerBound, fit$LowerBound_full[[length(fit$LowerBound_full)]])
  expect_gte(sum(fit$MixedMembership[1, ]), sum(fit$MixedMembership[2, ]))
  expect_null(tidy_fit()$vcov_joint)
})

test_that("the accessors describe the columns of MixedMembership", {
  expect_identical(fit_nodes(tidy_fit()),
                   data.frame(node = as.character(tidy_nodes$node), period = tidy_nodes$time))
  expect_identical(node_covariates(tidy_fit()), tidy_nodes)
  bare <- fit_tables(nodes = NULL, nodeID = NULL)
  expect_identical(prediction_design(bare, NULL, node_covariates(bare)),
                   replace(prediction_design(bare), "known", list(NULL)))
})

test_that("the dyads' IDs keep their spelling, whether or not they are integers", {
  for (keys in list(c("100000", "-3"), c("007", "8"), c("3000000000", "1"), c("1.5", "a"))) {
    expect_identical(keys_at(keys, c(2L, 1L, 2L)), keys[c(2, 1, 2)])
  }
})

# Each parameter's variance is its own value, so it can be followed through a reordering.
test_that("the groups keep the labels of starting memberships that cover only some nodes", {
  for (seed in 1:6) {
    network <- simulate_network("medium", n.nodes = 40, n.periods = 4, seed = seed)
    truth <- network$truth$MixedMembership
    some <- withr::with_seed(seed, sample(which(abs(truth[1, ] - 0.5) > 0.3), 8))
    for (labels in list(1:2, 2:1)) {
      given <- `rownames<-`(truth[labels, some], NULL)
      fit <- fit_simulated(network, mm_init_t = given, hessian = FALSE, seed = seed)
      expect_gt(stats::cor(fit$MixedMembership[1, ], truth[labels[1], ]), 0.5)
    }
  }
})

# The core finds a maximum, and says that it is none.
fit_indefinite <- function(code) {
  ask <- ask_for_fit
  mock <- function(...) replace(ask(...), "definite", FALSE)
  withr::defer(utils::assignInNamespace("ask_for_fit", ask, "dynmmsbm"))
  utils::assignInNamespace("ask_for_fit", mock, "dynmmsbm")
  code
}

expect_bare <- function(table, estimate, others) {
  table <- as.data.frame(unclass(table))
  testthat::expect_true(nrow(table) > 0 && all(is.finite(table[[estimate]])))
  testthat::expect_true(all(is.na(table[others])))
}

expect_no_intervals_drawn <- function(fit, effect) {
  withr::local_pdf(NULL)
  pictures <- list(plot(fit, "coefficients"), plot(fit, "effect", FX = effect),
                   plot(fit, "nodes", node = 1:2))
  for (picture in pictures) {
    testthat::expect_silent(print(picture))
    is_interval <- function(layer) inherits(layer$geom, c("GeomLinerange", "GeomRibbon"))
    layers <- ggplot2::ggplot_build(picture)$data[vapply(picture$layers, is_interval, NA)]
    limits <- lapply(layers, function(own) if (any(own$flipped_aes)) own$xmin else own$ymin)
    testthat::expect_true(length(layers) > 0 && all(is.na(unlist(limits))))
    testthat::expect_no_match(c(picture$labels$caption, ""), "intervals")
  }
}

fits_without_errors <- list(
  "hessian = FALSE" = function() fit_effects("both", control = list(hessian = FALSE)),
  "no maximum" = function() fit_indefinite(fit_effects("activity")),
  "no maximum, in two modes" = function() {
    net <- effect_network()
    net$nodes <- list(net$nodes, net$nodes)
    fit_indefinite(fit_effects("activity", net, bipartite = TRUE, family = "negbin"))
  },
  "no maximum, saved with errors" = function() {
    fit <- readRDS(test_path("fixtures", "format-6-effects.rds"))$fit
    fit$diagnostics$positive_definite <- FALSE
    fit
  }
)

for (name in names(fits_without_errors)) {
  test_that(paste("a fit without errors gives estimates, and NA for the rest:", name), {
    for (package in c("car", "insight", "lmtest", "parameters")) skip_if_not_installed(package)
    fit <- fits_without_errors[[name]]()
    sets <- c("All", "MonadContrast", "NodeActivity", if (!is.null(fit$Dispersion)) "Dispersion")
    for (set in sets) {
      expect_bare(tidy(fit, set, TRUE), "estimate", c("std.error", "conf.low", "conf.high"))
    }
    effect <- covFX(fit, "x", 1, level = 0.9, mode = if (is_two_mode(fit)) 1)
    for (table in c(effect$Intervals, list(block_rates(fit)))) {
      expect_bare(table, "estimate", c("lower", "upper"))
    }
    expect_bare(predict(fit, interval = "confidence", type = "response"), "fit", c("lwr", "upr"))
    expect_bare(predict(fit, se.fit = TRUE), "fit", "se.fit")
    expect_bare(summary(fit)[["Monadic Coefficients"]], 1, 2)
    expect_bare(lmtest::coeftest(fit), 1, 2:4)
    expect_bare(car::Confint(fit), 1, 2:3)
    expect_bare(car::Anova(fit), "Df", 2:3)
    expect_bare(car::deltaMethod(fit, sprintf("2 * `%s`", names(fit$DyadCoef)[1])), 1, 2:4)
    expect_bare(parameters::model_parameters(fit), "Coefficient", c("SE", "CI_low", "z", "p"))
    in_fields <- if (fit$control$hessian) list(relabel_groups(fit, like = fit)$vcov_dyad)
    for (values in c(list(vcov(fit), confint(fit), insight::get_varcov(fit)), in_fields)) {
      expect_identical(unique(c(unlist(values, use.names = FALSE))), NA_real_)
    }
    expect_match(printed(summary(fit)), "There are no standard errors")
    expect_says(memberships(fit), "too narrow")

    expect_no_intervals_drawn(fit, effect)
  })
}

test_that("tables of a fit without errors have estimates alone", {
  for (package in c("modelsummary", "texreg")) skip_if_not_installed(package)
  fit <- fit_indefinite(fit_small_network())
  table <- texreg::extract(fit)
  for (rows in list(modelsummary::get_estimates(fit),
                    list(estimate = table@coef, std.error = table@se))) {
    expect_true(length(rows$estimate) > 0 && all(is.finite(rows$estimate)))
    expect_identical(unique(rows$std.error), NA_real_)
  }
})

test_that("a collapsed fit keeps its errors away from a maximum", {
  fit <- fit_indefinite(fit_small_network(method = "collapsed"))
  expect_false(fit$diagnostics$positive_definite)
  expect_true(all(tidy(fit)$std.error > 0))
})
