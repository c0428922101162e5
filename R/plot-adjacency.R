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
  index <- as.integer(sender + side * (cell[fit$NodeIndex[, 2] + 1] - 1))
  weight <- fit[["weights"]] %||% rep.int(1, length(index))
  add_up <- function(values, rows) {
    rows <- which(rows & !is.na(index))
    sums <- matrix(0, side, side)
    sums[tabulate(index[rows], side^2) > 0] <- rowsum(values[rows], index[rows])
    sums
  }
  total <- add_up(weight * fit$Y, !is.na(fit$Y))
  count <- if (absent_are_zero(fit)) {
    pairs_in_cells(fit, cell, side) - add_up(weight, is.na(fit$Y))
  } else {
    add_up(weight, !is.na(fit$Y))
  }
  tie <- if (fit$directed) total / count else (total + t(total)) / (count + t(count))
  # Weights only estimate a cell's ties, and may overshoot its pairs.
  tie <- pmin(pmax(tie, 0), 1)
  data.frame(sender = c(row(tie)), receiver = c(col(tie)), tie = ifelse(is.nan(c(tie)), NA, c(tie)))
}

# An undirected pair counts a half on each side of the diagonal.
pairs_in_cells <- function(fit, cell, side) {
  period <- fit_nodes(fit)$period
  sizes <- matrix(tabulate(cell + side * (period - 1), side * max(period)), side)
  (tcrossprod(sizes) - diag(rowSums(sizes), side)) / (2 - fit$directed)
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
      if (!binary) "Share of\nties", low = "white", high = "black", na.value = no_value_colour,
      limits = c(0, 1), breaks = shade(breaks), guide = if (binary) "legend" else "colourbar",
      labels = if (binary) c("Tie", "No tie") else plain_numbers(breaks)
    )
  )
}
