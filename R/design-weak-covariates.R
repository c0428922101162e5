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
  if (length(collinear_columns(x[varying], few)) > 0L) {
    inform_weak(collinear_columns(x[varying], rows), "is a combination of the other predictors",
                "Only the prior divides the effect among them. Leave one out.", "collinear")
  }
  if (is.null(y) || family != "binomial") return(invisible())
  # That a few dyads with a missing value have no ties is of no interest.
  separating <- Filter(function(j) {
    fully <- j %in% scaling$marks
    separates(x[[j]][few], y[few], fully) &&
      separates(at_rows(x[[j]], rows), at_rows(y, rows), fully)
  }, varying)
  inform_weak(names(x)[separating], "separates ties from non-ties",
              "Only the prior keeps its coefficient finite: trust the sign, not the size.",
              "separation")
}

# `rows` are distinct and in order, so all of them need no copy.
at_rows <- function(column, rows) {
  if (length(rows) == length(column)) column else column[rows]
}

collinear_columns <- function(x, rows) {
  covariance <- stats::cov(do.call(cbind, unname(lapply(x, at_rows, rows))))
  spread <- sqrt(diag(covariance))
  spread[spread == 0] <- 1
  decomposition <- qr(covariance / outer(spread, spread), tol = 1e-10)
  names(x)[decomposition$pivot[-seq_len(decomposition$rank)]]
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
