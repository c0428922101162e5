# Sampling weights: how the argument is given, and the checks of its values.

# `quosure` is the argument unevaluated. Gives NULL, a column's name, or a value for each row.
resolve_weights <- function(quosure, data) {
  name <- if (rlang::quo_is_symbol(quosure)) rlang::as_name(quosure)
  if (isTRUE(name %in% names(data))) {
    check_weights_unambiguous(name, quosure, data)
    return(name)
  }
  weights <- on_error(evaluate_in_data(quosure, data), function(error) {
    abort_input(c("Cannot find {.arg weights} in {.arg data.dyad}, or compute it.",
                  x = "{conditionMessage(error)}"), "dynmmsbm_error_weights")
  })
  if (is.null(weights) || rlang::is_string(weights)) return(as.vector(weights))
  if (!is.numeric(weights) || length(weights) != nrow(data)) {
    abort_input(c(
      "{.arg weights} must be a column of {.arg data.dyad}, or a number for each of its
       {big_number(nrow(data))} rows.",
      x = "It is of class {.cls {class(weights)[1]}} and length {length(weights)}."
    ), "dynmmsbm_error_weights")
  }
  weights
}

# glm() would take the column, though a function that hands on its own argument means the other.
check_weights_unambiguous <- function(name, quosure, data) {
  other <- on_error(rlang::eval_tidy(quosure), function(error) name)
  could_serve <- is.null(other) || rlang::is_string(other) ||
    (is.numeric(other) && length(other) == nrow(data))
  if (could_serve && !identical(other, name) && !identical(other, .subset2(data, name))) {
    abort_input(c(
      "{.code weights = {name}} could mean the column of {.arg data.dyad}, or your variable.",
      i = "Write {.code weights = \"{name}\"} for the column, or rename the variable."
    ), "dynmmsbm_error_weights")
  }
}

# A weight for each row of `table`, which came from `data`. `y` is their outcome.
read_weights <- function(weights, data, table, y) {
  if (is.null(weights)) return(NULL)
  name <- if (is.character(weights)) weights else "weights"
  if (is.character(weights)) weights <- find_column(data, name, table$arg)
  weights <- plain_column(weights, name, table$arg)
  if (!is.numeric(weights) || NCOL(weights) != 1L) {
    abort_input("The weights {.field {name}} must be one number for each dyad, not of class
                 {.cls {class(weights)[1]}}.", "dynmmsbm_error_weights")
  }
  weights <- as.double(if (length(table$rows) < nrow(data)) weights[table$rows] else weights)
  if (anyNA(weights)) weights[is.na(weights) & is.na(y)] <- 1
  check_weight_values(weights, table, name)
  check_has_non_ties(y)
  weights
}

check_weight_values <- function(weights, table, name) {
  # Beyond these, sums in the core's single precision would lose the other rows.
  if (anyNA(weights) || min(weights) < 1e-12 || max(weights) > 1e12) {
    wrong <- which(is.na(weights) | weights < 1e-12 | weights > 1e12)
    abort_cells(
      table, name, wrong, "must hold positive weights, from 1e-12 to 1e12",
      "A weight is the number of pairs that a row stands for. To leave a row out, remove it.",
      "dynmmsbm_error_weights", weights[wrong]
    )
  }
}

check_has_non_ties <- function(y) {
  if (min(y, Inf, na.rm = TRUE) == 1 && max(y, na.rm = TRUE) == 1) {
    abort_input(c(
      "With {.arg weights}, {.arg data.dyad} must hold non-ties, but every row is a tie.",
      i = "Add a random sample of the other pairs, each weighted by one over its chance of being
           drawn.",
      i = "An edge list without dyad covariates needs no weights: use
           {.code absent.dyads = \"zero\"} alone."
    ), "dynmmsbm_error_weights")
  }
}

# With `absent.dyads = "zero"` the rows stand for every pair, so their weights should add up to
# about as many. The slack is for small samples.
check_weight_total <- function(network, directed) {
  weights <- network$dyads$weight
  if (is.null(weights)) return(invisible())
  n_pairs <- sum(count_pairs(network$index$period, directed,
                             node_modes(network$dyads$keys, network$index$node)))
  if (abs(log(sum(weights) / n_pairs)) < log(1.5)) return(invisible())
  warn_fit(c(
    "The weights add up to {big_number(round(sum(weights)))}, but the network has
     {big_number(n_pairs)} dyads.",
    i = "The fitted rates of ties may be off by that ratio. Weight each row by one over its
         chance of being drawn."
  ), "dynmmsbm_warning_weights")
}
