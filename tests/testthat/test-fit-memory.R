test_that("a job that cannot fit in memory is refused, with its size", {
  edges <- data.frame(sender = 1, receiver = 2, time = 1:2e4)
  expect_refusal(
    fit_tables(edges, data.frame(node = 1:1e5), ~1, ~1, absent.dyads = "zero"),
    "memory", "TB of memory", "2,000,000,000 node-periods"
  )
  dyads <- with_column(tidy_dyads, a = factor(1:270), b = factor(270:1), c = gl(90, 3))
  expect_refusal(fit_tables(dyads, formula = y ~ a:b:c), "memory", "predictors")
})

test_that("so are more starts or draws than can be kept", {
  expect_refusal(fit_tables(control = list(nstart = 2e9)), "memory", "nstart")
  expect_refusal(fit_tables(method = "mcmc", control = list(chains = 1000, draws = 1e6)), "memory",
                 "draws")
})

test_that("standard errors that cannot fit in memory are refused before the fit", {
  limit <- mem.maxVSize()
  withr::defer(mem.maxVSize(limit))
  mem.maxVSize(4000)
  # Six matrices with a side of 10,624 parameters take 5.4 GB.
  ring <- data.frame(sender = 1:600, receiver = c(2:600, 1), time = 1)
  nodes <- data.frame(node = 1:600, time = 1, x = gl(300, 2))
  expect_refusal(
    fit_tables(ring, nodes, ~1, n.blocks = 32, absent.dyads = "zero",
               control = list(hessian = TRUE)),
    "memory", "Without standard errors", "hessian = FALSE"
  )
})

test_that("the errors of a million nodes need little more memory than their fit", {
  job <- list(n_blocks = 8, n_states = 1, directed = FALSE, method = "marginal", hessian = TRUE)
  size <- list(n_rows = 1e7, n_node_periods = 1e6, n_pairs = 5e11, n_node_columns = 3)
  needs <- core_needs(job, size)
  expect_lt(needs$bytes_with_errors, 1.1 * needs$bytes)
})

test_that("there cannot be more groups than nodes, or states than periods", {
  expect_refusal(fit_tables(n.blocks = 11), "size", "only 10 nodes")
  expect_refusal(fit_tables(n.hmmstates = 4), "size", "only 3 periods")
})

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

# The room of a process in `groups`, given the lines of each file.
room_with <- function(groups, ...) {
  root <- withr::local_tempdir()
  files <- list(own = groups, ...)
  for (name in names(files)) {
    dir.create(dirname(file.path(root, name)), showWarnings = FALSE, recursive = TRUE)
    writeLines(files[[name]], file.path(root, name))
  }
  container_bytes(root, file.path(root, "own"))
}

test_that("the limit at which a group is throttled counts", {
  room <- function(max, high) {
    room_with("0::/job", "job/memory.max" = max, "job/memory.high" = high,
              "job/memory.stat" = "anon 100")
  }
  expect_identical(c(room("max", "700"), room("900", "700"), room("500", "700")), c(600, 600, 400))
})

test_that("the memory controller is found wherever it is mounted", {
  for (mount in c("memory", "cpu,memory", "memory,cpu", "cpu,memory,pids")) {
    files <- list("900", "total_rss 100")
    names(files) <- file.path(mount, "job", c("memory.limit_in_bytes", "memory.stat"))
    expect_identical(do.call(room_with, c("4:cpu,memory,pids:/job", files)), 800)
  }
  expect_identical(room_with("0::/job", "unified/job/memory.max" = "900"), 900)
})

test_that("a limit above a container counts, and that of another hierarchy's group does not", {
  stat <- c("hierarchical_memory_limit 900", "total_rss 100")
  expect_identical(room_with("4:memory:/hidden/job", "memory/memory.stat" = stat), 800)
  expect_identical(room_with(c("4:memory:/job", "3:name=memory:/other", "0::/other"),
                             "memory/other/memory.limit_in_bytes" = "900",
                             "memory/other/memory.stat" = stat), Inf)
})

test_that("memory that cannot be reclaimed is not free, and is counted once", {
  new <- function(...) 1000 - room_with("0::/", memory.max = "1000", memory.stat = c(...))
  old <- function(...) {
    1000 - room_with("4:memory:/", "memory/memory.limit_in_bytes" = "1000",
                     "memory/memory.stat" = c("shmem 1", paste0("total_", c(...))))
  }
  expect_identical(new("anon 100", "file 500", "shmem_thp 7", "shmem 200"), 300)
  expect_identical(old("rss 100", "cache 500", "shmem 200"), 300)
  # The locked pages are 50 private ones and 30 of a file.
  lists <- c("shmem 200", "active_anon 150", "inactive_anon 100", "unevictable 80")
  expect_identical(new("anon 100", lists), 330)
  expect_identical(old("rss 100", lists), 330)
  kernel <- c("anon 100", "kernel_stack 1", "pagetables 2", "percpu 4", "vmalloc 8", "sock 16",
              "slab_unreclaimable 32", "slab_reclaimable 400", "hugetlb 64")
  expect_identical(new(kernel), 227)
  expect_identical(new(kernel, "kernel 450"), 230)
})
