#' Print and summarize a fit
#'
#' `print()` shows on one screen what was fitted, the sizes of the groups, the dyad coefficients
#' and the diagnostics. `summary()` adds the blockmodel, the states, and regression tables.
#'
#' [coef.mmsbm()] says what the coefficients mean. With `method = "collapsed"` the standard
#' errors are too small, as they treat the groups in which nodes act as known. With
#' `hessian = FALSE` they are `NA`.
#'
#' @param x,object A fit from [mmsbm()], or for printing also its summary.
#' @param digits The number of significant digits to show.
#' @param signif.stars Whether to mark small p-values with stars.
#' @param ... Not used. An unknown argument gets a warning.
#' @return `print()` returns `x`, invisibly. `summary()` returns a list of class
#'   `"summary.mmsbm"`:
#'
#' * `Number of Dyads`, those observed, and `Number of Blocks`.
#' * `Percent of Observations in Each Block`: each group's mean membership, as a share of one.
#' * `Blockmodel Matrix`: the probability of a tie from the row's group to the column's, with
#'   every dyad covariate at zero.
#' * `Monadic Coefficients` and `Dyadic Coefficients`: matrices with the columns `Coefficient`
#'   and `Std. Error`.
#' * `Markov State Probabilities`, with more than one state: each state's share of the periods.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' fit
#' summary(fit)
#' summary(fit)$`Blockmodel Matrix`
#' @method summary mmsbm
#' @export
summary.mmsbm <- function(object, ...) {
  warn_of_dots(...)
  result <- list(
    "Number of Dyads" = nobs(object),
    "Number of Blocks" = object$n_blocks,
    "Percent of Observations in Each Block" = group_shares(object),
    "Blockmodel Matrix" = stats::plogis(object$BlockModel),
    "Monadic Coefficients" = coefficient_matrix(parameter_table(object, "MonadCoef")),
    "Dyadic Coefficients" = coefficient_matrix(parameter_table(object, "DyadCoef"))
  )
  if (object$n_states > 1) {
    result[["Markov State Probabilities"]] <-
      rlang::set_names(rowMeans(object$Kappa), state_names(object$n_states))
  }
  structure(result, class = "summary.mmsbm", heading = describe_fit(object),
            directed = object$directed, notes = summary_notes(object))
}

coefficient_matrix <- function(rows) {
  matrix(c(rows$estimate, rows$std.error), ncol = 2,
         dimnames = list(rows$name, c("Coefficient", "Std. Error")))
}

standard_error_caveat <- function(fit) {
  if (!has_standard_errors(fit)) {
    "There are no standard errors or intervals: refit with hessian = TRUE for them."
  } else if (fit$method == "collapsed") {
    paste("The collapsed estimator's standard errors are too small, and its intervals too narrow,",
          "as they treat the groups in which nodes act as known.",
          "Refit with method = \"marginal\" for ones to report.")
  } else if (is_weighted(fit)) {
    paste("Standard errors and intervals take the weights as counts of dyads,",
          "and leave out the variance from sampling them.")
  }
}

summary_notes <- function(fit) {
  reading <- if (fit$n_blocks == 1) {
    "With one group the node coefficients have no bearing on the ties: they are their prior."
  } else {
    paste("The differences between groups' node coefficients are log-odds of membership:",
          "see tidy(fit, param = \"MonadContrast\").")
  }
  c(standard_error_caveat(fit), reading, "", format_diagnostics(fit))
}

#' @rdname summary.mmsbm
#' @method print summary.mmsbm
#' @export
print.summary.mmsbm <- function(x, digits = 3, signif.stars = getOption("show.signif.stars"),
                                ...) {
  warn_of_dots(..., .accepted = passed_by_others$print)
  check_digits(digits)
  signif.stars <- check_flag(signif.stars %||% FALSE, "signif.stars")
  percentages <- function(shares) noquote(rlang::set_names(as_percent(shares), names(shares)))
  writeLines(attr(x, "heading"))
  cat("\nShare of each group:\n")
  print(percentages(x[["Percent of Observations in Each Block"]]), right = TRUE)
  if (!is.null(x[["Markov State Probabilities"]])) {
    cat("\nShare of the periods in each state:\n")
    print(percentages(x[["Markov State Probabilities"]]), right = TRUE)
  }
  dyadic <- x[["Dyadic Coefficients"]]
  cat("\nProbability of a tie", if (attr(x, "directed")) " (rows send, columns receive)",
      if (nrow(dyadic) > 0) ", with dyad covariates at zero", ":\n", sep = "")
  print(noquote(formatC(x[["Blockmodel Matrix"]], digits = digits, format = "g", flag = "#")),
        right = TRUE)
  print_coefficients("Dyad coefficients", dyadic, digits, signif.stars)
  print_coefficients("Node coefficients", x[["Monadic Coefficients"]], digits, signif.stars)
  if (isTRUE(signif.stars) && !all(is.na(x[["Monadic Coefficients"]][, "Std. Error"]))) {
    cat("---\n*** p < 0.001, ** p < 0.01, * p < 0.05, . p < 0.1\n")
  }
  writeLines(c("", wrap_lines(attr(x, "notes"))))
  invisible(x)
}

print_coefficients <- function(title, coefficients, digits, signif.stars) {
  if (nrow(coefficients) == 0) {
    return(invisible())
  }
  cat("\n", title, ":\n", sep = "")
  if (all(is.na(coefficients[, "Std. Error"]))) {
    return(print(coefficients[, "Coefficient", drop = FALSE], digits = digits))
  }
  test <- wald_test(coefficients[, "Coefficient"], coefficients[, "Std. Error"])
  table <- cbind(coefficients, "z value" = test$statistic, "Pr(>|z|)" = test$p.value)
  stats::printCoefmat(table, digits = digits, signif.stars = signif.stars, signif.legend = FALSE)
}
