# The distinct solutions that a search has found, and their weights.

# The `pool` with more `results`, highest first.
add_solutions <- function(pool, results, problem) {
  for (new in results) {
    new[c("scores", "found")] <- list(pair_scores(new, problem$design), new[["found"]] %||% 1L)
    at <- Position(function(own) is_same_solution(own, new, problem), pool)
    if (is.na(at)) {
      pool <- c(pool, list(new))
      next
    }
    old <- pool[[at]]
    if (height_of(new) > height_of(old)) pool[[at]] <- new
    pool[[at]][c("found", "is_exchanged")] <- list(old$found + new$found, old[["is_exchanged"]])
  }
  pool <- pool[order(-vapply(pool, height_of, 1))]
  # Where the user has named the labels, their mean over other namings would describe no group.
  is_rival <- !vapply(pool, function(own) matching_order(pool[[1L]], own, problem)$is_switched, NA)
  Map(replace, pool, "weight", replace(0 * is_rival, is_rival, solution_weights(pool[is_rival])))
}

height_of <- function(result) {
  result$objective[[length(result$objective)]]
}

weights_of <- function(pool) {
  vapply(pool, `[[`, 1, "weight")
}

# The highest, and the heaviest others: no more than `most` in all.
with_weight <- function(pool, most = Inf) {
  weights <- replace(weights_of(pool), 1L, 1)
  pool[weights >= least_weight & rank(-weights, ties.method = "first") <= most]
}

# The log probability of each pair's outcomes, in both directions and all periods.
pair_scores <- function(result, design) {
  model <- result_model(result, design)
  scores <- tie_means(model$fit, model$design, "score") *
    (trial_weights(design$weight, design[["trials"]]) %||% 1)
  id <- design$node_id
  pairs <- node_pair_code(id[design$sender], id[design$receiver], max(id), directed = FALSE)
  unname(c(rowsum(replace(scores, !is.finite(scores), 0), pairs, reorder = FALSE)))
}

# Two runs that end at one maximum still differ, by the error of their integrals.
is_same_solution <- function(first, second, problem) {
  gaps <- c(height_of(first) - height_of(second), sqrt(sum((first$scores - second$scores)^2)))
  if (max(abs(gaps)) > 2 * (1 + first$run$evidence_error)) return(FALSE)
  second <- reorder_result(second, matching_order(first, second, problem))
  modes <- Map(function(at, k) {
    shares <- function(own) own$membership[seq_len(k), at, drop = FALSE]
    have_same_members(shares(first), shares(second))
  }, design_layout(problem$design)$nodes, first$settings$n_blocks)
  all(unlist(modes), have_same_members(first$kappa, second$kappa, is_used_state))
}

# For each group of two matched solutions. The cosine lets a small group count as much as a large
# one, and is blind to the ridge along which a group's size trades off against its rates.
have_same_members <- function(first, second, is_used = is_used_group) {
  rowSums(first * second) >= 0.9 * sqrt(rowSums(first^2) * rowSums(second^2)) &
    is_used(first) == is_used(second) | !is_used(first) & !is_used(second)
}

# Each solution's posterior probability, averaged over the heights that another sample of the pairs
# would give (Yao, Vehtari, Simpson and Gelman, 2018; Huggins and Miller, 2023). The heights alone
# are too sure of themselves where the model is wrong. Laplace's volumes are left out: among models
# of one size they differ by less than that spread, and their own error would vary with the seed.
solution_weights <- function(pool, n_samples = 4000L) {
  errors <- vapply(pool, function(own) own$run$evidence_error, 1)
  gaps <- by_component(pool, "scores") - pool[[1L]]$scores
  root <- chol(crossprod(gaps) + diag(errors^2 / 2, length(pool)))
  noise <- with_own_seed(1, matrix(stats::rnorm(n_samples * length(pool)), n_samples))
  heights <- rbind(noise, -noise) %*% root + rep(vapply(pool, height_of, 1), each = 2L * n_samples)
  colMeans(exp(heights - log_mean_exp(heights, rep(1, length(pool)))))
}
