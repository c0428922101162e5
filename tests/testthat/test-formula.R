test_that("a dot is every column but the IDs and the outcome", {
  expect_same_fit(fit_tables(formula = y ~ ., node_formula = ~.))
  dyads <- with_column(tidy_dyads, note = as.list(1:270))
  expect_same_fit(fit_tables(dyads, formula = y ~ . - note - sender))
})

test_that("a formula may be text, and the dyads' intercept is always the blockmodel", {
  expect_same_fit(fit_tables(formula = "y ~ d", node_formula = "~ x"))
  dyads <- with_column(tidy_dyads, f = gl(3, 1, 270))
  expect_named(fit_tables(dyads, formula = y ~ 0 + f)$DyadCoef, c("f2", "f3"))
})

test_that("a vector from the workspace is refused, since it cannot follow the rows", {
  z <- tidy_dyads$d
  expect_refusal(fit_tables(formula = y ~ z), "column", "z, which is not a column")
  expect_refusal(fit_tables(formula = y ~ I(d * z)), "column", "z, which is not a column")
  expect_refusal(fit_tables(formula = y ~ tidy_dyads$d), "column", "tidy_dyads")
  expect_refusal(fit_tables(formula = y ~ dist), "column", "no column dist")
})

test_that("a formula that cannot work says why", {
  expect_refusal(fit_tables(formula = ~d), "formula", "outcome on its left")
  expect_refusal(fit_tables(formula = y ~ y + d), "formula", "cannot also be a covariate")
  expect_refusal(fit_tables(node_formula = x ~ 1), "formula", "nothing on its left")
  expect_refusal(fit_tables(node_formula = ~ offset(x)), "formula", "offset")
  expect_refusal(fit_tables(node_formula = ~0), "formula", "intercept")
  expect_refusal(fit_tables(formula = y ~ lgo(d)), "formula", "Cannot compute lgo(d)")
  expect_refusal(fit_tables(formula = y ~ mean(d)), "formula", "one value for each row")
  expect_refusal(fit_tables(formula = y ~ d + 2), "formula", "Cannot read")
  expect_refusal(fit_tables(formula = 3), "option", "must be a formula")
  expect_refusal(fit_tables(nodes = NULL, node_formula = ~x), "table", "`data.monad` must be")
  expect_refusal(fit_tables(with_cells(tidy_dyads, "d", 1, "1,5"), formula = y ~ log(d)), "formula",
                 "Column d holds text")
})
