# Rows that lack a covariate: set apart, marked term by term, or left out.
#
# A recipe's `indicators` name, for each term with missing values, the 0/1 column that marks them.

sets_rows_apart <- function(recipe) {
  identical(recipe[["missing"]], "complete rows") && length(recipe$indicators) > 0L
}

# Terms that are missing in the very same rows share one, and all do if such rows are set apart.
learn_indicators <- function(spec, frame, n) {
  holes <- Filter(length, term_holes(term_members(spec$terms), frame, n))
  if (length(holes) == 0L) return(character())
  first <- vapply(holes, function(rows) Position(function(x) identical(x, rows), holes), 1L)
  names <- names(holes)
  if (identical(spec[["missing"]], "complete rows")) {
    first[] <- which.max(lengths(holes))
    if (max(lengths(holes)) < length(unique(unlist(holes)))) names[] <- "any"
  }
  taken <- union(names(frame), attr(spec$terms, "term.labels"))
  names <- vapply(paste0(names[first], "_missing"), function(name) {
    make.unique(c(taken, name))[[length(taken) + 1L]]
  }, "")
  rlang::set_names(names, names(holes))
}

# For each term, the rows in which it is missing.
term_holes <- function(members, frame, n) {
  lapply(members, function(at) {
    if (any(vapply(frame[at], anyNA, NA))) which(incomplete_rows(frame[at], n)) else integer()
  })
}

# For each indicator, the rows that it marks. A row of new data that lacks what the fit never lacked
# is not set apart, since nothing says that it is like those that were.
marked_rows <- function(recipe, frame, n) {
  holes <- term_holes(term_members(recipe$terms), frame, n)
  others <- if (sets_rows_apart(recipe)) unlist(holes[!names(holes) %in% names(recipe$indicators)])
  lapply(rlang::set_names(unique(unname(recipe$indicators))), function(indicator) {
    setdiff(unlist(holes[names(which(recipe$indicators == indicator))], use.names = FALSE), others)
  })
}

# The frame with no covariate left in the rows that are set apart. Those that such a row has would
# otherwise stand in for those that it lacks.
without_rows_apart <- function(recipe, frame, rows) {
  if (!sets_rows_apart(recipe) || length(rows) == 0L) return(frame)
  at <- unique(unlist(term_members(recipe$terms)))
  frame[at] <- lapply(frame[at], function(x) slice_column(x, replace(seq_len(NROW(x)), rows, NA)))
  frame
}

# `rows` lack a covariate, and only the `observed` of the `table`'s count.
check_rows_apart <- function(recipe, rows, table, observed) {
  if (!sets_rows_apart(recipe)) return(invisible())
  n <- length(observed %||% table$rows)
  n_apart <- length(if (is.null(observed)) rows else intersect(rows, observed))
  unit <- if (recipe$level == "dyad") "dyad" else "node-period"
  terms <- list_some(vapply(names(recipe$indicators), clip_line, "", 60L))
  if (n_apart > 0L) report_rows_apart(recipe, n_apart, n, unit, terms)
}

report_rows_apart <- function(recipe, n_apart, n, unit, terms) {
  if (n_apart == n) {
    abort_input(c("Every {unit} lacks one of {terms}, so no row can say what they do together.",
                  i = "Leave one out, or use {.code missing = \"indicator method\"}."),
                "dynmmsbm_error_covariate")
  }
  inform_input(c(
    "{big_number(n - n_apart)} of the {big_number(n)} {unit}s are complete, and they alone inform
     the {recipe$level} coefficients.",
    i = "The other {big_number(n_apart)} lack{if (n_apart == 1L) 's' else ''} {terms}. Their ties
         still count, at a level of their own: {.field {clip_line(recipe$indicators[[1L]], 60L)}}."
  ), "dynmmsbm_message_missing")
}

# Which rows of a fit's predictors `x`, of the dyads or the nodes, are set apart.
is_apart <- function(fit, x, level) {
  markers <- setdiff(fit$blueprint[[paste0(level, "_scaling")]]$marks, NA)
  if (!identical(fit$blueprint[[level]][["missing"]], "complete rows")) markers <- NULL
  rowSums(x[, markers, drop = FALSE]) > 0
}

# Listwise deletion: the network without what has missing covariates, or NULL if nothing has.
drop_incomplete <- function(network, dyad, modes) {
  index <- network$index
  n <- length(index$sender)
  holed <- logical(length(index$node))
  for (own in modes) holed[own$at] <- incomplete_rows(own$frame, length(own$at))
  frames <- do.call(c, c(list(dyad$frame), lapply(modes, `[[`, "frame")))
  lost <- incomplete_rows(dyad$frame, n) | holed[index$sender] | holed[index$receiver]
  if (!any(lost, holed)) return(NULL)
  cause <- paste0("for missing values in ", list_some(names(Filter(anyNA, frames))), ".")
  if (all(lost)) abort_all_deleted(cause)
  what <- "{sum(lost)} dyad{?s}"
  if (!is.null(network$listed)) {
    network$listed <- unlist_node_periods(network, holed)
    what <- "{sum(holed)} node-period{?s} and {sum(lost)} row{?s} of {.arg data.dyad}"
  }
  inform_input(paste("Left out", what, "{cause}"), "dynmmsbm_message_listwise")
  with_dyads(network, slice_dyads(network$dyads, !lost))
}

abort_all_deleted <- function(cause) {
  abort_input(c("Listwise deletion leaves out every dyad, {cause}",
                i = "Leave out a covariate, or use {.code missing = \"indicator method\"}."),
              "dynmmsbm_error_covariate")
}
