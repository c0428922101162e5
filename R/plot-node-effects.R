# Activities and leanings: ranked if they are constant, and otherwise over time.

# More nodes than these have no room for their names, or for a colour each.
most_named_nodes <- 40L
most_coloured_nodes <- 8L

plot_node_effects <- function(fit, groups, param, node, level, call) {
  if (!has_effect(fit)) {
    abort_input(c("This fit has no node effects.",
                  i = "Fit it with {.code activity = TRUE} or {.code persistence = TRUE}."),
                "dynmmsbm_error_option", call)
  }
  param <- param %||% if (has_effect(fit, "activity")) "NodeActivity" else "NodeLeaning"
  param <- match_choice(param, c("NodeActivity", "NodeLeaning"), "param", call)
  rows <- node_effect_table(fit, param, level, call)
  rows$term <- if (param == "NodeLeaning") {
    groups$name[match(rows$term, fit_groups(fit))]
  } else {
    in_order(c(activity = "Activity", sender = "As sender", receiver = "As receiver")[rows$term])
  }
  shown <- if (is.null(node)) unique(rows$node) else chosen_nodes(node, rows$node, call)
  rows$node <- factor(rows$node, shown)
  title <- if (param == "NodeLeaning") "Leaning, less the node's mean" else
    paste("Change in", family_of(fit)$scale)
  caption <- if (has_standard_errors(fit)) paste0("With ", format(100 * level), "% intervals.")
  picture <- if (!has_effect(fit, "persistence")) {
    ranked_effects(rows[!is.na(rows$node), ], title) + ggplot2::labs(caption = caption)
  } else {
    rows$period <- rep(fit_nodes(fit)$period, each = nrow(fit[[param]]))
    effects_over_time(rows[!is.na(rows$node), ], time_axis(fit), !is.null(node), caption) +
      ggplot2::labs(y = title)
  }
  picture + theme_figure() + ggplot2::theme(panel.spacing = ggplot2::unit(1, "lines"))
}

ranked_effects <- function(rows, title) {
  zero <- ggplot2::geom_vline(xintercept = 0, colour = "grey50", linewidth = 0.3)
  limits <- ggplot2::aes(xmin = .data$lower, xmax = .data$upper)
  is_named <- nlevels(rows$node) <= most_named_nodes
  # Named nodes keep one order in every panel.
  rows$place <- if (is_named) {
    stats::reorder(rows$node, rows$estimate)
  } else {
    stats::ave(-rows$estimate, rows$term, FUN = function(x) rank(x, ties.method = "first"))
  }
  ggplot2::ggplot(rows, ggplot2::aes(.data$estimate, .data$place)) +
    ggplot2::geom_linerange(limits, colour = if (is_named) accent_colour else "#B9CDE3",
                            na.rm = TRUE) +
    zero +
    ggplot2::geom_point(colour = accent_colour, size = if (is_named) 1.5 else 0.5) +
    ggplot2::facet_wrap("term") +
    ggplot2::scale_x_continuous(title, labels = plain_numbers) +
    if (is_named) {
      ggplot2::scale_y_discrete(NULL, labels = function(x) vapply(x, clip_line, "", 30))
    } else {
      ggplot2::scale_y_reverse("Rank of the node", labels = plain_numbers,
                               breaks = function(x) pmax(pretty(x), 1))
    }
}

effects_over_time <- function(rows, axis, is_chosen, caption) {
  rows <- rows[order(rows$term, rows$node, rows$period), ]
  rows$run <- period_runs(pair_code(as.integer(rows$node), as.integer(rows$term),
                                    nlevels(rows$node)), rows$period)
  rows$time <- axis$at[rows$period]
  layers <- if (is_chosen && nlevels(rows$node) <= most_coloured_nodes) {
    c(chosen_paths(rows), list(ggplot2::labs(caption = caption)))
  } else {
    crowd_paths(rows, axis)
  }
  ggplot2::ggplot(rows, ggplot2::aes(.data$time, .data$estimate)) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey50", linewidth = 0.3) +
    layers +
    ggplot2::facet_wrap("term") +
    scale_time(axis, n = if (nlevels(rows$term) > 2) 4 else 6)
}

# A run of one period has no line.
is_lone <- function(run) {
  tabulate(run)[run] == 1L
}

chosen_paths <- function(rows) {
  nodes <- data.frame(name = in_order(levels(rows$node)),
                      colour = group_colours(nlevels(rows$node)))
  lone <- is_lone(rows$run)
  bounded <- !is.na(rows$lower)
  list(
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$lower, ymax = .data$upper, group = .data$run,
                                      fill = .data$node), rows[bounded & !lone, ], alpha = 0.15),
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper,
                                         colour = .data$node), rows[bounded & lone, ],
                            show.legend = FALSE),
    ggplot2::geom_line(ggplot2::aes(group = .data$run, colour = .data$node), rows[!lone, ]),
    ggplot2::geom_point(ggplot2::aes(colour = .data$node), size = 1),
    scale_groups(nodes, c("colour", "fill"))
  )
}

crowd_paths <- function(rows, axis) {
  cells <- vctrs::vec_split(rows$estimate, rows[c("term", "period")])
  quartiles <- vapply(cells$val, stats::quantile, c(lower = 0, estimate = 0, upper = 0), 1:3 / 4)
  middle <- data.frame(cells$key, t(quartiles), time = axis$at[cells$key$period])
  alpha <- min(max(3 / sqrt(nlevels(rows$node)), 0.03), 0.6)
  lone <- is_lone(rows$run)
  list(
    ggplot2::geom_line(ggplot2::aes(group = .data$run), rows[!lone, ], colour = "grey40",
                       alpha = alpha, linewidth = 0.3),
    ggplot2::geom_point(data = rows[lone, ], colour = "grey40", alpha = alpha, size = 0.6),
    ggplot2::geom_pointrange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), middle,
                             colour = accent_colour, size = 0.25, linewidth = 0.8),
    ggplot2::labs(caption = "A line for each node. Blue marks the median and the middle half.")
  )
}
