test_that("the start has the old linear predictors, though knots, levels and columns change", {
  late <- tidy_dyads$time == 3
  withr::local_seed(1)
  # The last period brings a new first level, missing values, and another range.
  dyads <- with_column(tidy_dyads, d = tidy_dyads$d * (1 + late) + 100,
                       f = ifelse(late, "a", sample(c("b", "c"), length(late), TRUE)))
  dyads$d[which(late)[1:5]] <- NA
  nodes <- with_column(tidy_nodes, x = replace(tidy_nodes$x + tidy_nodes$time, 30, NA),
                       g = ifelse(tidy_nodes$time == 3, "a", c("b", "c")))
  formulas <- list(formula = y ~ poly(d, 2) + f, node_formula = ~ scale(x) + g, n.hmmstates = 2)
  suppressMessages({
    fit <- do.call(fit_tables, c(list(dyads[!late, ], nodes), formulas))
    model <- do.call(tables_model, c(list(dyads[rev(seq_along(late)), ], nodes), formulas))
  })
  start <- resumed_start(fit, model)
  design <- model$data$design
  old <- prediction_design(fit)
  now <- rev(standardized_dyad_matrix(design) %*% start$gamma)[!late]
  expect_equal(outer(now, start$block, "+"),
               outer(drop(old$d %*% fit$DyadCoef), unname(fit$BlockModel), "+"), tolerance = 1e-5)
  expect_equal(design$x[1:20, ] %*% matrix(start$beta, ncol = 4),
               old$x %*% matrix(fit$MonadCoef, ncol = 4), tolerance = 1e-5)
  expect_equal(start$membership, cbind(unname(fit$MixedMembership), matrix(NA, 2, 10)))
  expect_equal(start$kappa, cbind(unname(fit$Kappa), NA))
})

test_that("a spline whose knots move starts close to the old curve", {
  dyads <- with_column(tidy_dyads, d = tidy_dyads$d + tidy_dyads$time / 2)
  early <- dyads$time < 3
  fit <- fit_tables(dyads[early, ], formula = y ~ splines::ns(d, 3), n.blocks = 1)
  model <- tables_model(dyads, formula = y ~ splines::ns(d, 3), n.blocks = 1)
  start <- resumed_start(fit, model)
  now <- drop(start$block) + standardized_dyad_matrix(model$data$design)[early, ] %*% start$gamma
  expect_lt(sd(now - predict(fit)) / sd(predict(fit)), 0.1)
})

test_that("a fit resumes only on the same model of the same network", {
  fit <- fit_tables(tidy_dyads[tidy_dyads$time < 3 & tidy_dyads$sender < 10, ],
                    control = list(vi_iter = NULL))
  resumes <- function(...) can_resume(fit, tables_model(...))
  expect_true(resumes())
  expect_true(resumes(tidy_dyads[tidy_dyads$time > 1, ]))
  expect_true(resumes(with_cells(tidy_dyads, "y", which(tidy_dyads$y == 1)[1:2], 0)))
  expect_false(resumes(tidy_dyads[tidy_dyads$time < 3, ]))
  expect_false(resumes(with_column(tidy_dyads, y = withr::with_seed(1, sample(tidy_dyads$y)))))
  expect_false(resumes(formula = y ~ 1))
  expect_false(resumes(node_formula = ~ 0 + x))
  expect_false(resumes(method = "collapsed"))
  expect_false(resumes(control = list(b_init_t = diag(2))))
  expect_message(expect_false(resumes(tidy_dyads[tidy_dyads$time == 3, ])), "starts afresh")

  expect_true(can_resume(tidy_fit(), tables_model(control = list(seed = NULL, vi_iter = 50))))
  expect_false(can_resume(tidy_fit(), tables_model(control = list(seed = 2))))
})

# In both states the covariate predicts memberships well, which the collapsed estimator needs.
two_state_network <- function(states) {
  simulate_network(n.nodes = 30, states = states, seed = 1,
                   BlockModel = qlogis(rbind(c(0.9, 0.3), c(0.05, 0.5))),
                   MonadCoef = array(c(0, -1, 1, 1, 0, 1, 1, -1), c(2, 2, 2)))
}

test_that("added periods and nodes keep the labels, and reach the fresh fit's maximum", {
  states <- c(1L, 1L, 2L, 2L, 1L)
  net <- two_state_network(states)
  truth <- net$truth
  known <- subset(net$dyads, time < 5 & sender < 29 & receiver < 29)
  for (method in estimators) {
    # These labels are the reverse of those that a fresh fit gives.
    fit <- fit_tables(known, net$nodes, n.hmmstates = 2, method = method, control = list(
      vi_iter = NULL, kappa_init_t = diag(2)[, c(2, 2, 1, 1)],
      mm_init_t = truth$MixedMembership[, net$nodes$node < 29 & net$nodes$time < 5]
    ))
    expect_identical(likeliest_states(fit$Kappa), 3L - states[1:4])
    later <- update(fit, data.dyad = net$dyads, data.monad = net$nodes)
    fresh <- fit_tables(net$dyads, net$nodes, n.hmmstates = 2, method = method,
                        control = list(vi_iter = NULL, nstart = NULL))
    expect_identical(likeliest_states(later$Kappa), 3L - states)
    expect_gt(cor(later$MixedMembership[1, ], truth$MixedMembership[1, ]), 0.8)
    expect_gt(cor(later$MixedMembership[1, ], fresh$MixedMembership[2, ]), 0.98)
    expect_gt(later$LowerBound, fresh$LowerBound - 1)
  }
})

test_that("an earlier period can leave a state that it was sure of", {
  states <- c(1L, 1L, 1L, 1L, 2L, 2L, 2L, 1L)
  net <- two_state_network(states)
  fit <- fit_tables(subset(net$dyads, time < 8), net$nodes, n.hmmstates = 2,
                    control = list(vi_iter = NULL))
  expect_identical(likeliest_states(fit$Kappa), states[1:7])
  fit$Kappa[, 2] <- c(0, 1)
  later <- update(fit, data.dyad = net$dyads, data.monad = net$nodes)
  expect_identical(likeliest_states(later$Kappa), states)
})

test_that("periods that are unsure of their state resume where they were", {
  net <- simulate_network("hard", n.nodes = 15, n.periods = 12, seed = 1)
  fit <- fit_tables(net$dyads, net$nodes, n.blocks = 3, n.hmmstates = 2,
                    control = list(vi_iter = NULL, hessian = TRUE))
  expect_gt(sum(fit$Kappa[1, ] > 0.01 & fit$Kappa[1, ] < 0.99), 0)
  weights <- fit$Kappa[, as.character(net$nodes$time)]
  weighted <- proportions(fit$posteriors, 2:3) * rep(weights, each = 3)
  expect_equal(apply(weighted, c(1, 3), sum, na.rm = TRUE), unname(fit$MixedMembership))

  resumed <- function(fit, vi_iter) {
    model <- tables_model(net$dyads, net$nodes, n.blocks = 3, n.hmmstates = 2,
                          control = list(vi_iter = vi_iter))
    suppressWarnings(estimate_model(model, NULL, list(resumed_start(fit, model))))
  }
  for (earlier in list(fit, replace(fit, "posteriors", list(NULL)))) {
    expect_lt(mean(abs(resumed(earlier, 1)$Kappa - fit$Kappa)), share_error)
    # Only at its end do its integrals have as many points as the fit's.
    expect_gt(resumed(earlier, NULL)$LowerBound, fit$LowerBound - objective_error(fit))
  }
})

test_that("a fit that hit its limit carries on from where it stopped", {
  tables <- withr::with_seed(1, clear_tables(1))
  carry_on <- function(fit, ...) {
    update(fit, data.dyad = tables$dyads, data.monad = tables$nodes, ...)
  }
  for (method in estimators) {
    fit_for <- function(n) {
      fit_tables(tables$dyads, tables$nodes, method = method, control = list(vi_iter = n))
    }
    stopped <- fit_for(5)
    expect_warning(further <- carry_on(stopped), class = "dynmmsbm_warning_convergence")
    expect_gt(further$LowerBound, stopped$LowerBound)
    finished <- carry_on(further, mmsbm.control = list(threads = 1))
    expect_true(finished$converged)
    expect_identical(finished$seed, stopped$seed)
    expect_equal(finished$LowerBound, fit_for(NULL)$LowerBound, tolerance = 1e-3)
  }
})

test_that("fixed memberships stay fixed", {
  given <- cbind("3@2" = c(0.2, 0.8))
  fit <- fit_tables(tidy_dyads[tidy_dyads$time < 3, ],
                    control = list(mm_init_t = given, fixed_mm = "3@2", vi_iter = NULL))
  later <- update(fit, data.dyad = tidy_dyads, data.monad = tidy_nodes)
  expect_equal(unname(later$MixedMembership[, "3@2"]), c(0.2, 0.8))
})

test_that("an edge list and a weighted sample resume too", {
  tables <- withr::with_seed(1, clear_tables(1))
  ties <- subset(tables$dyads, y == 1)
  sample <- transform(subset(tables$dyads, y == 1 | seq_along(y) %% 2 == 0), w = 2 - y)
  # The smaller group comes first, as it would not in a fresh fit.
  start <- list(mm_init_t = cbind("3@1" = c(1, 0), "1@1" = c(0, 1)), vi_iter = NULL)
  first <- tables$nodes[tables$nodes$time == 1, ]
  fits <- list(
    fit_tables(ties[ties$time == 1, ], first, y ~ 1, control = start, absent.dyads = "zero"),
    fit_tables(sample[sample$time == 1, ], first, control = start, weights = w)
  )
  for (i in 1:2) {
    later <- update(fits[[i]], data.dyad = list(ties, sample)[[i]], data.monad = tables$nodes,
                    mmsbm.control = list(threads = 1))
    expect_identical(unname(later$MixedMembership[1, ] > 0.5), tables$nodes$node %% 3 == 0)
  }
})

test_that("coefficients are corrected also where two huge columns are the same", {
  x <- cbind(1, 1e7 * (1:20), 1e7 * (1:20))
  target <- x %*% c(2, 1e-7, 0)
  expect_equal(x %*% corrected(matrix(0, 3), x, target), target, tolerance = 1e-5)
})
