# Independent tasks, run in this session or by the workers of the user's future plan.

# Gives `fun(task, shared, threads)` for each task, or the error that stopped it. `fun` draws no
# random numbers from R, so the plan cannot change a result. `threads` may be NULL.
run_tasks <- function(tasks, fun, shared, threads, verbose, title = "Fitting models") {
  if (has_future_plan()) return(run_on_workers(tasks, fun, shared, threads))
  bar <- if (verbose) cli::cli_progress_bar(title, total = length(tasks))
  threads <- threads %||% default_threads()
  lapply(tasks, function(task) {
    result <- on_error(fun(task, shared, threads), identity)
    if (verbose) cli::cli_progress_update(id = bar)
    result
  })
}

has_future_plan <- function() {
  !inherits(future::plan(), "sequential")
}

run_on_workers <- function(tasks, fun, shared, threads) {
  workers <- min(future::nbrOfWorkers(), length(tasks))
  cores <- if (is.null(threads)) default_threads() else usable_cores()
  home <- list(host = host_name(), share = max(cores %/% workers, 1L))
  # future's limit guards against data sent by accident, and these are meant.
  withr::local_options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  results <- future.apply::future_lapply(
    tasks, run_on_worker, work = fun, shared = shared, threads = threads, home = home,
    future.globals = FALSE, future.packages = "dynmmsbm", future.scheduling = Inf
  )
  if (any(vapply(results, inherits, NA, "interrupt"))) rlang::interrupt()
  results
}

# Ctrl-C in a terminal reaches the workers too, and one that it stopped would never answer.
run_on_worker <- function(task, work, shared, threads, home) {
  tryCatch(on_error(work(task, shared, worker_threads(threads, home)), identity),
           interrupt = identity)
}

# At home, the workers divide the cores. Elsewhere nothing says how many workers share a machine,
# so only the user can ask for more than one thread.
worker_threads <- function(threads, home) {
  # future sets this to 1 on its workers, which says nothing of their machines.
  withr::local_options(mc.cores = NULL)
  at_home <- identical(host_name(), home$host)
  as.integer(if (at_home) min(threads, home$share) else min(threads %||% 1L, usable_cores()))
}

host_name <- function() {
  Sys.info()[["nodename"]]
}
