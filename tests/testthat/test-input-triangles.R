values <- c(1, 0, 2, 1, 3, 0, 1, NA, 1, 4)
lower <- replace(matrix(0, 5, 5), lower.tri(diag(5)), values)
full <- lower + t(lower)
once <- data.frame(sender = rep(1:4, 4:1), receiver = c(2:5, 3:5, 4:5, 5L), y = values)
dyads_of <- function(...) suppressMessages(as_dyads(...))$dyads

test_that("either triangle, beside zeros or NA, dense or sparse, gives each pair once", {
  holed <- replace(lower, upper.tri(lower, TRUE), NA)
  sparse <- Matrix::Matrix(full, sparse = TRUE)
  for (x in list(lower, t(lower), holed, t(holed), Matrix::triu(sparse), Matrix::tril(sparse))) {
    expect_says(tables <- as_dyads(x), "one triangle.*directed = FALSE")
    expect_identical(tables$dyads, once)
  }
  expect_identical(dyads_of(list(lower, 0 * diag(5), full, t(holed)))$y,
                   c(values, rep(0, 10), values, values))
  expect_identical(dyads_of(simplify2array(list(lower, holed)))$y, rep(values, 2))
})

test_that("a triangle is directed if the user or the other periods say so", {
  cells <- function(x) t(x)[diag(5) == 0]
  one_way <- replace(full, 2, 9)
  expect_identical(expect_silent(as_dyads(lower, directed = TRUE))$dyads$y, cells(lower))
  expect_identical(dyads_of(list(lower, one_way))$y, c(cells(lower), cells(one_way)))
  expect_identical(dyads_of(list(y = one_way, km = lower), "variables")$km, cells(full))
  expect_identical(expect_silent(as_dyads(full, directed = FALSE))$dyads, once)
  expect_refusal(as_dyads(one_way, directed = FALSE), "graph", "is directed")
})
