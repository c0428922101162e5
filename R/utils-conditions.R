# Classed conditions. Messages are cli templates: the user's own text enters
# them only by interpolation, so that braces and percent signs stay text.

abort_input <- function(message, class = NULL, call = rlang::caller_env(),
                        env = parent.frame()) {
  cli::cli_abort(message, class = c(class, "dynmmsbm_error"), call = call, .envir = env)
}

warn_fit <- function(message, class = NULL, env = parent.frame()) {
  cli::cli_warn(message, class = c(class, "dynmmsbm_warning"), .envir = env)
}

inform_input <- function(message, class = NULL, env = parent.frame()) {
  cli::cli_inform(message, class = c(class, "dynmmsbm_message"), .envir = env)
}

# Saves handing `call` down through every check.
with_user_call <- function(call, expr) {
  withCallingHandlers(expr, dynmmsbm_error = function(error) {
    error$call <- rlang::error_call(call)
    rlang::cnd_signal(error)
  })
}

# As tryCatch(error = ), except that a time limit is nobody's failure, and must reach the user.
on_error <- function(expr, handler) {
  tryCatch(expr, error = function(error) if (is_time_limit(error)) stop(error) else handler(error))
}

# R gives these errors no class of their own.
is_time_limit <- function(condition) {
  limits <- sprintf("reached %s time limit", c("elapsed", "CPU", "session elapsed", "session CPU"))
  inherits(condition, "error") && conditionMessage(condition)[1L] %in% gettext(limits, domain = "R")
}

without_warning <- function(expr, text) {
  withCallingHandlers(expr, warning = function(warning) {
    if (identical(conditionMessage(warning), text)) invokeRestart("muffleWarning")
  })
}
