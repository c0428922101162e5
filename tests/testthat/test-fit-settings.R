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

test_that("R CMD check gets two threads at most", {
  withr::local_options(parallelly.availableCores.methods = "custom",
                       parallelly.availableCores.custom = function() 8L)
  withr::with_envvar(c("_R_CHECK_PACKAGE_NAME_" = NA), expect_identical(default_threads(), 8L))
  withr::with_envvar(c("_R_CHECK_PACKAGE_NAME_" = "x"), expect_identical(default_threads(), 2L))
})

test_that("a forked child takes one thread unless told, even where forking is discouraged", {
  skip_on_os("windows")
  # After a fork here, callr would keep R from reaping the forks of later tests.
  threads <- in_new_process(function() {
    options(parallelly.availableCores.methods = "custom",
            parallelly.availableCores.custom = function() 2L, parallelly.fork.enable = FALSE)
    threads <- function(asked) {
      fit_settings(mmsbm_control(seed = 1, threads = asked), "marginal", 2L, 1L)$threads
    }
    list(parent = threads(NULL), children = parallel::mclapply(list(NULL, 3), threads))
  })
  expect_identical(threads, list(parent = 2L, children = list(1L, 3L)))
})

test_that("so does a child that is the first to load the package", {
  skip_on_os("windows")
  skip_if_not(dir.exists(system.file("Meta", package = "dynmmsbm")), "not installed")
  threads <- callr::r(function() {
    options(parallelly.availableCores.methods = "custom",
            parallelly.availableCores.custom = function() 2L, parallelly.fork.enable = FALSE)
    parallel::mccollect(parallel::mcparallel(asNamespace("dynmmsbm")$default_threads()))[[1]]
  })
  expect_identical(threads, 1L)
})

test_that("a fork that the parallel package did not make is known by its process", {
  withr::defer(loaded$process <- Sys.getpid())
  expect_false(is_forked())
  loaded$process <- Sys.getpid() + 1L
  expect_true(is_forked())
})
