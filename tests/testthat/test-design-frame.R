test_that("infinite and undefined covariates are refused, with their rows", {
  expect_refusal(fit_tables(with_cells(tidy_dyads, "d", 3, -Inf)), "covariate", "d in", "row 3")
  nodes <- with_column(tidy_nodes, x = replace(exp(tidy_nodes$x), 4, 0))[30:1, ]
  expect_refusal(fit_tables(nodes = nodes, node_formula = ~ log(x)), "covariate",
                 "log(x) in `data.monad` is infinite", "row 27")
  expect_refusal(fit_tables(formula = y ~ sqrt(d)), "covariate", "sqrt(d)", "not a number")
  expect_refusal(fit_tables(with_column(tidy_dyads, d = NA)), "covariate", "missing in every row")
  expect_refusal(fit_tables(with_cells(tidy_dyads, "d", 3, Inf), formula = y ~ poly(d, 2)),
                 "covariate", "row 3")
})
