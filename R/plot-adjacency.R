# The observed ties as a matrix, with the nodes sorted by group.

plot_adjacency <- function(fit, groups, t, call, max_side = 400) {
  nodes <- fit_nodes(fit)
  periods <- if (is.null(t)) unique(nodes$period) else chosen_periods(fit, t, call)
  sides <- lapply(mode_views(fit), adjacency_side, periods, max_side)
  cell <- unsplit(lapply(sides, `[[`, "cell"), nodes[["mode"]] %||% rep(1L, nrow(nodes)))
  sides <- rep_len(sides, 2L)
  size <- vapply(sides, `[[`, 1, "size")
  cells <- mean_ties(fit, cell, size)
  is_pair <- cells$sender != cells$receiver | is_two_mode(fit)
  ends <- lapply(sides, `[[`, "ends")
  borders <- lapply(ends, function(ends) unique(c(0, ends)) + 0.5)

  ggplot2::ggplot(cells, ggplot2::aes(.data$receiver, .data$sender)) +
    tie_cells(cells$tie, fit) +
    ggplot2::annotate("segment", x = borders[[2L]], xend = borders[[2L]], y = 0.5,
                      yend = size[[1L]] + 0.5, colour = "grey45", linewidth = 0.25) +
    ggplot2::annotate("segment", y = borders[[1L]], yend = borders[[1L]], x = 0.5,
                      xend = size[[2L]] + 0.5, colour = "grey45", linewidth = 0.25) +
    ggplot2::labs(caption = if (anyNA(cells$tie[is_pair])) "Cream cells were not observed.") +
    group_matrix_frame(fit, groups, ends) +
    ggplot2::theme(legend.key = ggplot2::element_rect(colour = "grey45"))
}

# One mode's side of the matrix: its `size`, each node-period's `cell` or NA, and the groups'
# `ends`.
adjacency_side <- function(view, periods, max_side) {
  nodes <- fit_nodes(view)
  shown <- nodes$period %in% periods
  sorted <- nodes_by_group(view$MixedMembership[, shown, drop = FALSE], nodes$node[shown])
  n <- nrow(sorted)
  size <- min(n, max_side)
  list(size = size, cell = replace(ceiling(match(nodes$node, sorted$node) * size / n), !shown, NA),
       ends = cumsum(tabulate(sorted$group, view$n_blocks)) * size / n)
}

# Each node with its largest group, sorted by that group and then by its share in it.
nodes_by_group <- function(membership, node) {
  shares <- group_means(t(membership), node)
  group <- max.col(shares, "first")
  sorted <- order(group, -shares[cbind(seq_along(group), group)])
  data.frame(node = rownames(shares), group = group)[sorted, ]
}

# The mean outcome in each cell of a matrix of this `size`, given each node-period's place, or NA.
mean_ties <- function(fit, cell, size) {
  size <- rep_len(size, 2L)
  ends <- fit_ends(fit)
  index <- as.integer(cell[ends[, 1L]] + size[[1L]] * (cell[ends[, 2L]] - 1))
  weight <- fit$weights %||% rep.int(1, length(index))
  add_up <- function(values, rows) {
    rows <- which(rows & !is.na(index))
    sums <- matrix(0, size[[1L]], size[[2L]])
    sums[tabulate(index[rows], prod(size)) > 0] <- rowsum(values[rows], index[rows])
    sums
  }
  total <- add_up(weight * fit$Y, !is.na(fit$Y))
  count <- if (absent_are_zero(fit)) {
    pairs_in_cells(fit, cell, size) - add_up(weight, is.na(fit$Y))
  } else {
    add_up(weight, !is.na(fit$Y))
  }
  if (!fit$directed) {
    total <- total + t(total)
    count <- count + t(count)
  }
  tie <- total / count
  # Weights only estimate a cell's ties, and may overshoot its pairs.
  if (is_binary(fit)) tie <- pmin(pmax(tie, 0), 1) else tie[count <= 0] <- NA
  data.frame(sender = c(row(tie)), receiver = c(col(tie)), tie = ifelse(is.nan(c(tie)), NA, c(tie)))
}

# An undirected pair counts a half on each side of the diagonal.
pairs_in_cells <- function(fit, cell, size) {
  nodes <- fit_nodes(fit)
  sizes <- Map(function(at, size) {
    matrix(tabulate(cell[at] + size * (nodes$period[at] - 1), size * max(nodes$period)), size)
  }, by_mode_rows(nodes[["mode"]], nrow(nodes)), size[seq_along(fit$n_blocks)])
  if (is_two_mode(fit)) return(tcrossprod(sizes[[1L]], sizes[[2L]]))
  (tcrossprod(sizes[[1L]]) - diag(rowSums(sizes[[1L]]), size[[1L]])) / (2 - fit$directed)
}

# A few huge counts would leave the rest white, so counts are shaded by their log.
value_cells <- function(tie, fit) {
  is_count <- fit_family(fit) != "gaussian"
  least <- min(tie[which(tie > 0)], 1)
  shade <- if (is_count) function(x) log1p(x / least) else identity
  most <- max(tie, 3 * least, na.rm = TRUE)
  breaks <- if (is_count) c(0, scales::breaks_log(4)(c(2 * least, most))) else pretty(tie)
  list(
    ggplot2::geom_raster(ggplot2::aes(fill = shade(.data$tie))),
    ggplot2::scale_fill_gradient(
      sub(" ", "\n", capitalized(family_of(fit)$rate)), low = "white", high = "black",
      na.value = no_value_colour, breaks = shade(breaks), labels = vapply(breaks, plain_numbers, "")
    )
  )
}

# Where ties are rare the shade follows a root of the mean, so that one tie in many periods shows.
tie_cells <- function(tie, fit) {
  if (!is_binary(fit)) return(value_cells(tie, fit))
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
