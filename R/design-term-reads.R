# Which raw columns an expression reads through its lookups, and where. Each read is a row: the
# `level` and `column`, so many `steps` earlier, perhaps `reversed`. It is `direct` if it never
# passes to the other level, and `in_time` if it passes through terms of time alone.

inner_lookups <- function(expr, lookups) {
  lookups[intersect(all.vars(expr), names(lookups))]
}

# Those inside them too.
nested_lookups <- function(exprs, lookups) {
  found <- inner_lookups(as.call(c(quote(list), exprs)), lookups)
  if (length(found) == 0L) return(list())
  c(found, nested_lookups(lapply(found, `[[`, "call"), lookups))
}

# Adds the `reads` of a lookup's argument, whether it is `in_time` alone, whether its argument is
# `oriented` (it may change when a dyad's ends are exchanged), and the `value_labels` it passes on.
trace_lookup <- function(lookup, lookups) {
  inner <- inner_lookups(lookup$call, lookups)
  lookup$reads <- expression_reads(lookup$call, lookup$from, lookup$columns, lookups)
  lookup$in_time <- lookup$kind %in% time_terms && all(vapply(inner, `[[`, NA, "in_time"))
  lookup$oriented <- lookup$from == "dyad" && is_oriented(lookup$call, lookups)
  if (is.symbol(lookup$call) && !lookup$kind %in% c("diff", "same", "absdiff", "degree")) {
    name <- as.character(lookup$call)
    lookup$value_labels <- lookup$labelled[[name]] %||% inner[[name]]$value_labels
  }
  lookup
}

is_oriented <- function(expr, lookups) {
  any(vapply(inner_lookups(expr, lookups), function(lookup) {
    lookup$kind %in% c("sender", "receiver") || lookup$oriented
  }, NA))
}

expression_reads <- function(expr, level, columns, lookups) {
  own <- vctrs::data_frame(column = intersect(as.character(columns), all.vars(expr)), level = level,
                           steps = 0L, reversed = FALSE, direct = TRUE, in_time = TRUE)
  through <- lapply(unname(inner_lookups(expr, lookups)), function(lookup) {
    reads <- lookup$reads
    reads$steps <- reads$steps + (lookup$steps %||% 0L)
    reads$reversed <- xor(reads$reversed, lookup$kind == "reverse")
    reads$direct <- reads$direct & lookup$from == lookup$level
    reads$in_time <- reads$in_time & lookup$kind %in% time_terms
    vctrs::vec_rbind(reads, if (lookup$kind == "diff") lookup$reads)
  })
  vctrs::vec_unique(vctrs::vec_rbind(own, !!!through))
}

# For each variable of a spec or a recipe, its reads of one `level`.
variable_reads <- function(recipe, level, exprs = recipe[["calls"]] %||% recipe$variables) {
  lapply(exprs, function(expr) {
    reads <- expression_reads(expr, recipe$level, c(recipe$columns, recipe$response_columns),
                              recipe$lookups)
    vctrs::vec_slice(reads, reads$level == level)
  })
}

# The names of the variables that read any of these `columns`, in any period.
variables_reading <- function(recipe, level, columns = columns_read(recipe, level)) {
  is_reader <- function(reads) any(reads$column %in% columns)
  as.character(names(Filter(is_reader, variable_reads(recipe, level))))
}

columns_read <- function(recipe, level) {
  as.character(if (level == recipe$level) recipe$columns else recipe[["other_columns"]])
}

# The columns of one table that any of these `recipes` use.
table_columns <- function(recipes, level) {
  unique(unlist(lapply(unname(recipes), columns_read, level)))
}

node_table_columns <- function(recipes, mode) {
  recipes[[node_formulas[[mode]]]][["table_columns"]] %||% table_columns(recipes, "node")
}

# New data need not have a column that is read only in other periods.
required_columns <- function(recipes, level) {
  unique(unlist(lapply(unname(recipes), function(recipe) {
    if (length(recipe$lookups) == 0L) return(columns_read(recipe, level))
    unlist(lapply(variable_reads(recipe, level), function(reads) reads$column[reads$steps == 0L]))
  }), use.names = FALSE))
}

# A tie that explains itself, or another of its period, makes no likelihood.
check_outcome_on_right <- function(specs) {
  dyad <- specs$dyad
  if (is.null(dyad$response)) return(invisible())
  outcome <- variable_reads(dyad, "dyad", list(dyad$response_call))[[1L]]
  latest <- vapply(split(outcome$steps, outcome$column), min, 1L)
  is_unlagged <- function(reads) {
    length(latest) > 0L && all(names(latest) %in% reads$column[reads$steps <= latest[reads$column]])
  }
  reads <- unlist(lapply(unname(specs), variable_reads, "dyad"), recursive = FALSE)
  unlagged <- if (is.symbol(dyad$response)) names(Filter(is_unlagged, reads))
  refused <- c(
    names(Filter(function(expr) identical(expr, dyad$response_call), dyad$variables)),
    intersect(unlagged, names(dyad$lookups)),
    names(Filter(function(reads) is_unlagged(reads[!reads$in_time, ]), reads))
  )
  if (length(refused) > 0L) {
    abort_input(c("The outcome {.field {variable_name(dyad$response)}} cannot also be a covariate.",
                  x = "With {.field {refused[1]}}, the model is not a likelihood.",
                  i = "It may stand on the right only inside {.fn lag}."), "dynmmsbm_error_formula")
  }
  if (length(unlagged) > 0L) {
    warn_fit(c("{.field {unlagged}} use{?s/} the outcome itself, so the model is not a likelihood.",
               i = "The outcome should stand on the right only inside {.fn lag}."),
             "dynmmsbm_warning_formula")
  }
}
