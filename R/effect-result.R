# Printing a result of covFX(), and selecting from it.

#' @rdname covFX
#' @param x A result of `covFX()`.
#' @param digits The number of significant digits to show.
#' @param ... Must be empty.
#' @method print mmsbm_effect
#' @export
print.mmsbm_effect <- function(x, digits = 3, ...) {
  check_no_dots(..., .accepted = print_arguments)
  check_digits(digits)
  level <- attr(x, "level")
  show <- function(title, rows) {
    if (is.null(level)) rows[c("lower", "upper")] <- NULL
    ranked <- rows[order(rows$estimate), , drop = FALSE]
    ends <- seq_len(nrow(rows)) <= 2 | seq_len(nrow(rows)) > nrow(rows) - 2
    cat("\n", title, if (!all(ends)) ", lowest and highest", ":\n", sep = "")
    print(ranked[ends, , drop = FALSE], digits = digits, row.names = FALSE)
  }
  cat(effect_title(x), " with ", attr(x, "change"), "\n", sep = "")
  if (!is.null(level)) cat("Intervals: ", format(100 * level), "%\n", sep = "")
  show("On average", x$Intervals$overall)
  mode <- attr(x, "mode")
  show(paste("By", if (is.null(mode)) "node" else mode_names[[mode]]),
       of_one_mode(x$Intervals$node, mode))
  if (nrow(x$Intervals$time) > 1) show("By period", x$Intervals$time)
  if (!is.null(attr(x, "caveat"))) writeLines(c("", wrap_lines(attr(x, "caveat"))))
  invisible(x)
}

effect_title <- function(effect) {
  paste("Change in the", attr(effect, "rate") %||% families$binomial$rate)
}

of_one_mode <- function(rows, mode) {
  if (is.null(rows[["mode"]])) rows else rows[rows$mode == mode, names(rows) != "mode"]
}

# NetMix writes the covariate into the names, and scripts select by those.
effect_index <- function(x, index) {
  if (!is.character(index)) {
    return(index)
  }
  spellings <- sprintf(
    c("Overall Avg. Effect of %s", "Avg. Effect of %s by Time", "Avg. Effect of %s by Node",
      "Avg. Effect of %s by Dyad", "Effect of %s by Dyad-Time"),
    attr(x, "covariate")
  )
  found <- match(index, spellings)
  ifelse(is.na(found), index, names(x)[found])
}

#' @method [[ mmsbm_effect
#' @export
`[[.mmsbm_effect` <- function(x, i, ...) {
  unclass(x)[[effect_index(x, i), ...]]
}

#' @method [ mmsbm_effect
#' @export
`[.mmsbm_effect` <- function(x, i = TRUE) {
  unclass(x)[effect_index(x, i)]
}

#' @method $ mmsbm_effect
#' @export
`$.mmsbm_effect` <- function(x, name) {
  x[[name, exact = FALSE]]
}
