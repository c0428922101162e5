# Independent tasks, run in this session or by the workers of the user's future plan.

# Gives `fun(task, shared, threads)` for each task, or the error that stopped it. `fun` draws no
# random numbers from R, so the plan cannot change a result. `threads` may be NULL.
run_tasks <- function(tasks, fun, shared, threads, verbose, title = "Fitting models") {
  bar <- if (verbose) cli::cli_progress_bar(title, total = length(tasks))
  tick <- function() if (verbose) cli::cli_progress_update(id = bar)
  if (has_future_plan()) return(run_futures(tasks, fun, shared, threads, tick))
  threads <- threads %||% default_threads()
  lapply(tasks, function(task) {
    result <- on_error(fun(task, shared, threads), identity)
    tick()
    result
  })
}

# future reads a plan from its option or environment variable only when it is loaded.
has_future_plan <- function() {
  in_use <- isNamespaceLoaded("future") || !is.null(getOption("future.plan")) ||
    nzchar(Sys.getenv("R_FUTURE_PLAN"))
  in_use && rlang::is_installed("future") && !inherits(future::plan(), "sequential")
}

# The waiting is done here and not in future, which an interrupt can leave out of step with a
# worker. `run` has the `futures` in flight, named by task, and the `results`.
run_futures <- function(tasks, fun, shared, threads, tick) {
  workers <- min(future::nbrOfWorkers(), length(tasks))
  cores <- if (is.null(threads)) default_threads() else usable_cores()
  home <- list(host = host_name(), share = max(cores %/% workers, 1L), flag = tempfile("stop"))
  globals <- list(fun = fun, shared = shared, threads = threads, home = home,
                  run_on_worker = run_on_worker)
  run <- rlang::env(futures = list(), results = vector("list", length(tasks)), tick = tick)
  on.exit(call_off(run, home$flag))
  for (index in seq_along(tasks)) {
    launch(run, index, c(globals, list(task = tasks[[index]])))
    wait_for(run, at_most = workers - 1L)
  }
  wait_for(run, at_most = 0L)
  run$results
}

launch <- function(run, index, globals) {
  # future's limit guards against data sent by accident, and these are meant.
  withr::local_options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  start <- function() {
    run$futures[[as.character(index)]] <- future_or_error(run, future::future(
      quote(run_on_worker(fun, task, shared, threads, home)), substitute = FALSE,
      envir = baseenv(), globals = globals, packages = "dynmmsbm"
    ))
  }
  # If the user's own futures hold the workers, future waits for them, and must stay stoppable.
  is_free <- undisturbed(on_error(future::nbrOfFreeWorkers() > 0L, function(error) FALSE))
  if (is_free) undisturbed(start()) else start()
}

wait_for <- function(run, at_most) {
  pause <- 0.005
  repeat {
    for (index in names(run$futures)) {
      if (inherits(undisturbed(collect(run, index)), "interrupt")) rlang::interrupt()
    }
    if (length(run$futures) <= at_most) break
    Sys.sleep(pause)
    pause <- min(1.02 * pause, 0.1)
  }
}

# Records and gives a task's result, if it has one yet.
collect <- function(run, index) {
  result <- run$futures[[index]]
  is_done <- if (inherits(result, "Future")) future_or_error(run, future::resolved(result))
  if (isFALSE(is_done)) return(NULL)
  if (inherits(is_done, "error")) result <- is_done
  if (isTRUE(is_done)) result <- future_or_error(run, future::value(result))
  run$futures[[index]] <- NULL
  run$results[as.integer(index)] <- list(result)
  run$tick()
  result
}

# A time limit that strikes a socket cuts a message short, and future quotes it in its own error.
future_or_error <- function(run, expr) {
  on_error(expr, function(error) {
    quoted <- lapply(strsplit(conditionMessage(error), "['\u2018\u2019]")[[1L]], simpleError)
    limit <- Find(is_time_limit, quoted)
    if (is.null(limit)) return(error)
    run$is_cut <- TRUE
    stop(limit)
  })
}

# Puts off a time limit, and a first interrupt, until `expr` is done. R lifts the suspension while
# it waits on a socket, hence the handler.
undisturbed <- function(expr) {
  state <- rlang::env(is_interrupted = FALSE)
  result <- withCallingHandlers(suspendInterrupts(expr), interrupt = function(condition) {
    if (state$is_interrupted) return()
    state$is_interrupted <- TRUE
    tryInvokeRestart("resume")
  })
  if (state$is_interrupted) rlang::interrupt()
  result
}

# Stops whatever is still in flight. Workers that see this machine's files stop themselves, which
# needs nothing of future and keeps their processes. The others get `patience` seconds.
call_off <- function(run, flag, patience = 5) {
  file.create(flag, showWarnings = FALSE)
  run$tick <- function() NULL
  deadline <- Sys.time() + patience
  if (isTRUE(run$is_cut) && inherits(future::plan(), "multisession")) return(restart_workers())
  while (length(run$futures) > 0L && Sys.time() < deadline) {
    for (index in names(run$futures)) {
      # A fork inherits the time limit, and may have that for its result.
      tryCatch(suppressWarnings(undisturbed(collect(run, index))),
               error = function(error) run$futures[[index]] <- NULL)
    }
    Sys.sleep(0.01)
  }
  if (length(run$futures) == 0L) unlink(flag) else cancel_futures(run$futures)
}

# Nothing else gets a worker back in step after half a message.
restart_workers <- function() {
  plans <- future::plan("list")
  suppressWarnings(on_error(future::plan("sequential"), identity))
  # A plan that has been started remembers so, and its old workers.
  attr(plans[[1L]], "backend") <- NULL
  attr(plans[[1L]], "init") <- TRUE
  future::plan(plans)
}

# Older versions of future cannot cancel, and there the tasks run to their end.
cancel_futures <- function(futures) {
  if (!"cancel" %in% getNamespaceExports("future")) return()
  for (future in futures) on_error(getExportedValue("future", "cancel")(future), identity)
}

# Ctrl-C in a terminal reaches the workers too, and one that it stopped would never answer. A fork
# inherits the suspension of `undisturbed()`, as does a plan that falls back on this session.
run_on_worker <- function(fun, task, shared, threads, home) {
  withr::local_options(dynmmsbm.flag = home$flag)
  tryCatch(allowInterrupts(fun(task, shared, worker_threads(threads, home))), interrupt = identity)
}

is_called_off <- function() {
  any(file.exists(getOption("dynmmsbm.flag", character())))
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
