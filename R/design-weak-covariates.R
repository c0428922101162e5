# Covariates whose coefficients the data cannot settle. The priors keep the fit
# finite, so these are messages, not errors.

# `x` is a list of columns. `y` is given for dyad covariates; rows where it is NA do not count.
inform_weak_covariates <- function(x, scaling, y = NULL, family = "binomial") {
  inform_weak(setdiff(names(x)[scaling$constant], "(Intercept)"), "never varies",
              "Only the prior sets its coefficient. Leave it out.", "constant")
  varying <- which(!scaling$constant)
  if (length(varying) == 0L) return(invisible())
  rows <- if (anyNA(y)) which(!is.na(y)) else seq_along(x[[1L]])
  # What a few rows disprove needs no look at all of them.
  few <- rows[some_rows(length(rows))]
  x <- x[varying]
  if (length(relations_among(x, few)$dependent) > 0L) {
    inform_weak(names(x)[relations_among(x, rows)$dependent],
                "is a combination of the other predictors",
                "Only the prior sets its coefficient. Leave one out.", "collinear")
  }
  if (is.null(y) || family == "gaussian") return(invisible())
  inform_weak(separating_columns(x, y, rows, varying %in% scaling$marks, family == "binomial"),
              "separates ties from non-ties, alone or with others",
              "Only the prior keeps its coefficient finite: trust the sign, not the size.",
              "separation")
}

# That a few dyads with a missing value have no ties is of no interest, so a column that
# `is_marker` counts only if it separates fully.
separating_columns <- function(x, y, rows, is_marker, is_binary) {
  few <- rows[some_rows(length(rows))]
  alone <- Filter(function(j) {
    is_binary && separates(x[[j]][few], y[few], is_marker[[j]]) &&
      separates(at_rows(x[[j]], rows), at_rows(y, rows), is_marker[[j]])
  }, seq_along(x))
  order <- order(!is_marker)
  together <- lapply(c(list(y[rows] > 0), if (is_binary) list(y[rows] < 1)), function(side) {
    order[leaves_to_one_side(x[order], rows[side], rows[!side])]
  })
  names(x)[sort(union(alone, setdiff(unlist(together), which(is_marker))))]
}

# See uncorrelated_basis(). It is for the columns less their `centre`, among these `rows`.
relations_among <- function(x, rows) {
  centre <- vapply(x, function(column) mean(at_rows(column, rows)), 1)
  c(uncorrelated_basis(column_root(x, centre, 1, rows)), list(centre = centre))
}

# For each column: whether it and those before it have a combination that is the same in all the
# rows `inside`, and to one side of that in the `others`. So it is where a category has no ties.
leaves_to_one_side <- function(x, inside, others) {
  is_found <- logical(length(x))
  if (length(others) == 0L || length(inside) == 0L ||
        length(relations_among(x, inside[some_rows(length(inside))])$dependent) == 0L) {
    return(is_found)
  }
  found <- relations_among(x, inside)
  for (j in found$dependent) {
    terms <- Map(function(column, centre, weight) weight * (column[others] - centre),
                 x[seq_len(j)], found$centre[seq_len(j)], found$basis[seq_len(j), j])
    ends <- range(Reduce(`+`, terms))
    is_found[[j]] <- sum(c(-1, 1) * ends > 1e-6 * max(abs(terms[[j]]))) == 1L
  }
  is_found
}

# `rows` are distinct and in order, so all of them need no copy.
at_rows <- function(column, rows) {
  if (length(rows) == length(column)) column else column[rows]
}

separates <- function(x, y, fully) {
  ties <- x[y > 0]
  others <- x[y < 1]
  margin <- max(min(ties, Inf) - max(others, -Inf), min(others, Inf) - max(ties, -Inf))
  if (fully) margin > 0 else margin >= 0
}

# Known only once the states are: `state` is the likeliest one of each node-period.
inform_constant_in_state <- function(design, scaling, state) {
  x <- design$x
  modes <- by_mode_rows(design[["node_mode"]], nrow(x))
  for (m in sort(unique(state))) {
    flat <- unlist(Map(function(rows, columns) {
      within <- x[rows[state[rows] == m], columns, drop = FALSE]
      colSums(within != rep(within[1L, ], each = nrow(within))) == 0
    }, modes, mode_columns(scaling)))
    inform_weak(colnames(x)[flat & !scaling$constant], paste("never varies within state", m),
                "In that state only the prior tells its coefficients from the intercepts.",
                "constant")
  }
}

inform_weak <- function(names, problem, advice, class) {
  if (length(names) == 0L) return(invisible())
  problem <- paste(if (length(names) == 1L) "Predictor" else "Each of", list_some(names), problem)
  inform_input(c("{problem}.", i = "{advice}"),
               paste0("dynmmsbm_message_", class))
}
