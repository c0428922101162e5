blockmodels_score <- amen_score <- function(...) NA
regression_score <- function(network, left_out, by_node = FALSE) {
  dyads <- network$dyads
  nodes <- sort(unique(c(dyads$from, dyads$to)))
  ends <- lapply(dyads[c("from", "to")], function(end) outer(end, nodes[-1], `==`) + 0)
  dyads$ends <- if (network$directed) do.call(cbind, ends) else ends$from + ends$to
  formula <- if (by_node) stats::update(network$formula, ~ . + ends) else network$formula
  fit <- suppressWarnings(switch(
    network$family, negbin = MASS::glm.nb(formula, dyads[-left_out, ]),
    stats::glm(formula, network$family, dyads[-left_out, ])
  ))
  mean <- suppressWarnings(stats::predict(fit, dyads[left_out, ], type = "response"))
  y <- dyads$y[left_out]
  mean(switch(network$family, poisson = stats::dpois(y, mean, log = TRUE),
              negbin = stats::dnbinom(y, fit$theta, mu = mean, log = TRUE),
              gaussian = stats::dnorm(y, mean, stats::sigma(fit), log = TRUE)))
}
