# The user's data frame, of whatever kind, as plain columns that remember their
# row numbers and the argument they came in, for error messages.

check_data_frame <- function(data, arg) {
  if (is.data.frame(data)) return(invisible())
  abort_input(c(
    "{.arg {arg}} must be a data frame, not an object of class {.cls {class(data)[1]}}.",
    i = if (is_table_matrix(data, arg)) {
      "Convert it with {.fn as.data.frame}. The IDs must be in columns, not in the row names. For
       the incidence matrix of a two-mode network, use {.fn as_dyads}."
    } else if (holds_graphs(data)) {
      "{.fn as_dyads} turns graphs and matrices into data frames."
    },
    i = if (identical(names(data), c("dyads", "nodes"))) {
      "Give its {.code $dyads} and its {.code $nodes} as two arguments."
    }
  ), "dynmmsbm_error_table")
}

# A matrix of nodes' traits, or of edges, is no adjacency matrix.
is_table_matrix <- function(data, arg) {
  is.matrix(data) &&
    (endsWith(arg, "monad") || (nrow(data) != ncol(data) && !all(data %in% c(0, 1, NA))))
}

holds_graphs <- function(x) {
  is_graph_like(x) || (is.list(x) && any(vapply(x, is_graph_like, NA)))
}

is_graph_like <- function(x) {
  is.array(x) || inherits(x, c("igraph", "network", "Matrix"))
}

# `ids` and `variables` are the columns to keep. Wholly empty rows are left out.
input_table <- function(data, arg, ids, variables = character()) {
  wanted <- rlang::set_names(unique(c(ids, variables)))
  columns <- lapply(wanted, function(name) plain_column(find_column(data, name, arg), name, arg))
  for (name in ids) {
    if (NCOL(columns[[name]]) != 1L) abort_column_type(name, arg, columns[[name]])
    if (is.array(columns[[name]])) columns[[name]] <- as.vector(columns[[name]])
  }
  table <- list(columns = columns, rows = seq_len(nrow(data)), arg = arg)
  empty <- empty_rows(data, columns)
  if (length(empty) > 0L) table <- slice_table(table, -empty)
  if (length(table$rows) == 0L) abort_input("{.arg {arg}} has no rows.", "dynmmsbm_error_table")
  table
}

empty_rows <- function(data, columns) {
  if (any(vapply(columns, function(x) is.numeric(x) && !anyNA(x), NA))) return(integer())
  candidates <- which(is_blank(columns[[1L]]))
  simple <- Filter(function(column) is.atomic(column) && is.null(dim(column)), as.list(data))
  Reduce(function(rows, column) rows[is_blank(column[rows])], simple, candidates)
}

find_column <- function(data, name, arg) {
  at <- which(names(data) == name)
  if (length(at) == 1L) return(.subset2(data, at))
  if (length(at) > 1L) {
    abort_input(
      c("{.arg {arg}} has {length(at)} columns named {.field {name}}.", i = "Rename all but one."),
      "dynmmsbm_error_column"
    )
  }
  nearest <- nearest_name(name, names(data))
  abort_input(c(
    "{.arg {arg}} has no column {.field {name}}.",
    i = if (!is.null(nearest)) "Did you mean {list_some(nearest)}?",
    i = "Its columns are {list_some(as_utf8(names(data)), limit = 10)}.",
    i = if (length(data) == 1L) "If it was read from a file, check the separator and the header."
  ), "dynmmsbm_error_column")
}

plain_column <- function(x, name, arg) {
  if (inherits(x, "POSIXlt")) return(as.POSIXct(x))
  if (!typeof(x) %in% c("logical", "integer", "double", "character") || length(dim(x)) > 2L) {
    abort_column_type(name, arg, x)
  }
  if (is_labelled(x)) return(unlabel(x))
  if (inherits(x, "integer64")) return(from_integer64(x))
  if (inherits(x, "AsIs")) oldClass(x) <- setdiff(oldClass(x), "AsIs")
  if (length(dim(x)) == 1L) dim(x) <- NULL
  if (!is.null(names(x))) names(x) <- NULL
  x
}

# An argument such as `subset` sees the values that the formulas do, and the labels too.
evaluate_in_data <- function(quosure, data) {
  columns <- lapply(as.list(data)[intersect(names(data), all.vars(quosure))], function(x) {
    if (inherits(x, "integer64")) return(from_integer64(x))
    if (is_labelled(x)) `attributes<-`(unlabel(x), attributes(x)) else x
  })
  rlang::eval_tidy(quosure, columns)
}

# Its bits are not a double's. Values too long for a double can only be IDs, and become text.
from_integer64 <- function(x) {
  rlang::check_installed("bit64", "to read a column of 64-bit integers.")
  text <- bit64::as.character.integer64(x)
  numbers <- as.numeric(text)
  if (any(abs(numbers) >= 2^53, na.rm = TRUE)) text else numbers
}

abort_column_type <- function(name, arg, x) {
  abort_input(c(
    "Column {.field {name}} of {.arg {arg}} is of class {.cls {class(x)[1]}}.",
    i = "It must hold one number, text, date or logical value in each row."
  ), "dynmmsbm_error_column")
}

is_blank <- function(x) {
  if (!is.character(x) && !is.factor(x)) return(is.na(x))
  column <- distinct_values(x)
  is.na(clean_text(column$values))[column$index]
}

slice_table <- function(table, at) {
  table$columns <- lapply(table$columns, slice_column, at)
  table$rows <- table$rows[at]
  table
}

slice_column <- function(x, at) {
  if (is.matrix(x)) x[at, , drop = FALSE] else x[at]
}

# data.frame() would copy the columns, split matrices and mend names.
bare_data_frame <- function(columns, n) {
  structure(columns, names = as.character(names(columns)), class = "data.frame",
            row.names = .set_row_names(n))
}

# Stops at the cells `at` of a column, with their row numbers as the user counts them.
abort_cells <- function(table, name, at, problem, advice, class, values = NULL) {
  where <- list_rows(sort(unique(table$rows[at])))
  if (!is.null(values)) where <- paste0(where, ": ", list_some(unique(values)))
  abort_input(
    c("{.field {name}} in {.arg {table$arg}} {problem}.", x = "See {where}.", i = "{advice}"),
    class
  )
}

# Repeated rows may be dropped only if they say the same. `rows` repeat `firsts`.
# Gives the first column that differs, and where; or NULL.
find_disagreement <- function(columns, rows, firsts) {
  for (name in names(columns)) {
    a <- slice_column(columns[[name]], rows)
    b <- slice_column(columns[[name]], firsts)
    differs <- if (is.numeric(a)) a != b & !(abs(a / b - 1) < 1e-12 & is.finite(a / b)) else a != b
    differs <- any_by_row((!is.na(differs) & differs) | is.na(a) != is.na(b))
    if (any(differs)) return(list(column = name, at = which(differs)))
  }
  NULL
}

any_by_row <- function(x) {
  if (is.matrix(x)) rowSums(x) > 0 else x
}
