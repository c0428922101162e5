# From a model frame to its predictors. They stay a list of columns for as long as
# possible, since plain variables can then be summarized without being copied.

# An upper bound on the columns of the model matrix, known before it is built.
count_columns <- function(recipe) {
  widths <- vapply(names(recipe$shapes), function(name) {
    max(NCOL(recipe$shapes[[name]]), length(recipe$categories[[name]]$levels))
  }, 1)
  per_term <- vapply(term_members(recipe$terms), function(at) prod(widths[at]), 1)
  1 + sum(per_term) + length(recipe$indicators)
}

# Gives the predictors' `columns`, with their NAs, and for each the position of the
# indicator that `marks` its missing values (or NA).
predictor_columns <- function(recipe, frame, table, keep_intercept) {
  n <- length(table$rows)
  members <- term_members(recipe$terms)
  plain <- all(lengths(members) == 1L) && length(recipe$categories) == 0L
  # For plain numeric terms, one row is enough to learn the names.
  full <- if (plain) {
    full_matrix(recipe, lapply(frame, slice_column, 1L), slice_table(table, 1L))
  } else {
    full_matrix(recipe, frame, table)
  }
  kept <- which(attr(full, "assign") > 0L | keep_intercept)
  term <- attr(full, "assign")[kept]
  columns <- if (plain) {
    intercept <- if (0L %in% term) list(rep.int(1, n))
    unlist(lapply(c(intercept, frame[unlist(members)]), split_columns), recursive = FALSE)
  } else {
    split_columns(full)[kept]
  }
  indicators <- unique(unname(recipe$indicators))
  marked <- match(names(recipe$indicators), names(members))
  holes <- term_holes(members[marked], frame, n)
  for (indicator in indicators) {
    missing_rows <- unlist(holes[recipe$indicators == indicator], use.names = FALSE)
    columns <- c(columns, list(replace(integer(n), missing_rows, 1L)))
  }
  marks <- length(kept) + match(recipe$indicators[match(term, marked)], indicators)
  names <- make.unique(as.character(c(colnames(full)[kept], indicators)))
  list(
    columns = rlang::set_names(as.list(columns), names),
    marks = c(marks, rep(NA_integer_, length(indicators))), n = n
  )
}

split_columns <- function(x) {
  if (!is.matrix(x)) return(list(as.vector(unclass(x))))
  rows <- seq_len(nrow(x))
  if (!is.null(rownames(x))) dimnames(x) <- NULL
  lapply(seq_len(ncol(x)), function(j) as.vector(x[rows, j]))
}

# Missing values become the column's `fill` if they have an indicator, and else stay NA.
# A column of doubles that needs no change is the user's own, not a copy.
filled_columns <- function(predictors, fill) {
  columns <- lapply(predictors$columns, as.double)
  for (j in which(!is.na(predictors$marks))) {
    columns[[j]][predictors$columns[[predictors$marks[[j]]]] == 1L] <- fill[[j]]
  }
  columns
}

predictor_matrix <- function(predictors, fill = numeric(length(predictors$columns))) {
  x <- as.double(unlist(filled_columns(predictors, fill), use.names = FALSE))
  dim(x) <- c(predictors$n, length(predictors$columns))
  dimnames(x) <- list(NULL, names(predictors$columns))
  x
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
  full <- without_warning(stats::model.matrix(recipe$terms, frame),
                          gettext("term names will be truncated", domain = "stats"))
  # R leaves a column without a name if its term's is thousands of characters long.
  nameless <- which(!nzchar(colnames(full)))
  if (length(nameless) > 0L) {
    colnames(full)[nameless] <- attr(recipe$terms, "term.labels")[attr(full, "assign")[nameless]]
  }
  full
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
