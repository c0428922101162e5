# The blockmodel as a heat map.

block_cells <- function(fit) {
  block <- fit$BlockModel
  data.frame(from = c(row(block)), to = c(col(block)), log_odds = c(block),
             probability = stats::plogis(c(block)))
}

# Zero can be far from any real dyad, so the pictures say where their rates hold.
baseline_caption <- function(fit) {
  ggplot2::labs(caption = if (length(fit$DyadCoef) > 0) "With the dyad covariates at zero.")
}

plot_blockmodel <- function(fit, groups) {
  cells <- block_cells(fit)
  limits <- log_odds_limits(cells$log_odds)
  n <- nrow(groups)
  picture <- ggplot2::ggplot(cells, ggplot2::aes(.data$to, .data$from)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$log_odds), colour = "white", linewidth = 0.6) +
    ggplot2::scale_fill_gradient(
      "Probability\nof a tie", low = "grey96", high = "grey10", limits = limits,
      oob = scales::squish, breaks = log_odds_breaks, labels = probability_labels
    ) +
    baseline_caption(fit) +
    group_matrix_frame(groups, ends = seq_len(n), fit$directed)
  if (n > 12) {
    return(picture)
  }
  longest <- max(nchar(probability_labels(cells$log_odds)), 5)
  picture + ggplot2::geom_text(
    ggplot2::aes(label = probability_labels(.data$log_odds)), size = min(4, 130 / (n * longest)),
    colour = ifelse(cells$log_odds > mean(limits), "white", "black")
  )
}
