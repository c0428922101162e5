# The variables of a formula, such as log(x) or ns(x, 4): learnt once, computed on any rows.

# Gives the variable's `value`, and the `call` that repeats it on new rows with the same
# knots, centres and so on. Only the `observed` rows (NULL for all) shape these, so that
# a row with no outcome changes nothing.
learn_variable <- function(expr, table, scope, observed = NULL) {
  if (is.symbol(expr)) return(list(call = expr, value = evaluate_in_table(expr, table, scope)))
  name <- variable_name(expr)
  # Some columns of a basis, as in bs(x, 5)[, 1:3], have the knots of the whole.
  if (rlang::is_call(expr, "[") && length(expr) > 3L && is.call(expr[[2L]])) {
    expr[[2L]] <- learn_variable(expr[[2L]], table, scope, observed)$call
  }
  table <- columns_for(expr, table)
  teaching <- if (is.null(observed)) table else slice_table(table, observed)
  call <- spline_call(expr, teaching, scope)
  value <- NULL
  if (is.null(call)) {
    learnt <- around_missing(expr, teaching, scope, name)
    call <- predict_call(learnt$value, expr, scope)
    if (is.null(observed)) value <- spread_rows(learnt, table)
  }
  value <- value %||% compute_variable(call, table, scope, name)
  by_order <- depends_on_order(call, table, scope)
  list(call = call, value = value, by_order = by_order,
       pooled = by_order || is_pooled(call, value, table, scope))
}

compute_variable <- function(call, table, scope, name) {
  table <- columns_for(call, table)
  if (length(table$columns) != 1L || is.null(spline_function(call, scope)) ||
        !is.symbol(call$x) || is.matrix(table$columns[[1L]])) {
    return(spread_rows(around_missing(call, table, scope, name), table))
  }
  # A spline costs far more than a look-up, and its values often repeat.
  column <- distinct_values(table$columns[[1L]])
  distinct <- slice_table(table, column$rows)
  slice_column(spread_rows(around_missing(call, distinct, scope, name), distinct), column$index)
}

columns_for <- function(expr, table) {
  table$columns <- table$columns[intersect(names(table$columns), all.vars(expr))]
  table
}

incomplete_rows <- function(columns, n) {
  holed <- Filter(anyNA, columns)
  Reduce(`|`, lapply(holed, function(x) any_by_row(is.na(x)))) %||% logical(n)
}

# Some functions want to see missing values, as is.na() does; others refuse them, as
# poly() does, or spread them, as x - mean(x) does. These get the complete `rows` only.
around_missing <- function(expr, table, scope, name) {
  evaluate <- function(table) {
    # NaN is reported later, with its rows.
    without_warning(evaluate_in_table(expr, table, scope, name),
                    gettext("NaNs produced", domain = "R"))
  }
  if (!any(vapply(table$columns, anyNA, NA))) return(list(value = evaluate(table)))
  value <- tryCatch(evaluate(table), dynmmsbm_error = function(error) NULL)
  if (!all(is.na(value))) return(list(value = value))
  rows <- which(!incomplete_rows(table$columns, length(table$rows)))
  list(value = if (length(rows) > 0L) evaluate(slice_table(table, rows)) else NA, rows = rows)
}

spread_rows <- function(result, table) {
  if (is.null(result$rows)) return(result$value)
  slice_column(result$value, match(seq_along(table$rows), result$rows))
}

# makepredictcall() does not know base::scale(), nor arguments given by position to scale().
predict_call <- function(value, expr, scope) {
  if (rlang::is_call(expr, "scale", ns = c("", "base")) && is.matrix(value)) {
    expr <- match.call(scale, expr)
    expr$center <- attr(value, "scaled:center") %||% FALSE
    expr$scale <- attr(value, "scaled:scale") %||% FALSE
    return(expr)
  }
  spline <- spline_function(expr, scope)
  if (!is.null(spline)) expr <- match.call(spline, expr)
  on_error(stats::makepredictcall(value, expr), function(error) expr)
}

spline_function <- function(expr, scope) {
  if (!rlang::is_call(expr, c("ns", "bs"), ns = c("", "splines"))) return(NULL)
  fun <- on_error(eval(expr[[1L]], scope), function(error) NULL)
  if (identical(fun, splines::ns) || identical(fun, splines::bs)) fun
}

# ns(x, df) and bs(x, df) put their knots at quantiles of x. Placing them here spares
# computing the basis on every row. NULL for every other call, and for doubtful cases.
spline_call <- function(expr, table, scope) {
  fun <- spline_function(expr, scope)
  call <- if (!is.null(fun)) on_error(match.call(fun, expr), function(error) NULL)
  plain <- all(names(call)[-1L] %in% c("x", "df", "degree", "intercept"))
  if (!plain || !is.symbol(call$x) || length(table$columns) != 1L) return(NULL)
  x <- table$columns[[1L]]
  if (!is.numeric(x)) return(NULL)
  table$columns[[1L]] <- distinct_values(x)$values
  doubtful <- function(condition) NULL
  basis <- on_error(tryCatch(eval(call, table$columns, scope), warning = doubtful), doubtful)
  n_knots <- length(attr(basis, "knots"))
  knots <- stats::quantile(x, seq_len(n_knots) / (n_knots + 1), na.rm = TRUE, names = FALSE)
  if (is.null(basis) || any(knots %in% attr(basis, "Boundary.knots"))) return(NULL)
  call$df <- NULL
  call$knots <- knots
  call$Boundary.knots <- attr(basis, "Boundary.knots")
  call
}

# Does a row's value depend on the other rows, as with x - mean(x) or rank(x)?
# Such a variable would silently mean something else in new data.
is_pooled <- function(call, value, table, scope) {
  spaced <- some_rows(length(table$rows), 9L)
  probes <- c(list(spaced[-1L], rev(spaced)), as.list(spaced))
  for (rows in probes) {
    part <- probe_rows(call, table, rows, scope)
    if (!all(is.na(part)) && !same_values(part, slice_column(value, rows))) return(TRUE)
  }
  FALSE
}

# Does it change when the rows come in another order, as with cumsum(x)? The sample holds each
# column's rarer values too, since an indicator may be zero in all the other rows.
depends_on_order <- function(call, table, scope) {
  rarer <- lapply(table$columns, function(x) {
    if (!is.matrix(x)) c(which.min(unclass(x) == unclass(x)[1L]), utils::head(which(is.na(x)), 1L))
  })
  rows <- sort(unique(c(some_rows(length(table$rows), 200L), unlist(rarer))))
  as_given <- probe_rows(call, table, rows, scope)
  orders <- list(rev(seq_along(rows)), order(seq_along(rows) %% 3L))
  any(vapply(orders, function(moved) {
    again <- probe_rows(call, table, rows[moved], scope)
    NROW(again) == length(rows) && NROW(as_given) == length(rows) &&
      !same_values(again, slice_column(as_given, moved))
  }, NA))
}

probe_rows <- function(call, table, rows, scope) {
  tryCatch(suppressWarnings(evaluate_in_table(call, slice_table(table, rows), scope)),
           dynmmsbm_error = function(error) NA)
}

same_values <- function(first, second) {
  plain <- function(x) if (is.factor(x)) as.character(x) else as.vector(unclass(x))
  identical(first, second) || isTRUE(all.equal(plain(first), plain(second)))
}

# `learnt` is a named list of results of learn_variable().
warn_of_row_order <- function(learnt, scope) {
  advice <- c(i = "For the same dyad or node in another period, use {.fn lag}, {.fn lead} or
                   {.fn diff} directly in the formula. Compute anything else as a column.")
  for (name in names(learnt)) {
    call <- learnt[[name]]$call
    used <- scope_used(call, scope)
    if (isTRUE(learnt[[name]]$by_order)) {
      warn_fit(c("{.field {name}} depends on the order of the rows, and knows nothing of periods.",
                 advice), "dynmmsbm_warning_row_order")
    } else if (identical(used[["lag"]]$package, "stats")) {
      warn_fit(c("{.field {name}} has {.fn stats::lag} in a function, where it shifts nothing.",
                 advice), "dynmmsbm_warning_row_order")
    }
  }
}
