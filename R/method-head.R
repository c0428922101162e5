#' The top members of each group
#'
#' Lists the nodes that belong most to each group, which is often the quickest way to see what
#' the groups are.
#'
#' @inheritParams predict.mmsbm
#' @param x A fit from [mmsbm()].
#' @param n How many to list for each group.
#' @param t The periods to look at, by their values (such as `1950:1990`). By default, all.
#' @param node `TRUE` ranks nodes, by their mean membership over the periods in which they are
#'   present. `FALSE` ranks node-periods.
#' @param t.correct Whether to first subtract from each membership the group's mean in that
#'   period, so that nodes are compared with those of their own time.
#' @return A list with a named vector for each group, largest membership first.
#' @seealso [memberships()] for all of them, with intervals.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' head(fit, n = 3)
#' head(fit, n = 3, t = 6:9, node = FALSE)
#' @importFrom utils head
#' @method head mmsbm
#' @export
head.mmsbm <- function(x, n = 6, t = NULL, node = TRUE, t.correct = FALSE, ...) {
  x <- open_fit(x)
  check_no_dots(...)
  if (!identical(n, Inf)) check_count(n)
  check_flag(node)
  check_flag(t.correct)
  periods <- if (!is.null(t)) chosen_periods(x, t)
  unlist(lapply(mode_views(x), top_members, n, periods, node, t.correct), recursive = FALSE)
}

top_members <- function(x, n, periods, node, t.correct) {
  nodes <- fit_nodes(x)
  shares <- t(x$MixedMembership)
  if (t.correct) {
    shares <- shares - group_means(shares, nodes$period)[as.character(nodes$period), , drop = FALSE]
  }
  chosen <- if (is.null(periods)) TRUE else nodes$period %in% periods
  shares <- shares[chosen, , drop = FALSE]
  if (node) shares <- group_means(shares, nodes$node[chosen])
  lapply(rlang::set_names(seq_len(x$n_blocks), fit_groups(x)), function(group) {
    head(sort(rlang::set_names(shares[, group], rownames(shares)), decreasing = TRUE), n)
  })
}
