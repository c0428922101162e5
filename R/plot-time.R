# The time axis. Numbers, dates and times keep their own spacing; other periods are evenly spaced.

# For each period, where it lies (`at`) and the span that it fills, halfway to its neighbours.
time_axis <- function(fit) {
  periods <- fit_periods(fit)
  dated <- inherits(periods, c("Date", "POSIXct"))
  at <- if (dated) periods else period_places(periods)
  gaps <- if (length(at) > 1) diff(as.numeric(at)) else 1
  name <- fit$forms$timeID
  list(
    at = at, start = at - c(gaps[1], gaps)[seq_along(at)] / 2,
    end = at + c(gaps, gaps[length(gaps)])[seq_along(at)] / 2,
    labels = colnames(fit$Kappa), title = if (is.null(name)) "Period" else name,
    continuous = dated || !identical(at, seq_along(periods))
  )
}

# Years held as text or as a factor are still years. 202012 and 202101 are not 89 apart.
period_places <- function(periods) {
  numbers <- if (is.numeric(periods)) periods else parse_number(as.character(periods))
  line <- c(period_positions(period_keys(periods)))
  is_plain <- isTRUE(all.equal(line, numbers))
  if (is_plain && !is.unsorted(numbers)) as.double(numbers) else seq_along(periods)
}

# `n` is about how many labels there is room for.
scale_time <- function(axis, n = 6) {
  scale <- switch(class(axis$at)[1],
    numeric = , integer = ggplot2::scale_x_continuous,
    POSIXct = ggplot2::scale_x_datetime,
    ggplot2::scale_x_date
  )
  n_periods <- length(axis$at)
  if (axis$continuous && n_periods > n) {
    breaks <- pretty(axis$at, n)
    breaks <- breaks[breaks >= axis$start[1] & breaks <= axis$end[n_periods]]
    if (is.numeric(breaks) && all(axis$at %% 1 == 0)) breaks <- breaks[breaks %% 1 == 0]
    labels <- if (is.numeric(breaks)) number_text(breaks) else scales::label_date_short()(breaks)
  } else {
    shown <- seq(1, n_periods, by = ceiling(n_periods / (1.5 * n)))
    breaks <- axis$at[shown]
    labels <- axis$labels[shown]
  }
  scale(axis$title, breaks = breaks, labels = labels, expand = c(0, 0),
        limits = range(axis$start, axis$end), guide = ggplot2::guide_axis(check.overlap = TRUE))
}

# Numbers the unbroken runs of periods in each series, so that a line stops where its node is
# absent. The rows of a series must be together, and in time order.
period_runs <- function(series, period) {
  cumsum(!duplicated(series) | c(TRUE, diff(period) != 1))
}

# Each row twice, at the start and the end of its period, which draws as steps.
as_steps <- function(table, axis) {
  steps <- table[rep(seq_len(nrow(table)), each = 2), , drop = FALSE]
  steps$time <- axis$start[steps$period]
  steps$time[c(FALSE, TRUE)] <- axis$end[table$period]
  steps
}
