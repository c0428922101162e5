# nolint start: object_usage_linter. It cannot see the helpers in other files.
# Too sparse for its non-ties to be visited one by one, yet small enough for a table.
sparse_table <- function(directed) {
  planted <- planted_parameters(300, 2, if (directed) 9 else 14)
  simulate_network(
    "sparse", 300, 2, BlockModel = planted$BlockModel, MonadCoef = planted$MonadCoef[, , 1],
    directed = directed, seed = 1
  )
}

fit_sparse <- function(network, as_edges, method = "marginal", ...) {
  dyads <- if (as_edges) network$dyads[network$dyads$y > 0, ] else network$dyads
  mmsbm(
    y ~ 1, ~x1, "sender", "receiver", "node", "time", dyads, network$nodes,
    n.blocks = 2, directed = network$truth$directed, method = method,
    mmsbm.control = list(seed = 1, threads = 2, ...),
    absent.dyads = if (as_edges) "zero" else "unobserved"
  )
}
# nolint end

test_that("non-ties in aggregate give the table's fit, within a tenth of a standard error", {
  for (directed in c(FALSE, TRUE)) {
    network <- sparse_table(directed)
    start <- fit_sparse(network, as_edges = FALSE)
    expect_gt(fit_sparse(network, as_edges = TRUE)$LowerBound, start$LowerBound - 5)
    # Maxima that differ in a few nodes lie a nat apart, which says nothing of the approximation. So
    # both fits resume, as update() does with an unfinished fit, from one that cannot rise so.
    resume <- function(dyads, absent) {
      start$converged <- FALSE
      update(start, data.dyad = dyads, data.monad = network$nodes, absent.dyads = absent,
             mmsbm.control = list(seed = 1, threads = 2))
    }
    repeat {
      table <- resume(network$dyads, "unobserved")
      if (table$LowerBound < start$LowerBound + 0.01) break
      start <- table
    }
    edges <- resume(network$dyads[network$dyads$y > 0, ], "zero")
    expect_true(is_edge_list(edges) && edges$converged)
    estimates <- function(fit) c(fit$BlockModel, fit$MonadCoef)
    errors <- function(fit) sqrt(diag(fit$vcov_joint))
    expect_false(identical(estimates(edges), estimates(table)))
    expect_lt(max(abs(estimates(edges) - estimates(table)) / errors(table)), 0.1)
    expect_lt(max(abs(errors(edges) / errors(table) - 1)), 0.05)
    expect_lt(mean(abs(edges$MixedMembership - table$MixedMembership)), 0.01)
  }
})

test_that("a sample of the non-ties gives the collapsed estimator the table's rates and groups", {
  network <- sparse_table(directed = FALSE)
  table <- fit_sparse(network, as_edges = FALSE, "collapsed", hessian = FALSE)
  edges <- fit_sparse(network, as_edges = TRUE, "collapsed", hessian = FALSE)
  expect_lt(max(abs(diag(edges$BlockModel) - diag(table$BlockModel))), 0.1)
  expect_lt(mean(abs(edges$MixedMembership - table$MixedMembership)), 0.05)
})

test_that("stochastic steps reach the batch fit's log-loss on dyads left out, within 1%", {
  network <- simulate_network("medium", n.nodes = 100, n.periods = 4, seed = 1)
  rows <- withr::with_seed(1, sample(nrow(network$dyads), 4000))
  held_out <- network$dyads[rows, ]
  network$dyads$y[rows] <- NA
  loss <- function(...) {
    fit <- suppressWarnings(fit_simulated(network, hessian = FALSE, nstart = 1, ...))
    log_loss(held_out$y, predict(fit, held_out, type = "response"))
  }
  losses <- c(stepped = loss(svi = TRUE), batch = loss(svi = FALSE))
  expect_within_factor(losses[["stepped"]], losses[["batch"]], 1.01)
  # Groups save only a small part of the loss, so 1% of it is much of what there is to find.
  logit <- glm(y ~ d, binomial, network$dyads)
  gain <- log_loss(held_out$y, predict(logit, held_out, type = "response")) - losses
  expect_gt(gain[["batch"]], 0)
  expect_gt(gain[["stepped"]], 0.9 * gain[["batch"]])
})

test_that("stochastic steps work on an edge list, and keep its density", {
  network <- sparse_table(directed = FALSE)
  batch <- fit_sparse(network, as_edges = TRUE, hessian = FALSE)
  stepped <- fit_sparse(network, as_edges = TRUE, hessian = FALSE, svi = TRUE)
  expect_true(stepped$converged)
  expect_lt(max(abs(diag(stepped$BlockModel) - diag(batch$BlockModel))), 0.05)
  expect_within_factor(sum(predict(stepped, network$dyads, type = "response")),
                       sum(network$dyads$y), 1.05)
})

test_that("a large table races its starts on a sample, and is then fitted whole", {
  skip_on_cran()
  network <- simulate_network("medium", n.nodes = 720, states = rep(1:2, each = 3), seed = 1)
  fit <- fit_simulated(network, hessian = FALSE, nstart = 1)
  expect_lt(fit$diagnostics$starts$objective / fit$LowerBound, 0.5)
  # The target for 100 nodes, and seven times the dyads for each.
  expect_lt(recovery(fit, network$truth)[["membership"]], 0.085 / 2)
})
