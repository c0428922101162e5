# The observed ties as a matrix, with the nodes sorted by group.

plot_adjacency <- function(fit, groups, t, call, max_side = 400) {
  nodes <- fit_nodes(fit)
  periods <- if (is.null(t)) unique(nodes$period) else chosen_periods(fit, t, call)
  shown <- nodes$period %in% periods
  sorted <- nodes_by_group(fit$MixedMembership[, shown, drop = FALSE], nodes$node[shown])
  n <- nrow(sorted)
  side <- min(n, max_side)
  cell <- ceiling(match(nodes$node, sorted$node) * side / n)
  cell[!shown] <- NA
  cells <- mean_ties(fit, cell, side)
  ends <- cumsum(tabulate(sorted$group, nrow(groups))) * side / n
  borders <- unique(c(0, ends)) + 0.5

  ggplot2::ggplot(cells, ggplot2::aes(.data$receiver, .data$sender)) +
    tie_cells(cells$tie) +
    ggplot2::annotate("segment", x = borders, xend = borders, y = 0.5, yend = side + 0.5,
                      colour = "grey45", linewidth = 0.25) +
    ggplot2::annotate("segment", y = borders, yend = borders, x = 0.5, xend = side + 0.5,
                      colour = "grey45", linewidth = 0.25) +
    ggplot2::labs(caption = if (anyNA(cells$tie[cells$sender != cells$receiver])) {
      "Cream cells were not observed."
    }) +
    group_matrix_frame(groups, ends, fit$directed) +
    ggplot2::theme(legend.key = ggplot2::element_rect(colour = "grey45"))
}

# Each node with its largest group, sorted by that group and then by its share in it.
nodes_by_group <- function(membership, node) {
  shares <- group_means(t(membership), node)
  group <- max.col(shares, "first")
  sorted <- order(group, -shares[cbind(seq_along(group), group)])
  data.frame(node = rownames(shares), group = group)[sorted, ]
}

# The mean outcome in each cell of a square, given each node-period's row in it, or NA.
mean_ties <- function(fit, cell, side) {
  sender <- cell[fit$NodeIndex[, 1] + 1]
  receiver <- cell[fit$NodeIndex[, 2] + 1]
  seen <- which(!is.na(sender) & !is.na(fit$Y))
  index <- as.integer(sender[seen] + side * (receiver[seen] - 1))
  count <- matrix(tabulate(index, side^2), side)
  total <- matrix(0, side, side)
  total[count > 0] <- rowsum(as.double(fit$Y[seen]), index)
  tie <- if (fit$directed) total / count else (total + t(total)) / (count + t(count))
  data.frame(sender = c(row(tie)), receiver = c(col(tie)), tie = ifelse(is.nan(c(tie)), NA, c(tie)))
}

# Where ties are rare the shade follows a root of the mean, so that one tie in many periods shows.
tie_cells <- function(tie) {
  binary <- all(tie %in% c(0, 1, NA))
  highest <- max(tie, 1e-6, na.rm = TRUE)
  rare <- mean(tie, na.rm = TRUE) < highest / 10
  shade <- function(x) (x / highest)^(if (isTRUE(rare)) 1 / 3 else 1)
  breaks <- if (isTRUE(rare)) signif(highest * c(0, 0.02, 0.2, 0.7), 1) else pretty(c(0, highest))
  if (binary) breaks <- c(highest, 0)
  list(
    ggplot2::geom_raster(ggplot2::aes(fill = shade(.data$tie))),
    ggplot2::scale_fill_gradient(
      if (!binary) "Share of\nties", low = "white", high = "black", na.value = "#F7F0DC",
      limits = c(0, 1), breaks = shade(breaks), guide = if (binary) "legend" else "colourbar",
      labels = if (binary) c("Tie", "No tie") else plain_numbers(breaks)
    )
  )
}
