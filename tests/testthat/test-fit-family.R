flat <- list(var_block = 1e8, var_gamma = 1e8, conv_tol = 1e-10)

# One group, with a mean of about `level`, and an exposure.
regression_table <- function(family, level = 3, bipartite = FALSE) {
  withr::local_seed(1)
  size <- if (bipartite) c(30, 50) else 40
  network <- draw_kind(family, bipartite, 1, n.nodes = size) # nolint: object_usage_linter.
  n <- nrow(network$dyads)
  network$dyads$e <- stats::runif(n, 0.2, 3)
  network$dyads$f <- sample(letters[1:3], n, TRUE)
  mean <- level * network$dyads$e * exp(0.2 * network$dyads$d + 0.3 * (network$dyads$f == "b"))
  network$dyads$y <- switch(family, poisson = stats::rpois(n, mean),
                            negbin = stats::rnbinom(n, 1.5, mu = mean),
                            gaussian = stats::rnorm(n, log(mean), 2))
  network
}

# glm.nb() reports the expected information. This inverts the observed, of the size too.
observed_covariance <- function(plain) {
  x <- model.matrix(plain)
  size <- plain$theta
  scale <- fitted(plain) * size / (size + fitted(plain))^2
  across <- crossprod(x, scale * (fitted(plain) - plain$y))
  solve(crossprod(x, x * scale * (size + plain$y)) - tcrossprod(across) * (plain$SE.theta / size)^2)
}

regressions <- rbind(
  expand.grid(family = c("poisson", "negbin", "gaussian"), level = 3, bipartite = c(FALSE, TRUE),
              stringsAsFactors = FALSE),
  expand.grid(family = c("poisson", "negbin"), level = c(5e6, 0.004), bipartite = FALSE)
)

for (case in vctrs::vec_chop(regressions)) {
  test_that(paste("one group is the regression:", paste(names(case), case, collapse = ", ")), {
    skip_if_not_installed("MASS")
    network <- regression_table(case$family, case$level, case$bipartite)
    formula <- y ~ d + f + offset(log(e))
    fit <- fit_kind(network, formula, ~1, n.blocks = 1, control = flat)
    expect_true(fit$converged)
    plain <- suppressWarnings(switch(
      case$family, poisson = stats::glm(formula, stats::poisson, network$dyads),
      negbin = MASS::glm.nb(formula, network$dyads), gaussian = stats::lm(formula, network$dyads)
    ))
    has_size <- case$family == "negbin" && case$level > 1
    covariance <- if (has_size) observed_covariance(plain) else vcov(plain)
    errors <- sqrt(diag(covariance))
    expect_lt(max(abs(c(fit$BlockModel, fit$DyadCoef) - coef(plain)) / errors), 0.01)
    expect_within_factor(sqrt(c(fit$vcov_blockmodel, diag(fit$vcov_dyad))), errors, 1.002)
    # A few ones say nothing of the size, and glm.nb() does not settle on one.
    if (case$family == "negbin" && case$level < 1) return()
    expect_lt(abs(logLik(fit) - logLik(plain)), 0.01)
    expect_equal(attr(logLik(fit), "df"), attr(logLik(plain), "df"))
    for (type in c("response", "pearson", "deviance")) {
      expect_equal(residuals(fit, type), unname(residuals(plain, type)), tolerance = 1e-3)
    }
    ours <- predict(fit, network$dyads, type = "response", se.fit = TRUE)
    slopes <- model.matrix(plain) * if (case$family == "gaussian") 1 else fitted(plain)
    expect_within_factor(ours$se.fit, sqrt(rowSums((slopes %*% covariance) * slopes)), 1.005)
    expect_lt(abs(sum(predict(fit, type = "score")) - logLik(plain)), 0.01)
    if (case$family == "gaussian") expect_within_factor(sigma(fit), sigma(plain), 1.0001)
    if (case$family == "negbin") {
      size <- tidy(fit, "Dispersion")
      expect_within_factor(c(size$estimate, size$std.error), c(plain$theta, plain$SE.theta), 1.005)
    }
  })
}

test_that("groups are found among counts in the millions, and among nearly all zeros", {
  for (family in c("poisson", "negbin")) {
    draw <- function(level, n.nodes) {
      simulate_network(n.nodes = n.nodes, n.periods = 1, BlockModel = log(level) + 3 * diag(2),
                       MonadCoef = rbind(-2, c(1, -1)), DyadCoef = 0.2, family = family, seed = 1,
                       dispersion = if (family == "negbin") 3)
    }
    for (network in list(draw(1e6, 40), draw(300, 40), draw(0.002, 250))) {
      fit <- suppressMessages(fit_kind(network))
      expect_finite_fit(fit)
      expect_lt(abs(fit$DyadCoef - 0.2), 0.05)
      expect_lt(membership_error(fit, network$truth), 0.1)
    }
    expect_gt(mean(network$dyads$y == 0), 0.97)
  }
})

test_that("R's families are accepted where they mean the same", {
  expect_identical(require_family(stats::poisson), "poisson")
  expect_identical(require_family(stats::gaussian()), "gaussian")
  expect_identical(require_family(stats::binomial("logit")), "binomial")
  expect_refusal(require_family(stats::binomial("probit")), "option", "must be \"logit\"")
  expect_refusal(require_family(stats::quasipoisson), "option", "family = \"negbin\"")
  expect_refusal(require_family(stats::Gamma), "option", "The families are")
  expect_refusal(require_family("poison"), "option", "poisson")
  skip_if_not_installed("MASS")
  expect_identical(require_family(MASS::negative.binomial), "negbin")
  expect_refusal(require_family(MASS::negative.binomial(2)), "option", "estimates the size")
})

test_that("a mean and a score are the mixture over the two roles", {
  for (family in c("poisson", "negbin", "gaussian")) {
    network <- draw_kind(family, FALSE, 1, n.nodes = 20)
    fit <- fit_kind(network)
    dyads <- network$dyads
    ends <- lapply(dyads[1:2], function(node) fit$MixedMembership[, paste0(node, "@", dyads$time)])
    mixed <- function(of_link) {
      unname(Reduce(`+`, Map(function(g, h) {
        link <- fit$BlockModel[g, h] + fit$DyadCoef * dyads$d
        ends$sender[g, ] * ends$receiver[h, ] * of_link(link)
      }, c(1, 2, 1, 2), c(1, 1, 2, 2))))
    }
    density <- switch(
      family, poisson = function(link) stats::dpois(dyads$y, exp(link)),
      negbin = function(link) stats::dnbinom(dyads$y, fit$Dispersion, mu = exp(link)),
      gaussian = function(link) stats::dnorm(dyads$y, link, fit$Dispersion)
    )
    expect_equal(fitted(fit), mixed(if (family == "gaussian") identity else exp))
    expect_equal(predict(fit, dyads, type = "score"), log(mixed(density)), tolerance = 1e-6)
    shifted <- predict(fit, with_column(dyads, d = dyads$d + 1), type = "response")
    expect_equal(covFX(fit, "d", 1)[[1]], mean(shifted - fitted(fit)))
    drawn <- unlist(simulate(fit, 40, 1))
    expect_within_factor(c(mean(drawn), stats::sd(drawn)), c(mean(dyads$y), stats::sd(dyads$y)),
                         1.1)
  }
})

test_that("an edge list of counts gives the fit of its table", {
  network <- simulate_network(n.nodes = 200, n.periods = 1, BlockModel = 3 * diag(2) - 5, seed = 1,
                              MonadCoef = rbind(-1.5, c(1, -1)), DyadCoef = numeric(),
                              family = "poisson", activity = 0.5)
  ties <- network$dyads[network$dyads$y > 0, ]
  for (activity in c(FALSE, TRUE)) {
    fit_by <- function(...) suppressMessages(fit_kind(network, y ~ 1, activity = activity, ...))
    table <- fit_by()
    edges <- fit_by(data.dyad = ties, absent.dyads = "zero")
    expect_identical(nobs(edges), nobs(table))
    expect_lt(max(abs(edges$BlockModel - table$BlockModel) / sqrt(diag(table$vcov_blockmodel))),
              0.5)
    expect_lt(mean(abs(edges$MixedMembership - table$MixedMembership)), 0.01)
  }
})

test_that("a mean count that overflows gets a warning", {
  network <- draw_kind("poisson", FALSE, 1, n.nodes = 12)
  fit <- suppressMessages(fit_kind(network))
  far <- with_column(network$dyads, d = 1e4)
  expect_warning(predict(fit, far, type = "response", se.fit = TRUE), "too large")
  expect_warning(covFX(fit, "d", 1e4), "too large")
  expect_silent(covFX(fit, "d", 10))
})
