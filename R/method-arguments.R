# Checks of the arguments that the methods share.

check_level <- function(level, arg = rlang::caller_arg(level), call = rlang::caller_env()) {
  if (!is_one_number(level) || level <= 0 || level >= 1) {
    with_user_call(call, abort_option(arg, "a number between 0 and 1, such as 0.95", level))
  }
}

check_count <- function(x, min = 1, arg = rlang::caller_arg(x), call = rlang::caller_env()) {
  with_user_call(call, require_whole(x, arg, min))
}

check_digits <- function(digits, call = rlang::caller_env()) {
  if (is.null(digits)) return(invisible())
  with_user_call(call, require_number(digits, "digits", above = 1, max = 22, closed = TRUE))
}

check_flag <- function(x, arg = rlang::caller_arg(x), call = rlang::caller_env()) {
  with_user_call(call, require_flag(x, arg))
}

match_choice <- function(x, choices, arg = rlang::caller_arg(x), call = rlang::caller_env()) {
  with_user_call(call, require_choice(x, arg, choices))
}

is_idle_forecast <- function(forecast, dyads, nodes) {
  forecast && is.null(dyads) && is.null(nodes)
}

chosen_periods <- function(fit, values, call = rlang::caller_env()) {
  found <- if (is.atomic(values)) match(period_keys(values, fit_periods(fit)), colnames(fit$Kappa))
  if (length(found) == 0 || anyNA(found)) {
    abort_input(c(
      "{.arg t} must hold periods of the fit, which covers {period_span(fit)}.",
      x = if (anyNA(found)) "Not among them: {list_some(values[is.na(found)])}."
    ), "dynmmsbm_error_period", call)
  }
  found
}

# The user's `node` as the fit spells it.
chosen_nodes <- function(node, known, call) {
  keys <- if (is.atomic(node)) unique(id_keys(node))
  unknown <- setdiff(keys, known)
  if (length(keys) == 0 || length(unknown) > 0) {
    abort_input(c(
      "{.arg node} must hold nodes of the fit, such as {.val {known[1]}}.",
      x = if (length(unknown) > 0) "Not among them: {.val {unknown}}."
    ), "dynmmsbm_error_option", call)
  }
  keys
}

# 1, 2 or NULL.
chosen_mode <- function(fit, mode, call = rlang::caller_env()) {
  if (is.null(mode)) return(NULL)
  if (!is_two_mode(fit)) abort_unused("mode", "with one kind of node", call)
  found <- if (is.atomic(mode)) c(match(mode, 1:2), pmatch(mode, paste0(mode_names, "s")))
  if (length(mode) != 1L || all(is.na(found))) {
    with_user_call(call, abort_option("mode", "1 for the senders, or 2 for the receivers", mode))
  }
  max(found, na.rm = TRUE)
}
