#' Print and summarize a fit
#'
#' `print()` shows on one screen what was fitted, the sizes of the groups, the dyad coefficients
#' and the diagnostics. `summary()` prints tests of the dyad coefficients, the [block_rates()], and
#' tests of the contrasts between groups: the log-odds of belonging to one rather than another. The
#' raw node coefficients come last, without tests, since zero is no special value for them. An empty
#' group or state has no estimates to print.
#'
#' [coef.mmsbm()] says what the coefficients mean. With `method = "collapsed"` the standard
#' errors are too small, as they treat the groups in which nodes act as known. They are `NA`
#' for a fit [without standard errors][mmsbm-object].
#'
#' @param x,object A fit from [mmsbm()], or for printing also its summary.
#' @param digits The number of significant digits to show.
#' @param signif.stars Whether to mark small p-values with stars.
#' @param reference The group that the contrasts compare the others with, by number or name. By
#'   default the first that is not empty.
#' @param ... Must be empty.
#' @return `print()` returns `x`, invisibly. `summary()` returns a list of class
#'   `"summary.mmsbm"`:
#'
#' * `Number of Dyads`, those observed, and `Number of Blocks`.
#' * `Percent of Observations in Each Block`: each group's mean membership, as a share of one.
#' * `Blockmodel Matrix`: the probability of a tie from the row's group to the column's, with
#'   every dyad covariate at zero. The printed rates are averaged over the data's covariates.
#' * `Monadic Coefficients` and `Dyadic Coefficients`: matrices with the columns `Coefficient`
#'   and `Std. Error`.
#' * `Markov State Probabilities`, with more than one state: each state's share of the periods.
#' * `Node Dynamics`, with [node effects][mmsbm_node_effects]: the `sd` of each kind, and with
#'   `persistence` its `rho`.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' fit
#' summary(fit)
#' summary(fit)$`Blockmodel Matrix`
#' @method summary mmsbm
#' @export
summary.mmsbm <- function(object, ..., reference = NULL) {
  object <- open_fit(object)
  check_no_dots(...)
  reference <- reference_group(object, chosen_reference(object, reference), environment())
  result <- list(
    "Number of Dyads" = nobs(object),
    "Number of Blocks" = object$n_blocks,
    "Percent of Observations in Each Block" = group_shares(object),
    "Blockmodel Matrix" = family_of(object)$inverse(object$BlockModel),
    "Monadic Coefficients" = coefficient_matrix(parameter_table(object, "MonadCoef")),
    "Dyadic Coefficients" = coefficient_matrix(parameter_table(object, "DyadCoef"))
  )
  if (object$n_states > 1) {
    result[["Markov State Probabilities"]] <-
      rlang::set_names(rowMeans(object$Kappa), state_names(object$n_states))
  }
  if (has_effect(object)) result[["Node Dynamics"]] <- estimated_dynamics(object)
  if (!is.null(object$Dispersion)) {
    result$Dispersion <- coefficient_matrix(dispersion_table(object))
  }
  structure(result, class = "summary.mmsbm", heading = describe_fit(object),
            directed = object$directed, notes = summary_notes(object),
            tables = summary_tables(object, reference))
}

# What the printout shows besides the list.
summary_tables <- function(fit, reference) {
  groups <- fit_groups(fit)
  estimated <- function(param) {
    rows <- parameter_table(fit, param, groups[reference])
    rows$group <- groups[rows$group]
    rows[!rows$is_prior, ]
  }
  list(
    dyad = estimated("DyadCoef"), contrasts = estimated("MonadContrast"),
    raw = estimated("MonadCoef"),
    reference = groups[reference], shares = rlang::set_names(share_labels(fit), groups),
    rates = matrix(family_of(fit)$inverse(block_links(fit)$link), nrow(fit$BlockModel),
                   byrow = TRUE, dimnames = dimnames(fit$BlockModel)),
    title = toString(c(capitalized(family_of(fit)$rate), rates_basis(fit))),
    modes = of_mode(fit, seq_along(fit$n_blocks))
  )
}

coefficient_matrix <- function(rows) {
  matrix(c(rows$estimate, rows$std.error), ncol = 2,
         dimnames = list(rows$name, c("Coefficient", "Std. Error")))
}

standard_error_caveat <- function(fit) {
  if (!has_standard_errors(fit)) {
    missing_errors_message(fit)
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
  one_group <- "With one group the node covariates have no bearing on the ties."
  notes <- c(standard_error_caveat(fit), if (all(fit$n_blocks == 1)) one_group)
  c(notes, if (length(notes) > 0) "", format_diagnostics(fit))
}

#' @rdname summary.mmsbm
#' @method print summary.mmsbm
#' @export
print.summary.mmsbm <- function(x, digits = 3, signif.stars = getOption("show.signif.stars"),
                                ...) {
  check_no_dots(..., .accepted = print_arguments)
  check_digits(digits)
  signif.stars <- check_flag(signif.stars %||% FALSE, "signif.stars")
  tables <- attr(x, "tables")
  states <- x[["Markov State Probabilities"]]
  writeLines(attr(x, "heading"))
  print_tests("Dyad coefficients", tables$dyad, tables$dyad$term, digits, signif.stars)
  print_title(paste0(tables$title, if (attr(x, "directed")) " (rows send, columns receive)"))
  rates <- sub("[.]$", "", formatC(tables$rates, digits = digits, format = "g", flag = "#"))
  print(noquote(replace(rates, is.na(tables$rates), "empty")), right = TRUE)
  print_title("Share of each group")
  print(noquote(tables$shares), right = TRUE)
  if (!is.null(states)) {
    print_title("Share of the periods in each state")
    print(noquote(rlang::set_names(as_percent(states), names(states))), right = TRUE)
  }
  print_dynamics(x[["Node Dynamics"]], digits)
  by_part <- function(rows) split(rows, rows[c("state", "mode")], drop = TRUE)
  in_state <- function(rows) if (!is.null(states)) paste(", in state", rows$state[[1L]])
  for (rows in by_part(tables$contrasts)) {
    rows <- rows[order(in_order(rows$term)), ]
    print_tests(paste0("Contrasts: log-odds of each group", tables$modes[[rows$mode[[1L]]]],
                       " against ", tables$reference[[rows$mode[[1L]]]], in_state(rows)),
                rows, paste0(rows$term, ": ", rows$group), digits, signif.stars)
  }
  if (signif.stars && !all(is.na(c(tables$dyad$std.error, tables$contrasts$std.error)))) {
    cat("---\n*** p < 0.001, ** p < 0.01, * p < 0.05, . p < 0.1\n")
  }
  for (rows in by_part(tables$raw)) {
    print_raw(rows, tables$modes[[rows$mode[[1L]]]], in_state(rows), digits)
  }
  writeLines(c("", wrap_lines(attr(x, "notes"))))
  invisible(x)
}

print_title <- function(title) {
  writeLines(c("", wrap_lines(paste0(title, ":"))))
}

print_dynamics <- function(dynamics, digits) {
  if (is.null(dynamics)) return(invisible())
  print_title(paste0("Node effects: standard deviation",
                     if (ncol(dynamics) > 1L) ", and correlation between periods"))
  print(dynamics, digits = digits)
}

print_tests <- function(title, rows, labels, digits, signif.stars) {
  if (nrow(rows) == 0) return(invisible())
  print_title(title)
  rows$name <- paste0(labels, ifelse(rows$held, " (held)", ""))
  table <- coefficient_matrix(rows)
  if (all(is.na(rows$std.error))) return(print(table[, 1L, drop = FALSE], digits = digits))
  test <- wald_test(rows$estimate, rows$std.error)
  table <- cbind(table, "z value" = test$statistic, "Pr(>|z|)" = test$p.value)
  stats::printCoefmat(table, digits = digits, signif.stars = signif.stars, signif.legend = FALSE,
                      na.print = "")
}

# One state's coefficients, as groups by terms.
print_raw <- function(rows, mode, state, digits) {
  has_errors <- !is.na(rows$std.error)
  number <- function(x) vapply(x, format, "", digits = digits)
  notes <- ifelse(has_errors, sprintf(" (%s)", number(signif(rows$std.error, 2))),
                  ifelse(rows$held, " (held)", ""))
  print_title(paste0("Node coefficients", mode, if (any(has_errors)) " (standard errors)", state))
  cells <- list(in_order(rows$group), in_order(rows$term))
  print(noquote(tapply(paste0(number(rows$estimate), notes), cells, identity)), right = TRUE,
        na.print = "")
}
