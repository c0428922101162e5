test_that("a node table without periods serves in every period", {
  static <- tidy_nodes[1:10, c("node", "x")]
  fit <- fit_tables(nodes = static[10:1, ])
  expect_same_fit(fit, fit_tables(nodes = with_column(tidy_nodes, x = rep(static$x, 3))))
  expect_identical(node_covariates(fit)$time, tidy_nodes$time)
})

test_that("extra nodes and periods change nothing, whatever they hold", {
  extra <- data.frame(node = c(11, 11, 1), time = c(1, 1, 4), x = c(1e6, NA, Inf))
  expect_same_fit(fit_tables(nodes = rbind(extra, tidy_nodes)))
})

test_that("repeated node rows must agree", {
  nodes <- tidy_nodes[c(1:30, 12), ]
  expect_same_fit(fit_tables(nodes = nodes))
  expect_refusal(fit_tables(nodes = with_cells(nodes, "x", 31, 0)), "duplicate",
                 "x in `data.monad`", "rows 12, 31: \"2\"")
  misnamed <- rlang::set_names(tidy_nodes, c("node", "Time", "x"))
  expect_refusal(fit_tables(nodes = misnamed), "duplicate", "column of periods time")
})

test_that("a node without a row is named, with a near match", {
  expect_refusal(fit_tables(nodes = tidy_nodes[-12, ]), "node", "\"2@2\"")
  expect_refusal(fit_tables(nodes = tidy_nodes[1:20, ]), "node", "Column time lacks \"3\"")
  ids <- c("New Zealand", letters[2:10])
  for (near in c("new zealand", "New Zealand ", "NewZealand")) {
    expect_refusal(fit_renamed(ids, ids, replace(ids, 1, near)), "node",
                   "Column node lacks \"New Zealand\"", paste0("the same as \"", near, "\""))
  }
  dyads <- with_column(tidy_dyads, sender = ids[tidy_dyads$sender],
                       receiver = ids[tidy_dyads$receiver])
  nodes <- with_column(tidy_nodes, node = replace(rep(ids, 3), 12, "B"))
  expect_refusal(fit_tables(dyads, nodes), "node", "\"b@2\"", "the same as \"B\"")
})
