# An alluvial plot: how many nodes have each main group, and how they move between periods.

plot_flow <- function(fit, groups, t, call, most_periods = 8) {
  n_periods <- ncol(fit$Kappa)
  periods <- if (is.null(t)) {
    unique(round(seq(1, n_periods, length.out = min(n_periods, most_periods))))
  } else {
    sort(unique(chosen_periods(fit, t, call)))
  }
  nodes <- fit_nodes(fit)
  nodes$group <- max.col(base::t(fit$MixedMembership), "first")
  nodes$step <- match(nodes$period, periods)
  nodes <- nodes[!is.na(nodes$step), ]
  bars <- flow_bars(nodes, nrow(groups))
  bands <- flow_bands(flow_moves(nodes, bars), half_width = 0.08)
  bars$group <- groups$name[bars$group]
  bands$group <- groups$name[bands$from]
  ggplot2::ggplot(bars, ggplot2::aes(ymin = .data$start, ymax = .data$start + .data$n,
                                     fill = .data$group)) +
    (if (nrow(bands) > 0) {
      ggplot2::geom_ribbon(ggplot2::aes(.data$x, group = .data$move), bands, alpha = 0.4)
    }) +
    ggplot2::geom_rect(ggplot2::aes(xmin = .data$step - 0.08, xmax = .data$step + 0.08)) +
    ggplot2::scale_x_continuous(time_axis(fit)$title, breaks = seq_along(periods),
                                labels = colnames(fit$Kappa)[periods],
                                expand = ggplot2::expansion(add = 0.2),
                                guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::scale_y_continuous("Nodes, by their largest group", labels = plain_numbers,
                                expand = ggplot2::expansion(c(0, 0.03))) +
    scale_groups(groups, "fill") +
    ggplot2::labs(caption = if (length(periods) < n_periods) {
      paste(length(periods), "of", n_periods, "periods.")
    }) +
    theme_figure() +
    theme_bands()
}

# For each step and group: its `n` nodes, and where its bar `start`s. The first group is on top.
flow_bars <- function(nodes, n_groups) {
  bars <- expand.grid(group = rev(seq_len(n_groups)), step = seq_len(max(nodes$step)))
  bars$n <- tabulate(n_groups * nodes$step + 1L - nodes$group, nrow(bars))
  bars$start <- stats::ave(bars$n, bars$step, FUN = cumsum) - bars$n
  bars[bars$n > 0, ]
}

# For each step and two groups: the `n` nodes that go `from` one `to` the other, and where they
# `leave` and `arrive`. A node that is absent at either end is in no move.
flow_moves <- function(nodes, bars) {
  later <- vctrs::vec_match(data.frame(node = nodes$node, step = nodes$step + 1L),
                            nodes[c("node", "step")])
  pairs <- data.frame(step = nodes$step, from = nodes$group, to = nodes$group[later])
  counts <- vctrs::vec_count(pairs[!is.na(later), ], sort = "key")
  moves <- data.frame(counts$key, n = counts$count)[rev(seq_len(nrow(counts))), ]
  place <- function(step, group) {
    bar <- vctrs::vec_match(data.frame(step, group), bars[c("step", "group")])
    bars$start[bar] + stats::ave(moves$n, bar, FUN = cumsum) - moves$n
  }
  data.frame(moves, leave = place(moves$step, moves$from),
             arrive = place(moves$step + 1L, moves$to))
}

flow_bands <- function(moves, half_width, n_points = 25) {
  move <- rep(seq_len(nrow(moves)), each = n_points)
  along <- rep(seq(0, 1, length.out = n_points), nrow(moves))
  bands <- data.frame(moves[move, ], move)
  bands$x <- bands$step + half_width + along * (1 - 2 * half_width)
  bands$start <- bands$leave + (bands$arrive - bands$leave) * (1 - cos(pi * along)) / 2
  bands
}
