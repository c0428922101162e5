test_that("bad arguments are refused by name", {
  expect_refusal(fit_tables(n.blocks = 33), "option", "`n.blocks`", "1 to 32")
  expect_refusal(fit_tables(n.blocks = 2:3), "option", "`n.blocks`")
  expect_refusal(fit_tables(n.hmmstates = 17), "option", "`n.hmmstates`", "1 to 16")
  expect_refusal(fit_tables(directed = NA), "option", "`directed`")
  expect_refusal(fit_tables(method = "gibbs"), "option", "\"marginal\", \"collapsed\"")
  expect_refusal(fit_tables(absent.dyads = 0), "option", "`absent.dyads`")
  expect_refusal(fit_tables(timeID = 3), "option", "`timeID`")
  expect_refusal(fit_tables(timeID = "sender"), "option", "different column")
  expect_refusal(fit_tables(nodeID = NULL), "option", "`nodeID` must be given")
  expect_refusal(mmsbm(y ~ d, data.dyad = tidy_dyads), "option", "`senderID`", "`n.blocks`")
  expect_refusal(mmsbm(y ~ d, ~1, no_such_name, "receiver", data.dyad = tidy_dyads, n.blocks = 2),
                 "option", "`senderID`", "in quotes")
})

test_that("a given seed leaves R's generator as it was, even unset", {
  withr::local_seed(3)
  before <- .Random.seed
  fit_tables()
  expect_identical(.Random.seed, before)
  rm(".Random.seed", envir = globalenv())
  fit_tables()
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("a drawn seed is stored, and repeats the fit", {
  fit <- withr::with_seed(3, fit_tables(control = list(seed = NULL)))
  expect_same_fit(fit_tables(control = list(seed = fit$seed)), fit, tolerance = 0)
})
