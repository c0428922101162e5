# Workers load the installed package, which may not be the one under test.
local_plan <- function(strategy, ..., env = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_if_not(dir.exists(system.file("Meta", package = "dynmmsbm")), "not installed")
  previous <- future::plan(strategy, ...)
  withr::defer(future::plan(previous), env)
}

report_task <- function(task, shared, threads) {
  if (task == 2) stop("task two")
  c(value = task * shared, threads = threads, process = Sys.getpid())
}
environment(report_task) <- baseenv()

test_that("without a plan, tasks run here with all their threads, and an error loses only one", {
  results <- run_tasks(1:3, report_task, 10, 3L, FALSE)
  expect_identical(results[[3]], c(value = 30, threads = 3, process = Sys.getpid()))
  expect_identical(conditionMessage(results[[2]]), "task two")
})

test_that("worker processes give identical results, and share the cores", {
  select <- function() select_tables(n.hmmstates = 1:2, folds = 2, control = list(threads = 2))
  alone <- select()
  withr::local_options(parallelly.availableCores.methods = "custom",
                       parallelly.availableCores.custom = function() 2L)
  for (strategy in c("multisession", if (parallelly::supportsMulticore()) "multicore")) local({
    local_plan(strategy, workers = 2)
    withr::local_seed(1)
    before <- .Random.seed
    expect_identical(select(), alone)
    expect_identical(.Random.seed, before)
    results <- run_tasks(1:3, report_task, 10, 8L, FALSE)
    expect_identical(results[[3]][1:2], c(value = 30, threads = 1))
    expect_false(results[[3]][["process"]] == Sys.getpid())
    expect_identical(conditionMessage(results[[2]]), "task two")
  })
})

test_that("chains give the same fit on workers as on threads", {
  skip_if_not_installed("posterior")
  network <- draw_kind("poisson", TRUE, 1, n.nodes = c(8, 10))
  sampled <- function() {
    suppressMessages(suppressWarnings(fit_kind(
      network, method = "mcmc", activity = TRUE,
      control = list(chains = 3, warmup = 20, draws = 20, nstart = 1)
    )))
  }
  alone <- sampled()
  local_plan("multisession", workers = 2)
  expect_identical(sampled(), alone)
})

test_that("the search finds the same solutions on workers as on threads", {
  alone <- solutions(fit_triplets(rounds = 3))
  local_plan("multisession", workers = 2)
  expect_identical(solutions(fit_triplets(rounds = 3)), alone)
})

test_that("a worker takes its share at home, and elsewhere one thread unless told", {
  home <- list(host = host_name(), share = 4L)
  expect_identical(worker_threads(NULL, home), 4L)
  expect_identical(worker_threads(2L, home), 2L)
  home$host <- paste0("not ", home$host)
  expect_identical(worker_threads(NULL, home), 1L)
  withr::local_options(mc.cores = 1L, parallelly.availableCores.methods = c("mc.cores", "custom"),
                       parallelly.availableCores.custom = function() 2L)
  expect_identical(worker_threads(1000L, home), 2L)
})

test_that("a real worker that seems to be elsewhere runs the threads that it is asked for", {
  local_plan("multisession", workers = 2)
  elsewhere <- function(task, shared, threads) {
    options(parallelly.availableCores.methods = c("mc.cores", "custom"),
            parallelly.availableCores.custom = function() 2L)
    worker_threads(2L, list(host = "", share = 1L))
  }
  environment(elsewhere) <- asNamespace("dynmmsbm")
  expect_identical(run_tasks(1, elsewhere, NULL, 2L, FALSE), list(2L))
})

test_that("chains take to the workers only the threads that the user asked for", {
  run <- run_chains
  environment(run) <- rlang::env(
    environment(run_chains), has_future_plan = function() TRUE,
    run_tasks = function(tasks, fun, shared, threads, ...) list(threads)
  )
  sent <- function(...) run(NULL, fit_settings(mmsbm_control(seed = 1, ...), "mcmc", 2L, 1L))[[1]]
  expect_null(sent())
  expect_identical(sent(threads = 3), 3L)
})

test_that("a time limit ends a comparison, and is not one model's failure", {
  withr::defer(setTimeLimit())
  limited <- function(task, shared, threads) {
    setTimeLimit(elapsed = 0.01, transient = TRUE)
    repeat Sys.sleep(0.01)
  }
  expect_error(run_tasks(1:2, limited, NULL, 1L, FALSE), "time limit")
  # With one worker, future runs the task in this session.
  local_plan("multisession", workers = 1)
  expect_error(run_tasks(1:2, limited, NULL, 1L, FALSE), "time limit")
})

test_that("an interrupt that reaches a worker ends the run, and the worker still answers", {
  local_plan("multisession", workers = 2)
  interrupted <- function(task, shared, threads) if (task == 2) rlang::interrupt()
  environment(interrupted) <- baseenv()
  ended <- tryCatch(run_tasks(1:3, interrupted, NULL, 1L, FALSE), interrupt = identity)
  expect_s3_class(ended, "interrupt")
  expect_equal(future::nbrOfFreeWorkers(), 2)
  expect_identical(run_tasks(c(1, 3), report_task, 10, 1L, FALSE)[[2]][["value"]], 30)
})

test_that("a worker that dies ends the run with an error", {
  skip_if_not(parallelly::supportsMulticore())
  local_plan("multicore", workers = 2)
  die_second <- function(task, session, threads) {
    if (task == 2 && Sys.getpid() != session) tools::pskill(Sys.getpid(), tools::SIGKILL)
  }
  expect_error(suppressWarnings(run_tasks(1:2, die_second, Sys.getpid(), 1L, FALSE)),
               class = "FutureError")
})
