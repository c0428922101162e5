# The objective by iteration. Its first rise dwarfs the rest, so the second half has its own panel.

plot_convergence <- function(fit) {
  n <- length(fit$LowerBound_full)
  late <- if (n >= 10) seq(n %/% 2 + 1, n)
  iteration <- c(seq_len(n), late)
  trace <- data.frame(
    iteration = iteration, objective = unname(fit$LowerBound_full)[iteration],
    part = rep(c("All iterations", "Second half"), c(n, length(late)))
  )
  outcome <- if (fit$converged) "Converged after" else "Not converged after"
  ggplot2::ggplot(trace, ggplot2::aes(.data$iteration, .data$objective)) +
    (if (n > 1) ggplot2::geom_line()) +
    (if (n <= 30) ggplot2::geom_point(size = 1)) +
    ggplot2::facet_wrap("part", scales = "free") +
    ggplot2::scale_x_continuous("Iteration", breaks = function(x) unique(round(pretty(x)))) +
    ggplot2::scale_y_continuous("Objective", labels = function(x) plain_numbers(x, digits = 12)) +
    ggplot2::labs(subtitle = paste(outcome, count_of(fit$niter, "iteration"))) +
    theme_figure()
}
