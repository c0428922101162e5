# Coefficients with their intervals: a panel for the dyad covariates, and one per node covariate.

plot_coefficients <- function(fit, groups, param, level, call) {
  rows <- coefficient_rows(fit, groups, param, level, call)
  shapes <- c(16, 2, 15, 5, 17, 1, 18, 0, 6, 3, 4, 8, 7, 9, 10, 12)[seq_len(fit$n_states)]
  several_states <- fit$n_states > 1 && !all(is.na(rows$group))
  side_by_side <- ggplot2::position_dodge(0.7)
  # The flipped axis runs upwards, so the order of the states is reversed to put the first on top.
  ggplot2::ggplot(rows, ggplot2::aes(.data$label, .data$estimate, colour = .data$group,
                                     group = -as.integer(.data$state))) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey50", linewidth = 0.3) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high),
                            position = side_by_side, na.rm = TRUE) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$state), position = side_by_side) +
    ggplot2::facet_wrap("panel", scales = "free", ncol = if (nlevels(rows$panel) > 4) 3 else 2) +
    ggplot2::scale_x_discrete(NULL, limits = rev) +
    ggplot2::scale_y_continuous("Estimate", labels = plain_numbers, n.breaks = 4,
                                guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::scale_shape_manual(NULL, values = shapes,
                                guide = if (several_states) "legend" else "none") +
    scale_groups(groups, "colour", guide = "none", na.value = "black") +
    ggplot2::coord_flip() +
    ggplot2::labs(caption = interval_caption(fit, if (has_standard_errors(fit)) level)) +
    theme_figure() +
    ggplot2::theme(legend.position = "bottom", axis.text = ggplot2::element_text(size = 7.5))
}

coefficient_rows <- function(fit, groups, param, level, call) {
  if (length(param) == 0) param <- c("DyadCoef", "MonadCoef")
  sets <- c("DyadCoef", "MonadCoef", "MonadContrast")
  param <- unique(vapply(param, match_choice, "", sets, "param", call))
  rows <- do.call(rbind, lapply(param, function(set) {
    tidy(fit, param = set, conf.int = TRUE, conf.level = level)
  }))
  if (nrow(rows) == 0) {
    abort_input("This fit has no coefficients in {.val {param}}.", "dynmmsbm_error_option", call)
  }
  rows$term <- gsub("[[:alnum:].]+::", "", rows$term)
  dyad <- rows$param == "DyadCoef"
  rows$group <- groups$name[as.integer(rows$group)]
  rows$state[dyad] <- levels(rows$state)[1]
  against <- ifelse(rows$param == "MonadContrast", paste(", against", groups$name[1]), "")
  panel <- paste0(rows$term, against)
  rows$panel <- in_order(ifelse(dyad, "Dyad covariates", panel))
  # Dyad covariates share an axis whatever their units, so each label carries its estimate.
  estimates <- vapply(signif(rows$estimate, 2), plain_numbers, "")
  labels <- ifelse(dyad, paste0(rows$term, ": ", estimates), as.character(rows$group))
  rows$label <- factor(labels, unique(c(labels[dyad], levels(groups$name))))
  rows
}
