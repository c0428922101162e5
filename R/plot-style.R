# What the pictures share: the theme, the groups' names and colours, and the probability scale.

accent_colour <- "#1F5A96"

theme_figure <- function() {
  ggplot2::theme_bw(base_size = 11) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(colour = "grey93", linewidth = 0.3),
      panel.border = ggplot2::element_rect(colour = "grey60", fill = NA),
      axis.ticks = ggplot2::element_line(colour = "grey60"),
      strip.background = ggplot2::element_blank(),
      strip.text = ggplot2::element_text(face = "bold"),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA)
    )
}

theme_matrix <- function() {
  theme_figure() +
    ggplot2::theme(
      panel.grid.major = ggplot2::element_blank(), panel.border = ggplot2::element_blank(),
      axis.ticks = ggplot2::element_blank()
    )
}

in_order <- function(labels) {
  factor(labels, unique(labels))
}

# A row per group: its name, colour, and share of all memberships.
group_key <- function(fit, names, call = rlang::caller_env()) {
  names <- in_group_order(names, group_names(fit$n_blocks))
  if (!is.character(names) || length(names) != fit$n_blocks || anyNA(names) ||
      anyDuplicated(names)) {
    abort_input("{.arg group.names} must be {fit$n_blocks} distinct name{?s}, one for each group.",
                "dynmmsbm_error_option", call)
  }
  data.frame(name = in_order(unname(names)), colour = group_colours(fit$n_blocks),
             share = unname(group_shares(fit)))
}

# Names on the `labels` may say which groups are meant, by their `own` names or their numbers.
in_group_order <- function(labels, own) {
  if (!is.character(labels) || is.null(names(labels))) return(labels %||% own)
  at <- (match(names(labels), c(own, seq_along(own))) - 1L) %% length(own) + 1L
  if (!anyNA(at) && !anyDuplicated(at)) return(replace(own, at, labels))
  warn_unused_names("group.names", "they are not {list_some(own)}, so it is taken in order")
  labels
}

# Okabe and Ito's colours, then Paul Tol's. No set of distinct hues is safe beyond twelve, so more
# groups get viridis, with dark and light in turn to set neighbours apart.
group_colours <- function(n) {
  if (n <= 8) {
    return(unname(grDevices::palette.colors(9, "Okabe-Ito"))[c(6, 2, 4, 8, 3, 7, 5, 9)][seq_len(n)])
  }
  if (n <= 12) {
    return(c("#332288", "#DDCC77", "#117733", "#CC6677", "#88CCEE", "#882255", "#44AA99",
             "#661100", "#999933", "#AA4499", "#6699CC", "#888888")[seq_len(n)])
  }
  grDevices::hcl.colors(n, "viridis")[order((seq_len(n) - 1) %% ceiling(n / 2))]
}

scale_groups <- function(groups, aesthetics, ...) {
  ggplot2::scale_discrete_manual(aesthetics, name = NULL, values = groups$colour,
                                 limits = levels(groups$name), ...)
}

# The range of log-odds that a scale covers. A small block can have a rate of almost 0 or 1,
# which must not squeeze the others together.
log_odds_limits <- function(log_odds) {
  limits <- range(log_odds)
  limits <- c(max(limits[1], min(limits[2], 0) - 12), min(limits[2], max(limits[1], 0) + 7))
  # The lowest rate should still show, and rates that are alike should look alike.
  c(limits[2] - max(1.1 * diff(limits), 2), limits[2])
}

# Log-odds of round probabilities: the roundest that leave room for their labels.
log_odds_breaks <- function(limits) {
  small <- c(10^-(1:30), 3 * 10^-(1:30), 0.2, 0.4, 5 * 10^-(2:30))
  candidates <- c(0, rbind(stats::qlogis(small), -stats::qlogis(small)))
  breaks <- numeric(0)
  for (candidate in candidates[candidates >= limits[1] & candidates <= limits[2]]) {
    if (all(abs(candidate - breaks) > diff(limits) / 7)) breaks <- c(breaks, candidate)
  }
  sort(breaks)
}

probability_labels <- function(log_odds) {
  tail <- stats::plogis(-abs(log_odds))
  digits <- pmin(pmax(2, (log_odds < 0) - floor(log10(tail))), 6)
  value <- ifelse(log_odds > 0, 1 - tail, tail)
  text <- sub("[.]?0*$", "", sprintf("%.*f", as.integer(digits), value))
  text[value > 0.9995] <- ">0.999"
  ifelse(value < 1e-5, sprintf("%.0e", value), text)
}

# 0.0001 rather than 1e-04, unless that is far longer.
plain_numbers <- function(x, ...) {
  format(x, scientific = 4, drop0trailing = TRUE, trim = TRUE, big.mark = ",", ...)
}

interval_caption <- function(fit, level) {
  caveat <- if (fit$method == "collapsed") ", which the collapsed estimator makes too narrow"
  if (!is.null(level)) paste0("With ", format(100 * level), "% confidence intervals", caveat, ".")
}

# The axes of a matrix whose groups end at the rows `ends`: a coloured bar and a name for each.
group_matrix_frame <- function(groups, ends, directed) {
  high <- ends + 0.5
  low <- c(0.5, utils::head(high, -1))
  shown <- high > low
  bar <- 0.5 - max(ends) * c(0.035, 0.01)
  names <- as.character(groups$name)[shown]
  middle <- (low + high)[shown] / 2
  upright <- max(nchar(names, "width")) / 60 > min(diff(middle), Inf) / max(ends)
  list(
    ggplot2::annotate("rect", xmin = low[shown], xmax = high[shown], ymin = bar[1], ymax = bar[2],
                      fill = groups$colour[shown]),
    ggplot2::annotate("rect", ymin = low[shown], ymax = high[shown], xmin = bar[1], xmax = bar[2],
                      fill = groups$colour[shown]),
    ggplot2::scale_x_continuous(
      if (directed) "Receiver", breaks = middle, labels = names, position = "top",
      guide = ggplot2::guide_axis(angle = if (upright) 90, check.overlap = TRUE)
    ),
    ggplot2::scale_y_reverse(if (directed) "Sender", breaks = middle, labels = names,
                             guide = ggplot2::guide_axis(check.overlap = TRUE)),
    ggplot2::coord_fixed(expand = FALSE),
    theme_matrix()
  )
}
