# From a table to its model frame. A recipe is a formula's spec
# (read_formula()) plus all that was learnt from the data, which new data reuse.

# Gives the `recipe` and the `frame`: the variables' values, with their NAs.
learn_covariates <- function(spec, table, observed = NULL) {
  scope <- restore_scope(spec$scope)
  variables <- spec$variables
  learnt <- lapply(variables, learn_variable, table, scope, observed)
  warn_of_row_order(learnt, spec$scope)
  frame <- lapply(learnt, `[[`, "value")
  for (name in names(frame)) {
    check_variable(frame[[name]], variables[[name]], table, name)
    if (anyNA(frame[[name]]) && all(is.na(frame[[name]]))) {
      abort_input(c("{.field {name}} in {.arg {table$arg}} is missing in every row.",
                    i = "Leave it out of the formula."), "dynmmsbm_error_covariate")
    }
    check_spellings(learnt[[name]]$call, frame[[name]], table, scope, name)
  }
  spec$indicators <- learn_indicators(spec, frame, length(table$rows))
  apart <- unlist(marked_rows(spec, frame, length(table$rows)), use.names = FALSE)
  check_rows_apart(spec, apart, table, observed)
  categorical <- names(Filter(is_categorical, frame))
  complete <- if (length(categorical) > 0L) without_rows_apart(spec, frame, apart)
  categories <- list()
  for (name in categorical) {
    categories[[name]] <- learn_categories(complete[[name]])
    if (is.symbol(variables[[name]])) {
      check_categories(frame[[name]], learn_categories(frame[[name]])$levels, table, name)
    } else {
      examples <- slice_table(columns_for(variables[[name]], table),
                              distinct_values(frame[[name]])$rows)
      categories[[name]]$examples <- examples$columns
    }
  }
  recipe <- c(spec[names(spec) != "variables"], list(
    calls = lapply(learnt, `[[`, "call"),
    pooled = names(Filter(function(variable) isTRUE(variable$pooled), learnt)),
    prototypes = lapply(table$columns[spec$columns], slice_column, 0L),
    shapes = lapply(frame, slice_column, 0L),
    categories = categories
  ))
  list(recipe = recipe, frame = frame)
}

check_variable <- function(value, expr, table, name) {
  if (is_categorical(value)) {
    if (NCOL(value) > 1L) abort_column_type(name, table$arg, value)
    return(invisible())
  }
  if (is.object(value)) value <- unclass(value)
  if (!is.double(value) || is.finite(sum(value))) return(invisible())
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
