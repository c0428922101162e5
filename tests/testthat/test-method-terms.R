# Each route's estimates, errors and 90% limits, in the order of confint().
routes <- list(
  lmtest = function(fit) cbind(lmtest::coeftest(fit)[, 1:2], lmtest::coefci(fit, level = 0.9)),
  lmtest = function(fit) {
    tests <- lmtest::coeftest(fit)
    cbind(tests[, 1:2], confint(tests, level = 0.9))
  },
  car = function(fit) {
    limits <- car::Confint(fit, level = 0.9)
    cbind(limits[, 1], tidy(fit)$std.error, limits[, -1])
  },
  parameters = function(fit) {
    cbind(insight::get_parameters(fit)$Estimate, parameters::standard_error(fit)$SE,
          parameters::ci(fit, 0.9)[c("CI_low", "CI_high")])
  },
  modelsummary = function(fit) {
    modelsummary::get_estimates(fit, 0.9)[c("estimate", "std.error", "conf.low", "conf.high")]
  },
  generics = function(fit) {
    tidy(fit, conf.int = TRUE, conf.level = 0.9)[c("estimate", "std.error", "conf.low",
                                                   "conf.high")]
  }
)

tiny_fit <- function(family, bipartite = FALSE, ..., control = list()) {
  network <- draw_kind(family, bipartite, 1, n.nodes = 16) # nolint: object_usage_linter.
  suppressMessages(suppressWarnings(fit_kind( # nolint: object_usage_linter.
    network, ..., control = c(list(nstart = 1, threads = 1), control)
  )))
}

sampled_fit <- function(...) {
  tiny_fit(..., method = "mcmc", control = list(chains = 2, warmup = 20, draws = 30))
}

limits_of <- function(draws) t(apply(rbind(draws), 1, stats::quantile, c(0.05, 0.95), type = 6))

test_that("every package gives the same terms and intervals, for every kind of fit", {
  skip_if_not_installed("posterior")
  fits <- list(tiny_fit("binomial", control = list(fixed = list(DyadCoef = 0.1))),
               tiny_fit("negbin"), tiny_fit("gaussian", TRUE), sampled_fit("poisson", TRUE))
  for (fit in fits) {
    terms <- rownames(confint(fit))
    at <- match(terms, rownames(fit$vcov_joint))
    estimate <- unname(c(fit$BlockModel, fit$DyadCoef, unlist(of_each_mode(fit, "MonadCoef"))))[at]
    error <- sqrt(diag(fit$vcov_joint))[at]
    error[error == 0] <- NA
    limits <- estimate + outer(error, stats::qnorm(c(0.05, 0.95)))
    if (fit$method == "mcmc") limits <- limits_of(fit$draws[at, ])
    for (i in which(vapply(names(routes), rlang::is_installed, NA))) {
      expect_equal(as.matrix(routes[[i]](fit)), cbind(estimate, error, limits), ignore_attr = TRUE,
                   info = paste(names(routes)[i], fit$family))
    }
  }
})

test_that("a sampled fit's other intervals are quantiles too", {
  skip_if_not_installed("posterior")
  fit <- sampled_fit("poisson", formula = y ~ 1, activity = TRUE, persistence = TRUE)
  expect_limits <- function(actual, draws) {
    expect_equal(as.matrix(actual), limits_of(draws), ignore_attr = TRUE)
  }
  expect_limits(log(block_rates(fit, level = 0.9)[4:5]), fit$draws[c(1, 3, 2, 4), ])
  limits <- function(param) tidy(fit, param, TRUE, 0.9)[3:4, c("conf.low", "conf.high")]
  expect_limits(limits("NodeActivity"), fit$activity_draws[, , 2])
  expect_limits(limits("NodeLeaning"), scale(fit$leaning_draws[, , 2], scale = FALSE))
  skip_if_not_installed("car")
  ratio <- car::deltaMethod(fit, "exp(`Group 1:Group 1` - `Group 2:Group 1`)", level = 0.9)
  expect_limits(ratio[3:4], exp(fit$draws[1, ] - fit$draws[2, ]))
  skip_if_not_installed("texreg")
  table <- texreg::extract(fit, level = 0.9, param = "BlockModel")
  expect_limits(cbind(table@ci.low, table@ci.up), fit$draws[1:4, ])
})

test_that("terms that are only their priors are left out, and names stay unique", {
  expect_no_match(flat_terms(small_fit("empty groups"))$name, "Group [345]")
  alike <- relabel_groups(fit_small_network(y ~ d:exposure, ~1, n.hmmstates = 1),
                          c("d", "exposure"))
  estimates <- flat_estimates(flat_terms(alike))
  expect_identical(anyDuplicated(names(estimates)), 0L)
  expect_identical(estimates[["d:exposure"]], alike$DyadCoef[[1]])
})
