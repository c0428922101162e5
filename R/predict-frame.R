# The model frame of new data, computed just as the fit's was.

new_frame <- function(recipe, table) {
  for (name in recipe$pooled) abort_pooled(name)
  new_variables(recipe, conform_columns(recipe, table))
}

abort_pooled <- function(name) {
  abort_input(c(
    "{.field {name}} cannot be computed for new data: each row's value depends on other rows.",
    i = "Make it a column of the data and fit again, or use {.fn scale}, which is remembered."
  ), "dynmmsbm_error_formula")
}

conform_columns <- function(recipe, table) {
  for (name in recipe$columns) {
    table$columns[[name]] <- conform_column(table, name, recipe$prototypes[[name]])
  }
  attach_labels(table, recipe)
}

new_variables <- function(recipe, table, names = base::names(recipe$calls),
                          scope = restore_scope(recipe$scope)) {
  lapply(rlang::set_names(as.character(names)), function(name) {
    value <- compute_with_examples(recipe$calls[[name]], table, scope, name,
                                   recipe$categories[[name]]$examples)
    shape <- recipe$shapes[[name]]
    if (all(is.na(value)) && is.logical(value)) {
      value <- slice_column(shape, rep(NA_integer_, length(table$rows)))
    }
    if (NCOL(value) != NCOL(shape) || is_categorical(value) != is_categorical(shape)) {
      abort_variable(name, table, "It is not of the type and width that it had in the fit.")
    }
    check_variable(value, recipe$calls[[name]], table, name)
    check_spellings(recipe$calls[[name]], value, table, scope, name, is_fit = FALSE)
    value
  })
}

# relevel(factor(x), "b") and factor(x, labels = ...) need every level to be there,
# so one example of each, from the fit, goes before the new rows.
compute_with_examples <- function(call, table, scope, name, examples) {
  if (length(examples) == 0L) return(compute_variable(call, table, scope, name))
  extra <- seq_len(NROW(examples[[1L]]))
  table$columns <- Map(vctrs::vec_c, examples, table$columns[names(examples)])
  table$rows <- c(rep(NA, length(extra)), table$rows)
  compute_variable(call, table, scope, name)[-extra]
}

# A raw column in the type that it had in the fit.
conform_column <- function(table, name, prototype) {
  x <- table$columns[[name]]
  if (all(is.na(x))) return(slice_column(prototype, rep(NA_integer_, NROW(x))))
  if (is.factor(prototype)) {
    x <- as_category(x, levels(prototype), table, name)
    return(structure(x, class = class(prototype)))
  }
  converted <- convert_like(x, prototype)
  if (is.null(converted)) {
    abort_input(c(
      "Column {.field {name}} of {.arg {table$arg}} is of class {.cls {class(x)[1]}}
       ({list_some(unique(x))}), but was {.cls {class(prototype)[1]}} in the fit.",
      i = "Convert it."
    ), "dynmmsbm_error_column")
  }
  converted
}

# NULL if the conversion would be a guess.
convert_like <- function(x, prototype) {
  if (is.character(prototype)) return(category_labels(x))
  if (is.logical(prototype)) return(as_flags(x))
  if (is.numeric(prototype)) return(if (is.logical(x)) x + 0L else if (is.numeric(x)) x)
  if (!inherits(x, class(prototype))) return(NULL)
  if (inherits(x, "difftime")) units(x) <- units(prototype)
  x
}

as_flags <- function(x) {
  if (is.logical(x)) return(x)
  flags <- c(FALSE, FALSE, TRUE, TRUE, NA)
  at <- match(as.character(x), c("0", "FALSE", "1", "TRUE", NA))
  if (!anyNA(at)) flags[at]
}
