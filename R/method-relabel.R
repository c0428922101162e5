#' Name the groups, or put them in the order of another fit
#'
#' The model does not know which group is which, so two fits may list the same groups in different
#' orders. This gives back the same fit under other labels: no estimate or prediction changes. Every
#' printout, table and plot then uses them.
#'
#' With `like`, groups are paired so that the node-periods which the two fits share have as much
#' membership in common as they can, and states likewise over the shared periods. A message says
#' when even the best pairing is poor. If `like` has named its groups, the fit takes those names.
#'
#' [update()] labels its result like the fit that it is given, if the number of groups stays the
#' same. `fit$control` and `fit$call` keep the order in which their values were given.
#'
#' @param fit A fit from [mmsbm()].
#' @param names A name for each group, in their order, which with `like` is the new one. Or say
#'   which is which, for some or all, as in `c("Group 2" = "Doves")`.
#' @param like Another fit with as many groups. Its states are matched if it has as many of those.
#' @return A fit of class `"mmsbm"`.
#' @seealso [head.mmsbm()] and [block_rates()], to see what to call the groups.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' fit <- relabel_groups(fit, c("Hawks", "Doves"))
#' block_rates(fit)
#'
#' other <- mmsbm(y ~ 1, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'                n.blocks = 2, mmsbm.control = list(seed = 2))
#' head(relabel_groups(other, like = fit), n = 3)
#' @export
relabel_groups <- function(fit, names = NULL, like = NULL) {
  fit <- migrate_fit(fit)
  if (!is.null(like)) like <- migrate_fit(like)
  with_user_call(environment(), {
    if (is.null(names) && is.null(like)) {
      abort_input("Give {.arg names}, {.arg like} or both.", "dynmmsbm_error_option")
    }
    if (!is.null(like)) fit <- label_like(fit, like)
    map_solutions(fit, name_groups, require_group_names(names, fit_groups(fit), "names"))
  })
}

# Names on the `labels` may say which groups are meant, by their `own` names or their numbers.
require_group_names <- function(labels, own, arg) {
  if (rlang::is_bare_list(labels, 2L)) labels <- unlist(unname(labels))
  if (is.factor(labels)) labels <- rlang::set_names(as.character(labels), names(labels))
  if (is.character(labels) && !is.null(names(labels))) {
    at <- (match(names(labels), c(own, seq_along(own))) - 1L) %% length(own) + 1L
    if (anyNA(at) || anyDuplicated(at)) abort_names(arg, names(labels), own)
    labels <- replace(own, at, labels)
  }
  labels <- labels %||% own
  if (!checkmate::test_character(labels, len = length(own), any.missing = FALSE, unique = TRUE)) {
    abort_input("{.arg {arg}} must be {length(own)} distinct name{?s}, one for each group.",
                "dynmmsbm_error_option")
  }
  as.vector(labels)
}

has_named_groups <- function(fit) {
  !identical(fit_groups(fit), unlist(default_group_names(fit$n_blocks)))
}

# Where each of the fit's `groups` and `states` stood when it was fitted.
fitted_order <- function(fit) {
  fit$blueprint[["order"]] %||%
    list(groups = seq_len(sum(fit$n_blocks)), states = seq_len(fit$n_states))
}

is_relabelled <- function(fit) {
  has_named_groups(fit) || !is.null(fit$blueprint[["order"]])
}

label_like <- function(fit, like) {
  if (!identical(fit$n_blocks, like$n_blocks)) {
    abort_input("{.arg like} has {count_groups(like$n_blocks)}, and the fit has
                 {paste(fit$n_blocks, collapse = ' by ')}.", "dynmmsbm_error_shape")
  }
  modes <- match_groups(open_fit(like), open_fit(fit))
  if (!all(given_modes(modes))) {
    abort_input("The two fits have no node-periods in common.", "dynmmsbm_error_node")
  }
  for (groups in Filter(Negate(is_agreement), modes[fit$n_blocks > 1L])) {
    inform_input(c(
      "The two fits' groups match poorly: they have {as_percent(groups$agreement)} of their
       memberships in common.", i = "Check with {.fn head} that the labels still suit."
    ), "dynmmsbm_message_labels")
  }
  states <- if (fit$n_states == like$n_states) match_shares(like$Kappa, fit$Kappa)
  groups <- unlist(Map(function(own, found) own[found$order], block_groups(fit)[seq_along(modes)],
                       modes))
  fit <- map_solutions(fit, reorder_fit, groups, states$order %||% seq_len(fit$n_states))
  if (has_named_groups(like)) map_solutions(fit, name_groups, fit_groups(like)) else fit
}

match_groups <- function(first, second) {
  Map(match_shares, mode_fields(first, "MixedMembership"), mode_fields(second, "MixedMembership"))
}

# The `order` of the rows of `second` that suits `first` best over their shared columns, and how far
# they then agree. NULL if they share none.
match_shares <- function(first, second) {
  shared <- intersect(colnames(first), colnames(second))
  if (length(shared) == 0L) return(NULL)
  core_matching(first[, shared, drop = FALSE], second[, shared, drop = FALSE])
}

# Names move with their groups, and numbers stay in their places. `groups` stay in their modes.
reorder_fit <- function(fit, groups, states) {
  names <- fit_groups(fit)[groups]
  numbers <- unlist(default_group_names(fit$n_blocks))
  is_number <- names == numbers[groups]
  names[is_number] <- numbers[is_number]
  fit$blueprint$order <- Map(`[`, fitted_order(fit), list(groups, states))
  fit$diagnostics <- reorder_diagnostics(fit$diagnostics, groups, states)
  within_modes <- lapply(unname(split(groups, group_modes(fit))), function(own) own - min(own) + 1L)
  order <- c(list(groups = within_modes, states = states), label_layout(fit$blueprint))
  fit <- join_modes(fit)
  moved <- moved_parameters(fit$BlockModel, fit$DyadCoef, fit$MonadCoef, order)
  if (has_standard_errors(fit)) fit$vcov_joint <- fit$vcov_joint[moved, moved, drop = FALSE]
  fit["activity_response"] <- list(reorder_response(fit[["activity_response"]], moved))
  if (is_sampled(fit)) {
    fit$draws <- fit$draws[moved, , drop = FALSE]
    fit$state_draws[] <- match(fit$state_draws, states)
  }
  fit[holdable] <- reorder_held(unclass(fit)[holdable], order)
  fit$TransitionKernel <- fit$TransitionKernel[states, states, drop = FALSE]
  for (name in names(which(node_fields))) {
    if (is.null(fit[[name]])) next
    fit[[name]] <- reorder_nodes(fit[[name]], order, by_state = name == "posteriors")
  }
  if (!is.null(fit$fixed)) fit$fixed <- reorder_held(fit$fixed, order)
  name_groups(split_modes(fit), make.unique(names))
}

reorder_diagnostics <- function(found, groups, states) {
  for (kind in list(list("groups", groups), list("states", states))) {
    fields <- paste0(c("empty_", "alike_"), kind[[1L]])
    found[[fields[1L]]] <- sort(match(found[[fields[1L]]], kind[[2L]]))
    found[[fields[2L]]][] <- match(found[[fields[2L]]], kind[[2L]])
  }
  found
}

name_groups <- function(fit, groups) {
  states <- state_names(fit$n_states)
  groups <- unname(split(groups, group_modes(fit)))
  for (mode in seq_along(groups)) {
    field <- function(name) paste0(name, if (is_two_mode(fit)) mode)
    rownames(fit[[field("MixedMembership")]]) <- groups[[mode]]
    leaning <- field("NodeLeaning")
    if (!is.null(fit[[leaning]])) rownames(fit[[leaning]]) <- groups[[mode]]
    dimnames(fit[[field("MonadCoef")]])[2:3] <- list(groups[[mode]], states)
  }
  rownames(fit$Kappa) <- states
  dimnames(fit$TransitionKernel) <- list(states, states)
  dimnames(fit$BlockModel) <- rep_len(groups, 2L)
  parts <- covariances(if (!is.null(fit$vcov_blockmodel)) joint_covariance(fit), fit)
  if (!has_standard_errors(fit)) parts["vcov_joint"] <- list(NULL)
  replace(fit, names(parts), parts)
}
