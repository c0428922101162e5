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

test_that("a missing value becomes zero, with an indicator", {
  holes <- seq(1, 270, by = 7)
  dyads <- with_column(tidy_dyads, d = replace(tidy_dyads$d + 50, holes, c(NA, NaN, NA)),
                       e = cos(1:270))
  by_hand <- with_column(with_cells(dyads, "d", holes, 0), marked = 1:270 %in% holes)
  fit <- fit_logit(y ~ d + e, dyads)
  expect_named(fit$DyadCoef, c("d", "e", "d_missing"))
  expect_logit(fit, y ~ d + e + marked, by_hand)
  expect_logit(fit_logit(y ~ d * e, dyads), y ~ d + e + I(d * e) + marked, by_hand)
})

test_that("an indicator's name never collides with a column's", {
  dyads <- with_column(with_cells(tidy_dyads, "d", 1:9, NA), d_missing = cos(1:270))
  expect_named(fit_tables(dyads, formula = y ~ .)$DyadCoef, c("d", "d_missing", "d_missing.1"))
})
