# The change to a node covariate whose effect covFX() measures.

# Gives the changed node design `x`, row for row as `design$x`, and a `description` in words.
change_covariate <- function(fit, design, cov, shift, max.val, min.val) {
  table <- node_covariates(fit)
  cov <- require_node_covariate(fit, cov)
  by_level <- is_categorical(table[[cov]]) || (is.character(shift) && makes_categories(fit, cov))
  change <- if (by_level) set_level else shift_number
  limits <- list(optional_limit(max.val, "max.val"), optional_limit(min.val, "min.val"))
  if (!is.null(names(shift)) && !identical(names(shift), cov)) {
    warn_unused_names("shift", "it is applied to {.field {cov}}")
  }
  changed <- change(table[[cov]], cov, shift, limits[[1L]], limits[[2L]])
  table[[cov]] <- changed$values
  # A lag reaches periods before the fit's first, and the change holds in those too.
  past <- fit$blueprint$node[["history"]]$table$columns[[cov]]
  if (!is.null(past)) {
    fit$blueprint$node$history$table$columns[[cov]] <-
      change(past, cov, shift, limits[[1L]], limits[[2L]])$values
  }
  list(x = changed_design(fit, design, table, changed$description),
       description = changed$description)
}

require_node_covariate <- function(fit, cov) {
  cov <- require_column_name(cov, "cov")
  known <- fit_blueprint(fit)$node$columns
  found <- match(as_utf8(cov), as_utf8(known))
  if (is.na(found)) {
    abort_input(c(
      "{.arg cov} must be a column that the node formula uses, and {.val {cov}} is not.",
      i = if (length(known) > 0) "Those columns are {list_some(known, limit = 10)}.",
      i = if (length(known) == 0) "This fit has no node covariates.",
      i = if (cov %in% fit$blueprint$dyad$columns) {
        "For a dyad covariate, compare {.fn predict} on changed and unchanged dyads."
      }
    ), "dynmmsbm_error_column")
  }
  if (known[found] %in% c(node_id_name(fit$forms), fit$forms$timeID)) {
    abort_input(c(
      "{.field {cov}} identifies the node-periods, so it cannot be changed.",
      i = "Put a copy of that column in the node formula, and fit again."
    ), "dynmmsbm_error_column")
  }
  known[found]
}

# Whether the node formula turns this column into levels, as factor(cov) does.
makes_categories <- function(fit, cov) {
  recipe <- fit$blueprint$node
  calls <- recipe$calls[names(recipe$categories)]
  length(unlist(lapply(calls, steps_back, cov, recipe[["shifts"]]))) > 0L
}

optional_limit <- function(limit, name) {
  if (is.null(limit) || isFALSE(limit)) {
    return(NULL)
  }
  if (!is.numeric(limit) || length(limit) != 1 || is.na(limit)) {
    abort_option(name, "a number, or FALSE for no limit", limit)
  }
  limit
}

shift_number <- function(values, cov, shift, cap, floor) {
  if (!is_one_number(shift)) abort_option("shift", "a number, as the covariate is numeric", shift)
  if (isTRUE(floor > cap)) abort_option("min.val", "no more than `max.val`", floor)
  shifted <- values + shift
  if (!is.null(cap)) shifted <- pmin(shifted, cap)
  if (!is.null(floor)) shifted <- pmax(shifted, floor)
  words <- c(
    paste(cov, if (shift < 0) "-" else "+", format(abs(shift))),
    if (!is.null(cap)) paste("capped at", format(cap)),
    if (!is.null(floor)) paste("floored at", format(floor))
  )
  list(values = shifted, description = paste(words, collapse = ", "))
}

set_level <- function(values, cov, shift, cap, floor) {
  if (!is.null(c(cap, floor))) {
    abort_input("{.arg max.val} and {.arg min.val} are for numbers, and {.field {cov}} has levels.",
                "dynmmsbm_error_option")
  }
  levels <- if (is.logical(values)) c(FALSE, TRUE) else sort(unique(values), method = "radix")
  # A number never stands for TRUE or FALSE: a shift of 0 reads as no change, but would be one.
  found <- if (is.atomic(shift) && length(shift) == 1) {
    match(clean_text(category_labels(shift)), clean_text(category_labels(levels)))
  }
  if (length(found) == 0 || is.na(found)) {
    abort_input(c(
      "{.arg shift} must be the level to set {.field {cov}} to, not {describe_value(shift)}.",
      i = "Its levels are {list_some(levels, limit = 10)}."
    ), "dynmmsbm_error_level")
  }
  values[] <- levels[found]
  list(values = values, description = paste(cov, "set to", levels[found]))
}

# A value shifted out of a transform's range, as of cut(), must not pass for a missing one.
changed_design <- function(fit, design, table, description) {
  refuse <- function(cause = NULL) {
    cli::cli_abort(c(
      "The node formula cannot be computed with {description}.",
      i = "Keep the covariate in range with {.arg min.val} or {.arg max.val}.",
      i = if (inherits(cause, "dynmmsbm_error_level")) {
        "To set every node to one level, give it in quotes as {.arg shift}."
      }
    ), class = c("dynmmsbm_error_covariate", "dynmmsbm_error"), parent = cause)
  }
  changed <- tryCatch(node_prediction_design(fit, table, call = NULL),
                      dynmmsbm_error_covariate = refuse, dynmmsbm_error_level = refuse,
                      dynmmsbm_message_unpredictable = function(message) refuse())
  inform_bounded(fit, changed)
  x <- changed$x[match(design$fitted, changed$fitted), , drop = FALSE]
  markers <- unique(fit$blueprint$node$indicators)
  if (any(x[, markers] > design$x[, markers])) refuse()
  x
}
