test_that("an edge list gives the fit of the full table", {
  for (directed in c(TRUE, FALSE)) {
    dyads <- tidy_tables(directed = directed)$dyads
    dyads$y[dyads$sender == 10 | dyads$receiver == 10] <- 0
    dyads$y[[3]] <- NA
    reference <- fit_tables(dyads, formula = y ~ 1, directed = directed)
    edges <- dyads[!dyads$y %in% 0, ]
    if (!directed) edges[1:9, c("sender", "receiver")] <- edges[1:9, c("receiver", "sender")]
    fit <- fit_tables(edges, formula = y ~ 1, directed = directed, absent.dyads = "zero")
    expect_same_fit(fit, reference)
    expect_identical(fit$Y, c(edges$y, numeric(nrow(dyads) - nrow(edges))))
  }
})

test_that("an edge list needs no outcome, and its nodes may come from its rows", {
  edges <- data.frame(sender = c("a", "b", "a"), receiver = c("b", "c", "d"), time = c(1, 1, 2))
  fit <- fit_tables(edges, NULL, ~1, absent.dyads = "zero")
  expect_identical(colnames(fit$MixedMembership), c("a@1", "b@1", "c@1", "a@2", "d@2"))
  expect_identical(fit$Y, rep(c(1, 0), c(3, 5)))
  fit <- fit_tables(edges, data.frame(node = letters[1:5]), ~1, ~1, absent.dyads = "zero")
  expect_identical(fit$Y, rep(c(1, 0), c(3, 37)))
})

test_that("a period of the node table with no edges is fitted as empty", {
  dyads <- with_cells(tidy_dyads, "y", tidy_dyads$time == 2, 0)
  expect_message(fit <- fit_tables(dyads[dyads$y == 1, ], formula = y ~ 1, absent.dyads = "zero"),
                 "no rows")
  expect_same_fit(fit, fit_tables(dyads, formula = y ~ 1))
})

test_that("an edge list refuses dyad covariates and unlisted nodes", {
  edges <- tidy_dyads[tidy_dyads$y == 1, ]
  expect_refusal(fit_tables(edges, absent.dyads = "zero"), "formula", "dyad covariates")
  expect_refusal(fit_tables(edges, tidy_nodes[-1, ], y ~ 1, absent.dyads = "zero"), "node", "1@1")
})
