# The probability of a tie given memberships: the sum over g and h of pi_pg pi_qh theta_gh.
#
# Dyads go in chunks that fit the processor's cache, as one vector per group or cell, so that
# memory never grows with dyads x K^2 and R can take an interrupt between chunks.

dyad_chunks <- function(rows, size = 4096) {
  lapply(seq_len(ceiling(length(rows) / size)) - 1, function(done) {
    rows[seq(done * size + 1, min((done + 1) * size, length(rows)))]
  })
}

# The log-odds of a tie in two parts, `block` (K x K) and `dyad`. The blockmodel's level moves
# to the dyads, as a covariate far from zero makes both parts huge, with opposite signs. What
# exp() could not represent is kept apart in `excess`.
tie_log_odds_parts <- function(fit, design) {
  level <- mean(fit$BlockModel)
  dyad <- rep(level, length(design$sender))
  if (length(fit$DyadCoef) > 0) dyad <- dyad + as.vector(design$d %*% fit$DyadCoef)
  if (!is.null(design$offset)) dyad <- dyad + design$offset
  bounded <- pmin(pmax(dyad, -500), 500)
  list(block = unname(fit$BlockModel) - level, dyad = bounded, excess = dyad - bounded)
}

# theta as a K x K list of vectors over dyads, at one exp() per dyad.
block_rates <- function(block, dyad) {
  odds_against <- exp(-dyad)
  distinct <- unique(as.vector(block))
  rates <- lapply(exp(-distinct), function(cell) 1 / (1 + cell * odds_against))
  array(rates[match(block, distinct)], dim(block))
}

# The given rows of a matrix, as a list of its columns.
columns_at <- function(values, rows) {
  lapply(seq_len(ncol(values)), function(column) values[rows, column])
}

sum_of_products <- function(left, right) {
  total <- 0
  for (k in seq_along(left)) total <- total + left[[k]] * right[[k]]
  total
}

# For each role of one end (the rows of `rates`), the tie probability over the other's roles.
rates_by_role <- function(rates, other_end) {
  lapply(seq_len(nrow(rates)), function(role) sum_of_products(rates[role, ], other_end))
}

# Both ends of a dyad share the state, so states are averaged outside the product.
mixture_probability <- function(rates, mixture, sender, receiver) {
  given_state <- lapply(mixture$by_state, function(membership) {
    by_role <- rates_by_role(rates, columns_at(membership, receiver))
    sum_of_products(columns_at(membership, sender), by_role)
  })
  sum_of_products(given_state, columns_at(mixture$weights, sender))
}

# A value per dyad of `design`: the probability of a tie, or its log-odds. NA for a row that
# cannot be predicted.
tie_probability <- function(parts, design, mixture, log_odds = FALSE) {
  chunks <- dyad_chunks(which(!is.na(design$sender)))
  result <- rep(NA_real_, length(design$sender))
  cli::cli_progress_bar("Predicting ties", total = length(chunks))
  for (rows in chunks) {
    probability <- function(sign) {
      rates <- block_rates(sign * parts$block, sign * parts$dyad[rows])
      mixture_probability(rates, mixture, design$sender[rows], design$receiver[rows])
    }
    tie <- pmin(probability(1), 1)
    if (log_odds) {
      # Near one, subtraction would lose the digits of the complement.
      no_tie <- if (any(tie > 0.9999)) probability(-1) else 1 - tie
      tie <- log(tie / no_tie) + parts$excess[rows]
    }
    result[rows] <- tie
    cli::cli_progress_update()
  }
  result
}
