# The collapsed estimator in plain R, one dyad at a time, straight from its equations.
# `data` is a design with standardized covariates; `s` holds the state of the algorithm.

plain_start <- function(data, start) {
  n <- tabulate(c(data$sender, data$receiver), nrow(data$x))
  c(start, list(
    phi = start$membership[, data$sender, drop = FALSE],
    psi = start$membership[, data$receiver, drop = FALSE],
    counts = sweep(start$membership, 2, n, "*"), n = n
  ))
}

plain_softmax <- function(x) exp(x - max(x)) / sum(exp(x - max(x)))
plain_entropy <- function(p) -sum(p[p > 0] * log(p[p > 0]))
plain_alpha <- function(data, beta, m) t(exp(data$x %*% matrix(beta[, , m], ncol(data$x))))

plain_log_likelihood <- function(data, block, gamma, i) {
  theta <- stats::plogis(block + sum(data$d[i, ] * gamma))
  data$y[i] * log(theta) + (1 - data$y[i]) * log(1 - theta)
}

plain_roles <- function(data, s) {
  alphas <- lapply(seq_len(nrow(s$kappa)), plain_alpha, data = data, beta = s$beta)
  prior <- function(node, own) {
    by_state <- vapply(alphas, function(alpha) log(alpha[, node] + s$counts[, node] - own), own)
    drop(matrix(by_state, length(own)) %*% s$kappa[, data$node_period[node]])
  }
  counts <- 0 * s$counts
  for (i in seq_along(data$y)) {
    p <- data$sender[i]
    q <- data$receiver[i]
    log_l <- plain_log_likelihood(data, s$block, s$gamma, i)
    s$phi[, i] <- plain_softmax(prior(p, s$phi[, i]) + log_l %*% s$psi[, i])
    s$psi[, i] <- plain_softmax(prior(q, s$psi[, i]) + t(log_l) %*% s$phi[, i])
    counts[, c(p, q)] <- counts[, c(p, q)] + cbind(s$phi[, i], s$psi[, i])
  }
  s$counts <- counts
  s
}

# States by periods.
plain_evidence <- function(data, s, beta = s$beta) {
  t(vapply(seq_len(nrow(s$kappa)), function(m) {
    alpha <- plain_alpha(data, beta, m)
    xi <- colSums(alpha)
    by_node <- lgamma(xi) - lgamma(xi + s$n) + colSums(lgamma(alpha + s$counts) - lgamma(alpha))
    c(rowsum(by_node, data$node_period))
  }, numeric(data$n_periods)))
}

plain_transitions <- function(kappa) {
  kappa[, -ncol(kappa), drop = FALSE] %*% t(kappa[, -1, drop = FALSE])
}

plain_states <- function(kappa, evidence, eta) {
  last <- ncol(kappa)
  for (t in seq_len(last)) {
    a <- if (t > 1) kappa[, t - 1] else 0 * kappa[, t]
    b <- if (t < last) kappa[, t + 1] else 0 * kappa[, t]
    u <- eta + plain_transitions(kappa) - outer(a, kappa[, t]) - outer(kappa[, t], b)
    kappa[, t] <- plain_softmax(vapply(seq_along(a), function(m) {
      evidence[m, t] - (t < last) * log(sum(u[m, ])) +
        a[m] * b[m] * log(u[m, m] + 1) + (a[m] + b[m] - a[m] * b[m]) * log(u[m, m]) +
        sum((b * log(u[m, ]) + a * log(u[, m]))[-m])
    }, 0))
  }
  kappa
}

# One Newton step on numerical derivatives, with the core's two safeguards.
plain_newton <- function(at, objective, curvature_of = objective) {
  gradient <- vapply(seq_along(at), function(j) {
    nudge <- 1e-5 * (seq_along(at) == j)
    (objective(at + nudge) - objective(at - nudge)) / 2e-5
  }, 0)
  curvature <- -stats::optimHess(at, curvature_of)
  damped <- function(by) curvature + by * diag(abs(diag(curvature)), length(at))
  enough <- Find(function(by) all(eigen(damped(by))$values > 0), c(0, 10^(-4:11)))
  step <- solve(damped(2 * enough), gradient)
  at + step / max(1, abs(step))
}

plain_sweep <- function(data, priors, s) {
  log_prior <- function(name, value, which = TRUE) {
    mean <- priors[[paste0(name, "_mean")]][which]
    sum(stats::dnorm(value, mean, sqrt(priors[[paste0(name, "_var")]][which]), log = TRUE))
  }
  free <- data$directed | upper.tri(s$block, diag = TRUE)
  unpack <- function(values) {
    block <- replace(s$block, free, values[seq_len(sum(free))])
    list(block = replace(block, !free, t(block)[!free]), gamma = values[-seq_len(sum(free))])
  }
  s <- plain_roles(data, s)
  of_dyads <- function(values) {
    new <- unpack(values)
    sum(vapply(seq_along(data$y), function(i) {
      drop(s$phi[, i] %*% plain_log_likelihood(data, new$block, new$gamma, i) %*% s$psi[, i])
    }, 0)) + log_prior("block", new$block[free], free) + log_prior("gamma", new$gamma)
  }
  of_nodes <- function(beta, kappa) {
    sum(kappa * plain_evidence(data, s, beta)) + log_prior("beta", beta)
  }
  kappa <- plain_states(s$kappa, plain_evidence(data, s), priors$eta)
  m <- nrow(kappa)
  u <- priors$eta + plain_transitions(kappa)
  s$objective <- of_dyads(c(s$block[free], s$gamma)) + of_nodes(s$beta, kappa) +
    plain_entropy(s$phi) + plain_entropy(s$psi) + plain_entropy(kappa) - log(m) +
    sum(lgamma(m * priors$eta) - lgamma(rowSums(u))) + sum(lgamma(u) - lgamma(priors$eta))
  beta <- s$beta
  for (state in seq_len(m)) {
    in_state <- function(kappa) {
      function(own) of_nodes(replace(s$beta, slice.index(s$beta, 3) == state, own), kappa)
    }
    beta[, , state] <- plain_newton(c(s$beta[, , state]), in_state(kappa), in_state(s$kappa))
  }
  s[c("block", "gamma")] <- unpack(plain_newton(c(s$block[free], s$gamma), of_dyads))
  s[c("beta", "kappa", "transition")] <- list(beta, kappa, u / rowSums(u))
  s$membership <- Reduce(`+`, lapply(seq_len(m), function(state) {
    lambda <- plain_alpha(data, beta, state) + s$counts
    sweep(lambda, 2, kappa[state, data$node_period] / colSums(lambda), "*")
  }))
  s
}
