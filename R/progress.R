# R's side of a running fit: the core calls `report()` ten times a second from R's own thread.

stage_names <- c(starts = "Trying starts", iterations = "Fitting", errors = "Standard errors")

new_watcher <- function(verbose) {
  state <- new.env(parent = emptyenv())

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
      # A fit seldom needs all its iterations, so a share of them would mislead.
      state$bar <- cli::cli_progress_bar(
        stage_names[[stage]],
        total = if (stage == "iterations" || total == 0) NA else total,
        auto_terminate = FALSE, .auto_close = FALSE, .envir = baseenv()
      )
    }
    cli::cli_progress_update(set = done, id = state$bar, force = cli::is_dynamic_tty(stderr()))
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
        is_called_off()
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
