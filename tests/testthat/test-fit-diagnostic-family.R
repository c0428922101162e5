test_that("overdispersed counts are told to use the negative binomial, and no others", {
  for (seed in 1:3) {
    for (n.blocks in 2:3) {
      spread <- draw_kind("negbin", FALSE, seed, n.nodes = 30)
      said <- said_by(fit <- fit_kind(spread, family = "poisson", n.blocks = n.blocks))
      expect_true(fit$diagnostics$overdispersed)
      expect_match(said, "family = \"negbin\"", all = FALSE)
    }
    plain <- draw_kind("poisson", FALSE, seed, n.nodes = 30)
    expect_false(fit_kind(plain)$diagnostics$overdispersed)
  }
  expect_match(printed(fit), "negbin")
})

test_that("with one group, the gain is that of glm.nb() over glm()", {
  skip_if_not_installed("MASS")
  network <- draw_kind("negbin", FALSE, 1, n.nodes = 30)
  fit <- suppressMessages(fit_kind(network, monad = ~1, family = "poisson", n.blocks = 1))
  gain <- logLik(MASS::glm.nb(y ~ d, network$dyads)) -
    logLik(stats::glm(y ~ d, stats::poisson, network$dyads))
  expect_within_factor(fit$diagnostics$negbin_gain, gain / nobs(fit), 1.01)
})

test_that("amounts that the model fits exactly are flagged", {
  network <- draw_kind("gaussian", FALSE, 1, n.nodes = 12)
  expect_false(suppressMessages(fit_kind(network))$diagnostics$exact_fit)
  network$dyads$y <- 3 * network$dyads$d
  said <- said_by(fit <- fit_kind(network, n.blocks = 1))
  expect_true(fit$diagnostics$exact_fit)
  expect_match(said, "all but zero", all = FALSE)
})
