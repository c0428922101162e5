test_that("a seed is drawn from R's generator only when none is given", {
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(fit_settings(mmsbm_control(seed = 7), "marginal", 2L, 1L)$seed, 7L)
  expect_identical(.Random.seed, before)
  drawn <- fit_settings(mmsbm_control(), "marginal", 2L, 1L)$seed
  expect_false(fit_settings(mmsbm_control(), "marginal", 2L, 1L)$seed == drawn)
  withr::local_seed(1)
  expect_identical(fit_settings(mmsbm_control(), "marginal", 2L, 1L)$seed, drawn)
})

test_that("an option that has no effect says so", {
  control <- mmsbm_control(se_sim = 20, seed = 1)
  expect_message(fit_settings(control, "marginal", 2L, 1L), "se_sim")
  expect_message(fit_settings(mmsbm_control(opt_iter = 5), "collapsed", 2L, 1L), "opt_iter")
  expect_silent(fit_settings(control, "collapsed", 2L, 1L))
})
