# Checks of the single values that mmsbm() and mmsbm_control() take.

require_flag <- function(x, name) {
  if (is_one_number(x) && x %in% 0:1) x <- x == 1
  if (!checkmate::test_flag(x)) abort_option(name, "TRUE or FALSE", x)
  as.vector(x)
}

require_whole <- function(x, name, min = 1L, max = .Machine$integer.max) {
  if (!is.numeric(x) || !checkmate::test_int(x, lower = min, upper = max, tol = 0)) {
    abort_option(name, paste("a whole number from", big_number(min), "to", big_number(max)), x)
  }
  as.integer(x)
}

# The range is open below unless `closed`.
require_number <- function(x, name, above = 0, max = Inf, closed = FALSE) {
  if (!is_one_number(x, lower = above, upper = max) || (x == above && !closed)) {
    rule <- paste(if (closed) "a number of at least" else "a number above", above)
    abort_option(name, if (is.finite(max)) paste(rule, "and at most", max) else rule, x)
  }
  as.double(x)
}

require_numbers <- function(x, name, positive = FALSE) {
  if (!is.numeric(x) || !checkmate::test_numeric(x, finite = TRUE, any.missing = FALSE) ||
        (positive && any(x <= 0))) {
    abort_option(name, if (positive) "finite, positive numbers" else "finite numbers", x)
  }
  storage.mode(x) <- "double"
  x
}

require_choice <- function(x, name, choices) {
  if (identical(x, choices)) return(choices[[1L]])
  found <- if (rlang::is_string(x)) pmatch(x, choices) else NA
  if (is.na(found)) abort_option(name, paste("one of", list_some(choices, limit = Inf)), x)
  choices[[found]]
}

require_column_name <- function(x, name, optional = FALSE) {
  x <- on_error(x, function(error) {
    abort_input(c("{.arg {name}} must be a column's name, in quotes.",
                  x = "{conditionMessage(error)}"), "dynmmsbm_error_option")
  })
  if (is.null(x) && optional) return(NULL)
  if (!checkmate::test_string(x, min.chars = 1L)) {
    abort_option(name, "a column's name, in quotes", x)
  }
  as.vector(x)
}

# checkmate alone would take a date for a number.
is_one_number <- function(x, ...) {
  is.numeric(x) && checkmate::test_number(x, finite = TRUE, ...)
}

abort_option <- function(name, rule, x) {
  abort_input("{.arg {name}} must be {rule}, not {describe_value(x)}.", "dynmmsbm_error_option")
}
