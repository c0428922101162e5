# Categorical covariates: text, factors and logicals, with the same levels in any locale.

is_categorical <- function(x) {
  is.factor(x) || is.character(x) || is.logical(x)
}

# Text in UTF-8, without stray spaces, and with blanks as NA.
clean_categories <- function(table, names) {
  for (name in names) {
    x <- table$columns[[name]]
    if (is.character(x)) {
      column <- distinct_values(as.vector(x))
      inform_guessed_encoding(column$values, name)
      table$columns[[name]] <- clean_text(column$values)[column$index]
    } else if (is.factor(x) && !identical(clean_text(levels(x)), levels(x))) {
      levels(table$columns[[name]]) <- clean_text(levels(x))
    }
  }
  table
}

category_labels <- function(values) {
  if (is.numeric(values)) number_text(values) else expand_exponent(as.character(values))
}

# The levels that occur, and their contrasts: a matrix, or the name of a function.
learn_categories <- function(x) {
  if (is.logical(x)) return(list(levels = c("FALSE", "TRUE"), contrasts = "contr.treatment"))
  levels <- if (is.factor(x)) {
    levels(x)[tabulate(x, nlevels(x)) > 0L]
  } else {
    sort(unique(x), method = "radix")
  }
  contrasts <- if (length(levels) == 1L) {
    matrix(0, dimnames = list(levels, levels))
  } else if (length(levels) == nlevels(x) && !is.null(attr(x, "contrasts"))) {
    attr(x, "contrasts")
  } else {
    getOption("contrasts")[[1L + is.ordered(x)]]
  }
  list(levels = levels, contrasts = contrasts)
}

# A factor with just the given levels. Any other value is an error.
as_category <- function(x, levels, table, name) {
  column <- distinct_values(x)
  labels <- category_labels(column$values)
  codes <- match(labels, category_labels(levels))
  unknown <- is.na(codes) & !is.na(labels)
  if (any(unknown)) {
    abort_cells(
      table, name, which(unknown[column$index]), "has levels that the fit has not seen",
      paste0("The fit knows ", list_some(levels, limit = 10L), "."),
      "dynmmsbm_error_level", labels[unknown]
    )
  }
  structure(codes[column$index], levels = levels, class = "factor")
}

# A column of numbers with a decimal comma, a unit or one "n/a" arrives as text, and would
# silently become a factor. A factor is trusted further: someone may have made it on purpose.
check_categories <- function(x, levels, table, name) {
  insist <- paste0("If it is meant as categories, write factor(", name, ") in the formula.")
  stop_at <- function(shown, problem, advice) {
    abort_cells(table, name, which(x %in% shown), problem, paste(advice, insist),
                "dynmmsbm_error_text", shown)
  }
  if (are_misread_numbers(levels, is.factor(x))) {
    unread <- levels[is.na(parse_number(levels))]
    stop_at(if (length(unread) > 0L) unread else levels, "holds numbers as text",
            "Convert it to numbers, or read the file again with the right dec and na.strings.")
  }
  alike <- lookalikes(levels, fold_text(levels))
  if (is.factor(x)) return(inform_lookalike_levels(alike, name))
  if (length(alike) > 0L) {
    stop_at(alike, "has values that differ only in case, spaces or punctuation",
            "Spell them alike.")
  }
  if (length(levels) > max(20L, length(x) / 2)) {
    stop_at(levels, "is text that differs in most rows", "Convert it, or leave it out.")
  }
  if (length(levels) > 2L && !anyNA(parse_number(levels))) {
    inform_input(c("{.field {name}} holds digits as text, and is used as categories.",
                   i = "If it is meant as a number, convert it."), "dynmmsbm_message_levels")
  }
}

# With "Dem" and "dem" in the data, party == "Dem" is refused and tolower(party) == "dem" is not:
# the `value` of `call` must be the same when the text is spelt alike, and as the call spells it.
# Factors are trusted, with a message if they are new to the fit.
check_spellings <- function(call, value, table, scope, name, is_fit = TRUE) {
  columns <- Filter(function(x) is.character(x) | is.factor(x), columns_for(call, table)$columns)
  compares <- any(is_categorical(value), c("==", "!=", "%in%") %in% all.names(call))
  if (any(is.symbol(call), length(columns) == 0L, !compares)) return(invisible())
  is_factor <- is.factor(value) || all(vapply(columns, is.factor, NA))
  quoted <- as_utf8(lapply(find_parts(call, rlang::is_string), part_at, expr = call))
  columns <- lapply(columns, distinct_values)
  found <- unlist(lapply(columns, function(column) as_utf8(column$values)), use.names = FALSE)
  spellings <- setdiff(c(quoted, found), NA)
  folded <- fold_text(spellings)
  usual <- ifelse(spellings %in% quoted, spellings, spellings[match(folded, folded)])
  if (all(usual == spellings)) return(invisible())
  table$columns[names(columns)] <- lapply(columns, function(column) {
    text <- usual[match(as_utf8(column$values), spellings)]
    if (is.factor(column$values)) text <- factor(text, union(levels(column$values), usual))
    text[column$index]
  })
  again <- on_error(suppressWarnings(compute_variable(call, table, scope, name)), function(e) value)
  if (same_values(value, again)) return(invisible())
  report_spellings(lookalikes(spellings, folded), name, is_factor, is_fit)
}

report_spellings <- function(alike, name, is_factor, is_fit) {
  if (length(alike) == 0L || is_factor) return(if (is_fit) inform_lookalike_levels(alike, name))
  abort_input(c(
    "{.field {name}} tells apart values that differ only in case, spaces or punctuation:
     {list_some(alike)}.",
    i = "Spell them alike. If they are different categories, make the column a factor."
  ), "dynmmsbm_error_text")
}

are_misread_numbers <- function(levels, is_factor) {
  levels <- as_utf8(category_labels(levels))
  number <- "^[^\\p{L}\\p{N}#]{0,3}[0-9][0-9.,' \u00a0\u202f]*([eE][-+]?[0-9]+)?[ %)]*$"
  length(levels) > 2L && !are_codes(levels, is_factor) &&
    mean(grepl(number, levels, perl = TRUE)) >= 0.5
}

# A few whole numbers, those with leading zeros, and brackets such as "18-29" and "45+".
are_codes <- function(levels, is_factor) {
  few <- length(levels) <= 10L
  if (all(grepl("^-?[0-9]+$", levels))) return(any(is_factor, few, grepl("^0[0-9]", levels)))
  bracket <- "^[<>\u2264\u2265].*[0-9]|[0-9][ %]?([+]$|(-|\u2013|to) ?\\D?[0-9])"
  few && any(is_factor, grepl(bracket, levels, perl = TRUE))
}

inform_lookalike_levels <- function(alike, name) {
  if (length(alike) == 0L) return(invisible())
  inform_input(c(
    "Some levels of {.field {name}} look alike: {list_some(alike)}.",
    i = "They are fitted as different categories."
  ), "dynmmsbm_message_levels")
}
