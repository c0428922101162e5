test_that("a dot is every column but the IDs and the outcome", {
  expect_same_fit(fit_tables(formula = y ~ ., node_formula = ~.))
  dyads <- with_column(tidy_dyads, note = as.list(1:270))
  expect_same_fit(fit_tables(dyads, formula = y ~ . - note - sender))
})

test_that("a formula may be text, and the dyads' intercept is always the blockmodel", {
  expect_same_fit(fit_tables(formula = "y ~ d", node_formula = "~ x"))
  dyads <- with_column(tidy_dyads, f = gl(3, 1, 270))
  expect_says(fit <- fit_tables(dyads, formula = y ~ 0 + f), "cannot be removed")
  expect_named(fit$DyadCoef, c("f2", "f3"))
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

test_that("a formula of hundreds of terms fits, predicts and updates", {
  names <- paste0("V", 1:600)
  wide <- cbind(tidy_dyads, withr::with_seed(1, as.data.frame(matrix(rnorm(270 * 600), 270))))
  sum <- paste(names, collapse = " + ")
  fit <- fit_tables(wide, formula = paste0("y ~ I(lag(d) + ", sum, ")"), n.blocks = 1)
  expect_equal(fit$dyadic.data[[2]], c(rep(NA, 90), wide$d[1:180]) + unname(rowSums(wide[names])))
  expect_equal(predict(fit, wide), predict(fit))
  by_hand <- with_column(tidy_dyads, d = fit$dyadic.data[[2]])
  expect_same_fit(fit, fit_tables(by_hand, n.blocks = 1), names = FALSE)
  expect_same_fit(fit_tables(wide, formula = paste(c("y ~ .", names), collapse = " - ")))
  fit <- suppressMessages(fit_tables(wide, formula = reformulate(names[1:300], "y"), n.blocks = 1))
  expect_length(suppressWarnings(suppressMessages(update(fit, . ~ . - V1)))$DyadCoef, 299)
})

test_that("the outcome may stand on the right only lagged", {
  for (formula in c(y ~ lead(y), y ~ diff(y), y ~ lag(y, 0), y ~ lag(lead(y)))) {
    expect_refusal(fit_tables(formula = formula), "formula", "only inside `lag()`")
  }
  expect_says(fit_tables(formula = y ~ I(y * d)), "not a likelihood")
})

test_that("the bar of fixed or random effects is refused, and a logical one needs I()", {
  for (formula in c(y ~ d | sender + receiver, y ~ d + (1 | sender), y ~ d + (d || time))) {
    expect_refusal(fit_tables(formula = formula), "formula", "activity = TRUE")
  }
  expect_refusal(fit_tables(node_formula = ~ x + (1 | node)), "formula", "persistence = TRUE")
  expect_length(fit_tables(formula = y ~ I(d > 1 | d < -1))$DyadCoef, 1)
})
