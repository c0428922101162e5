#' Print or plot a comparison of models
#'
#' Both show the scores from [select_mmsbm()] and mark its choice. The picture has each model's
#' log-loss above the best, and its AUROC, with bars of one standard error. A model is within one
#' standard error of the best if its first bar reaches zero, and its points are then filled. Models
#' that failed are left out of the picture.
#'
#' @param x,object A result of [select_mmsbm()].
#' @param ... Must be empty for the pictures.
#' @return `plot()` and `autoplot()` give a ggplot. `print()` gives `x`, invisibly.
#' @examples
#' net <- simulate_network("medium", n.nodes = 20, n.periods = 4, seed = 1)
#' selection <- select_mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'   n.blocks = 1:3, n.hmmstates = 1, last.periods = 1,
#'   mmsbm.control = list(seed = 1, threads = 1, nstart = 1)
#' )
#' plot(selection)
#' @method plot mmsbm_selection
#' @export
plot.mmsbm_selection <- function(x, ...) {
  check_no_dots(...)
  points <- selection_points(x$scores)
  states <- data.frame(name = in_order(levels(points$states)),
                       colour = group_colours(nlevels(points$states)))
  best <- data.frame(measure = points$measure[1L], value = 0)
  ggplot2::ggplot(points, ggplot2::aes(.data$at, .data$value, colour = .data$states)) +
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$value), best, colour = "grey50") +
    (if (anyDuplicated(points[c("measure", "states")])) ggplot2::geom_line(alpha = 0.4)) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$value - .data$error,
                                         ymax = .data$value + .data$error)) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$within), size = 1.8, fill = "white") +
    ggplot2::geom_point(data = points[points$chosen, ], shape = 1, size = 5, colour = "black") +
    ggplot2::facet_wrap("measure", scales = "free_y") +
    scale_groups(states, "colour") +
    ggplot2::scale_shape_manual(values = c("TRUE" = 19, "FALSE" = 21), guide = "none") +
    ggplot2::scale_x_continuous(
      if (ncol(group_columns(x$scores)) == 1L) "Groups" else "Groups of senders",
      breaks = unique(group_columns(x$scores)[[1L]])
    ) +
    ggplot2::scale_y_continuous(NULL, labels = plain_numbers) +
    ggplot2::labs(
      subtitle = describe_scheme(x),
      caption = paste0("Bars are one standard error. Filled points are within one of the best.\n",
                       "The choice is circled: ", describe_cell(x$scores[x$scores$chosen, ]), ".")
    ) +
    theme_figure()
}

#' @rdname plot.mmsbm_selection
#' @method autoplot mmsbm_selection
#' @export
autoplot.mmsbm_selection <- function(object, ...) {
  plot.mmsbm_selection(object, ...)
}

# A row for each model and measure. Models with the same groups stand side by side, and `states`
# tells them apart.
selection_points <- function(scores) {
  scores <- scores[is.na(scores$error), ]
  kind <- model_kinds(scores)
  n <- nlevels(kind)
  points <- data.frame(
    at = group_columns(scores)[[1L]] + 0.3 * (as.integer(kind) - (n + 1) / 2) / n,
    states = kind, chosen = scores$chosen, within = within_one_error(scores),
    measure = in_order(rep(c("Log-loss above the best", "AUROC"), each = nrow(scores))),
    value = c(scores$excess, scores$auroc), error = c(scores$excess.se, scores$auroc.se)
  )
  points[!is.na(points$value), ]
}

# What each model has besides its groups, with the simplest as the first level.
model_kinds <- function(scores) {
  labels <- vapply(scores$n.hmmstates, count_of, "", "state")
  if (!is.null(scores$activity)) {
    effects <- c(none = "no node effects", activity = "activity", persistence = "persistence",
                 both = "both effects")[effect_labels(scores)]
    labels <- if (length(unique(labels)) > 1L) paste0(labels, ", ", effects) else unname(effects)
  }
  if (!is.null(scores[["n.blocks2"]])) {
    groups <- paste(vapply(scores$n.blocks2, count_of, "", "group"), "of receivers")
    labels <- if (length(unique(labels)) > 1L) paste0(groups, ", ", labels) else groups
  }
  keys <- intersect(c("n.blocks2", "n.hmmstates", rev(effect_kinds)), names(scores))
  factor(labels, unique(labels[vctrs::vec_order(scores[keys])]))
}
