# Checks of the arguments that the methods share.

check_fit <- function(x, arg = rlang::caller_arg(x), call = rlang::caller_env()) {
  if (!inherits(x, "mmsbm")) {
    abort_input("{.arg {arg}} must be a fit from {.fn mmsbm}, not {describe_value(x)}.",
                "dynmmsbm_error_option", call)
  }
}

check_level <- function(level, arg = rlang::caller_arg(level), call = rlang::caller_env()) {
  if (!is_one_number(level) || level <= 0 || level >= 1) {
    with_user_call(call, abort_option(arg, "a number between 0 and 1, such as 0.95", level))
  }
}

check_count <- function(x, min = 1, arg = rlang::caller_arg(x), call = rlang::caller_env()) {
  with_user_call(call, require_whole(x, arg, min))
}

check_flag <- function(x, arg = rlang::caller_arg(x), call = rlang::caller_env()) {
  with_user_call(call, require_flag(x, arg))
}

match_choice <- function(x, choices, arg = rlang::caller_arg(x), call = rlang::caller_env()) {
  with_user_call(call, require_choice(x, arg, choices))
}

# An ignored `newdata = ` would return numbers for the wrong rows, so it is an error.
check_no_dots <- function(..., .call = rlang::caller_env()) {
  if (...length() == 0) {
    return(invisible())
  }
  given <- setdiff(...names(), c("", NA))
  abort_input(c(
    if (length(given) > 0) "Unknown argument{?s}: {.arg {given}}." else "Too many arguments.",
    i = if ("newdata" %in% given) "New data go in {.arg new.data.dyad} and {.arg new.data.monad}."
  ), "dynmmsbm_error_option", .call)
}
