test_that("checked values come back in one type", {
  expect_identical(require_whole(3, "n"), 3L)
  expect_identical(require_flag(0, "flag"), FALSE)
  expect_identical(require_number(0L, "delay", closed = TRUE), 0)
  expect_identical(require_choice("coll", "method", c("marginal", "collapsed")), "collapsed")
})

test_that("a refusal gives the rule, every choice, and the value", {
  expect_refusal(require_choice("z", "type", letters[1:7]), "option", "\"f\", \"g\", not \"z\"")
  expect_refusal(require_number(2, "share", max = 1), "option", "above 0 and at most 1, not 2")
  expect_refusal(require_whole(list(), "n"), "option", "class \"list\"")
})
