# The rates of ties between groups as a heat map.

rates_caption <- function(fit, groups) {
  lines <- c(sprintf("Rates %s.", rates_basis(fit)), empty_caption(groups))
  ggplot2::labs(caption = if (length(lines) > 0) paste(fold_labels(lines, 70), collapse = "\n"))
}

plot_blockmodel <- function(fit, groups) {
  cells <- block_links(fit)
  scale <- rate_scale(fit, cells$link)
  n <- max(fit$n_blocks)
  cells$to <- match(cells$to, block_groups(fit)[[2L]])
  cells[[if (is_binary(fit)) "probability" else "mean"]] <- family_of(fit)$inverse(cells$link)
  picture <- ggplot2::ggplot(cells, ggplot2::aes(.data$to, .data$from)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$link), colour = "white", linewidth = 0.6) +
    ggplot2::scale_fill_gradient(
      scale$title, low = "grey96", high = "grey10", limits = scale$limits,
      na.value = no_value_colour, oob = scales::squish, breaks = scale$breaks, labels = scale$labels
    ) +
    rates_caption(fit, groups) +
    group_matrix_frame(fit, groups, lapply(dim(fit$BlockModel), seq_len), is_square = TRUE)
  if (n > 12) {
    return(picture)
  }
  known <- !is.na(cells$link)
  cells$label <- replace(rep("empty", nrow(cells)), known, scale$labels(cells$link[known]))
  picture + ggplot2::geom_text(
    ggplot2::aes(label = .data$label), cells, size = min(4, 118 / (n * max(nchar(cells$label), 5))),
    colour = ifelse(known & cells$link > mean(scale$limits), "white", "black")
  )
}
