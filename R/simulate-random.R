# Random draws made in R, and the seeding of them.

# A given seed leaves R's generator as it was. NULL draws from it.
with_optional_seed <- function(seed, code, call = rlang::caller_env()) {
  if (is.null(seed)) return(code)
  withr::with_seed(check_count(seed, min = -.Machine$integer.max, call = call), code)
}

# Draws that are the same whatever generator the user has chosen, and leave it as it was.
with_own_seed <- function(seed, code) {
  withr::with_seed(seed %% .Machine$integer.max, code, .rng_kind = "Mersenne-Twister",
                   .rng_normal_kind = "Inversion", .rng_sample_kind = "Rejection")
}

# One Dirichlet draw for each column of `alpha`. A gamma draw of small shape underflows to zero,
# so use Gamma(a) = Gamma(a + 1) U^(1 / a) on the log scale.
draw_dirichlet <- function(alpha) {
  alpha <- pmin(pmax(alpha, 1e-300), 1e300)
  n <- length(alpha)
  log_gamma <- t(log(stats::rgamma(n, alpha + 1)) + log(stats::runif(n)) / alpha)
  largest <- log_gamma[cbind(seq_len(ncol(alpha)), max.col(log_gamma, ties.method = "first"))]
  weights <- exp(log_gamma - largest)
  t(weights / rowSums(weights))
}
