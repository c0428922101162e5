# A fit that cannot finish in any reasonable time.
endless_fit <- function() {
  network <- dynmmsbm::simulate_network("medium", seed = 1)
  function() {
    dynmmsbm::mmsbm(
      y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes, 2,
      mmsbm.control = list(nstart = 1e6, threads = 2, verbose = TRUE)
    )
  }
}

test_that("Ctrl-C stops a fit that is showing progress, and R carries on", {
  skip_on_os("windows")
  environment(endless_fit) <- baseenv()
  session <- callr::r_bg(function(endless_fit) {
    options(cli.dynamic = TRUE)
    tryCatch(endless_fit()(), interrupt = function(condition) "interrupted")
  }, list(endless_fit))
  withr::defer(session$kill())
  shown <- ""
  for (poll in 1:600) {
    session$poll_io(100)
    shown <- paste0(shown, session$read_error())
    if (grepl("Trying starts", shown)) break
  }
  expect_match(shown, "Trying starts")
  session$interrupt()
  session$wait(60000)
  expect_identical(session$get_result(), "interrupted")
})

test_that("an error raised while the core runs reaches the caller", {
  fit <- endless_fit()
  withr::defer(setTimeLimit())
  setTimeLimit(elapsed = 2)
  expect_error(utils::capture.output(fit(), type = "message"), "time limit")
})
