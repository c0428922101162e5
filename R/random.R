# Random draws made in R, and the seeding of them.

# A given seed leaves R's generator as it was. NULL draws from it.
with_optional_seed <- function(seed, code, call = rlang::caller_env()) {
  if (is.null(seed)) {
    return(code)
  }
  if (!is_one_number(seed) || seed != round(seed) || abs(seed) > .Machine$integer.max) {
    abort_input("{.arg seed} must be one whole number, or {.code NULL}.",
                "dynmmsbm_error_option", call)
  }
  withr::with_seed(seed, code)
}

# One Dirichlet draw for each column of `alpha`. A gamma draw of small shape underflows to zero,
# so use Gamma(a) = Gamma(a + 1) U^(1 / a) on the log scale.
draw_dirichlet <- function(alpha) {
  alpha <- pmin(pmax(alpha, 1e-300), 1e300)
  n <- length(alpha)
  log_gamma <- t(log(stats::rgamma(n, alpha + 1)) + log(stats::runif(n)) / alpha)
  t(softmax_rows(log_gamma))
}

# One category for each of `columns`, from the probabilities in that column.
draw_categories <- function(probability, columns = seq_len(ncol(probability))) {
  u <- stats::runif(length(columns))
  category <- rep(1L, length(columns))
  open <- seq_along(columns)
  below <- 0
  # Most draws end in the first categories, so each step looks only at those still open.
  for (k in seq_len(nrow(probability) - 1)) {
    below <- below + unname(probability[k, ])
    beyond <- which(u > below[columns])
    open <- open[beyond]
    u <- u[beyond]
    columns <- columns[beyond]
    category[open] <- k + 1L
  }
  category
}
