# The picture of gof(): a panel per statistic, with counts on a log scale that has room for zero.

plot_gof <- function(counts, level) {
  keys <- c("Observed", sprintf("Simulated: median and %s%% interval", format(100 * level)))
  # The panels share one scale, so a value is made unique to its statistic.
  position <- function(statistic, value) in_order(paste0(as.integer(statistic), ":", value))
  height <- function(count) log10(1 + count)
  ggplot2::ggplot(counts, ggplot2::aes(position(.data$statistic, .data$value))) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = height(.data$lower), ymax = height(.data$upper), colour = keys[2]),
      linewidth = 1.4, alpha = 0.45
    ) +
    ggplot2::geom_point(
      ggplot2::aes(y = height(.data$median), colour = keys[2], shape = keys[2]), size = 1.6
    ) +
    ggplot2::geom_point(
      ggplot2::aes(y = height(.data$observed), colour = keys[1], shape = keys[1]), size = 1.2
    ) +
    ggplot2::facet_wrap("statistic", scales = "free", ncol = min(2, nlevels(counts$statistic))) +
    ggplot2::scale_x_discrete(NULL, breaks = gof_breaks, labels = gof_value,
                              guide = ggplot2::guide_axis(angle = gof_label_angle(counts))) +
    ggplot2::scale_y_continuous("Count", breaks = count_breaks, labels = count_labels) +
    ggplot2::scale_colour_manual(NULL, values = stats::setNames(c("black", accent_colour), keys)) +
    ggplot2::scale_shape_manual(NULL, values = stats::setNames(c(16, 1), keys)) +
    ggplot2::guides(colour = ggplot2::guide_legend(override.aes = list(linetype = 0:1))) +
    theme_figure() +
    ggplot2::theme(legend.position = "bottom")
}

gof_value <- function(position) {
  sub("^[0-9]+:", "", position)
}

# The 16 names of directed triads only fit upright, and so do those of bins.
gof_label_angle <- function(counts) {
  if ("003" %in% counts$value || any(endsWith(counts$value, "+"))) 90 else 0
}

# Round values of a long run of numbers, and always its "Inf".
gof_breaks <- function(positions) {
  values <- gof_value(positions)
  if (length(values) <= 12 || !all(is_count_label(values))) {
    return(positions)
  }
  values <- as.numeric(values)
  finite <- values[is.finite(values)]
  clear_of_inf <- all(is.finite(values)) | values < max(finite) - length(values) / 20
  positions[values %in% pretty(finite, 6) & clear_of_inf | is.infinite(values)]
}

count_breaks <- function(limits) {
  counts <- pmax(10^limits - 1, 0)
  breaks <- if (diff(limits) < 1) {
    unique(round(pretty(counts, 4)))
  } else if (diff(limits) < 2) {
    c(0, outer(c(1, 3), 10^seq(0, limits[2])))
  } else {
    every <- ceiling(diff(limits) / 6)
    c(0, 10^seq(every, limits[2], by = every))
  }
  log10(1 + breaks)
}

count_labels <- function(breaks) {
  counts <- signif(round(10^breaks - 1), 10)
  huge <- any(counts >= 1e7, na.rm = TRUE)
  format(counts, scientific = huge, big.mark = ",", trim = TRUE)
}
