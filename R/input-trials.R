# Binomial outcomes that are shares of trials: `cbind(successes, failures)`, or fractions.

# Gives the share `y` and the `trials` of each row of the `counts`, which are the `response`.
read_trials <- function(counts, response, table, scope, name) {
  # cbind() would take a factor's codes for its counts.
  parts <- table$columns[vapply(Filter(is.symbol, as.list(response)[-1L]), as.character, "")]
  if (is.character(counts) || any(vapply(parts, is.factor, NA))) {
    abort_input("The successes and failures in {.field {name}} must be numbers, not text.",
                "dynmmsbm_error_outcome")
  }
  wrong <- !is_count(counts) & !is.na(counts)
  if (any(wrong)) {
    abort_cells(table, name, which(any_by_row(wrong)),
                "must hold whole numbers of successes and failures, from 0 up",
                "Use NA for a dyad that was not observed.", "dynmmsbm_error_outcome", counts[wrong])
  }
  counts <- round(unname(counts))
  trials <- rowSums(counts)
  y <- replace(counts[, 1L] / trials, trials %in% 0, NA)
  total <- trial_total(response)
  if (anyNA(trials) && !is.null(total)) {
    trials[is.na(trials)] <- as_trials(eval(total, table$columns, scope), table)[is.na(trials)]
  }
  list(y = y, trials = trials)
}

# The `n` of cbind(s, n - s) or cbind(n - f, f), which is known without the outcome. Else NULL.
trial_total <- function(response) {
  if (!rlang::is_call(response, "cbind", 2L)) return(NULL)
  parts <- lapply(as.list(response)[-1L], bare_expression)
  for (i in 1:2) {
    rest <- parts[[i]]
    if (rlang::is_call(rest, "-", 2L) && identical(bare_expression(rest[[3L]]), parts[[3L - i]])) {
      return(rest[[2L]])
    }
  }
}

# For each row of the `table`, and NA where `n` cannot be a number of trials.
as_trials <- function(n, table) {
  rep_len(if (is.numeric(n)) ifelse(is_count(n), round(n), NA) else NA, length(table$rows))
}

has_trials <- function(fit) {
  !is.null(fit[["trials"]])
}

check_trials_are_listed <- function(dyads, job) {
  if (!has_trials(dyads) || job$absent != "zero") return(invisible())
  abort_input(c(
    "Successes and failures cannot be fitted with {.code absent.dyads = \"zero\"}.",
    i = "A pair without a row has no known number of trials. Give a row to each pair that has some."
  ), "dynmmsbm_error_option")
}

has_shares <- function(y) {
  any(y > 0 & y < 1, na.rm = TRUE)
}

# How many dyads or trials each row of a design or a fit stands for, or NULL for one each.
trial_weights <- function(weight, trials) {
  if (is.null(trials)) weight else (weight %||% 1) * pmax(trials, 1, na.rm = TRUE)
}

# The design for the core. It takes a share to a power within each pair of roles, which is the
# binomial likelihood only with one group. With more, a share becomes a weighted row of successes
# and one of failures. The published estimator keeps its own way with plain fractions.
split_shares <- function(design, settings) {
  if (!is_binary(design)) return(design)
  y <- design$y
  if (any(design[["trials"]] > 1, na.rm = TRUE)) {
    design$weight <- trial_weights(design$weight, design$trials)
  }
  is_published <- settings$method == "collapsed" && is.null(design$weight)
  if (max(settings$n_blocks) > 1L && has_shares(y) && !is_published) {
    if (isTRUE(design$complete)) {
      abort_input(c("An edge list of fractions can be fitted with only one group.",
                    i = "Give every pair a row, or give the non-ties {.arg weights}."),
                  "dynmmsbm_error_option")
    }
    shares <- which(y > 0 & y < 1)
    design <- slice_design(design, c(seq_along(y), shares))
    design$y <- c(replace(y, shares, 1), numeric(length(shares)))
    mass <- c(replace(y, y %in% c(0, NA), 1), 1 - y[shares])
    design$weight <- pmax((design$weight %||% 1) * mass, 1e-12)
  }
  design
}

count_successes <- function(y, trials) {
  replace(round(y * trials), trials %in% 0, 0)
}

# The log of the number of orders in which each row's successes may come.
log_orders <- function(y, trials) {
  if (is.null(trials)) 0 else lchoose(trials, count_successes(y, trials))
}

# Whether a fit's `weights` are the trials of its shares, as glm() would take them.
weights_are_trials <- function(fit) {
  weights <- fit$weights
  if (is.null(weights) || absent_are_zero(fit)) return(FALSE)
  # Shares are often saved to a few digits.
  successes <- fit$Y * weights
  all(is_count(weights), abs(successes - round(successes)) <= 0.005 * weights, na.rm = TRUE)
}

# The trials of each row of new `data`, or else of the fit, and NA where they are not known. NULL if
# the outcome is neither a share nor a number of successes. `sender` is NA for rows to pass over.
design_trials <- function(fit, data, sender) {
  if (!has_trials(fit)) {
    if (!is_binary(fit) || !has_shares(fit$Y)) return(NULL)
    if (!weights_are_trials(fit)) return(NA * sender)
  }
  if (is.null(data)) fit[["trials"]] %||% round(fit$weights) else new_trials(fit, data, sender)
}

new_trials <- function(fit, data, sender) {
  recipe <- fit$blueprint$dyad
  needed <- if (has_trials(fit)) {
    trial_total(recipe$response) %||% recipe$response
  } else if (!is.null(fit$forms$weights)) {
    as.name(fit$forms$weights)
  }
  columns <- intersect(all.vars(needed), c(recipe$response_columns, fit$forms$weights))
  trials <- rep(NA_real_, length(sender))
  if (is.null(needed) || !all(columns %in% names(data))) return(trials)
  rows <- which(!is.na(sender))
  table <- list(rows = rows, arg = "new.data.dyad", columns = Map(function(name) {
    slice_column(plain_column(data[[name]], name, "new.data.dyad"), rows)
  }, columns))
  n <- eval(needed, table$columns, restore_scope(recipe$scope))
  replace(trials, rows, as_trials(if (is.matrix(n)) rowSums(n) else n, table))
}

abort_unknown_trials <- function(fit) {
  abort_input(c(
    "{.field {outcome_name(fit$forms)}} cannot be drawn without the number of trials of each dyad.",
    i = if (has_trials(fit)) {
      "Write the outcome as {.code cbind(successes, trials - successes)}, and give the trials in
       {.arg new.data.dyad}."
    } else if (weights_are_trials(fit)) {
      "Give {.arg weights} as the name of a column, and have that column in {.arg new.data.dyad}."
    } else {
      "Fit {.code cbind(successes, failures)}. For a fraction that is no share of trials, use
       {.code family = \"gaussian\"}."
    }
  ), "dynmmsbm_error_outcome")
}
