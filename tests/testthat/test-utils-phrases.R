test_that("only a few offenders are listed", {
  expect_identical(list_rows(1:1205), "rows 1, 2, 3, 4, 5 and 1,200 more")
  expect_identical(list_some(c("a  b", NA)), "\"a <space>b\", NA")
})
