# The rates of ties between groups as a heat map.

rates_caption <- function(fit, groups) {
  lines <- c(sprintf("Rates %s.", rates_basis(fit)), empty_caption(groups))
  ggplot2::labs(caption = if (length(lines) > 0) paste(fold_labels(lines, 70), collapse = "\n"))
}

plot_blockmodel <- function(fit, groups) {
  cells <- block_log_odds(fit)
  cells$probability <- stats::plogis(cells$log_odds)
  limits <- log_odds_limits(cells$log_odds)
  n <- nrow(groups)
  picture <- ggplot2::ggplot(cells, ggplot2::aes(.data$to, .data$from)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$log_odds), colour = "white", linewidth = 0.6) +
    ggplot2::scale_fill_gradient(
      "Probability\nof a tie", low = "grey96", high = "grey10", limits = limits,
      na.value = no_value_colour, oob = scales::squish,
      breaks = log_odds_breaks, labels = probability_labels
    ) +
    rates_caption(fit, groups) +
    group_matrix_frame(groups, ends = seq_len(n), fit$directed)
  if (n > 12) {
    return(picture)
  }
  known <- !is.na(cells$log_odds)
  cells$label <- replace(rep("empty", n^2), known, probability_labels(cells$log_odds[known]))
  picture + ggplot2::geom_text(
    ggplot2::aes(label = .data$label), cells, size = min(4, 118 / (n * max(nchar(cells$label), 5))),
    colour = ifelse(known & cells$log_odds > mean(limits), "white", "black")
  )
}
