# Coefficients with their intervals. Each term has a panel and an axis, as each has its own units.

plot_coefficients <- function(fit, groups, param, level, call) {
  rows <- coefficient_rows(fit, groups, param, level, call)
  shapes <- c(16, 2, 15, 5, 17, 1, 18, 0, 6, 3, 4, 8, 7, 9, 10, 12)[seq_len(fit$n_states)]
  several_states <- fit$n_states > 1 && !all(is.na(rows$group))
  n_columns <- min(ceiling(sqrt(nlevels(rows$panel))), 3)
  side_by_side <- ggplot2::position_dodge(0.7)
  # Among many panels, names beside each would take the room of the estimates.
  has_legend <- n_columns > 2 && !all(is.na(rows$group))
  titles <- function(titles) fold_labels(titles, c(60, 24, 20)[[n_columns]])
  # The flipped axis runs upwards, so the order of the states is reversed to put the first on top.
  ggplot2::ggplot(rows, ggplot2::aes(.data$label, .data$estimate, colour = .data$group,
                                     group = -as.integer(.data$state))) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey50", linewidth = 0.3) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
                            position = side_by_side, na.rm = TRUE) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$state), position = side_by_side) +
    ggplot2::facet_wrap("panel", scales = "free", ncol = n_columns,
                        labeller = ggplot2::as_labeller(titles)) +
    ggplot2::scale_x_discrete(NULL, limits = rev, labels = function(x) fold_labels(x, 22),
                              breaks = if (!has_legend) levels(groups$name)) +
    ggplot2::scale_y_continuous("Estimate", labels = plain_numbers, n.breaks = 4,
                                guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::scale_shape_manual(NULL, values = shapes, limits = state_names(fit$n_states),
                                guide = if (several_states) "legend" else "none") +
    scale_groups(groups, "colour", na.value = "black", breaks = levels(droplevels(rows$group)),
                 guide = if (has_legend) "legend" else "none") +
    ggplot2::coord_flip() +
    ggplot2::labs(caption = coefficient_caption(fit, groups, rows, level)) +
    theme_figure() +
    ggplot2::theme(legend.position = if (has_legend) "right" else "bottom",
                   axis.text = ggplot2::element_text(size = 7.5),
                   strip.text = ggplot2::element_text(size = 8), strip.clip = "off",
                   panel.spacing.x = ggplot2::unit(1, "lines"))
}

coefficient_rows <- function(fit, groups, param, level, call) {
  if (length(param) == 0) param <- c("DyadCoef", "MonadCoef")
  sets <- c("DyadCoef", "MonadCoef", "MonadContrast")
  param <- unique(vapply(param, match_choice, "", sets, "param", call))
  rows <- do.call(rbind,
                  lapply(param, parameter_table, fit = fit,
                         reference = chosen_reference(fit, NULL)))
  rows <- rows[!rows$is_prior, ]
  if (nrow(rows) == 0) {
    abort_input("This fit has no coefficients in {.val {param}}.", "dynmmsbm_error_option", call)
  }
  rows <- data.frame(rows, parameter_interval(fit, rows, level))
  dyad <- rows$param == "DyadCoef"
  rows$group <- groups$name[rows$group]
  rows$state <- in_order(state_names(fit$n_states))[replace(rows$state, dyad, 1L)]
  panel <- gsub("[[:alnum:].]+::", "", rows$term)
  # A dyad and a node covariate may share a name.
  panel <- paste0(panel, ifelse(dyad, ifelse(panel %in% panel[!dyad], ", of the dyad", ""),
                                of_mode(fit, rows$mode)))
  against <- paste(", against", groups$name[default_reference(fit)[rows$mode]])
  rows$panel <- in_order(paste0(panel, ifelse(rows$param == "MonadContrast", against, "")))
  rows$label <- factor(ifelse(dyad, "", as.character(rows$group)),
                       unique(c("", levels(groups$name))))
  rows
}

coefficient_caption <- function(fit, groups, rows, level) {
  has_nodes <- !all(is.na(rows$group))
  lines <- c(
    interval_caption(fit, if (has_standard_errors(fit)) level),
    if (any(rows$held)) "Held values have no interval.",
    if (has_nodes) empty_caption(groups)
  )
  if (length(lines) > 0) fold_labels(paste(lines, collapse = " "), 100)
}
