typed <- with_column(tidy_dyads, f = factor(rep(c(30, 10, 20), 90), c(30, 20, 10)),
                     flag = cos(1:270) > 0, word = rep(c("u", "v"), 135))
new_row <- function(...) with_column(typed[1, ], ...)

test_that("a new row is read with the fit's levels and types", {
  fit <- suppressMessages(fit_tables(typed, formula = y ~ f + flag + word + as.integer(f) + d))
  expected <- c(f20 = 0, f10 = 1, flagTRUE = 1, wordv = 1, "as.integer(f)" = 3, d = 1)
  rows <- list(new_row(f = 10, flag = 1, word = factor("v"), d = TRUE),
               new_row(f = factor("10"), flag = "TRUE", word = "v ", d = 1L))
  for (row in rows) expect_identical(prediction_design(fit, row)$d[1, ], expected)
})

test_that("a level or a type that the fit has not seen is named", {
  fit <- fit_tables(typed, formula = y ~ f + word + flag + d + factor(time))
  expect_refusal(prediction_design(fit, new_row(f = 40)), "level", "f in `new.data.dyad`", "\"40\"")
  expect_refusal(prediction_design(fit, new_row(word = "w")), "level", "\"w\"", "\"u\", \"v\"")
  expect_refusal(prediction_design(fit, new_row(d = "1,5")), "column", "\"1,5\"", "<numeric>")
  expect_refusal(prediction_design(fit, new_row(flag = 2)), "column", "<logical>")
  expect_refusal(prediction_design(fit, new_row(d = Inf)), "covariate", "infinite")
})

test_that("a factor made in the formula works on a single new row", {
  formula <- y ~ relevel(factor(word), "v") + factor(time, labels = c("a", "b", "c")) +
    cut(d, c(-9, 0, 9)) + I(f == 10)
  fit <- fit_tables(typed, formula = formula)
  row <- new_row(word = "u", time = 3L, d = 1, f = "10")
  expect_identical(c(prediction_design(fit, row)$d), c(1, 0, 1, 1, 1))
})
