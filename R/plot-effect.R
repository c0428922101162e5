# The result of covFX(): by period, by node, or by both.

plot_effect <- function(fit, effect, node, by, mode, call) {
  check_effect(fit, effect, call)
  effect$Intervals <- lapply(effect$Intervals, of_one_mode, mode)
  title <- effect_title(effect)
  axis <- time_axis(fit)
  by <- effect_layout(by, node, one_period = length(axis$at) == 1, call)
  rows <- effect_rows(fit, effect, by, node, call)
  picture <- if (by == "node") {
    effect_by_node(rows, title)
  } else if (by == "both" && is.null(node)) {
    effect_heat_map(rows, axis, title)
  } else {
    effect_over_time(rows, axis, title)
  }
  level <- if (by != "both" || !is.null(node)) attr(effect, "level")
  picture + ggplot2::labs(subtitle = paste("Effect of", attr(effect, "change")),
                          caption = interval_caption(fit, level))
}

effect_layout <- function(by, node, one_period, call) {
  by <- match_choice(by %||% if (one_period) "node" else "time", c("time", "node", "both"),
                     "by", call)
  if (by == "time" && !is.null(node)) by <- "both"
  if (by == "both" && one_period) "node" else by
}

check_effect <- function(fit, effect, call) {
  rows <- if (inherits(effect, "mmsbm_effect")) effect$Intervals$node_time
  if (is.null(rows) || !all(rows$node %in% fit_nodes(fit)$node, rows$time %in% fit_periods(fit))) {
    abort_input("{.arg FX} must be the result of {.fn covFX} on this fit.",
                "dynmmsbm_error_option", call)
  }
}

# Nodes are in the user's order if chosen, and otherwise by their mean effect.
effect_rows <- function(fit, effect, by, node, call) {
  rows <- effect$Intervals[[if (by == "both") "node_time" else by]]
  if (by != "node") rows$period <- match(rows$time, fit_periods(fit))
  if (by == "time") {
    return(rows[order(rows$period), ])
  }
  overall <- effect$Intervals$node
  nodes <- overall$node[order(overall$estimate)]
  if (!is.null(node)) nodes <- chosen_nodes(node, nodes, call)
  rows$node <- factor(rows$node, nodes)
  rows[do.call(order, c(unname(rows[intersect(c("node", "period"), names(rows))]), na.last = NA)), ]
}

effect_over_time <- function(rows, axis, title) {
  by_node <- !is.null(rows$node)
  rows$time <- axis$at[rows$period]
  rows$run <- period_runs(if (by_node) rows$node else integer(nrow(rows)), rows$period)
  alone <- tabulate(rows$run)[rows$run] == 1
  bounded <- !is.na(rows$lower)
  interval <- ggplot2::aes(ymin = .data$lower, ymax = .data$upper)
  ggplot2::ggplot(rows, ggplot2::aes(.data$time, .data$estimate, group = .data$run)) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey50", linewidth = 0.3) +
    ggplot2::geom_ribbon(interval, rows[bounded & !alone, ], fill = "grey50", alpha = 0.3) +
    ggplot2::geom_linerange(interval, rows[bounded & alone, ], colour = "grey60") +
    ggplot2::geom_line(data = rows[!alone, ], linewidth = 0.5) +
    ggplot2::geom_point(data = rows[alone | length(axis$at) <= 20, ], size = 1.2) +
    (if (by_node) ggplot2::facet_wrap("node")) +
    scale_time(axis, n = if (nlevels(rows$node) > 2) 4 else 6) +
    ggplot2::scale_y_continuous(title, labels = plain_numbers) +
    theme_figure()
}

# A long list goes into as many as four columns. Beyond that, names would not be legible.
effect_by_node <- function(rows, title, per_column = 55) {
  n <- nrow(rows)
  named <- n <= 4 * per_column
  columns <- if (named) ceiling(n / per_column) else 1
  rows$column <- (seq_len(n) - 1) %/% ceiling(n / columns)
  ggplot2::ggplot(rows, ggplot2::aes(.data$estimate, .data$node)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50", linewidth = 0.3) +
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper),
                            rows[!is.na(rows$lower), ], colour = "grey60", orientation = "y") +
    ggplot2::geom_point(size = if (n > 30) 0.8 else 1.5) +
    ggplot2::facet_wrap("column", nrow = 1, scales = "free_y") +
    ggplot2::scale_x_continuous(title, labels = plain_numbers, n.breaks = 6 - columns %/% 2,
                                guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    scale_nodes(n, named) +
    theme_figure() +
    ggplot2::theme(strip.text = ggplot2::element_blank(),
                   axis.text.y = ggplot2::element_text(size = if (n > 30) 6 else 9))
}

effect_heat_map <- function(rows, axis, title) {
  n <- nlevels(rows$node)
  rows$start <- axis$start[rows$period]
  rows$end <- axis$end[rows$period]
  # A few large effects would leave all the others white, so the colours follow the square root.
  root <- function(x) sign(x) * sqrt(abs(x))
  largest <- max(abs(rows$estimate), 1e-12)
  breaks <- c(-1, -1, 0, 1, 1) * signif(largest * c(0.7, 0.17, 0, 0.17, 0.7), 1)
  ggplot2::ggplot(rows, ggplot2::aes(y = .data$node)) +
    ggplot2::geom_blank() +
    ggplot2::geom_rect(ggplot2::aes(
      xmin = .data$start, xmax = .data$end, ymin = n + 0.5 - as.integer(.data$node),
      ymax = n + 1.5 - as.integer(.data$node), fill = root(.data$estimate)
    )) +
    ggplot2::scale_fill_gradient2(
      fold_labels(title, 15), low = "#053061", mid = "grey93", high = "#8E0F20",
      limits = root(c(-largest, largest)), breaks = root(breaks), labels = plain_numbers(breaks)
    ) +
    scale_time(axis) +
    scale_nodes(n, named = n <= 55, expand = c(0, 0)) +
    theme_figure() +
    ggplot2::theme(panel.grid.major = ggplot2::element_blank(),
                   axis.text.y = ggplot2::element_text(size = if (n > 30) 6 else 9))
}

scale_nodes <- function(n, named, ...) {
  ggplot2::scale_y_discrete(if (!named) paste(n, "nodes, in order of their mean effect"),
                            limits = rev, breaks = if (named) ggplot2::waiver(), ...)
}
