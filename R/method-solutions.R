#' The solutions of a fit, side by side
#'
#' A real network can often be divided in several ways that fit about as well. The default estimator
#' looks for them, and reports across those that carry weight. This shows them one by one.
#'
#' @section The search:
#' From the best of its starts, the fit makes up to `rounds` rounds of `nstart` moves (see
#' [mmsbm_control()]). A move merges two groups and splits a third, or gives half of the nodes new
#' groups, and then fits roughly again. Labels are also exchanged within each state. The search ends
#' sooner if its solutions keep recurring. Those with 5% of the weight or more, and at most `rounds`
#' of them, are then fitted in full. Each takes about as long as a fit with `rounds = 0`. The runs
#' go to the workers of any `future::plan()`, with the same result.
#'
#' There is no search from starting values of the groups or states, nor in the folds of
#' [select_mmsbm()]. [update()] with added data goes on from each solution, and looks for no others.
#'
#' A solution's weight is its posterior probability, averaged over what other samples of the pairs
#' would give (Huggins and Miller, 2023). So solutions that the data could easily have ranked
#' otherwise share the weight.
#'
#' @section What is pooled:
#' The fields of a fit, and [logLik()], are those of the highest solution. Its covariances span them
#' all. Every other method, from [coef()] to the plots, gives weighted means over the solutions with
#' their groups and states matched, and errors that include their spread. Predictions, effects,
#' block rates and simulations are made under each, and mixed.
#'
#' The printout names the groups whose members differ between solutions. Their pooled coefficients
#' have wide errors, and describe no one group: report them solution by solution, or try another
#' `n.blocks`. [memberships()] says which nodes are stable.
#'
#' @param fit A fit from [mmsbm()].
#' @param which The number of a row, to have that solution as a fit.
#' @param x A result of `solutions()`.
#' @param digits The number of significant digits to show.
#' @param ... Must be empty.
#' @return A data frame with a row for each solution, the highest first:
#'
#'   * `weight`, and its `evidence`, which is its `LowerBound`;
#'   * `found`: how many runs of the search ended there;
#'   * `agreement`: the mean share of membership that it has in common with the first.
#'
#'   It prints each one's coefficients too, which are in its attribute `"coefficients"`. A fit that
#'   made no search has one row, with `NA` for `evidence` and `found`.
#'
#'   With `which`, a fit whose estimates and errors are that solution's alone.
#' @references Huggins, J. H. and Miller, J. W. (2023). Reproducible model selection using bagged
#'   posteriors. *Bayesian Analysis*, 18(1).
#' @examples
#' net <- simulate_network("medium", n.nodes = 20, n.periods = 2, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 3, mmsbm.control = list(seed = 1, threads = 2))
#' solutions(fit)
#' block_rates(solutions(fit, 1))
#' @export
solutions <- function(fit, which = NULL) {
  fit <- migrate_fit(fit)
  fits <- solution_fits(fit)
  if (!is.null(which)) {
    return(fits[[with_user_call(environment(), require_whole(which, "which", max = length(fits)))]])
  }
  table <- fit[["solutions"]]$table %||%
    data.frame(weight = 1, evidence = NA_real_, found = NA_integer_, agreement = 1)
  coefficients <- do.call(cbind, lapply(fits, function(own) {
    rows <- lapply(c("DyadCoef", "MonadContrast", "BlockModel"), parameter_table, fit = own)
    unlist(lapply(rows, function(own) rlang::set_names(own$estimate, own$name)))
  }))
  colnames(coefficients) <- rownames(table)
  structure(table, coefficients = coefficients, class = c("mmsbm_solutions", "data.frame"))
}

#' @rdname solutions
#' @method print mmsbm_solutions
#' @export
print.mmsbm_solutions <- function(x, digits = 3, ...) {
  check_no_dots(..., .accepted = print_arguments)
  check_digits(digits)
  table <- as.data.frame(x)
  if (is.numeric(table[["evidence"]])) table$evidence <- sprintf("%.1f", table$evidence)
  print(table, digits = digits)
  coefficients <- attr(x, "coefficients")
  if (!is.null(coefficients)) {
    print_title("Dyad coefficients, contrasts and blockmodel of each")
    print(coefficients[, intersect(rownames(x), colnames(coefficients)), drop = FALSE],
          digits = digits)
  }
  invisible(x)
}

# What the printout says of the search.
solutions_message <- function(fit) {
  table <- fit$solutions$table
  runs <- fit$solutions$runs
  weights <- sprintf("%.0f%%", 100 * table$weight)
  if (sum(table$weight) < 1 - 1e-9) {
    return(paste("This is one of several solutions, with", weights, "of their weight."))
  }
  unmatched <- unmatched_groups(fit)
  paste(c(
    if (!is.null(runs)) {
      paste(table$found[[1L]], "of", count_of(runs, "run"), "reached the highest solution found.")
    },
    if (isTRUE(table$found[[1L]] == 1L)) "There may be a higher: raise `nstart` or `rounds`.",
    if (has_solutions(fit)) {
      sprintf("The results span %d solutions, with weights %s: see solutions().", nrow(table),
              toString(weights))
    } else {
      "No other carries weight."
    },
    if (length(unmatched) > 0L) paste0("They differ in the members of ", toString(unmatched), ".")
  ), collapse = " ")
}
