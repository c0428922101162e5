# Where the periods of new data fall on the timeline of a fit.

# Extends the timeline to the `periods` (from read_periods()) of new data. The h-th
# period after the fit gets index T + h; periods skipped on the way have the key NA.
extend_timeline <- function(timeline, periods, forecast, arg) {
  new <- unique(periods$keys[is.na(match_periods(periods$keys, timeline$keys))])
  if (length(new) == 0L) return(timeline)
  distance <- place_periods(new, timeline, periods$values) - length(timeline$keys)
  ahead <- round(distance)
  # Periods that are closer together than the fit's follow one another.
  if (any(ahead < 1, duplicated(ahead), na.rm = TRUE)) ahead <- rank(distance)
  ahead[is.na(distance) | distance <= 0] <- NA
  if (!forecast || anyNA(ahead)) {
    abort_input(c(
      "{.arg {arg}} has periods that are not in the fit:
       {list_some(if (forecast) new[is.na(ahead)] else new)}.",
      i = "The fit runs from {list_some(timeline$keys[1])} to
           {list_some(timeline$keys[length(timeline$keys)])}.",
      i = if (!forecast) "For later periods, use {.code forecast = TRUE}.",
      i = if (forecast) "A forecast needs periods that evidently come after these, and are written
                         as they are, or are later levels of a factor."
    ), "dynmmsbm_error_period")
  }
  if (max(ahead) > 10000) {
    abort_input(
      "Period {list_some(new[which.max(ahead)])} of {.arg {arg}} is {big_number(max(ahead))} steps
       after the fit. A forecast reaches 10,000 at most.", "dynmmsbm_error_period"
    )
  }
  keys <- c(timeline$keys, replace(rep(NA_character_, max(ahead)), ahead, new))
  list(values = period_values(keys, timeline), keys = keys, levels = timeline$levels)
}

# The steps, not always whole, of `keys` that are not on the timeline. A yearly fit that ends in
# 2008 makes 2010 two steps ahead, with or without 2009. After uneven ones, they follow one another.
place_periods <- function(keys, timeline, values) {
  line <- timeline_positions(timeline, keys, values)
  if (is.null(line)) return(rep(NA_real_, length(keys)))
  steps <- which(!is.na(timeline$keys))
  own <- line[seq_along(steps)]
  at <- line[-seq_along(steps)]
  gap <- if (is.null(attr(line, "trust"))) 1 else even_step(diff(own) / diff(steps))
  beyond <- function(distance) {
    if (is.null(gap)) match(distance, sort(unique(distance[distance > 0]))) else distance / gap
  }
  between <- if (length(own) > 1L) stats::approx(own, steps, at)$y else NA
  ifelse(at > max(own), max(steps) + beyond(at - max(own)),
         ifelse(at < own[[1L]], 1 - beyond(own[[1L]] - at), between))
}

# Where `periods` fall on a timeline, as steps. A node table may begin before the network and go on
# after it, which is where lag() and lead() then look. NA for a period between two steps.
period_steps <- function(periods, timeline) {
  steps <- match_periods(periods$keys, timeline$keys)
  others <- unique(periods$keys[is.na(steps)])
  if (length(others) == 0L) return(steps)
  exact <- place_periods(others, timeline, periods$values)
  # Each step that is still free takes the period nearest to it.
  off <- abs(exact - round(exact))
  is_free <- !round(exact) %in% which(!is.na(timeline$keys))
  placed <- ifelse(is_free & off < 0.15 & off == stats::ave(off, round(exact), FUN = min),
                   round(exact), NA)
  ifelse(is.na(steps), placed[match(periods$keys, others)], steps)
}
