# Log-loss and AUROC of held-out predictions, their standard errors, and the choice among models.

# `results` is from predict_grid(). The grid runs from the simplest model on.
score_grid <- function(grid, results, held_out) {
  errors <- vapply(results, function(folds) {
    error <- Find(function(result) inherits(result, "error"), folds)
    if (is.null(error)) NA_character_ else error_line(error)
  }, "")
  fitted <- which(is.na(errors))
  if (length(fitted) == 0L) {
    abort_input(c("No model could be fitted.", x = "With {describe_cell(grid[1, ])}: {errors[1]}"),
                "dynmmsbm_error_selection")
  }
  dyads <- scored_dyads(held_out)
  gather <- function(cell, name) unsplit(lapply(results[[cell]], `[[`, name), held_out$fold)
  has_ties <- is_binary(held_out$design)
  loss <- function(cell) {
    if (has_ties) dyad_log_loss(dyads$y, gather(cell, "log_odds")) else gather(cell, "loss")
  }
  totals <- vapply(fitted, function(cell) sum(dyads$weight * loss(cell)), 1)
  lowest <- loss(fitted[[which.min(totals)]])
  measures <- t(vapply(fitted, function(cell) {
    own <- loss(cell)
    c(dyad_mean(own, dyads), dyad_mean(own - lowest, dyads),
      if (has_ties) dyad_auroc(gather(cell, "log_odds"), dyads) else c(NA, NA))
  }, c(log.loss = 0, log.loss.se = 0, excess = 0, excess.se = 0, auroc = 0, auroc.se = 0)))
  scores <- data.frame(grid, measures[match(seq_along(errors), fitted), , drop = FALSE])
  scores$converged <- NA
  scores$converged[fitted] <- vapply(results[fitted], function(folds) {
    all(vapply(folds, `[[`, NA, "converged"))
  }, NA)
  scores$chosen <- seq_along(errors) ==
    choose_model(scores, states_bic(grid, results, held_out))
  scores$error <- errors
  scores
}

# The row of the simplest model within one error, or of one that differs only by more states and has
# a lower `bic`.
choose_model <- function(scores, bic) {
  close <- which(within_one_error(scores))
  series <- vctrs::vec_group_id(scores[close, c(names(group_columns(scores)),
                                                intersect(effect_kinds, names(scores))),
                                       drop = FALSE])
  rivals <- close[series == 1L]
  rivals[[if (anyNA(bic[rivals])) 1L else which.min(bic[rivals])]]
}

# Each model's BIC over the folds, up to what all its numbers of states share. A state has a
# coefficient for each node predictor and each group but one, which the node-periods inform.
states_bic <- function(grid, results, held_out) {
  design <- held_out$design
  modes <- by_mode_rows(design[["node_mode"]], length(design$node_id))
  n_predictors <- vapply(modes, function(rows) {
    sum(colSums(design$x[rows, , drop = FALSE] != 0) > 0)
  }, 1)
  per_state <- drop(as.matrix(group_columns(grid) - 1L) %*% n_predictors)
  log_lik <- vapply(results, function(folds) {
    mean(vapply(folds, function(fold) fold[["log_lik"]] %||% NA_real_, 1))
  }, 1)
  grid$n.hmmstates * per_state * log(sum(design$node_period <= held_out$n_periods)) - 2 * log_lik
}

# An effect whose sd is fitted as zero changes the predictions by next to nothing, and yet may do so
# by several of its tiny errors.
negligible_excess <- 1e-4

within_one_error <- function(scores) {
  least <- if (is.null(scores$activity)) 0 else negligible_excess * abs(scores$log.loss)
  scores$excess <= pmax(scores$excess.se, least)
}

# Their outcomes, their weights scaled to sum to one, and their two nodes whatever the period.
scored_dyads <- function(held_out) {
  design <- held_out$design
  sender <- design$node_id[design$sender[held_out$rows]]
  receiver <- design$node_id[design$receiver[held_out$rows]]
  c(list(y = design$y[held_out$rows], weight = held_out$weight / sum(held_out$weight)),
    distinct_pairs(sender, receiver))
}

# Each dyad's `pair` of nodes, and the `ends` of the pairs as they first occur: one end of each, and
# then the other.
distinct_pairs <- function(sender, receiver) {
  pair <- vctrs::vec_group_id(node_pair_code(sender, receiver, max(sender, receiver), FALSE))
  first <- !duplicated(pair)
  list(pair = as.vector(pair), ends = c(sender[first], receiver[first]))
}

dyad_log_loss <- function(y, log_odds) {
  -y * log_odds - stats::plogis(-log_odds, log.p = TRUE)
}

# The weighted mean and its standard error.
dyad_mean <- function(values, dyads) {
  mean <- sum(dyads$weight * values)
  c(mean, dyadic_error(dyads$weight * (values - mean), dyads))
}

# The chance that a tie outscores a non-tie, and its standard error by DeLong's placements.
# A fraction counts partly as each.
dyad_auroc <- function(score, dyads) {
  rank <- vctrs::vec_rank(score, ties = "dense")
  share <- function(mass) mass / sum(mass)
  ties <- share(dyads$weight * dyads$y)
  others <- share(dyads$weight * (1 - dyads$y))
  sorted <- order(rank)
  last <- cumsum(tabulate(rank))
  below <- function(mass) {
    up_to <- c(0, cumsum(mass[sorted])[last])
    (up_to[rank] + up_to[rank + 1L]) / 2
  }
  outscored <- below(others)
  area <- sum(ties * outscored)
  c(area, dyadic_error(ties * (outscored - area) + others * (1 - below(ties) - area), dyads))
}

# The standard error of a sum of centred terms, of which any two that share a node may be
# dependent. Summing by node counts the products within a pair twice. In a small network the
# estimate can fall below that for independent pairs, or below zero, so that is its floor.
dyadic_error <- function(terms, dyads) {
  by_pair <- rowsum(terms, dyads$pair, reorder = FALSE)
  within_pairs <- sum(by_pair^2)
  by_node <- rowsum(c(by_pair, by_pair), dyads$ends, reorder = FALSE)
  sqrt(max(sum(by_node^2) - within_pairs, within_pairs))
}
