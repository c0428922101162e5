# The order of groups and states. The likelihood has none, so a fit is given one.
#
# An `order` has the `states`, and the `groups` of each mode. All is in the joined form, so it also
# has each mode's `nodes` and `columns`, from label_layout().

label_layout <- function(blueprint) {
  list(nodes = by_mode_rows(blueprint[["node_mode"]], length(blueprint$node_keys)),
       columns = mode_columns(blueprint$node_scaling))
}

design_layout <- function(design) {
  n_first <- design[["n_sender_columns"]]
  modes <- if (!is.null(design[["node_mode"]])) 1L + (seq_len(ncol(design$x)) > n_first)
  list(nodes = by_mode_rows(design[["node_mode"]], length(design$node_period)),
       columns = by_mode_rows(modes, ncol(design$x)))
}

# The order of a `result` that suits the `reference`, unless that would move a prior or a held value
# of the `problem`. It then `is_switched`. It also has the groups' `agreement`.
matching_order <- function(reference, result, problem) {
  layout <- design_layout(problem$design)
  matched <- function(are_named) {
    modes <- Map(function(at, k) {
      shares <- function(own) own$membership[seq_len(k), at, drop = FALSE]
      core_matching(shares(reference), shares(result), are_named[[1L]])
    }, layout$nodes, reference$settings$n_blocks)
    c(layout, list(groups = lapply(modes, `[[`, "order"),
                   states = core_matching(reference$kappa, result$kappa, are_named[[2L]])$order,
                   agreement = min(vapply(modes, `[[`, 1, "agreement"))))
  }
  for (are_named in list(c(FALSE, FALSE), c(FALSE, TRUE), c(TRUE, FALSE), c(TRUE, TRUE))) {
    order <- matched(are_named)
    if (keeps_given(order, problem)) return(c(order, is_switched = any(are_named)))
  }
}

keeps_given <- function(order, problem) {
  priors <- problem$priors
  keeps <- function(x, reorder) is.null(x) || identical(reorder(x, order), x)
  pinned <- if (!is.null(problem$start$fixed)) problem$start$membership
  all(vapply(priors[c("block_mean", "block_var")], keeps, NA, reorder_block),
      vapply(priors[c("beta_mean", "beta_var")], keeps, NA, reorder_beta),
      keeps(problem$held, reorder_held), keeps(pinned, reorder_nodes))
}

# Groups by size and states by first appearance, unless starts, priors or held values tell them
# apart.
label_order <- function(result, priors, start, held, layout) {
  n_blocks <- result$settings$n_blocks
  as_is <- c(list(groups = lapply(n_blocks, seq_len), states = seq_len(nrow(result$kappa))), layout)
  named <- named_by_priors(priors, layout, n_blocks)
  order <- as_is
  if (!named[["groups"]]) order$groups <- group_order(result, start, as_is)
  if (!identical(reorder_held(held, order), held)) order$groups <- as_is$groups
  if (!is_any_given(start, c("kappa", "beta")) && !named[["states"]]) {
    order$states <- order(match(as_is$states, likeliest_states(result$kappa)),
                          -rowSums(result$kappa))
  }
  if (!identical(reorder_held(held, order), held)) order$states <- as_is$states
  order
}

is_any_given <- function(start, names) {
  !all(vapply(start[names], is.null, NA))
}

named_by_priors <- function(priors, layout, n_blocks) {
  varies <- function(values) any(values != values[[1L]])
  betas <- lapply(priors[c("beta_mean", "beta_var")], split_beta, layout$columns, n_blocks)
  differ <- function(margin) {
    any(unlist(lapply(unlist(betas, recursive = FALSE), apply, margin, varies)))
  }
  # Two modes are ordered apart, which would move the diagonal of a prior.
  has_diagonal <- length(n_blocks) == 2L && (varies(priors$block_mean) || varies(priors$block_var))
  c(groups = differ(c(1L, 3L)) || has_diagonal, states = differ(c(1L, 2L)))
}

group_order <- function(result, start, as_is) {
  if (!is_any_given(start, c("membership", "block", "beta"))) {
    return(Map(function(at, own) order(-rowSums(result$membership[own, at, drop = FALSE])),
               as_is$nodes, as_is$groups))
  }
  if (!is_any_given(start, "membership") || !is.null(start$fixed) || isTRUE(start$resume)) {
    return(as_is$groups)
  }
  # The fit is free to drift from its starting memberships, labels and all.
  unname(split(result$given_groups, rep(seq_along(as_is$groups), lengths(as_is$groups))))
}

likeliest_states <- function(kappa) {
  max.col(t(kappa), ties.method = "first")
}

# A mode's order, over all the groups of the joined form.
joined_order <- function(order, mode) {
  own <- order$groups[[min(mode, length(order$groups))]]
  c(own, setdiff(seq_len(max(lengths(order$groups))), own))
}

reorder_block <- function(block, order) {
  block[] <- block[joined_order(order, 1L), joined_order(order, 2L)]
  block
}

reorder_beta <- function(beta, order) {
  for (mode in seq_along(order$columns)) {
    own <- order$columns[[mode]]
    beta[own, , ] <- beta[own, joined_order(order, mode), order$states]
  }
  beta
}

# Groups x node-periods, or groups x states x node-periods.
reorder_nodes <- function(x, order, by_state = TRUE) {
  middle <- if (by_state) order$states else TRUE
  for (mode in seq_along(order$nodes)) {
    if (!is.unsorted(joined_order(order, mode)) && !is.unsorted(middle)) next
    own <- order$nodes[[mode]]
    if (is.matrix(x)) x[, own] <- x[joined_order(order, mode), own]
    if (length(dim(x)) == 3L) x[, , own] <- x[joined_order(order, mode), middle, own]
  }
  x
}

# The old position of each parameter.
moved_parameters <- function(block, gamma, beta, order) {
  parts <- parameter_parts(block, gamma, beta)
  c(reorder_block(array(parts$block, dim(block)), order), parts$gamma,
    reorder_beta(array(parts$beta, dim(beta)), order))
}

reorder_response <- function(response, moved) {
  if (!is.null(response)) response[, moved[seq_len(ncol(response))], , drop = FALSE]
}

reorder_held <- function(held, order) {
  if (is.null(held)) return(NULL)
  held$BlockModel <- reorder_block(held$BlockModel, order)
  held$MonadCoef <- reorder_beta(held$MonadCoef, order)
  held$Kappa <- held$Kappa[order$states, , drop = FALSE]
  held
}

reorder_result <- function(result, order) {
  moved <- moved_parameters(result$block, result$gamma, result$beta, order)
  result$vcov <- result$vcov[moved, moved, drop = FALSE]
  result$activity_response <- reorder_response(result$activity_response, moved)
  if (!is.null(result[["draws"]])) {
    result$draws$parameters <- result$draws$parameters[moved, , drop = FALSE]
    result$draws$states[] <- match(result$draws$states, order$states)
    for (name in c("membership", "leaning")) {
      result$draws[[name]] <- reorder_nodes(result$draws[[name]], order, by_state = FALSE)
    }
  }
  result$block <- reorder_block(result$block, order)
  result$beta <- reorder_beta(result$beta, order)
  result$membership <- reorder_nodes(result$membership, order)
  result$posteriors <- reorder_nodes(result$posteriors, order)
  result$effects$leaning <- reorder_nodes(result$effects$leaning, order)
  result$kappa <- result$kappa[order$states, , drop = FALSE]
  result$transition <- result$transition[order$states, order$states, drop = FALSE]
  result
}
