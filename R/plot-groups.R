# The blockmodel as a graph of the groups.

# Points are complex numbers here, and the groups lie on the unit circle.
plot_group_graph <- function(fit, groups) {
  n <- nrow(groups)
  outward <- group_places(fit$n_blocks)
  widest <- min(0.3, 0.35 * stats::dist(cbind(Re(outward), Im(outward))))
  has_arrows <- fit$directed && !is_two_mode(fit)
  radius <- widest * pmax(sqrt(groups$share / max(groups$share)), 0.12)
  loop <- if (is_two_mode(fit)) 0 else max(0.55 * widest, 0.07)

  cells <- block_links(fit)[c(t(free_cells(fit))), ]
  cells <- cells[order(cells$link, na.last = NA), ]
  edges <- stack_shapes(cells, Map(function(from, to) {
    if (from == to) {
      return(loop_path(outward[from], radius[from], loop))
    }
    edge_path(outward[c(from, to)], radius[c(from, to)], bend = if (has_arrows) 0.14 else 0)
  }, cells$from, cells$to))
  circle <- exp(2i * pi * seq(0, 1, length.out = 90))
  discs <- stack_shapes(groups, Map(function(at, size) at + size * circle, outward, radius))
  label_at <- outward * (1 + radius + 1.6 * loop + 0.08)
  names <- fold_labels(as.character(groups$name), 16)
  labels <- data.frame(
    x = Re(label_at), y = Im(label_at),
    label = paste0(names, if (n > 12) " " else "\n", share_labels(fit))
  )

  rates <- rate_scale(fit, cells$link)
  edges$weight <- scales::squish(edges$link, rates$limits)
  arrow <- ggplot2::arrow(22, ggplot2::unit(min(2.5, 18 / n), "mm"), type = "closed")
  edge_scale <- function(scale, ...) {
    scale(name = rates$title, limits = rates$limits, breaks = rev(rates$breaks),
          labels = rates$labels, guide = "legend", ...)
  }
  ggplot2::ggplot(edges, ggplot2::aes(.data$x, .data$y, group = .data$shape)) +
    ggplot2::geom_path(
      ggplot2::aes(linewidth = .data$weight, colour = .data$weight),
      arrow = if (has_arrows) arrow, linejoin = "mitre"
    ) +
    ggplot2::geom_polygon(ggplot2::aes(fill = .data$name), discs, colour = "white",
                          linewidth = 0.3) +
    ggplot2::geom_text(
      ggplot2::aes(.data$x, .data$y, label = .data$label), labels, inherit.aes = FALSE,
      hjust = (1 - Re(outward)) / 2, vjust = (1 - Im(outward)) / 2,
      size = if (n > 12) 2.4 else 3.3, lineheight = 0.9
    ) +
    edge_scale(ggplot2::scale_linewidth, range = c(0.2, min(2, 14 / n))) +
    edge_scale(ggplot2::scale_colour_gradient, low = "grey85", high = "grey10") +
    scale_groups(groups, "fill", guide = "none") +
    ggplot2::scale_x_continuous(NULL, breaks = NULL, expand = ggplot2::expansion(
      add = 0.1 + 0.05 * widest_line(names)
    )) +
    ggplot2::scale_y_continuous(NULL, breaks = NULL, expand = ggplot2::expansion(
      add = 0.1 + 0.15 * max(lengths(strsplit(names, "\n", fixed = TRUE)))
    )) +
    ggplot2::coord_fixed(clip = "off") +
    rates_caption(fit, groups) +
    theme_matrix()
}

# With two modes the senders' groups go down the left, and the receivers' down the right.
group_places <- function(n_blocks) {
  n <- n_blocks[[1L]]
  first <- if (n == 2) pi else pi / 2
  if (length(n_blocks) == 1L) return(exp(1i * first - 2i * pi * (seq_len(n) - 1) / n))
  angles <- lapply(n_blocks, function(n) 0.75 * pi * ((n + 1) / 2 - seq_len(n)) / max(n_blocks))
  exp(1i * c(pi - angles[[1L]], angles[[2L]]))
}

# The rows of `table`, each repeated along the points of its shape.
stack_shapes <- function(table, shapes) {
  shape <- rep(seq_along(shapes), lengths(shapes))
  points <- unlist(shapes)
  data.frame(table[shape, ], shape = shape, x = Re(points), y = Im(points), row.names = NULL)
}

# Lines stop this far short of a group, which leaves room for the tip of an arrow.
edge_gap <- 0.03

# A parabola between two groups. The bend keeps the two directions apart.
edge_path <- function(ends, radii, bend) {
  along <- seq(0, 1, length.out = 120)
  path <- ends[1] + diff(ends) * (along + 2i * bend * along * (1 - along))
  path[Mod(path - ends[1]) > radii[1] + edge_gap & Mod(path - ends[2]) > radii[2] + edge_gap]
}

loop_path <- function(at, radius, size) {
  path <- at * (1 + radius + 0.6 * size - size * exp(2i * pi * seq(0, 1, length.out = 120)))
  path[Mod(path - at) > radius + edge_gap]
}
