# The order of groups and states. The likelihood has none, so a fit is given one.

# Groups by size and states by first appearance, unless starts or priors tell them apart.
label_order <- function(result, priors, start) {
  given <- function(names) !all(vapply(start[names], is.null, NA))
  named_by_prior <- function(margin) {
    any(vapply(priors[c("beta_mean", "beta_var")], function(prior) {
      any(apply(prior, margin, function(values) any(values != values[[1L]])))
    }, NA))
  }
  groups <- order(-rowSums(result$membership))
  states <- order(match(seq_len(nrow(result$kappa)), likeliest_states(result$kappa)),
                  -rowSums(result$kappa))
  if (given(c("membership", "block", "beta")) || named_by_prior(c(1L, 3L))) groups <- sort(groups)
  # The fit is free to drift from its starting memberships, labels and all.
  is_free <- is.null(start$fixed) && !isTRUE(start$resume) && !named_by_prior(c(1L, 3L))
  if (is_free && given("membership")) groups <- result$given_groups
  if (given(c("kappa", "beta")) || named_by_prior(c(1L, 2L))) states <- sort(states)
  list(groups = groups, states = states)
}

likeliest_states <- function(kappa) {
  max.col(t(kappa), ties.method = "first")
}

reorder_result <- function(result, order) {
  groups <- order$groups
  states <- order$states
  parts <- parameter_parts(result)
  moved <- c(
    array(parts$block, dim(result$block))[groups, groups], parts$gamma,
    array(parts$beta, dim(result$beta))[, groups, states]
  )
  if (!is.null(result$vcov)) result$vcov <- result$vcov[moved, moved, drop = FALSE]
  result$block <- result$block[groups, groups, drop = FALSE]
  result$beta <- result$beta[, groups, states, drop = FALSE]
  result$membership <- result$membership[groups, , drop = FALSE]
  result$posteriors <- result$posteriors[groups, states, , drop = FALSE]
  result$kappa <- result$kappa[states, , drop = FALSE]
  result$transition <- result$transition[states, states, drop = FALSE]
  result
}
