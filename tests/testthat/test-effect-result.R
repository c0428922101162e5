test_that("an effect prints on one screen, with the change and any caveat", {
  effect <- covFX(small_fit(), "x", -1, min.val = -2, level = 0.9)
  lines <- capture.output(print(effect))
  expect_lte(length(lines), 24)
  expect_match(lines[1], "x - 1, floored at -2", fixed = TRUE)
  expect_match(lines[2], "90%", fixed = TRUE)
  expect_match(lines, format(effect[[1]], digits = 3), fixed = TRUE, all = FALSE)
  expect_output(print(covFX(small_fit("collapsed"), "x", 1)), "too small")
})

test_that("NetMix's names select the same elements", {
  effect <- covFX(small_fit(), "size", 1)
  plain <- unclass(effect)
  spellings <- c("Overall Avg. Effect of size", "Avg. Effect of size by Time",
                 "Avg. Effect of size by Node", "Avg. Effect of size by Dyad",
                 "Effect of size by Dyad-Time")
  expect_identical(effect[spellings], plain[1:5])
  expect_identical(effect[[spellings[3]]], plain[[3]])
  expect_identical(effect$`Overall Avg. Effect of size`, plain[[1]])
  expect_identical(effect$Overall, plain[[1]])
  expect_null(effect[["Overall Avg. Effect of x"]])
})
