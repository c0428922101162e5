test_that("chunks hold every row once, in order", {
  for (n in c(0, 1, 3, 4, 5, 8)) {
    chunks <- dyad_chunks(seq_len(n) + 10, size = 4)
    expect_equal(as.numeric(unlist(chunks)), seq_len(n) + 10)
    expect_true(all(lengths(chunks) %in% 1:4))
  }
})

test_that("predictions do not depend on where a chunk ends", {
  fit <- small_fit()
  dyads <- small_network()$dyads
  rows <- rep(seq_len(nrow(dyads)), 6)
  expect_gt(length(dyad_chunks(rows)), 1)
  expect_equal(predict(fit, dyads[rows, ]), predict(fit)[rows])
})

test_that("log-odds stay exact where the probability rounds to 0 or 1", {
  fit <- small_fit("one group")
  dyads <- small_network()$dyads[1:7, ]
  dyads$exposure <- c(-5000, -600, -40, 0, 40, 600, 5000)
  expected <- drop(fit$BlockModel) + dyads$d * fit$DyadCoef[["d"]] + dyads$exposure
  expect_equal(predict(fit, dyads) - expected, numeric(7))
  expect_equal(predict(fit, dyads, type = "response"), plogis(expected))
  # A tiny probability keeps its digits too, down to the floor of exp(-500).
  expect_within_factor(predict(fit, dyads[3, ], type = "response"), plogis(expected[3]), 1 + 1e-8)
})

test_that("a covariate far from zero does not overflow", {
  fit <- small_fit()
  dyads <- small_network()$dyads[1:20, ]
  far <- fit
  far$BlockModel <- fit$BlockModel - 2000
  expect_equal(predict(far, transform(dyads, exposure = exposure + 2000)), predict(fit, dyads))
})
