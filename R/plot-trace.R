# The sampler's chains, draw by draw.

plot_trace <- function(fit, param, call, most_panels = 12L) {
  require_draws(fit, call)
  rows <- drawn_parameters(fit)
  if (length(param) > 0L) {
    param <- vapply(param, match_choice, "", unique(rows$param), "param", call)
    rows <- rows[rows$param %in% param, ]
  }
  rhat <- vapply(draws_by_chain(fit, rows), posterior::rhat, 1)
  shown <- sort(utils::head(order(-rhat), most_panels))
  draws <- expand.grid(draw = seq_len(fit$control$draws),
                       chain = factor(seq_len(fit$control$chains)),
                       name = in_order(make.unique(rows$name[shown])))
  draws$value <- c(t(rows$draws[shown, , drop = FALSE]))
  ggplot2::ggplot(draws, ggplot2::aes(.data$draw, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.2, alpha = 0.7) +
    ggplot2::facet_wrap("name", scales = "free_y", ncol = 3L,
                        labeller = ggplot2::label_wrap_gen(24)) +
    ggplot2::scale_colour_viridis_d("Chain", end = 0.85) +
    ggplot2::labs(x = "Draw", y = NULL, caption = if (length(shown) < nrow(rows)) {
      paste("The", length(shown), "of", nrow(rows), "parameters with the highest R-hat.")
    }) +
    theme_figure()
}
