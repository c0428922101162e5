# Covariates far from zero, so that an intercept on the user's scale depends on the slopes.
net <- simulate_network("medium", n.nodes = 30, seed = 1)
net$dyads$d <- 10 * net$dyads$d + 500
net$nodes$x <- 3 * net$nodes$x + 20
fields <- c("BlockModel", "DyadCoef", "MonadCoef", "Kappa")
fit_net <- function(method = "marginal", ...) {
  fit_simulated(net, method, ..., threads = 1, rounds = 0) # nolint: object_usage_linter.
}
free <- lapply(rlang::set_names(estimators), fit_net)

# nolint start: object_usage_linter. It cannot see the helpers in other files.
expect_same_maximum <- function(again, fit) {
  is_exact <- fit$method == "collapsed"
  expect_lt(abs(again$LowerBound - fit$LowerBound), if (is_exact) 0.02 else objective_error(fit))
  expect_lt(max(abs(again$MixedMembership - fit$MixedMembership)),
            if (is_exact) 0.005 else 2 * share_error) # each fit has its own error
}
# nolint end

test_that("holding a fit's own estimates returns its memberships and objective", {
  for (fit in free) for (held in list(fields, fields[1:3], "BlockModel", "MonadCoef", "Kappa")) {
    again <- fit_net(fit$method, fixed = fit[held], mm_init_t = fit$MixedMembership)
    expect_true(again$converged)
    expect_identical(again[held], fit[held])
    expect_same_maximum(again, fit)
    expect_equal(attr(logLik(again), "df"), 13 - length(unlist(fit[setdiff(held, "Kappa")])))
  }
})

test_that("held values name the groups and states, also from a cold start", {
  for (fit in free) {
    turned <- list(BlockModel = unname(fit$BlockModel[2:1, 2:1]),
                   MonadCoef = unname(fit$MonadCoef[, 2:1, 2:1]))
    again <- fit_net(fit$method, fixed = turned)
    again$MixedMembership <- again$MixedMembership[2:1, ]
    expect_same_maximum(again, fit)
    expect_lt(max(abs(again$Kappa[2:1, ] - fit$Kappa)), 0.005)
  }
})

test_that("with one group, holding a coefficient is glm() with an offset", {
  dyads <- with_column(tidy_dyads, d = 5 * tidy_dyads$d + 40,
                       e = cos(seq_len(nrow(tidy_dyads))) + 3,
                       exposure = sin(seq_len(nrow(tidy_dyads))) + 2)
  dyads$d[1:30 * 7] <- NA
  filled <- with_column(dyads, d_missing = as.numeric(is.na(dyads$d)),
                        d = pmax(dyads$d, 0, na.rm = TRUE))
  cases <- list(
    list(list(DyadCoef = c(e = 0.3)), y ~ d + d_missing + offset(exposure + 0.3 * e)),
    list(list(BlockModel = matrix(-6)), y ~ 0 + d + e + d_missing + offset(exposure - 6)),
    list(list(DyadCoef = c(d_missing = 4, e = NA)), y ~ d + e + offset(exposure + 4 * d_missing))
  )
  for (method in estimators) for (case in cases) {
    fit <- fit_logit(y ~ d + e + offset(exposure), dyads, method = method,
                     list(fixed = case[[1]], hessian = TRUE, missing = "indicator method"))
    logit <- stats::glm(case[[2]], stats::binomial, filled)
    rows <- tidy(fit)[c(nrow(tidy(fit)), 1:3), ]
    estimated <- !is.na(rows$std.error)
    expect_lt(max(abs(rows$estimate[estimated] - coef(logit)) / sqrt(diag(vcov(logit)))), 0.01)
    expect_within_factor(rows$std.error[estimated], sqrt(diag(vcov(logit))), 1.01)
    expect_equal(AIC(fit), AIC(logit), tolerance = 1e-5)
  }
})

test_that("the errors of free parameters are those of the normal given the held ones", {
  # With the memberships known, the errors are the curvature's alone.
  known <- net$truth$MixedMembership
  fit_known <- function(...) fit_net(mm_init_t = known, fixed_mm = colnames(known), ...)
  fit <- fit_known()
  # Its likelihood has their density too, so one group's is no yardstick.
  expect_identical(fit$diagnostics$beats_one_group, NA)
  beta <- fit$MonadCoef
  beta[-c(1, 4)] <- NA
  again <- fit_known(fixed = list(MonadCoef = beta, BlockModel = diag(c(NA, 1)) * fit$BlockModel +
                                    matrix(c(0, NA, NA, 0), 2)),
                     beta_init = fit$MonadCoef)
  held <- c(4, 6, 9)
  joint <- fit$vcov_joint
  given <- joint - joint[, held] %*% solve(joint[held, held], joint[held, ])
  expect_covariance(again$vcov_joint[-held, -held], given[-held, -held], 0.02)
  expect_true(all(again$vcov_joint[held, ] == 0))
})

test_that("a slope held at zero gives the fit without its covariate", {
  zero <- array(0, c(1, 2, 1), list("x"))
  fit <- function(formula, ...) {
    mmsbm(y ~ d, formula, "sender", "receiver", "node", "time", net$dyads, net$nodes, 2,
          mmsbm.control = list(seed = 1, threads = 1, ...))
  }
  held <- fit(~x, fixed = list(MonadCoef = zero))
  without <- fit(~1)
  expect_lt(max(abs(held$MixedMembership - without$MixedMembership)), 2 * share_error)
  expect_lt(abs(AIC(held) - AIC(without)), 2 * objective_error(held))
})

test_that("states may be held for some periods, and at any probability", {
  kappa <- cbind(`2` = c(0, 1), `8` = c(0.7, NA))
  for (fit in free) {
    held <- fit_net(fit$method, fixed = list(Kappa = kappa, MonadCoef = fit$MonadCoef))
    expect_equal(unname(held$Kappa[, c("2", "8")]), cbind(c(0, 1), c(0.7, 0.3)))
    expect_equal(held$Kappa[, -c(2, 8)], fit$Kappa[, -c(2, 8)], tolerance = 0.01)
    expect_lt(held$LowerBound, fit$LowerBound - 10)
    expect_output(print(held), "Held: +MonadCoef, part of Kappa")
  }
})

test_that("with everything held, one new period is scored under an old fit", {
  for (fit in free) for (period in c(3, 7)) {
    scored <- suppressMessages(mmsbm(
      y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes, 2, 2,
      mmsbm.control = list(seed = 1, threads = 1, fixed = fit[fields[1:3]]), method = fit$method,
      subset = time == period
    ))
    own <- colnames(scored$MixedMembership)
    expect_lt(max(abs(scored$MixedMembership - fit$MixedMembership[, own])), share_error)
    expect_equal(scored$Kappa[, 1], fit$Kappa[, period], tolerance = 0.005)
    expect_true(all(is.na(tidy(scored)$std.error)))
  }
})

test_that("held values stay held in an update that resumes, and on an edge list", {
  fit <- mmsbm(y ~ 1, ~x, "sender", "receiver", "node", "time", net$dyads[net$dyads$y == 1, ],
               net$nodes, 2, mmsbm.control = list(seed = 1, threads = 1, fixed = list(
                 BlockModel = matrix(c(1, NA, -1, NA), 2)
               )), absent.dyads = "zero", subset = time < 8)
  later <- update(fit, subset = NULL)
  expect_identical(nrow(later$diagnostics$starts), 1L)
  expect_identical(unname(later$BlockModel[1, ]), c(1, -1))
  expect_true(all(diag(later$vcov_blockmodel)[c(2, 4)] > 0))
})

test_that("a value of the wrong shape, or an unknown name, is refused", {
  refused <- function(class, fixed, ..., directed = TRUE) {
    dyads <- tidy_tables(directed = directed)$dyads
    expect_refusal(fit_tables(dyads, control = list(fixed = fixed), n.hmmstates = 2,
                              directed = directed), class, ...)
  }
  refused("option", c(d = 1), "must be a list")
  refused("option", list(Blockmodel = diag(2)), "Did you mean \"BlockModel\"")
  refused("option", list(diag(2)), "unknown or repeated")
  refused("option", list(DyadCoef = "1"), "fixed$DyadCoef", "finite numbers")
  refused("option", list(DyadCoef = Inf), "finite numbers")
  refused("shape", list(BlockModel = diag(3)), "fixed$BlockModel", "2 by 2", "3 by 3")
  refused("shape", list(BlockModel = matrix(c(1, NA, 2, 1), 2)), "symmetric", directed = FALSE)
  refused("shape", list(DyadCoef = c(distance = 1)), "\"distance\"", "\"d\"")
  refused("shape", list(DyadCoef = 1:2), "2 predictors")
  refused("shape", list(MonadCoef = diag(2)), "2 groups by 2 states")
  refused("shape", list(MonadCoef = array(0, c(1, 2, 2), list("age"))), "\"age\"")
  refused("shape", list(Kappa = diag(2)), "2 by 3")
  refused("shape", list(Kappa = cbind(`9` = 0:1)), "unknown or repeated", "\"9\"")
  refused("shape", list(Kappa = cbind(`1` = c(1.4, NA))), "sum to one")
  expect_same_fit(fit_tables(control = list(fixed = list(DyadCoef = NA))))
})

test_that("a fit comes back also where nodes have several maxima, or a state is unused", {
  for (scenario in c("easy", "rare")) for (seed in 1:3) {
    network <- simulate_network(scenario, n.nodes = 60, seed = seed)
    # Rates further apart can leave a period near a tipping point, which magnifies small errors.
    fit_it <- function(...) fit_simulated(network, hessian = FALSE, var_block = 5, rounds = 0, ...)
    fit <- fit_it()
    again <- fit_it(fixed = fit[fields[1:3]], mm_init_t = fit$MixedMembership)
    # Where the state is uncertain, the memberships are a mixture that does not give each state's.
    is_certain <- apply(fit$Kappa, 2, max) > 0.999
    gaps <- abs(again$MixedMembership - fit$MixedMembership)
    expect_true(any(is_certain) || scenario == "easy") # whose two states are the same
    expect_lt(max(0, gaps[, is_certain[fit_nodes(fit)$period]]), 2 * share_error)
    expect_lt(max(0, abs(again$Kappa - fit$Kappa)[, is_certain]), 0.005)
    expect_lt(abs(again$LowerBound - fit$LowerBound), objective_error(fit) + 0.1 * sum(!is_certain))
  }
})
