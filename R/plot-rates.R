# The scale on which pictures show the rates of ties: even in the link, and labelled in rates.

# For these values of the `link`: a `title`, `limits`, `breaks`, and a function for `labels`.
rate_scale <- function(fit, link) {
  if (is_binary(fit)) {
    limits <- log_odds_limits(link)
    return(list(title = "Probability\nof a tie", limits = limits, breaks = log_odds_breaks(limits),
                labels = probability_labels))
  }
  family <- family_of(fit)
  is_count <- fit_family(fit) != "gaussian"
  top <- max(link, na.rm = TRUE)
  span <- 1.1 * (top - min(link, na.rm = TRUE))
  # Rates that are alike should look alike.
  limits <- top - c(if (is_count) scales::squish(span, c(1, 14)) else max(span, fit$Dispersion), 0)
  breaks <- if (is_count) log(scales::breaks_log(5)(exp(limits))) else pretty(limits)
  list(title = sub(" ", "\n", capitalized(family$rate)), limits = limits,
       breaks = breaks[breaks >= limits[[1L]] & breaks <= limits[[2L]]],
       labels = function(link) rate_labels(family$inverse(link), if (!is_count) diff(limits)))
}

# Enough digits to tell values apart over a `span`.
rate_labels <- function(rates, span = NULL) {
  digits <- 2 + max(0, ceiling(log10(max(abs(rates), na.rm = TRUE) / (span %||% Inf))))
  vapply(signif(rates, digits), plain_numbers, "", digits = min(digits, 15))
}

# The range of log-odds that a scale covers. A small block can have a rate of almost 0 or 1,
# which must not squeeze the others together.
log_odds_limits <- function(log_odds) {
  limits <- range(log_odds, na.rm = TRUE)
  limits <- c(max(limits[1], min(limits[2], 0) - 12), min(limits[2], max(limits[1], 0) + 7))
  # The lowest rate should still show, and rates that are alike should look alike.
  c(limits[2] - max(1.1 * diff(limits), 2), limits[2])
}

# Log-odds of round probabilities: the roundest that leave room for their labels.
log_odds_breaks <- function(limits) {
  small <- c(10^-(1:30), 3 * 10^-(1:30), 0.2, 0.4, 5 * 10^-(2:30))
  candidates <- c(0, rbind(stats::qlogis(small), -stats::qlogis(small)))
  breaks <- numeric(0)
  for (candidate in candidates[candidates >= limits[1] & candidates <= limits[2]]) {
    if (all(abs(candidate - breaks) > diff(limits) / 7)) breaks <- c(breaks, candidate)
  }
  sort(breaks)
}

probability_labels <- function(log_odds) {
  tail <- stats::plogis(-abs(log_odds))
  digits <- pmin(pmax(2, (log_odds < 0) - floor(log10(tail))), 6)
  value <- ifelse(log_odds > 0, 1 - tail, tail)
  text <- sub("[.]?0*$", "", sprintf("%.*f", as.integer(digits), value))
  text[value > 0.9995] <- ">0.999"
  ifelse(value < 9.5e-5, sprintf("%.0e", value), text)
}
