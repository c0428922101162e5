# Where the periods of new data fall on the timeline of a fit.

# Extends the timeline to the `periods` (from read_periods()) of new data. The h-th
# period after the fit gets index T + h; periods skipped on the way have the key NA.
extend_timeline <- function(timeline, periods, forecast, arg) {
  new <- setdiff(periods$keys, timeline$keys)
  if (length(new) == 0L) return(timeline)
  ahead <- steps_ahead(timeline, new, periods$values)
  if (!forecast || anyNA(ahead)) {
    abort_input(c(
      "{.arg {arg}} has periods that are not in the fit:
       {list_some(if (forecast) new[is.na(ahead)] else new)}.",
      i = "The fit runs from {list_some(timeline$keys[1])} to
           {list_some(timeline$keys[length(timeline$keys)])}.",
      i = if (!forecast) "For later periods, use {.code forecast = TRUE}.",
      i = if (forecast) "A forecast needs periods that evidently come after these: numbers, dates,
                         or later levels of a factor."
    ), "dynmmsbm_error_period")
  }
  if (max(ahead) > 10000) {
    abort_input(
      "Period {list_some(new[which.max(ahead)])} of {.arg {arg}} is {big_number(max(ahead))} steps
       after the fit. A forecast reaches 10,000 at most.", "dynmmsbm_error_period"
    )
  }
  keys <- c(timeline$keys, replace(rep(NA_character_, max(ahead)), ahead, new))
  list(values = period_values(keys, timeline), keys = keys)
}

# NA for a period that does not come after the fit.
steps_ahead <- function(timeline, new, values) {
  old <- seq_along(timeline$keys)
  positions <- period_positions(c(timeline$keys, new))
  if (!is.null(positions) && !is.unsorted(positions[old])) {
    return(steps_by_distance(positions[-old] - positions[length(old)], even_step(timeline$keys)))
  }
  sequences <- list(
    timeline$levels,
    if (is.factor(values)) period_keys(levels(values)),
    c(timeline$keys, new)[pattern_order(c(timeline$keys, new))]
  )
  for (sequence in sequences) {
    ahead <- match(new, sequence) - match(timeline$keys[length(old)], sequence)
    if (!anyNA(ahead) && all(ahead > 0L)) return(ahead)
  }
  rep(NA_integer_, length(new))
}

# A yearly fit that ends in 2008 makes 2010 two steps ahead, with or without 2009.
# Without an even step to count by, the new periods follow one another.
steps_by_distance <- function(distance, step) {
  steps <- round(distance / (step %||% NA))
  if (anyNA(steps) || any(steps < 1) || anyDuplicated(steps)) steps <- rank(distance)
  replace(steps, distance <= 0, NA)
}

# Where `periods` fall on a timeline, as steps. A node table may begin before the network and go on
# after it, which is where lag() and lead() then look. NA for a period between two steps.
period_steps <- function(periods, timeline) {
  steps <- match(periods$keys, timeline$keys)
  known <- which(!is.na(timeline$keys))
  others <- unique(periods$keys[is.na(steps)])
  if (length(others) == 0L) return(steps)
  placed <- steps_on_grid(others, timeline$keys[known], known) %||%
    steps_by_order(others, timeline$keys[known], known, periods$values)
  placed[placed %in% known] <- NA
  ifelse(is.na(steps), placed[match(periods$keys, others)], steps)
}

# NULL unless the `keys`, which are at these `steps`, are evenly spaced.
steps_on_grid <- function(others, keys, steps) {
  positions <- period_positions(c(keys, others))
  gap <- even_step(keys[steps == seq_along(steps)])
  if (is.null(positions) || is.null(gap)) return(NULL)
  exact <- 1 + (positions[-seq_along(keys)] - positions[[1L]]) / gap
  # Months and years differ a little in length, so each step takes the period nearest to it.
  off <- abs(exact - round(exact))
  nearest <- off == stats::ave(off, round(exact), FUN = min)
  ifelse(nearest & off < 0.15, round(exact), NA)
}

steps_by_order <- function(others, keys, steps, values) {
  all <- c(keys, others)
  positions <- period_positions(all)
  sorted <- if (!is.null(positions)) all[order(positions)] else all[pattern_order(all)]
  if (length(sorted) == 0L && is.factor(values)) sorted <- period_keys(levels(values))
  rank <- match(others, sorted)
  ends <- range(match(keys, sorted))
  ifelse(rank < ends[[1L]], rank - ends[[1L]] + 1L,
         ifelse(rank > ends[[2L]], rank - ends[[2L]] + max(steps), NA))
}
