test_that("a cap on the process's memory counts", {
  skip_if(!nzchar(Sys.which("prlimit")), "prlimit is not installed")
  message <- in_new_process(function() {
    cap <- 1024 * system_figure("/proc/self/status", "VmSize:") + 4e8
    system2("prlimit", c("--pid", Sys.getpid(), sprintf("--as=%.0f", cap)))
    tryCatch(
      mmsbm(~1, ~1, "from", "to", "node", NULL, data.frame(from = 1:2, to = 2:3),
            data.frame(node = 1:2e5), n.blocks = 32, absent.dyads = "zero"),
      dynmmsbm_error_memory = conditionMessage
    )
  })
  expect_match(message, "needs about [0-9.]+ GB of memory, and [34][0-9.]+ MB is free")
})

test_that("the tightest control group counts", {
  root <- withr::local_tempdir()
  write <- function(path, ...) {
    dir.create(dirname(file.path(root, path)), showWarnings = FALSE, recursive = TRUE)
    writeLines(c(...), file.path(root, path))
  }
  write("own", "0::/jobs/7")
  expect_identical(container_bytes(root, file.path(root, "own")), Inf)
  write("jobs/7/memory.max", "max")
  write("jobs/7/memory.stat", "anon 10")
  write("jobs/memory.max", "5000")
  write("jobs/memory.stat", "anon_thp 3", "anon 1000", "file 3000")
  expect_identical(container_bytes(root, file.path(root, "own")), 4000)
  write("own", "4:memory:/job", "3:cpu:/other")
  write("memory/job/memory.limit_in_bytes", "900")
  write("memory/job/memory.stat", "total_rss 100")
  expect_identical(container_bytes(root, file.path(root, "own")), 800)
})
