#' @rdname plot.mmsbm_selection
#' @param digits The significant digits of a typical standard error, in the printout.
#' @method print mmsbm_selection
#' @export
print.mmsbm_selection <- function(x, digits = 2, ...) {
  check_no_dots(..., .accepted = print_arguments)
  check_digits(digits)
  scores <- x$scores
  fitted <- scores[is.na(scores$error), ]
  failed <- scores[!is.na(scores$error), ]
  # The column of effects takes the room for the longer mark.
  close <- if (is.null(scores$activity)) "within one error" else "close"
  mark <- ifelse(fitted$chosen, "chosen", ifelse(within_one_error(fitted), close, ""))
  table <- data.frame(
    Groups = Reduce(function(a, b) paste(a, "by", b), group_columns(fitted)),
    States = fitted$n.hmmstates,
    "Log-loss" = with_errors(fitted$log.loss, fitted$log.loss.se, digits),
    Excess = with_errors(fitted$excess, fitted$excess.se, digits),
    check.names = FALSE
  )
  if (!anyNA(fitted$auroc)) table$AUROC <- with_errors(fitted$auroc, fitted$auroc.se, digits)
  table[[" "]] <- format(mark)
  if (!is.null(scores$activity)) {
    table <- cbind(table[1:2], Effects = effect_labels(fitted), table[-(1:2)])
  }
  writeLines(c(paste0(describe_scheme(x), ", with standard errors"), ""))
  print(table, row.names = FALSE)
  writeLines(c("", wrap_lines(c(
    if ("close" %in% mark) "A model is close if it is within one standard error of the best.",
    choice_message(fitted),
    sprintf("With %s, a fit did not converge.", describe_cell(fitted[!fitted$converged, ])),
    sprintf("With %s, a fit failed: %s", describe_cell(failed), failed$error),
    if (is.null(x$best)) "The chosen model could not be fitted to all the data."
  ))))
  invisible(x)
}

describe_scheme <- function(selection) {
  if (is.null(selection$folds)) {
    n <- selection$last.periods
    return(paste("Forecasts of the last", if (n == 1L) "period" else count_of(n, "period")))
  }
  paste("Predictions of", selection$folds, "folds of random dyads")
}

describe_cell <- function(cells) {
  vapply(seq_len(nrow(cells)), function(row) {
    cell <- cells[row, ]
    parts <- c(count_groups(cell_groups(cell)), count_of(cell$n.hmmstates, "state"),
               names(Filter(isTRUE, fit_effect_options(cell))))
    paste(toString(utils::head(parts, -1L)), "and", utils::tail(parts, 1L))
  }, "")
}

effect_labels <- function(cells) {
  c("none", effect_kinds, "both")[1L + cells$activity + 2L * cells$persistence]
}

choice_message <- function(scores) {
  chosen <- scores[scores$chosen, ]
  at_edge <- function(edge, least = 0) {
    any(mapply(function(all, own) min(all) < max(all) && own == edge(all) && own > least,
               group_columns(scores), cell_groups(chosen)))
  }
  simplest <- scores[min(which(within_one_error(scores)), which(scores$chosen)), ]
  paste(c(
    sprintf("The simplest model within one standard error of the best has %s.",
            describe_cell(simplest)),
    if (!simplest$chosen) {
      sprintf("With %s it predicts as well, and has a lower BIC.",
              count_of(chosen$n.hmmstates, "state"))
    },
    if (at_edge(max)) "Try more groups too.",
    if (at_edge(min, 2)) "Try fewer groups too."
  ), collapse = " ")
}

# Enough decimals for so many `digits` of the typical error.
with_errors <- function(values, errors, digits = NULL) {
  typical <- if (any(errors > 0)) stats::median(errors[errors > 0]) else 0.01
  decimals <- as.integer(min(max((digits %||% 2) - 1 - floor(log10(typical)), 2), 10))
  sprintf("%.*f (%.*f)", decimals, values, decimals, errors)
}
