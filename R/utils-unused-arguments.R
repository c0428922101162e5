# Arguments that have no effect. None is passed over in silence.

# An ignored `newdata = ` would return numbers for the wrong rows, so it is an error. `.accepted`
# arguments may have any value. Those in `.idle` may be NULL, or have the values listed there.
check_no_dots <- function(..., .accepted = NULL, .idle = NULL, .call = rlang::caller_env()) {
  names <- ...names() %||% character(...length())
  for (at in which(names %in% names(.idle))) {
    value <- ...elt(at)
    if (is.null(value) || (is.atomic(value) && all(value %in% .idle[[names[[at]]]]))) next
    abort_input(c("This model cannot take {.arg {names[[at]]}} as it is given.",
                  i = "Leave it out."), "dynmmsbm_error_option", .call)
  }
  refuse_unknown(setdiff(replace(names, is.na(names), ""), c(.accepted, names(.idle))), .call)
}

# `call` is the frame of the method.
refuse_unknown <- function(names, call) {
  if (length(names) == 0L) return(invisible())
  given <- setdiff(names, "")
  if (length(given) == 0L) abort_input("Too many arguments.", "dynmmsbm_error_option", call)
  known <- setdiff(names(formals(rlang::frame_fn(call))), "...")
  nearest <- nearest_name(given[[1L]], known)
  advice <- if ("newdata" %in% given && "new.data.dyad" %in% known) {
    "New data go in {.arg new.data.dyad} and {.arg new.data.monad}."
  } else if (!is.null(nearest)) {
    "Did you mean {.arg {nearest}}?"
  }
  abort_input(c("Unknown argument{?s}: {.arg {given}}.", i = advice), "dynmmsbm_error_option", call)
}

# What R passes on when it prints a list.
print_arguments <- c("quote", "right", "max", "width", "na.print", "print.gap", "useSource")

# `why` is a cli template that follows "has no effect".
abort_unused <- function(args, why, call = rlang::caller_env(), env = parent.frame()) {
  why <- cli::format_inline(why, .envir = env)
  abort_input("{.arg {args}} {?has/have} no effect {why}.", "dynmmsbm_error_option", call)
}

# For what a script for NetMix may give, and for options, which may serve several models.
inform_unused <- function(args, why, env = parent.frame()) {
  if (length(args) == 0L) return(invisible())
  why <- cli::format_inline(why, .envir = env)
  inform_input("{.arg {args}} {?has/have} no effect {why}.", "dynmmsbm_message_unneeded")
}
