for (method in estimators) {
  test_that(paste("an edge list gives the fit of the full table, within 0.1%:", method), {
    for (directed in c(TRUE, FALSE)) {
      fits <- paired_fits(directed, method)
      expect_same_fit(fits$edges, fits$table, tolerance = 1e-3)
      errors <- lapply(fits, function(fit) sqrt(diag(fit$vcov_joint)))
      expect_within_factor(errors$edges, errors$table, 1.001)
      expect_equal(logLik(fits$edges), logLik(fits$table), tolerance = 1e-3)
    }
  })
}

test_that("the fit keeps only the rows given, and predicts those or any others", {
  fits <- twin_fits()
  net <- gappy_network(directed = TRUE)
  listed <- rownames(net$dyads) %in% rownames(as_edge_list(net)$dyads)
  expect_equal(fits$edges$Y, net$dyads$y[listed])
  expect_equal(residuals(fits$edges), residuals(fits$table)[listed])
  expect_equal(augment(fits$edges)$.fitted, fitted(fits$table)[listed])
  expect_equal(predict(fits$edges, net$dyads), predict(fits$table))
})

test_that("five billion pairs are counted, and never built", {
  n <- 70000
  edges <- data.frame(sender = c(1, n, n, n), receiver = c(n, 1, n - 1, n - 1))
  forms <- list(formula.dyad = ~1, formula.monad = ~1, senderID = "sender",
                receiverID = "receiver", nodeID = "node")
  job <- list(n_blocks = 2L, n_states = 1L, directed = TRUE, method = "marginal", absent = "zero",
              missing = "indicator method", hessian = TRUE, family = "binomial")
  expect_message(data <- prepare_data(forms, edges, data.frame(node = 1:n), job), "1 repeated row")
  expect_equal(data$design$receiver, c(n, 1, n - 1))
  expect_equal(count_dyads(data$design), list(observed = n * (n - 1), unobserved = 0, ties = 3))
})

test_that("an edge list needs no outcome, and its nodes may come from its rows", {
  edges <- data.frame(sender = c("a", "b", "a"), receiver = c("b", "c", "d"), time = c(1, 1, 2))
  expect_says(fit <- fit_tables(edges, NULL, ~1, absent.dyads = "zero"), "4 that have a row")
  expect_identical(colnames(fit$MixedMembership), paste0(letters[1:4], "@", rep(1:2, each = 4)))
  expect_identical(c(sum(fit$Y), nobs(fit)), c(3, 24))
  fit <- fit_tables(edges, data.frame(node = letters[1:5]), ~1, ~1, absent.dyads = "zero")
  expect_identical(c(sum(fit$Y), nobs(fit)), c(3, 40))
  expect_refusal(fit_tables(edges[1, ], NULL, ~1, directed = FALSE, absent.dyads = "zero"),
                 "outcome", "never varies")
})

test_that("a node without a tie in a period stays, in either mode and in its own history", {
  dyads <- with_cells(tidy_dyads, "y", with(tidy_dyads, time == 2 & pmax(sender, receiver) > 8), 0)
  edges <- function(...) suppressMessages(fit_tables(..., absent.dyads = "zero"))
  ties <- dyads[dyads$y == 1, ]
  expect_same_fit(edges(ties, NULL, y ~ 1, ~ degree(lag(y))),
                  edges(ties, tidy_nodes, y ~ 1, ~ degree(lag(y))))
  across <- ties[ties$sender <= 4 & ties$receiver > 4, ]
  for (nodes in list(NULL, list(data.frame(node = 1:4), NULL))) {
    expect_equal(nobs(edges(across, nodes, y ~ 1, ~1, bipartite = TRUE)), 4 * 6 * 3)
  }
  whole <- dyads[dyads$time != 2 | pmax(dyads$sender, dyads$receiver) <= 8, ]
  expect_equal(nobs(edges(whole, NULL, y ~ 1)), nrow(whole))
})

test_that("a period of the node table with no edges is fitted as empty", {
  dyads <- with_cells(tidy_dyads, "y", tidy_dyads$time == 2, 0)
  expect_message(fit <- fit_tables(dyads[dyads$y == 1, ], formula = y ~ 1, absent.dyads = "zero"),
                 "no rows")
  expect_same_fit(fit, fit_tables(dyads, formula = y ~ 1), tolerance = 1e-3)
})

test_that("listwise deletion takes a node's unlisted pairs too, and a lone node has none", {
  dyads <- with_cells(tidy_dyads, "y", tidy_dyads$sender == 4 | tidy_dyads$receiver == 4, 0)
  fit <- function(dyads, holes, ...) {
    nodes <- rbind(with_cells(tidy_nodes, "x", holes, NA), list(1, 4, 0))
    suppressMessages(fit_tables(dyads, nodes, y ~ 1, ~x, list(missing = "listwise deletion"), ...))
  }
  for (holes in list(4, c(12, 22:30))) {
    expect_same_fit(fit(dyads[dyads$y == 1, ], holes, absent.dyads = "zero"), fit(dyads, holes),
                    tolerance = 1e-3)
  }
})

test_that("an edge list refuses dyad covariates and unlisted nodes", {
  edges <- tidy_dyads[tidy_dyads$y == 1, ]
  expect_refusal(fit_tables(edges, absent.dyads = "zero"), "formula", "dyad covariates",
                 "comparing ties with non-ties", "`weights`")
  expect_refusal(fit_tables(edges, formula = lead(y) ~ 1, absent.dyads = "zero"), "formula",
                 "lead(y)", "without a row")
  expect_refusal(fit_tables(edges, tidy_nodes[-1, ], y ~ 1, absent.dyads = "zero"), "node", "1@1")
})
