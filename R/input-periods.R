# Periods of any type: their keys, which compare equal between tables, and their order.
# A timeline is list(values, keys): the periods in order, in the user's type and as keys.

# A period column as its distinct `values` and `keys`, and each row's `index` among
# them. Times are written in the zone of `like`, so that equal instants match.
read_periods <- function(table, name, like = NULL) {
  if (is.null(name)) return(list(values = 1, keys = "1", index = rep.int(1L, length(table$rows))))
  column <- distinct_values(table$columns[[name]])
  values <- column$values
  absent <- is_blank(values) | is.infinite(values)
  if (any(absent)) {
    abort_cells(table, name, which(absent[column$index]), "is the period, and cannot be missing",
                "Fill it in, or remove those rows.", "dynmmsbm_error_period")
  }
  keys <- period_keys(values, like)
  spelt <- if (is.character(values) || is.factor(values)) clean_text(values) else values
  alike <- lookalikes(values[!duplicated(spelt)], keys[!duplicated(spelt)])
  if (length(alike) > 0L && !is.numeric(values)) {
    abort_input(c(
      "Some periods in column {.field {name}} of {.arg {table$arg}} cannot be told apart:
       {list_some(alike)}.",
      i = "Spell each period in one way, and give times in UTC."
    ), "dynmmsbm_error_period")
  }
  list(values = values, keys = keys, index = column$index)
}

period_keys <- function(values, like = NULL) {
  if (inherits(values, "POSIXct")) {
    zone <- time_zone(if (inherits(like, "POSIXct")) like else values)
    text <- format(values, "%Y-%m-%d %H:%M:%OS6", tz = zone)
  } else if (inherits(values, "Date")) {
    text <- format(values, "%Y-%m-%d")
  } else if (is.character(values) || is.factor(values) || is.logical(values)) {
    text <- clean_text(values)
  } else {
    return(number_text(unclass(values)))
  }
  numbers <- parse_number(text)
  text[!is.na(numbers)] <- number_text(numbers[!is.na(numbers)])
  # One spelling for ISO 8601 times, in which midnight is the date alone.
  date <- "^([0-9]{4}-[0-9]{2}-[0-9]{2})"
  text <- sub("^([0-9]{4})/([0-9]{2})/([0-9]{2})", "\\1-\\2-\\3", text)
  text <- sub(paste0(date, "[T ]([0-9:.]+)Z?$"), "\\1 \\2", text)
  text <- sub(paste0(date, "( [0-9]{2}:[0-9]{2})$"), "\\1\\2:00", text)
  text <- sub(paste0(date, "( [0-9:]{8})[.]0*$"), "\\1\\2", text)
  sub(paste0(date, " 00:00:00$"), "\\1", text)
}

time_zone <- function(times) {
  attr(times, "tzone")[1L] %||% ""
}

# Where the periods lie on a line: their values, or seconds. NULL for other text.
period_positions <- function(keys) {
  numbers <- parse_number(keys)
  if (!anyNA(numbers)) return(numbers)
  if (!all(grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9:.]+)?$", keys))) return(NULL)
  seconds <- as.numeric(key_times(keys, "UTC"))
  if (!anyNA(seconds)) seconds
}

key_times <- function(keys, zone) {
  full <- ifelse(nchar(keys) == 10L, paste(keys, "00:00:00"), keys)
  as.POSIXct(full, format = "%Y-%m-%d %H:%M:%OS", tz = zone)
}

# The order of text such as "wave 9", "wave 10" or "2001Q4", "2002Q1": one pattern,
# with one number or with the year first. NULL for anything else, such as "01/02/2024".
pattern_order <- function(keys) {
  if (length(unique(gsub("[0-9]+", "0", keys))) != 1L) return(NULL)
  parts <- do.call(rbind, regmatches(keys, gregexpr("[0-9]+", keys)))
  if (ncol(parts) == 0L || (ncol(parts) > 1L && any(nchar(parts[, 1L]) != 4L))) return(NULL)
  do.call(order, unname(split(as.numeric(parts), col(parts))))
}

# `levels` are the keys of a factor's levels, if the periods came as one.
period_order <- function(keys, levels, ordered, name) {
  positions <- period_positions(keys)
  evident <- if (is.null(positions)) pattern_order(keys) else order(positions)
  if (is.null(levels)) return(evident %||% abort_unordered(keys, name))
  by_level <- order(match(keys, levels))
  if (identical(evident, by_level)) return(evident)
  # Levels in alphabetical order are factor()'s doing, and say nothing of time.
  chosen <- !is_alphabetical(keys[by_level])
  if (!chosen) return(evident %||% announce_order(by_level, keys, name, quiet = ordered))
  if (ordered || is.null(positions)) by_level else announce_order(evident, keys, name)
}

announce_order <- function(order, keys, name, quiet = FALSE) {
  if (quiet) return(order)
  inform_input(c(
    "The periods in {.field {name}} are taken in the order {list_some(keys[order])}.",
    i = "For another, make it an ordered factor with its levels in the order of time."
  ), "dynmmsbm_message_period_order")
  order
}

is_alphabetical <- function(text) {
  in_order <- function(x) identical(order(x, method = "radix"), seq_along(x))
  in_order(text) || in_order(fold_text(text))
}

abort_unordered <- function(keys, name) {
  abort_input(c(
    "The periods in {.field {name}} have no evident order: {list_some(keys)}.",
    i = "Make it a factor with its levels in the order of time, a number or a date."
  ), "dynmmsbm_error_period")
}

# The timeline of `periods` (from read_periods()). A second column of periods, `other`,
# may lend its factor levels, and lends its periods too if `join`.
new_timeline <- function(periods, name, other = NULL, join = FALSE) {
  keys <- unique(c(periods$keys, if (join) other$keys))
  factors <- Filter(is.factor, list(periods$values, other$values))
  known <- Find(function(x) all(keys %in% period_keys(levels(x))), factors)
  levels <- if (!is.null(known)) period_keys(levels(known))
  if (length(keys) > 1L) keys <- keys[period_order(keys, levels, is.ordered(known), name)]
  list(values = period_values(keys, periods), keys = keys, levels = levels)
}

# Periods in the type of `known$values`, whether or not they are among them.
period_values <- function(keys, known) {
  like <- known$values
  at <- match(keys, known$keys)
  if (is.factor(like) || is.character(like)) {
    text <- ifelse(is.na(at), keys, clean_text(like)[at])
    if (is.character(like)) return(text)
    return(factor(text, text[!is.na(text)], ordered = is.ordered(like)))
  }
  values <- like[at]
  new <- which(is.na(at) & !is.na(keys))
  if (length(new) == 0L) return(values)
  if (inherits(like, "POSIXct")) return(replace(values, new, key_times(keys[new], time_zone(like))))
  if (inherits(like, "Date")) return(replace(values, new, as.Date(key_times(keys[new], "UTC"))))
  replace(values, new, parse_number(keys[new]))
}

# The usual gap between periods if they are evenly spaced, else NULL. Months and
# years count as even, though their lengths differ a little.
even_step <- function(keys) {
  gaps <- diff(period_positions(keys))
  slack <- if (anyNA(parse_number(keys))) 1.15 else 1.01
  if (length(gaps) > 0L && all(gaps > 0) && max(gaps) <= slack * min(gaps)) mean(gaps)
}

inform_uneven_gaps <- function(keys, name) {
  gaps <- diff(period_positions(keys))
  if (length(gaps) < 2L || any(gaps < 0) || !is.null(even_step(keys))) return(invisible())
  inform_input(c(
    "The periods in {.field {name}} are unevenly spaced: the widest gap is from
     {keys[which.max(gaps)]} to {keys[which.max(gaps) + 1]}.",
    i = "Each period counts as one step after the one before."
  ), "dynmmsbm_message_gaps")
}
