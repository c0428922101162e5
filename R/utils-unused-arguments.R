# Arguments, and names on them, that have no effect. None is passed over in silence.

# An ignored `newdata = ` would return numbers for the wrong rows, so it is an error.
check_no_dots <- function(..., .accepted = NULL, .call = rlang::caller_env()) {
  unknown <- unknown_dots(dots_names(...), .accepted, .call)
  if (!is.null(unknown)) abort_input(unknown, "dynmmsbm_error_option", .call)
}

# For the methods that have always taken any argument.
warn_of_dots <- function(..., .accepted = NULL, .call = rlang::caller_env()) {
  unknown <- unknown_dots(dots_names(...), .accepted, .call)
  if (!is.null(unknown)) warn_fit(unknown, "dynmmsbm_warning_unused")
}

dots_names <- function(...) {
  names <- ...names() %||% character(...length())
  replace(names, is.na(names), "")
}

# A message, or NULL. `frame` is that of the method.
unknown_dots <- function(names, accepted, frame) {
  names <- setdiff(names, accepted)
  if (length(names) == 0L) return(NULL)
  given <- setdiff(names, "")
  if (length(given) == 0L) return("Too many arguments.")
  known <- setdiff(names(formals(rlang::frame_fn(frame))), "...")
  nearest <- nearest_name(given[[1L]], known)
  advice <- if ("newdata" %in% given && "new.data.dyad" %in% known) {
    "New data go in {.arg new.data.dyad} and {.arg new.data.monad}."
  } else if (!is.null(nearest)) {
    "Did you mean {.arg {nearest}}?"
  }
  lines <- c("Unknown argument{?s}: {.arg {given}}.", i = advice)
  # The result is a template again, so the user's own braces are doubled.
  vapply(lines, function(line) gsub("([{}])", "\\1\\1", cli::format_inline(line)), "") |>
    rlang::set_names(rlang::names2(lines))
}

# What R and other packages pass to any model's methods, and that changes nothing here.
passed_by_others <- list(
  print = c("quote", "right", "max", "width", "na.print", "print.gap", "useSource", "digits"),
  # broom, modelsummary, mice and their kin.
  tables = c("conf.int", "conf.level", "exponentiate", "effects", "parametric", "quick", "dfcom",
             "verbose", "vcov", "shape", "coef_rename", "gof_map"),
  parameters = c("verbose", "vcov", "effects", "component", "pretty_names", "digits", "ci_random")
)

# `why` is a cli template that follows "has no effect".
warn_unused <- function(args, why, env = parent.frame()) {
  why <- cli::format_inline(why, .envir = env)
  warn_fit("{.arg {args}} {?has/have} no effect {why}.", "dynmmsbm_warning_unused")
}

warn_unused_names <- function(arg, instead, env = parent.frame()) {
  instead <- cli::format_inline(instead, .envir = env)
  warn_fit("The names on {.arg {arg}} are not used: {instead}.", "dynmmsbm_warning_unused")
}

# Starting values and priors go by position, which is how one relabels a fit. `expected` has the
# names for each dimension, or NULL for one that goes by name.
warn_of_dimnames <- function(value, arg, expected) {
  given <- if (is.array(value)) dimnames(value) else list(names(value))
  for (margin in seq_len(min(length(given), length(expected)))) {
    names <- given[[margin]]
    known <- expected[[margin]]
    if (is.null(names) || is.null(known) || identical(names, known)) next
    if (identical(names, as.character(seq_along(known)))) next
    return(warn_unused_names(arg, "{list_some(names)} are taken as {list_some(known)}"))
  }
}

# Puts named `values` in the order of the `known` names, if those are their names.
by_names <- function(values, known, arg) {
  if (setequal(names(values), known) && length(values) == length(known)) return(values[known])
  warn_of_dimnames(values, arg, list(known))
  values
}
