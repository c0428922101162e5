# A fit that cannot finish in any reasonable time, at this `stage`.
endless_fit <- function(stage = "Trying starts") {
  network <- dynmmsbm::simulate_network("medium", seed = 1)
  is_sampled <- stage == "Sampling"
  endless <- if (is_sampled) list(nstart = 1, chains = 2, warmup = 1e6) else list(nstart = 1e4)
  function() {
    dynmmsbm::mmsbm(
      y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes, 2,
      method = if (is_sampled) "mcmc" else "marginal",
      mmsbm.control = c(endless, threads = 2, verbose = TRUE)
    )
  }
}

for (stage in c("Trying starts", if (rlang::is_installed("posterior")) "Sampling")) {
  test_that(paste("Ctrl-C stops a fit that is showing progress, and R carries on:", stage), {
    skip_on_os("windows")
    environment(endless_fit) <- baseenv()
    session <- callr::r_bg(function(endless_fit, stage) {
      options(cli.dynamic = TRUE)
      tryCatch(endless_fit(stage)(), interrupt = function(condition) "interrupted")
    }, list(endless_fit, stage))
    withr::defer(session$kill())
    shown <- ""
    for (poll in 1:600) {
      session$poll_io(100)
      shown <- paste0(shown, session$read_error())
      if (grepl(stage, shown)) break
    }
    expect_match(shown, stage)
    session$interrupt()
    session$wait(60000)
    expect_identical(session$get_result(), "interrupted")
  })
}

test_that("an error raised while the core runs reaches the caller", {
  fit <- endless_fit()
  withr::defer(setTimeLimit())
  setTimeLimit(elapsed = 2)
  expect_error(utils::capture.output(fit(), type = "message"), "time limit")
})

test_that("a bar outlives work that is not yet counted, is counted anew, or runs over", {
  withr::local_options(cli.progress_show_after = 0, cli.dynamic = TRUE)
  counts <- list(c(0, 0), c(0, 1), c(3, 4), c(9, 4), c(1, 2))
  for (settings in list(list(verbose = TRUE), list(title = "Predicting"))) {
    said <- testthat::capture_messages({
      watcher <- do.call(new_watcher, settings)
      stopped <- vapply(counts, function(count) {
        is_stopped <- watcher$report("starts", count[[1]], count[[2]])
        # cli would otherwise wait for its own clock.
        cli::cli_progress_update(0, id = environment(watcher$close)$state$bar, force = TRUE)
        is_stopped
      }, NA)
      watcher$close()
    })
    expect_identical(stopped, logical(5))
    expect_match(paste(said, collapse = ""), "75%.*50%")
  }
})
