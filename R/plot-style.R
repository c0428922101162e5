# What the pictures share: the theme, and the groups' names and colours.

accent_colour <- "#1F5A96"
no_value_colour <- "#F7F0DC"

theme_figure <- function() {
  ggplot2::theme_bw(base_size = 11) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(colour = "grey93", linewidth = 0.3),
      panel.border = ggplot2::element_rect(colour = "grey60", fill = NA),
      axis.ticks = ggplot2::element_line(colour = "grey60"),
      strip.background = ggplot2::element_blank(),
      strip.text = ggplot2::element_text(face = "bold"),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA)
    )
}

theme_matrix <- function() {
  theme_figure() +
    ggplot2::theme(
      panel.grid.major = ggplot2::element_blank(), panel.border = ggplot2::element_blank(),
      axis.ticks = ggplot2::element_blank()
    )
}

in_order <- function(labels) {
  factor(labels, unique(labels))
}

# A row per group: its name, mode, colour, share of its mode's memberships, and whether it is empty.
group_key <- function(fit, names, call = rlang::caller_env()) {
  names <- with_user_call(call, require_group_names(names, fit_groups(fit), "group.names"))
  data.frame(name = in_order(names), mode = group_modes(fit), colour = group_colours(length(names)),
             share = unname(group_shares(fit)), is_empty = empty_groups(fit))
}

mode_groups <- function(groups, mode) {
  droplevels(groups[groups$mode == min(mode, max(groups$mode)), ])
}

empty_caption <- function(groups) {
  if (any(groups$is_empty)) {
    paste0("Empty, so not estimated: ", toString(groups$name[groups$is_empty]), ".")
  }
}

# Breaks lines at spaces, and a long word after its punctuation or else anywhere.
fold_labels <- function(labels, width) {
  piece <- sprintf("(.{1,%d}$|.{%d,%d}[ _:.,(]|.{1,%d})", width, width %/% 3, width - 1, width)
  vapply(regmatches(labels, gregexpr(piece, labels, perl = TRUE)), function(lines) {
    paste(trimws(lines), collapse = "\n")
  }, "")
}

widest_line <- function(labels) {
  max(nchar(unlist(strsplit(labels, "\n", fixed = TRUE)), "width"), 0)
}

# Okabe and Ito's colours, then Paul Tol's. No set of distinct hues is safe beyond twelve, so more
# groups get viridis, with dark and light in turn to set neighbours apart.
group_colours <- function(n) {
  if (n <= 8) {
    return(unname(grDevices::palette.colors(9, "Okabe-Ito"))[c(6, 2, 4, 8, 3, 7, 5, 9)][seq_len(n)])
  }
  if (n <= 12) {
    return(c("#332288", "#DDCC77", "#117733", "#CC6677", "#88CCEE", "#882255", "#44AA99",
             "#661100", "#999933", "#AA4499", "#6699CC", "#888888")[seq_len(n)])
  }
  grDevices::hcl.colors(n, "viridis")[order((seq_len(n) - 1) %% ceiling(n / 2))]
}

scale_groups <- function(groups, aesthetics, ...) {
  ggplot2::scale_discrete_manual(aesthetics, name = NULL, values = groups$colour,
                                 limits = levels(groups$name),
                                 labels = function(names) fold_labels(names, 24), ...)
}

# 0.0001 rather than 1e-04, unless that is far longer.
plain_numbers <- function(x, ...) {
  format(x, scientific = 4, drop0trailing = TRUE, trim = TRUE, big.mark = ",", ...)
}

interval_caption <- function(fit, level) {
  caveat <- if (fit$method == "collapsed") ", which the collapsed estimator makes too narrow"
  if (!is.null(level)) paste0("With ", format(100 * level), "% confidence intervals", caveat, ".")
}

# The axes of a matrix: a coloured bar and a name for each group. For the senders and then the
# receivers, `ends` has the last row of each group.
group_matrix_frame <- function(fit, groups, ends, is_square = !is_two_mode(fit)) {
  axes <- Map(function(mode, ends, across) {
    own <- mode_groups(groups, mode)
    high <- ends + 0.5
    low <- c(0.5, utils::head(high, -1))
    list(at = data.frame(low, high, middle = (low + high) / 2, colour = own$colour,
                         name = fold_labels(as.character(own$name), 24))[high > low, ],
         bar = 0.5 - max(across) * c(0.035, 0.01))
  }, 1:2, ends, rev(ends))
  rows <- axes[[1L]]$at
  columns <- axes[[2L]]$at
  upright <- widest_line(columns$name) / 60 > min(diff(columns$middle), Inf) / max(ends[[2L]])
  list(
    ggplot2::annotate("rect", xmin = columns$low, xmax = columns$high, ymin = axes[[2L]]$bar[1],
                      ymax = axes[[2L]]$bar[2], fill = columns$colour),
    ggplot2::annotate("rect", ymin = rows$low, ymax = rows$high, xmin = axes[[1L]]$bar[1],
                      xmax = axes[[1L]]$bar[2], fill = rows$colour),
    ggplot2::scale_x_continuous(
      if (fit$directed) "Receiver", breaks = columns$middle, labels = columns$name,
      position = "top",
      guide = ggplot2::guide_axis(angle = if (upright) 90, check.overlap = TRUE)
    ),
    ggplot2::scale_y_reverse(if (fit$directed) "Sender", breaks = rows$middle, labels = rows$name,
                             guide = ggplot2::guide_axis(check.overlap = TRUE)),
    (if (is_square) ggplot2::coord_fixed else ggplot2::coord_cartesian)(expand = FALSE),
    theme_matrix()
  )
}
