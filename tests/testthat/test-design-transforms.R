test_that("splines, polynomials and scale() equal R's own, on old rows and new", {
  dyads <- with_column(tidy_dyads, n = round(tidy_dyads$d * 3), big = pmax(tidy_dyads$d, 0.2))
  new <- with_column(dyads[1:4, ], d = c(-1, 0, 0.5, 1), n = c(0, 0, 1.5, 2), big = 1)
  formulas <- c(
    y ~ splines::ns(n, 4), y ~ splines::bs(n, df = 5), y ~ splines::ns(d, 1),
    y ~ splines::ns(n, knots = c(-1, 1)), y ~ splines::bs(d + n, 4, degree = 2),
    y ~ splines::bs(big, 5), y ~ poly(d, 3), y ~ poly(d, n, degree = 2), y ~ scale(d):n
  )
  for (formula in formulas) {
    fit <- suppressMessages(fit_tables(dyads, formula = formula))
    terms <- terms(model.frame(formula, dyads))
    for (rows in list(NULL, new)) {
      expected <- model.matrix(terms, rows %||% dyads)[, -1, drop = FALSE]
      expect_equal(prediction_design(fit, rows)$d, `rownames<-`(expected, NULL))
    }
  }
})

test_that("missing values may sit inside log(), poly() and splines", {
  holes <- c(2, 100)
  dyads <- with_cells(with_column(tidy_dyads, d = exp(tidy_dyads$d)), "d", holes, NA)
  for (formula in c(y ~ log(d), y ~ poly(d, 2), y ~ splines::ns(d, 3), y ~ I(d - mean(d)))) {
    complete <- model.matrix(formula, dyads[-holes, ])[, -1, drop = FALSE]
    expected <- cbind(matrix(0, 270, ncol(complete)), 1:270 %in% holes)
    expected[-holes, seq_len(ncol(complete))] <- complete
    expect_equal(unname(prediction_design(fit_tables(dyads, formula = formula))$d), expected)
  }
  fit <- fit_tables(dyads, formula = y ~ splines::ns(d, 3))
  expect_equal(c(prediction_design(fit, with_column(dyads[2, ], d = NA))$d), c(0, 0, 0, 1))
})

test_that("a transform that handles missing values itself sees them", {
  fit <- fit_tables(with_cells(tidy_dyads, "d", 1:2, NA), formula = y ~ ifelse(is.na(d), 7, d))
  expect_equal(c(prediction_design(fit)$d), c(7, 7, tidy_dyads$d[-(1:2)]))
})

test_that("a transform that depends on other rows is refused for new data", {
  for (formula in c(y ~ I(d - mean(d)), y ~ rank(d), y ~ cut(d, 3), y ~ I(scale(d)^2))) {
    fit <- suppressMessages(fit_tables(formula = formula))
    expect_refusal(prediction_design(fit, tidy_dyads[1:5, ]), "formula", "depends on other rows")
  }
})

test_that("a function that goes by the order of the rows gets a warning, and no other does", {
  dyads <- with_column(tidy_dyads, rare = as.numeric(1:270 == 133))
  lag <- function(x) c(0, utils::head(x, -1))
  unshifted <- local(function(x) lag(x), asNamespace("stats"))
  for (formula in c(y ~ cumsum(d), y ~ lag(rare), y ~ I(c(0, diff(d))), y ~ cummax(rare),
                    y ~ ave(d, sender, FUN = cumsum), y ~ data.table::shift(d))) {
    expect_says(fit_tables(dyads, formula = formula), "order of the rows")
  }
  expect_says(fit_tables(node_formula = ~ rev(x)), "order of the rows")
  expect_says(fit_tables(formula = y ~ unshifted(d)), "shifts nothing")
  for (formula in c(y ~ I(d / diff(range(d))), y ~ rank(d), y ~ poly(d, 2), y ~ ave(d, sender))) {
    expect_silent(fit_tables(formula = formula))
  }
})

test_that("some columns of a basis keep the knots of the whole in new data", {
  for (formula in c(y ~ splines::bs(d, knots = 0)[, 1:3], y ~ poly(d, 3)[, 2], y ~ scale(d)[, 1])) {
    fit <- fit_logit(formula, tidy_dyads)
    expected <- stats::predict(stats::glm(formula, stats::binomial, tidy_dyads))[1:5]
    expect_equal(predict(fit, tidy_dyads[1:5, ]), unname(expected), tolerance = 1e-3)
  }
})
