# What the pictures share: the theme, the groups' names and colours, and the probability scale.

accent_colour <- "#1F5A96"
no_value_colour <- "#F7F0DC"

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

# A row per group: its name, colour, share of all memberships, and whether it is empty.
group_key <- function(fit, names, call = rlang::caller_env()) {
  names <- with_user_call(call, require_group_names(names, fit_groups(fit), "group.names"))
  data.frame(name = in_order(names), colour = group_colours(fit$n_blocks),
             share = unname(group_shares(fit)), is_empty = empty_groups(fit))
}

empty_caption <- function(groups) {
  if (any(groups$is_empty)) {
    paste0("Empty, so not estimated: ", toString(groups$name[groups$is_empty]), ".")
  }
}

# Breaks lines at spaces, and a long word after its punctuation or else anywhere.
fold_labels <- function(labels, width) {
  piece <- sprintf("(.{1,%d}$|.{%d,%d}[ _:.,(]|.{1,%d})", width, width %/% 3, width - 1, width)
  vapply(regmatches(labels, gregexpr(piece, labels, perl = TRUE)), function(lines) {
    paste(trimws(lines), collapse = "\n")
  }, "")
}

widest_line <- function(labels) {
  max(nchar(unlist(strsplit(labels, "\n", fixed = TRUE)), "width"), 0)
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
                                 limits = levels(groups$name),
                                 labels = function(names) fold_labels(names, 24), ...)
}

# The range of log-odds that a scale covers. A small block can have a rate of almost 0 or 1,
# which must not squeeze the others together.
log_odds_limits <- function(log_odds) {
  limits <- range(log_odds, na.rm = TRUE)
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
  ifelse(value < 9.5e-5, sprintf("%.0e", value), text)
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
  names <- fold_labels(as.character(groups$name)[shown], 24)
  middle <- (low + high)[shown] / 2
  upright <- widest_line(names) / 60 > min(diff(middle), Inf) / max(ends)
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
