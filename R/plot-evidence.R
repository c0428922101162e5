# The evidence for each number of groups and states that was tried.

plot_evidence <- function(fit, call) {
  tried <- fit[["evidence"]]
  if (is.null(tried)) {
    abort_input(c("This fit was given its numbers of groups and states.",
                  i = "To weigh others, fit with {.code n.blocks = \"auto\"}."),
                "dynmmsbm_error_option", call)
  }
  tried$model <- in_order(paste0(describe_sizes(tried_sizes(tried)),
                                 ifelse(tried$empty, " (some empty)", "")))
  # Too few groups fall short by hundreds, and too many by a few.
  place <- function(gap) asinh(gap / 10)
  gap <- tried$evidence - tried$evidence[tried$chosen]
  tried[c("at", "from", "to")] <- lapply(c(0, -1, 1), function(by) place(gap + by * tried$error))
  breaks <- c(-10^(7:1), 0, 10^(1:7))
  ggplot2::ggplot(tried, ggplot2::aes(.data$at, .data$model)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50") +
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$from, xmax = .data$to)) +
    ggplot2::geom_point(size = 1.8) +
    ggplot2::geom_point(data = tried[tried$chosen, ], shape = 1, size = 5) +
    ggplot2::scale_x_continuous("Log evidence, less that of the choice", breaks = place(breaks),
                                labels = plain_numbers(breaks), minor_breaks = NULL) +
    ggplot2::labs(y = NULL, caption = "Bars are the integrals' error. The choice is circled.") +
    theme_figure()
}
