# Calls into the Rust core, which calls `report()` back ten times a second, on R's own thread.

#' @useDynLib dynmmsbm, .registration = TRUE
NULL

call_core <- function(name, ...) {
  # R CMD check refuses a direct .Call() whose routine or arguments it cannot read.
  result <- do.call(.Call, list(name, ..., PACKAGE = "dynmmsbm"))
  unless_failed(result, if (startsWith(name, "wrap__core_fit")) "fit" else "computation")
}

unless_failed <- function(result, what) {
  if (!is.null(result$error) && !result$interrupted) {
    abort_input("The {what} failed: {result$error}.", "dynmmsbm_error_core", call = NULL)
  }
  result
}

# Only the watcher may notice an interrupt, since it alone can hold one until the core has ended.
watch_core <- function(watcher, name, ...) {
  on.exit(watcher$close())
  list(...) # The arguments are computed while interrupts are still heard.
  result <- suspendInterrupts(call_core(name, ..., watcher$report))
  if (isTRUE(result$interrupted)) watcher$resignal()
  result
}

# The label of `second` that each of `first` is, and how far they then agree.
core_matching <- function(first, second, are_named = FALSE) {
  call_core("wrap__core_matching",
            list(first = first, second = second, k = nrow(first), are_named = are_named))
}

# The total of the Dirichlet with each column's `mean`, and its variances summed.
concentration_of <- function(mean, variance) {
  moments <- list(mean = mean, k = nrow(mean), variance = variance)
  call_core("wrap__core_concentration", moments)$total
}

# The most `groups` and `states`, and the bound on `log_alpha`.
core_limits <- function() {
  call_core("wrap__core_limits")
}

stage_names <- c(starts = "Trying starts", iterations = "Fitting", errors = "Standard errors",
                 draws = "Sampling")

# A `verbose` fit shows a bar for each stage. Other work has one bar, with a `title`, which cli
# shows once it has taken a while.
new_watcher <- function(verbose = FALSE, title = NULL) {
  state <- new.env(parent = emptyenv())
  new_bar <- function(name) {
    cli::cli_progress_bar(name, auto_terminate = FALSE, .auto_close = FALSE, .envir = baseenv())
  }
  if (!is.null(title)) state$bar <- new_bar(title)

  # The total is zero until the core has counted its work. cli fails on a share outside 0 to 1.
  advance <- function(done, total, force = FALSE) {
    if (total == 0 || done > total) total <- NA
    cli::cli_progress_update(set = done, total = total, id = state$bar, force = force)
  }

  close <- function() {
    if (!is.null(state$bar)) {
      cli::cli_progress_done(state$bar)
    }
    state$bar <- NULL
  }

  draw <- function(stage, done, total) {
    if (!identical(stage, state$stage)) {
      close()
      state$stage <- stage
      state$bar <- new_bar(stage_names[[stage]])
    }
    # A fit seldom needs all its iterations, so a share of them would mislead.
    advance(done, if (stage == "iterations") 0 else total, cli::is_dynamic_tty(stderr()))
  }

  # Returns TRUE to stop the fit. A condition cannot cross the core, so it waits in `state`.
  report <- function(stage, done, total) {
    hold <- function(condition) {
      state$condition <- condition
      TRUE
    }
    tryCatch(
      allowInterrupts({
        # Gives R its chance to notice Ctrl-C or a time limit.
        .C("C_check_interrupt", PACKAGE = "dynmmsbm")
        if (verbose && is.null(state$condition)) draw(stage, done, total)
        if (!is.null(title)) advance(done, total)
        FALSE
      }),
      interrupt = hold,
      error = hold
    )
  }

  resignal <- function() {
    if (inherits(state$condition, "error")) {
      stop(state$condition)
    }
    rlang::interrupt()
  }

  # Outside its handlers, a time limit would be lost in the core, and pass for an interrupt.
  list(report = function(...) suspendInterrupts(report(...)), resignal = resignal, close = close)
}
