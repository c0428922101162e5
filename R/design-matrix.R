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
  marked <- marked_rows(recipe, frame, n)
  frame <- without_rows_apart(recipe, frame, unlist(marked, use.names = FALSE))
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
  columns <- c(columns, lapply(marked, function(rows) replace(integer(n), rows, 1L)))
  marks <- match(recipe$indicators[names(members)[replace(term, term == 0L, NA)]], names(marked))
  if (sets_rows_apart(recipe)) marks[term > 0L] <- 1L
  names <- make.unique(as.character(c(colnames(full)[kept], names(marked))))
  list(columns = rlang::set_names(as.list(columns), names),
       marks = c(length(kept) + marks, rep(NA_integer_, length(marked))), n = n)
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
