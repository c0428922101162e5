test_that("distinct values are found beyond the sample", {
  long <- c(rep(1:3, 5000), NA, 4:20)[order(sin(1:15018))]
  for (x in list(long, as.character(long), factor(long), as.Date("2020-01-01") + long)) {
    column <- distinct_values(x)
    expect_length(column$values, 21)
    expect_identical(column$values[column$index], x)
  }
})

test_that("dense and sparse codes are ranked and checked alike", {
  for (stretch in c(1, 1e10)) {
    ranked <- rank_codes(list(c(5, 2, 5) * stretch, 3 * stretch, numeric()))
    expect_equal(ranked, list(codes = c(2, 3, 5) * stretch,
                              positions = list(c(3, 1, 3), 2, integer())))
    expect_true(any_repeated(c(5, 2, 5) * stretch))
    expect_false(any_repeated(c(5, 2, 4) * stretch))
  }
})

test_that("a long column of small counts is indexed like any other", {
  for (x in list(rep(3:1, 2000), rep(c(7L, 2L, 90L), 2000), gl(3, 1, 6000, c("b", "c", "a")))) {
    column <- distinct_values(x)
    expect_length(column$values, 3)
    expect_identical(column$values[column$index], x)
    expect_identical(x[column$rows], column$values)
  }
})
