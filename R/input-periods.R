# Periods of any type: their keys, which compare equal between tables, and their order.
# A timeline is list(values, keys, levels): the periods in order, in the user's type and as keys,
# and the keys of any factor's levels.

# A period column as its distinct `values` and `keys`, and each row's `index` among them.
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
  alike <- confused_periods(values, written_keys(values, like))
  if (length(alike) > 0L) {
    abort_input(c(
      "Some periods in column {.field {name}} of {.arg {table$arg}} cannot be told apart:
       {list_some(alike)}.",
      i = "Write months as in 2001-10, and give times in UTC."
    ), "dynmmsbm_error_period")
  }
  # Of a period's spellings, the same one is kept whatever the order of the rows.
  sorted <- order(keys, method = "radix")
  meaning <- period_meanings(keys)
  kept <- sorted[match(meaning, meaning[sorted])]
  list(values = values[kept], keys = keys[kept], index = column$index)
}

# Different periods with one key: the hour that a clock repeats, or the months 2001.1 and 2001.10.
confused_periods <- function(values, keys) {
  if (inherits(values, c("Date", "POSIXct"))) return(lookalikes(values, keys))
  text <- if (is.numeric(values)) keys else clean_text(values)
  months <- text_fields(text, "^\\d{4}[.]([1-9]|1[012])$", 1L)[[1L]]
  if (any(months %in% 2:9) && any(months %in% 10:12) && !is.ordered(values)) return(text)
  decimal <- grepl("^[0-9]+[.][0-9]+$", keys) & !duplicated(text)
  lookalikes(text[decimal], keys[decimal])
}

# Those that are among the periods `like` are spelt as they are there, and times are in their zone.
period_keys <- function(values, like = NULL) {
  keys <- written_keys(values, like)
  known <- if (!is.null(like)) written_keys(like)
  at <- match_periods(keys, known)
  ifelse(is.na(at), keys, known[at])
}

written_keys <- function(values, like = values) {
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

# Equal for two spellings of one period.
period_meanings <- function(keys) {
  line <- period_positions(keys)
  if (is_trusted(line)) c(line) else period_text(keys)
}

# As match(), whatever the spelling. A key that is NA matches nothing.
match_periods <- function(keys, among) {
  at <- match(keys, among, incomparables = NA)
  if (!anyNA(at) || length(among) == 0L) return(at)
  all <- setdiff(c(keys, among), NA)
  meaning <- period_meanings(all)
  alike <- match(meaning[match(keys, all)], meaning[match(among, all)], incomparables = NA)
  ifelse(is.na(at), alike, at)
}

# `levels` are the keys of a factor's levels, if the periods came as one.
period_order <- function(keys, levels, ordered, name) {
  line <- period_positions(keys)
  evident <- if (is_trusted(line)) order(line)
  if (is.null(levels)) return(evident %||% abort_unordered(keys, name))
  at <- match_periods(keys, levels)
  by_level <- order(at)
  if (identical(evident, by_level)) return(evident)
  # Sorted levels are factor()'s doing, and say nothing of time.
  if (is_sorted_text(levels[sort(at)])) {
    is_dated <- any(!is.null(line), all(grepl("\\d{4}|M", period_text(keys))))
    return(evident %||% unchosen_order(by_level, keys, name, ordered, is_dated))
  }
  if (ordered || !is_trusted(line, "sure")) by_level else announce_order(evident, keys, name)
}

# The alphabet may happen to be right for "early" and "late", but hardly for months or years.
unchosen_order <- function(by_level, keys, name, ordered, is_dated) {
  if (ordered) return(by_level)
  if (is_dated) abort_unordered(keys, name) else announce_order(by_level, keys, name)
}

announce_order <- function(order, keys, name) {
  inform_input(c(
    "The periods in {.field {name}} are taken in the order {list_some(keys[order])}.",
    i = "For another, make it an ordered factor with its levels in the order of time."
  ), "dynmmsbm_message_period_order")
  order
}

# As some locale would sort it, or as numbers.
is_sorted_text <- function(text) {
  folded <- fold_text(text)
  forms <- list(text, folded, gsub("[[:punct:]]", "", folded), chartr("-+", "!#", folded),
                parse_number(text))
  any(vapply(forms, function(x) !anyNA(x) && !is.unsorted(order(x, method = "radix")), NA))
}

abort_unordered <- function(keys, name) {
  abort_input(c(
    "The periods in {.field {name}} have no evident order: {list_some(keys)}.",
    i = "Make it a date, a number (with years in full), or an ordered factor with its levels in the
         order of time."
  ), "dynmmsbm_error_period")
}

# The timeline of `periods` (from read_periods()). A second column of periods, `other`,
# may lend its factor levels, and lends its periods too if `join`.
new_timeline <- function(periods, name, other = NULL, join = FALSE) {
  keys <- unique(c(periods$keys, if (join) other$keys))
  factors <- Filter(is.factor, list(periods$values, other$values))
  known <- Find(function(x) !anyNA(match_periods(keys, level_keys(x))), factors)
  levels <- level_keys(known)
  if (length(keys) > 1L) keys <- keys[period_order(keys, levels, is.ordered(known), name)]
  list(values = period_values(keys, periods), keys = keys, levels = levels)
}

level_keys <- function(values) {
  if (is.factor(values)) written_keys(levels(values))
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
  new <- which(is.na(at) & !is.na(keys))
  if (length(new) == 0L) return(like[at])
  values <- parse_number(keys[new])
  if (inherits(like, c("Date", "POSIXct"))) {
    times <- as.POSIXlt(.POSIXct(c(day_readings(period_text(keys[new])), NA_real_)[[1L]], "UTC"))
    times$isdst[] <- -1L
    values <- if (inherits(like, "Date")) as.Date(times) else as.POSIXct(times, time_zone(like))
  }
  if (anyNA(values)) keys else replace(like[at], new, values)
}

# Where the timeline's keys and then the `others` lie, by a reading that keeps the timeline's order:
# that of their text, or the levels of its factor or of their `values`. NULL if none does.
timeline_positions <- function(timeline, others = NULL, values = NULL) {
  own <- setdiff(timeline$keys, NA)
  line <- period_positions(c(own, others))
  by_level <- Map(match_periods, list(c(own, others)), list(timeline$levels, level_keys(values)))
  Find(function(at) !is.null(at) && !anyNA(at) && all(diff(at[seq_along(own)]) > 0),
       c(if (is_trusted(line)) list(line), by_level, list(line)))
}

inform_uneven_gaps <- function(timeline, name) {
  gaps <- diff(c(timeline_positions(timeline)))
  if (length(gaps) < 2L || !is.null(even_step(gaps))) return(invisible())
  inform_input(c(
    "The periods in {.field {name}} are unevenly spaced: the widest gap is from
     {timeline$keys[which.max(gaps)]} to {timeline$keys[which.max(gaps) + 1]}.",
    i = "Each period counts as one step after the one before."
  ), "dynmmsbm_message_gaps")
}
