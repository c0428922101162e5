# The changes to a covariate that covFX() and block_rates() make, as functions of its raw column.

# The `name` of a column as the fit spells it, and its `level`: "dyad", or one of `node_formulas`
# for that mode's table. The formulas `among` must use it. If the dyads and the nodes both have it,
# the level of the first counts, and between two modes the user's `mode` does.
find_covariate <- function(fit, cov, among, arg, mode = NULL) {
  cov <- require_column_name(cov, arg)
  recipes <- all_recipes(fit$blueprint)
  using <- recipes[vapply(names(recipes), formula_level, "") %in% among]
  modes <- mode %||% seq_along(fit$n_blocks)
  known <- lapply(rlang::set_names(modes, node_formulas[modes]), function(mode) {
    intersect(table_columns(using, "node"), node_table_columns(recipes, mode))
  })
  of_dyads <- list(dyad = if (is.null(mode)) table_columns(using, "dyad"))
  known <- if (among[[1L]] == "dyad") c(of_dyads, known) else c(known, of_dyads)
  columns <- unlist(known, use.names = FALSE)
  found <- which(as_utf8(columns) == as_utf8(cov))
  if (length(found) == 0L) {
    abort_input(c(
      "{.arg {arg}} must name a column that the {.or {among}} formula uses, and
       {.val {cov}} is not.",
      i = if (length(columns) > 0) "Those columns are {list_some(unique(columns), limit = 10)}.",
      i = if (length(columns) == 0) "This fit has no {.or {among}} covariates."
    ), "dynmmsbm_error_column")
  }
  levels <- rep(names(known), lengths(known))[found]
  check_one_covariate(fit, columns[[found[[1L]]]], levels, arg)
  list(name = columns[[found[[1L]]]], level = levels[[1L]])
}

# `levels` are those of the tables that have the column. The first is the one that is changed.
check_one_covariate <- function(fit, cov, levels, arg) {
  level <- formula_level(levels[[1L]])
  ids <- if (level == "node") {
    node_id_name(mode_forms(fit$forms, level_mode(levels[[1L]])))
  } else {
    fit$forms[c("senderID", "receiverID")]
  }
  if (cov %in% c(ids, fit$forms$timeID)) {
    abort_input(c(
      "{.field {cov}} identifies the {level}-periods, so it cannot be changed.",
      i = "Put a copy of that column in the formula, and fit again."
    ), "dynmmsbm_error_column")
  }
  if (level == "node" && all(node_formulas %in% levels)) {
    abort_input(c(
      "The senders and the receivers both have a column {.field {cov}}.",
      i = if (arg == "cov") "Say which with {.code mode = 1} or {.code mode = 2}.",
      i = if (arg != "cov") "Rename one, and fit again."
    ), "dynmmsbm_error_column")
  }
  if (length(levels) > 1L) {
    inform_input(c("Both tables have a column {.field {cov}}, and that of the {level}s is changed.",
                   i = "For the other, rename it and fit again."), "dynmmsbm_message_column")
  }
}

# The dyads' counts as the first.
level_mode <- function(level) {
  match(level, node_formulas, 1L)
}

# Functions that give the column `before` (NULL for as it is) and `after`, and a `description`.
covariate_change <- function(fit, level, cov, shift, max.val, min.val) {
  cap <- optional_limit(max.val, "max.val")
  floor <- optional_limit(min.val, "min.val")
  is_pair <- is.atomic(shift) && length(shift) == 2L
  if (length(shift) <= 2L) shift <- by_names(shift, if (is_pair) c("from", "to") else cov, "shift")
  if (!is_pair && !takes_levels(fit, level, cov, shift)) {
    return(shift_number(cov, shift, cap, floor))
  }
  if (!is.null(c(cap, floor))) {
    abort_input("{.arg max.val} and {.arg min.val} limit a number that is added, and {.field {cov}}
                 is set to a level.", "dynmmsbm_error_option")
  }
  set <- function(value) setter(fit, level, cov, value, "shift")
  if (!is_pair) return(list(after = set(shift), description = paste(cov, "set to", shift)))
  list(before = set(shift[1L]), after = set(shift[2L]),
       description = paste(cov, "from", shift[1L], "to", shift[2L]))
}

takes_levels <- function(fit, level, cov, value) {
  in_category <- function(recipe) {
    any(variables_reading(recipe, formula_level(level), cov) %in% names(recipe$categories))
  }
  is_categorical(raw_column(fit, level, cov)) ||
    (is.character(value) && any(vapply(all_recipes(fit$blueprint), in_category, NA)))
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

shift_number <- function(cov, shift, cap, floor) {
  if (!is_one_number(shift)) abort_option("shift", "a number, as the covariate is numeric", shift)
  if (isTRUE(floor > cap)) abort_option("min.val", "no more than `max.val`", floor)
  words <- c(
    paste(cov, if (shift < 0) "-" else "+", format(abs(shift))),
    if (!is.null(cap)) paste("capped at", format(cap)),
    if (!is.null(floor)) paste("floored at", format(floor))
  )
  after <- function(values) {
    values <- values + shift
    if (!is.null(cap)) values <- pmin(values, cap)
    if (!is.null(floor)) values <- pmax(values, floor)
    values
  }
  list(after = after, description = paste(words, collapse = ", "))
}

# A function that gives every row of a column one `value`, which came in the argument `arg`.
setter <- function(fit, level, cov, value, arg) {
  values <- raw_column(fit, level, cov)
  if (takes_levels(fit, level, cov, value)) {
    value <- find_level(values, cov, value, arg)
  } else if (is.na(value) || is.null(convert_like(value, values)) || is.infinite(value)) {
    abort_option(arg, paste("a finite value like those of", cov), value)
  }
  function(values) replace(values, TRUE, value)
}

find_level <- function(values, cov, value, arg) {
  levels <- if (is.logical(values)) c(FALSE, TRUE) else sort(unique(values), method = "radix")
  # A number never stands for TRUE or FALSE: a shift of 0 reads as no change, but would be one.
  found <- if (is.atomic(value) && length(value) == 1) {
    match(clean_text(category_labels(value)), clean_text(category_labels(levels)))
  }
  if (length(found) == 0 || is.na(found)) {
    abort_input(c(
      "{.arg {arg}} must be the level to set {.field {cov}} to, not {describe_value(value)}.",
      i = "Its levels are {list_some(levels, limit = 10)}."
    ), "dynmmsbm_error_level")
  }
  levels[found]
}
