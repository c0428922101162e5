# Memberships and hidden states over time.

plot_membership <- function(fit, groups, node, call) {
  shares <- membership_series(fit, groups, node, call)
  title <- if (is.null(node)) "Mean membership" else "Membership"
  panels <- if (!is.null(node)) ggplot2::facet_wrap("node")
  axis <- time_axis(fit)
  picture <- if (length(axis$at) == 1) {
    ggplot2::ggplot(shares, ggplot2::aes(.data$share, .data$group, fill = .data$group)) +
      ggplot2::geom_col(width = 0.7, orientation = "y") +
      scale_share(ggplot2::scale_x_continuous, title) +
      ggplot2::scale_y_discrete(NULL, limits = rev) +
      scale_groups(groups, "fill", guide = "none")
  } else {
    shares$run <- period_runs(interaction(shares$node, shares$group), shares$period)
    step_bands(as_steps(shares, axis), ggplot2::aes(fill = .data$group), title) +
      scale_time(axis, n = if (nlevels(shares$node) > 2) 4 else 6) +
      scale_groups(groups, "fill")
  }
  picture + panels + theme_figure() + theme_bands()
}

# A row per group, node (or "All") and period, with the band that its share fills in a stack.
membership_series <- function(fit, groups, node, call) {
  nodes <- fit_nodes(fit)
  shares <- t(fit$MixedMembership)
  if (is.null(node)) {
    shares <- group_means(shares, nodes$period)
    nodes <- data.frame(node = factor("All"), period = unique(nodes$period))
  } else {
    nodes$node <- factor(nodes$node, chosen_nodes(node, nodes$node, call))
    rows <- order(nodes$node, nodes$period, na.last = NA)
    shares <- shares[rows, , drop = FALSE]
    nodes <- nodes[rows, ]
  }
  # The first group is on top, as in the legend.
  upper <- shares %*% lower.tri(diag(ncol(shares)), diag = TRUE)
  data.frame(node = nodes$node, period = nodes$period, group = groups$name[col(shares)],
             share = c(shares), lower = c(upper - shares), upper = c(upper))
}

plot_states <- function(fit) {
  kappa <- t(fit$Kappa)
  states <- data.frame(state = in_order(state_names(fit$n_states))[col(kappa)],
                       period = c(row(kappa)), run = c(col(kappa)), lower = 0, upper = c(kappa))
  axis <- time_axis(fit)
  step_bands(as_steps(states, axis), NULL, "Probability", fill = "grey35") +
    ggplot2::facet_wrap("state", ncol = ceiling(fit$n_states / 6)) +
    scale_time(axis) +
    theme_figure() +
    theme_bands()
}

step_bands <- function(steps, mapping, title, ...) {
  bands <- ggplot2::aes(.data$time, ymin = .data$lower, ymax = .data$upper, group = .data$run)
  ggplot2::ggplot(steps, bands) +
    ggplot2::geom_ribbon(mapping, ...) +
    scale_share(ggplot2::scale_y_continuous, title)
}

# Rounding can take a sum of shares just past one, which must not drop it from the picture.
scale_share <- function(scale, title) {
  scale(title, limits = c(0, 1), oob = scales::squish, labels = plain_numbers, expand = c(0, 0))
}

theme_bands <- function() {
  ggplot2::theme(panel.grid.major = ggplot2::element_blank(),
                 panel.spacing = ggplot2::unit(1, "lines"),
                 plot.margin = ggplot2::margin(8, 12, 6, 6))
}
