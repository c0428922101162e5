test_that("a hundred fits, some interrupted, leak no memory or threads", {
  skip_on_cran()
  skip_on_os("windows")
  usage <- in_new_process(function(dyads, methods) {
    fit <- function(i, ...) {
      suppressWarnings(mmsbm(
        y ~ d, senderID = "sender", receiverID = "receiver", timeID = "time", data.dyad = dyads,
        n.blocks = 2, method = methods[[i]],
        mmsbm.control = list(seed = i, threads = 2, nstart = 1, hessian = FALSE, ...)
      ))
    }
    interrupt <- function(i) {
      tryCatch({
        system(paste("(sleep 0.15; kill -INT", Sys.getpid(), ") &"))
        repeat fit(i, vi_iter = 1e6, conv_tol = 1e-300)
      }, interrupt = function(condition) NULL)
    }
    vapply(1:5, function(batch) {
      for (i in 1:20) if (i %% 7 == 0) interrupt(i) else fit(i, vi_iter = 2)
      # Workers are told to stop, but are not waited for.
      Sys.sleep(0.1)
      c(heap = sum(gc()[, 2]) * 2^20, resident = ps::ps_memory_info()[["rss"]],
        threads = ps::ps_num_threads())
    }, c(heap = 0, resident = 0, threads = 0))
  }, tidy_tables(n_nodes = 100, n_periods = 4)$dyads, rep_len(estimators, 20))
  # The first two batches warm up. One design takes over a megabyte, so leaking it would
  # cost more than sixty over the last three.
  growth <- usage[, 5] - usage[, 2]
  expect_lt(growth[["heap"]], 2e6)
  expect_lt(growth[["resident"]], 2e7)
  expect_lte(growth[["threads"]], 0)
})
