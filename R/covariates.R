# From a table to its model frame and model matrix. A recipe is a formula's spec
# (read_formula()) plus all that was learnt from the data, which new data reuse.

# Gives the `recipe` and the `frame`: the variables' values, with their NAs.
learn_covariates <- function(spec, table, observed = NULL) {
  scope <- restore_scope(spec$scope)
  variables <- term_variables(spec$terms)
  names(variables) <- vapply(variables, variable_name, "")
  learnt <- lapply(variables, learn_variable, table, scope, observed)
  frame <- lapply(learnt, `[[`, "value")
  categories <- list()
  for (name in names(frame)) {
    check_variable(frame[[name]], variables[[name]], table, name)
    if (all(is.na(frame[[name]]))) {
      abort_input(c("{.field {name}} in {.arg {table$arg}} is missing in every row.",
                    i = "Leave it out of the formula."), "dynmmsbm_error_covariate")
    }
    if (!is_categorical(frame[[name]])) next
    categories[[name]] <- learn_categories(frame[[name]])
    if (is.symbol(variables[[name]])) {
      check_categories(frame[[name]], categories[[name]]$levels, table, name)
    }
  }
  recipe <- c(spec, list(
    calls = lapply(learnt, `[[`, "call"),
    pooled = names(Filter(function(variable) isTRUE(variable$pooled), learnt)),
    prototypes = lapply(table$columns[spec$columns], slice_column, 0L),
    shapes = lapply(frame, slice_column, 0L),
    categories = categories,
    indicators = learn_indicators(spec$terms, frame, length(table$rows))
  ))
  list(recipe = recipe, frame = frame)
}

check_variable <- function(value, expr, table, name) {
  if (is_categorical(value)) {
    if (NCOL(value) > 1L) abort_column_type(name, table$arg, value)
    return(invisible())
  }
  if (!is.double(value) || is.finite(sum(unclass(value)))) return(invisible())
  infinite <- which(any_by_row(is.infinite(value)))
  if (length(infinite) > 0L) {
    abort_cells(table, name, infinite, "is infinite",
                "Transform it so that it stays finite, or set those values to NA.",
                "dynmmsbm_error_covariate")
  }
  # NaN in a column is a missing value, but NaN made from values that are there is a mistake.
  undefined <- any_by_row(is.nan(value))
  if (!any(undefined)) return(invisible())
  undefined <- undefined & !incomplete_rows(columns_for(expr, table)$columns, length(undefined))
  if (any(undefined)) {
    abort_cells(table, name, which(undefined), "is not a number (NaN)",
                "Use a transform that is defined for those values, or set them to NA.",
                "dynmmsbm_error_covariate")
  }
}

# For each term with missing values, the name of the 0/1 column that marks them.
# Terms that are missing in the very same rows share one.
learn_indicators <- function(terms, frame, n) {
  holes <- Filter(length, term_holes(terms, frame, n))
  first <- vapply(holes, function(rows) Position(function(x) identical(x, rows), holes), 1L)
  taken <- c(names(frame), attr(terms, "term.labels"))
  names <- utils::tail(make.unique(c(taken, sprintf("%s_missing", names(holes)))), length(holes))
  rlang::set_names(names[first], names(holes))
}

# For each term, the rows in which it is missing.
term_holes <- function(terms, frame, n) {
  lapply(term_members(terms), function(at) {
    if (any(vapply(frame[at], anyNA, NA))) which(incomplete_rows(frame[at], n)) else integer()
  })
}

# An upper bound on the columns of the model matrix, known before it is built.
count_columns <- function(recipe) {
  widths <- vapply(names(recipe$shapes), function(name) {
    max(NCOL(recipe$shapes[[name]]), length(recipe$categories[[name]]$levels))
  }, 1)
  per_term <- vapply(term_members(recipe$terms), function(at) prod(widths[at]), 1)
  1 + sum(per_term) + length(recipe$indicators)
}

# Gives the model `matrix`, and for each column the position of the indicator that
# `marks` its missing values (or NA). Missing values with no indicator stay NA.
covariate_matrix <- function(recipe, frame, table, keep_intercept) {
  n <- length(table$rows)
  full <- full_matrix(recipe, frame, table)
  term <- attr(full, "assign")
  kept <- which(term > 0L | keep_intercept)
  indicators <- unique(unname(recipe$indicators))
  names <- make.unique(c(colnames(full)[kept], indicators))
  dimnames(full) <- NULL
  x <- full[, c(kept, rep(1L, length(indicators))), drop = FALSE]
  dimnames(x) <- list(NULL, names)
  x[, length(kept) + seq_along(indicators)] <- 0
  marks <- rep(NA_integer_, ncol(x))
  holes <- term_holes(recipe$terms, frame, n)
  for (label in names(recipe$indicators)) {
    columns <- which(term[kept] == match(label, names(holes)))
    marks[columns] <- length(kept) + match(recipe$indicators[[label]], indicators)
    x[holes[[label]], columns] <- 0
    x[holes[[label]], marks[columns[1L]]] <- 1
  }
  list(matrix = x, marks = marks)
}

full_matrix <- function(recipe, frame, table) {
  for (name in names(recipe$categories)) {
    category <- recipe$categories[[name]]
    frame[[name]] <- as_category(frame[[name]], category$levels, table, name)
    attr(frame[[name]], "contrasts") <- category$contrasts
  }
  # model.matrix() finds the variables by its own spelling of their names.
  names(frame) <- vapply(term_variables(recipe$terms), function(expr) {
    paste(deparse(expr, 500L, backtick = !is.symbol(expr)), collapse = " ")
  }, "")
  frame <- bare_data_frame(frame, length(table$rows))
  attr(frame, "terms") <- recipe$terms
  stats::model.matrix(recipe$terms, frame)
}

frame_offset <- function(recipe, frame) {
  offsets <- frame[attr(recipe$terms, "offset")]
  for (name in names(offsets)) {
    if (!is.numeric(offsets[[name]]) || NCOL(offsets[[name]]) != 1L) {
      abort_input("{.field {name}} must be one number for each dyad.", "dynmmsbm_error_covariate")
    }
  }
  Reduce(`+`, lapply(offsets, as.double))
}
