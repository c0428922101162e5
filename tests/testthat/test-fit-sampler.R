skip_if_not_installed("posterior")

brief <- list(chains = 2, warmup = 100, draws = 60, nstart = 1)
sample_kind <- function(network, ..., control = brief) {
  suppressMessages(suppressWarnings(fit_kind( # nolint: object_usage_linter.
    network, ..., method = "mcmc", control = control
  )))
}

test_that("with one group, a Gaussian posterior is that of lm()", {
  network <- draw_kind("gaussian", FALSE, 1, n.nodes = 4, n.periods = 1)
  network$dyads$y <- 1e6 + 1e3 * network$dyads$y
  flat <- list(var_block = 1e6, var_gamma = 1e6, draws = 4000)
  fit <- sample_kind(network, monad = ~1, n.blocks = 1, control = flat)
  plain <- stats::lm(y ~ d, network$dyads)
  # With ten degrees of freedom, normal limits would be 0.27 errors off.
  limits <- rbind(confint(fit, "BlockModel"), confint(fit, "DyadCoef"))
  expect_lt(max(abs(limits - confint(plain)) / sqrt(diag(vcov(plain)))), 0.15)
  expect_within_factor(confint(fit, "Dispersion"),
                       sigma(plain) * sqrt(10 / stats::qchisq(c(0.975, 0.025), 10)), 1.05)
  expect_true(fit$converged)
})

test_that("the draws agree with a plain Gibbs sampler of every role", {
  found <- compare_with_sampler(1, 8000, n_nodes = 20, method = "mcmc")
  expect_lt(max(found["gap", ]), 0.25)
  expect_within_factor(found["spread", ], 1, 1.2)
})

for (family in names(kind_scales)) {
  for (bipartite in c(FALSE, TRUE)) {
    test_that(paste("the fields are the draws' summaries:", family, if (bipartite) "two modes"), {
      network <- draw_kind(family, bipartite, 1, n.nodes = c(20, 25)[1:(1 + bipartite)])
      has_effects <- bipartite == (family %in% c("binomial", "negbin"))
      fit <- sample_kind(network, n.hmmstates = 2, activity = has_effects,
                         persistence = has_effects)
      expect_gt(mean(fit$diagnostics$chains$acceptance), 0.2)
      turned <- relabel_groups(fit, like = fit_kind(network, control = true_start(network$truth)))
      for (own in list(fit, turned)) {
        draws <- unclass(posterior::as_draws_matrix(own))
        table <- tidy(own, conf.int = TRUE, conf.level = 0.8)
        at <- seq_len(nrow(table))
        dynamics <- if (has_effects) tidy(own, "NodeDynamics")
        expect_identical(colnames(draws), c(rownames(confint(own)), names(own$Dispersion),
                                            paste(dynamics$effect, dynamics$term, sep = ":")))
        expect_equal(unname(colMeans(draws)),
                     unname(c(table$estimate, own$Dispersion, dynamics$estimate)))
        expect_equal(unname(apply(draws[, at], 2, stats::sd)), table$std.error)
        expect_equal(unname(apply(draws[, at], 2, stats::quantile, 0.9, type = 6)), table$conf.high)
        shares <- memberships(own, 0.5)
        expect_gt(stats::cor(shares$estimate, shares$lower + shares$upper), 0.98)
      }
      expect_equal(predict(turned, network$dyads, network$nodes),
                   predict(fit, network$dyads, network$nodes))
      expect_equal(fitted(turned), family_of(fit)$inverse(predict(fit)))
      expect_within_factor(mean(fitted(fit)), mean(network$dyads$y), 1.1)
      numbers <- list(covFX(fit, "x", 1, mode = if (bipartite) 1)$Intervals$overall, BIC(fit),
                      simulate(fit, 1, 1), gof(fit, samples = 2)$data$upper)
      expect_true(all(is.finite(unlist(numbers))))
      expect_no_match(c(printed(fit), printed(summary(fit))), "NaN|NA")
    })
  }
}

test_that("with one group, the activities' posterior is that of a linear mixed model", {
  network <- draw_kind("gaussian", FALSE, 1, n.nodes = 7, n.periods = 2, activity = 3)
  y <- network$dyads$y
  flat <- list(var_block = 1e4, var_gamma = 1e4, draws = 3000)
  fit <- sample_kind(network, monad = ~1, n.blocks = 1, activity = TRUE, control = flat)
  x <- cbind(1, network$dyads$d)
  same <- lapply(network$dyads[c("sender", "receiver")], function(id) outer(id, id, `==`))
  unit <- sqrt(mean((y - mean(y))^2))
  # Given the three deviations, all the rest is normal, and is integrated out.
  at <- function(sender, receiver, residual) {
    root <- chol(sender^2 * same$sender + receiver^2 * same$receiver + diag(residual^2, length(y)))
    plain <- stats::lm.fit(backsolve(root, x, transpose = TRUE),
                           backsolve(root, y, transpose = TRUE))
    c(log = log(sender * receiver) - (sender^2 + receiver^2) / (2 * (5 * unit)^2) -
        sum(log(diag(root))) - sum(log(abs(diag(plain$qr$qr)))) - sum(plain$residuals^2) / 2,
      sender = sender, receiver = receiver, residual = residual, level = plain$coefficients[[1]],
      variance = chol2inv(plain$qr$qr[1:2, ])[1, 1])
  }
  wide <- unit * exp(seq(-4, 2.5, 0.25))
  grid <- expand.grid(sender = wide, receiver = wide,
                      residual = sigma(fit) * exp(seq(-0.4, 0.4, 0.08)))
  grid <- do.call(mapply, c(list(at), grid))
  weights <- proportions(exp(grid["log", ] - max(grid["log", ])))
  means <- drop(grid %*% weights)
  expect_within_factor(unname(c(fit$NodeDynamics[, "sd"], sigma(fit))), unname(means[2:4]), 1.04)
  spread <- sqrt(means[["variance"]] + sum(weights * (grid["level", ] - means[["level"]])^2))
  expect_lt(abs(fit$BlockModel[[1]] - means[["level"]]), 0.06 * spread)
  expect_within_factor(sqrt(fit$vcov_blockmodel[[1]]), spread, 1.06)
})

small <- draw_kind("binomial", FALSE, 1, n.nodes = 20)

test_that("a seed gives the same draws on any number of threads, and by update()", {
  fit <- sample_kind(small)
  expect_identical(sample_kind(small, control = c(brief, threads = 1))$draws, fit$draws)
  expect_false(identical(sample_kind(small, control = c(brief, seed = 2))$draws, fit$draws))
  updated <- suppressWarnings(update(fit_kind(small), method = "mcmc",
                                     mmsbm.control = c(brief, seed = 1, threads = 2)))
  expect_identical(updated$draws, fit$draws)
  draws <- posterior::as_draws_df(fit)
  contrast <- draws$`State 1:Group 2:x` - draws$`State 1:Group 1:x`
  expect_equal(confint(fit, "MonadContrast")[2, ],
               stats::quantile(contrast, c(0.025, 0.975), type = 6),
               ignore_attr = TRUE)
  expect_setequal(drawn_layer(plot(fit, "trace", param = "DyadCoef"), "GeomLine")$y, draws$d)
})

test_that("chains that have not mixed, or are in different modes, are reported", {
  said <- said_by(fit <- fit_kind(small, method = "mcmc", control = brief))
  expect_match(said, "have not mixed.*Raise `draws`", all = FALSE)
  expect_false(fit$converged)
  expect_equal(fit$diagnostics$mixing["DyadCoef", "rhat"],
               posterior::rhat(matrix(posterior::as_draws_df(fit)$d, ncol = 2)))
  fit$diagnostics$chains$agreement[2] <- 0.6
  expect_match(printed(fit), "found different groups")
})

test_that("a chain takes as many iterations for each draw as it needs, up to `thin`", {
  run <- function(seed, ...) {
    network <- simulate_network("medium", n.nodes = 40, n.periods = 2, seed = seed)
    found <- sample_kind(network, control = list(nstart = 1, var_block = 1, ...))$diagnostics
    c(mixed = found$converged, thin = max(found$chains$thin))
  }
  short <- vapply(1:4, run, numeric(2), thin = 1)
  expect_true(all(short["thin", ] == 1) && !all(short["mixed", ] == 1))
  expect_true(all(vapply(1:4, run, numeric(2))["mixed", ] == 1))
  plain <- sample_kind(small, monad = ~1, n.blocks = 1, control = list(thin = 5))
  expect_identical(plain$diagnostics$chains$thin, rep(1L, 4))
})

test_that("chains start in the solutions, and one chain visits both labellings of a state", {
  pairs <- as.data.frame(which(upper.tri(diag(36)), arr.ind = TRUE))
  pairs$y <- paste(pairs$row, pairs$col) %in% with(triplets(), paste(from, to))
  agreement <- function(rounds) {
    fit <- suppressMessages(suppressWarnings(mmsbm(
      y ~ 1, ~1, "row", "col", data.dyad = pairs, n.blocks = 2, directed = FALSE, method = "mcmc",
      mmsbm.control = list(seed = 1, chains = 2, warmup = 10, draws = 10, rounds = rounds)
    )))
    min(fit$diagnostics$chains$agreement)
  }
  expect_lt(agreement(3), 0.85)
  expect_gt(agreement(0), 0.85)
  network <- planted_network(1, 0.05 + diag(0.5, 2), 2, 60, TRUE, n_periods = 5,
                             slopes = cbind(c(0.8, -0.8), c(0.4, -0.4)))
  fit <- sample_kind(network, n.hmmstates = 2,
                     control = list(chains = 1, warmup = 100, draws = 400, thin = 1, nstart = 1))
  draws <- posterior::as_draws_df(fit)
  are_alike <- with(draws, (`State 1:Group 2:x` > `State 1:Group 1:x`) ==
                      (`State 2:Group 2:x` > `State 2:Group 1:x`))
  expect_gt(sum(diff(are_alike) != 0), 10)
})

# In posterior deviations, and as a ratio of errors.
expect_near <- function(fit, estimate, std.error, param) {
  found <- tidy(fit, param) # nolint: object_usage_linter.
  testthat::expect_lt(max(abs(found$estimate - estimate) / found$std.error), 0.3)
  expect_within_factor(found$std.error, unname(std.error), 1.15) # nolint: object_usage_linter.
}

test_that("weights and known groups give the posterior of a weighted glm()", {
  network <- draw_kind("binomial", FALSE, 1, n.nodes = 24, n.periods = 2)
  dyads <- transform(network$dyads, w = c(0.4, 1, 2.5)[sender %% 3 + 1] * (2 - y))
  group <- with(network$nodes, rlang::set_names(node %% 2 + 1, paste0(node, "@", time)))
  known <- structure(diag(2)[, group], dimnames = list(NULL, names(group)))
  fit <- sample_kind(replace(network, "dyads", list(dyads)), weights = dyads$w, control = list(
    chains = 2, mm_init_t = known, fixed_mm = names(group), var_gamma = 1e3
  ))
  cell <- factor(dyads$sender %% 2 + 2 * dyads$receiver %% 2)
  plain <- summary(stats::glm(y ~ 0 + cell + d, stats::quasibinomial, dyads, w), dispersion = 1)
  expect_near(fit, coef(plain)[1:4, 1], coef(plain)[1:4, 2], "BlockModel")
  expect_near(fit, coef(plain)[5, 1], coef(plain)[5, 2], "DyadCoef")
  expect_equal(fit$MixedMembership[, names(group)], known, ignore_attr = TRUE)
})

test_that("with shares, held values and some known nodes, it agrees with the default", {
  network <- simulate_network("medium", n.nodes = 40, n.periods = 3, states = c(1, 1, 2), seed = 1)
  truth <- network$truth
  known <- truth$MixedMembership[, seq(1, 120, 4)]
  held <- list(BlockModel = replace(truth$BlockModel, 2:3, NA), Kappa = diag(2)[, c(1, 2, 2)],
               MonadCoef = replace(NA * truth$MonadCoef, 1, truth$MonadCoef[1]))
  network$dyads$y[1:400] <- 0.2 + 0.6 * network$dyads$y[1:400]
  options <- list(fixed = held, mm_init_t = known, fixed_mm = colnames(known), nstart = 1)
  default <- suppressMessages(fit_kind(network, n.hmmstates = 2, control = options))
  fit <- sample_kind(network, n.hmmstates = 2, control = c(options, chains = 2))
  expect_true(fit$converged)
  expect_equal(fit$Kappa, held$Kappa, ignore_attr = TRUE)
  rows <- tidy(fit, conf.int = TRUE)
  expected <- tidy(default, conf.int = TRUE)
  is_held <- is.na(expected$std.error)
  expect_identical(sum(is_held), 3L)
  expect_equal(rows[is_held, ], expected[is_held, ])
  expect_lt(max(abs(rows$estimate - expected$estimate) / rows$std.error, na.rm = TRUE), 0.5)
  expect_within_factor(rows$std.error[!is_held], expected$std.error[!is_held], 1.25)
  expect_equal(fit$MixedMembership[, colnames(known)], known)
  expect_lt(mean(abs(fit$MixedMembership - default$MixedMembership)), 0.02)
})

test_that("what the sampler cannot take is refused at once", {
  refused <- function(part, ..., control = list()) {
    expect_refusal(fit_kind(small, ..., method = "mcmc", control = control), "option", part,
                   "method = \"marginal\"")
  }
  refused("edge list", y ~ 1, absent.dyads = "zero")
  refused("0 or 1", n.hmmstates = 2, control = list(fixed = list(Kappa = cbind(`1` = c(0.3, 0.7)))))
  expect_refusal(plot(fit_kind(small), "trace"), "option", "method = \"mcmc\"")
  expect_match(said_by(fit_kind(small, control = list(chains = 2))), "no effect", all = FALSE)
})

test_that("the intervals of all but pure memberships reach down to their tiny shares", {
  pure <- simulate_network("easy", n.nodes = 30, n.periods = 2, seed = 1)
  fit <- sample_kind(pure, n.hmmstates = 2, control = list(chains = 1, nstart = 1))
  expect_lt(stats::quantile(pure$truth$MixedMembership, 0.1), 1e-40)
  expect_gt(coverage(fit, pure$truth)[["membership"]], 0.9)
})
