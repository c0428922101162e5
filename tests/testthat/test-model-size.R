test_that("there cannot be more groups than nodes, or states than periods", {
  expect_refusal(fit_tables(n.blocks = 11), "size", "only 10 nodes")
  expect_refusal(fit_tables(n.hmmstates = 4), "size", "only 3 periods")
})
