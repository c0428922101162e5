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

test_that("non-ties in aggregate give the table's fit, within a quarter of a standard error", {
  for (directed in c(FALSE, TRUE)) {
    network <- sparse_table(directed)
    table <- fit_sparse(network, as_edges = FALSE)
    edges <- fit_sparse(network, as_edges = TRUE)
    expect_lt(abs(edges$LowerBound - table$LowerBound), 2 * objective_error(table))
    expect_true(is_edge_list(edges) && edges$converged)
    estimates <- function(fit) c(fit$BlockModel, fit$MonadCoef)
    errors <- function(fit) sqrt(diag(fit$vcov_joint))
    expect_false(identical(estimates(edges), estimates(table)))
    rows <- lapply(list(table, edges), function(fit) {
      vctrs::vec_rbind(tidy(fit, "BlockModel"), tidy(fit, "MonadContrast"))
    })
    expect_lt(max(abs(rows[[2]]$estimate - rows[[1]]$estimate) / rows[[1]]$std.error), 0.25)
    # Nodes so pure say little of their concentration, so the integrals' error moves it further.
    expect_lt(max(abs(estimates(edges) - estimates(table)) / errors(table)), 0.75)
    expect_lt(max(abs(errors(edges) / errors(table) - 1)), 0.2)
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

test_that("a large table races its starts on a sample, and is then fitted whole", {
  skip_on_cran()
  network <- simulate_network("medium", n.nodes = 720, states = rep(1:2, each = 3), seed = 1)
  fit <- fit_simulated(network, hessian = FALSE, nstart = 1)
  expect_lt(fit$diagnostics$starts$objective / fit$LowerBound, 0.5)
  # The target for 100 nodes, and seven times the dyads for each.
  expect_lt(recovery(fit, network$truth)[["membership"]], 0.085 / 2)
})
