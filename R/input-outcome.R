# The outcome, of any type, as the numbers that its family takes, with NA for an unobserved dyad.

# Gives `y`, any `trials`, and the `levels` of a factor whose labels do not say which is a tie.
read_outcome <- function(table, response, scope, levels = NULL, family = "binomial") {
  if (is.null(response)) return(list(y = rep.int(1, length(table$rows))))
  name <- variable_name(response)
  y <- evaluate_in_table(response, table, scope)
  check_spellings(response, y, table, scope, name)
  if (NCOL(y) == 2L && family == "binomial") return(read_trials(y, response, table, scope, name))
  check_one_outcome(y, name)
  outcome <- if (!is.factor(y) && !is.character(y)) {
    list(y = as.double(y))
  } else if (family == "binomial") {
    outcome_from_text(y, table, name, levels)
  } else {
    list(y = numbers_from_text(y, table, name))
  }
  outcome$y <- switch(family, binomial = require_ties, gaussian = require_amounts,
                      require_counts)(outcome$y, table, name)
  outcome
}

check_one_outcome <- function(y, name) {
  if (NCOL(y) == 1L && (is.numeric(y) || is_categorical(y))) return(invisible())
  abort_input(c(
    "The outcome {.field {name}} must be one number or logical value for each dyad.",
    i = if (NCOL(y) == 2L) "Successes and failures need {.code family = \"binomial\"}."
  ), "dynmmsbm_error_outcome")
}

# Not so with a term such as lead(y), which must first be looked up.
is_outcome_in_row <- function(spec) {
  identical(spec$response, spec$response_call)
}

# For a look ahead: the messages come when the outcome is read for the fit.
row_outcomes <- function(spec, table) {
  suppressMessages(read_spec_outcome(spec, table))$y
}

# `spec` may be a recipe.
read_spec_outcome <- function(spec, table, levels = NULL) {
  read_outcome(table, spec$response_call, restore_scope(spec$scope), levels, fit_family(spec))
}

outcome_from_text <- function(y, table, name, levels) {
  column <- distinct_values(y)
  text <- clean_text(column$values)
  words <- c(false = 0, no = 0, f = 0, n = 0, true = 1, yes = 1, t = 1, y = 1)
  values <- ifelse(is.na(parse_number(text)), words[fold_text(text)], parse_number(text))
  own <- if (is.factor(y)) stats::na.omit(unique(clean_text(levels(y))))
  if (is.null(levels) && length(own) == 2L && !all(values[!is.na(text)] %in% 0:1)) {
    levels <- as.vector(own)
    inform_input("In {.field {name}}, {list_some(levels[2])} is taken as a tie and
                  {list_some(levels[1])} as none.", "dynmmsbm_message_outcome")
  }
  if (!is.null(levels)) values <- match(text, levels) - 1
  unread <- is.na(values) & !is.na(text)
  if (any(unread)) {
    abort_cells(
      table, name, which(unread[column$index]), "has text that is neither a tie nor its absence",
      "Recode the outcome as 0 and 1, with NA for a dyad that was not observed.",
      "dynmmsbm_error_outcome", text[unread]
    )
  }
  list(y = as.double(values)[column$index], levels = levels)
}

numbers_from_text <- function(y, table, name) {
  column <- distinct_values(y)
  text <- clean_text(column$values)
  unread <- is.na(parse_number(text)) & !is.na(text)
  if (any(unread)) {
    advice <- if (sum(!is.na(text)) <= 2L) {
      "For ties that are there or not, use family = \"binomial\"."
    } else {
      "Recode it as numbers, with NA for a dyad that was not observed."
    }
    abort_cells(table, name, which(unread[column$index]), "is the outcome, and must be a number",
                advice, "dynmmsbm_error_outcome", text[unread])
  }
  parse_number(text)[column$index]
}

# Arithmetic may leave a whole number this far off.
is_count <- function(y) {
  y >= 0 & y <= 2^53 & abs(y - round(y)) < 1e-8
}

require_ties <- function(y, table, name) {
  if (min(y, 0, na.rm = TRUE) == 0 && max(y, 1, na.rm = TRUE) == 1) return(y)
  outside <- which(y < 0 | y > 1)
  advice <- if (all(is_count(y), na.rm = TRUE)) {
    paste0("These look like counts: use family = \"negbin\" or \"poisson\". To model whether ",
           "there is any tie, use I(", name, " > 0). For successes among trials, use cbind(", name,
           ", trials - ", name, ").")
  } else {
    "For amounts, use family = \"gaussian\". Or recode it as 0 and 1, or as a fraction, with NA for
     a dyad that was not observed."
  }
  abort_cells(table, name, outside, "is the outcome, and must lie between 0 and 1", advice,
              "dynmmsbm_error_outcome", y[outside])
}

require_counts <- function(y, table, name) {
  wrong <- which(!is_count(y))
  if (length(wrong) == 0L) return(round(y))
  advice <- if (all(y >= 0 & y <= 1, na.rm = TRUE)) {
    "For fractions, use family = \"binomial\"."
  } else {
    "For amounts, use family = \"gaussian\", perhaps on their log. For a rate, give the count, and
     offset(log(exposure)). Use NA for a dyad that was not observed."
  }
  abort_cells(table, name, wrong, "is the outcome, and must be a whole number from 0 to 2^53",
              advice, "dynmmsbm_error_outcome", y[wrong])
}

require_amounts <- function(y, table, name) {
  wrong <- which(is.infinite(y))
  if (length(wrong) == 0L) return(y)
  abort_cells(table, name, wrong, "is the outcome, and must be finite",
              "If it is the log of zeros, use log1p(), or fit the counts with family = \"negbin\".",
              "dynmmsbm_error_outcome", y[wrong])
}

inform_if_binary <- function(y, name, family) {
  if (family == "binomial" || !all(y == 0 | y == 1, na.rm = TRUE)) return(invisible())
  inform_input(c("The outcome {.field {name}} is 0 or 1 in every row.",
                 i = "For ties that are there or not, use {.code family = \"binomial\"}."),
               "dynmmsbm_message_family")
}

check_outcome_varies <- function(rows, name) {
  implied <- if (isTRUE(implied_pairs(rows) > length(rows$y))) 0
  lowest <- min(rows$y, implied, Inf, na.rm = TRUE)
  if (lowest < max(rows$y, implied, -Inf, na.rm = TRUE)) return(invisible())
  abort_input(c(
    if (is.finite(lowest)) "The outcome {.field {name}} never varies: it is always {lowest}.",
    if (!is.finite(lowest)) "The outcome {.field {name}} is missing for every dyad.",
    i = if (lowest == 1 && !rows$complete) {
      "If {.arg data.dyad} lists only the ties, use {.code absent.dyads = \"zero\"}."
    } else if (lowest %in% c(0, 1, Inf)) {
      "The model needs both dyads with a tie and dyads without."
    }
  ), "dynmmsbm_error_outcome")
}

outcome_name <- function(forms) {
  if (length(forms$formula.dyad) == 3L) variable_name(forms$formula.dyad[[2L]]) else "(tie)"
}

# Without the calls around it that only change its type.
bare_expression <- function(expr) {
  wrappers <- c("(", "I", "as.numeric", "as.double", "as.integer")
  while (rlang::is_call(expr, wrappers, 1L)) expr <- expr[[2L]]
  expr
}
