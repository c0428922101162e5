#' Pictures of a fit
#'
#' Every picture is a ggplot: print it to draw it, add to it with `+`, and save it with
#' [ggplot2::ggsave()]. `plot()` and `autoplot()` are the same. A group has the same
#' colour-blind-safe colour in every picture.
#'
#' @section Types:
#' * `"groups"`: the blockmodel as a graph. A group's area is its share of all memberships, and
#'   the likelier a tie, the heavier its line.
#' * `"blockmodel"`: the same probabilities as a heat map. Both pictures use a log-odds scale,
#'   which tells 0.001 from 0.01 as well as 0.1 from 0.5, and show [block_rates()], which are
#'   averaged over the data's dyad covariates. An empty group is marked, and has no rates.
#' * `"membership"`: the groups' mean shares over time, or a panel for each `node`, which is blank
#'   while the node is absent.
#' * `"flow"`: an alluvial plot of how many nodes have each group as their largest, and how they
#'   move from one of the periods `t` to the next.
#' * `"effect"`: the result `FX` of [covFX()], with its intervals.
#' * `"hmm"`: the probability of each hidden state over time.
#' * `"adjacency"`: the observed ties, averaged over the periods `t`, with each node placed in its
#'   largest group. Beyond 400 nodes, a cell averages several neighbours.
#' * `"coefficients"`: estimates with confidence intervals, if the fit has standard errors. Each
#'   term has its own axis.
#' * `"convergence"`: the objective by iteration.
#' * `"evidence"`: that for each number of groups and states that `"auto"` tried, with its error.
#' * `"trace"`: the chains of [the sampler][mmsbm_sampler], for at most twelve parameters.
#' * `"nodes"`: the [node effects][mmsbm_node_effects], as [tidy.mmsbm()] gives them. Constant
#'   activities are ranked, with intervals, and named if there are at most 40. Effects that change
#'   have a line for each node, over which the middle half and the median are drawn. With `node`,
#'   each has a colour and its intervals.
#'
#' @param x,object A fit from [mmsbm()].
#' @param type Which picture to make.
#' @param FX For `"effect"`, a result of [covFX()].
#' @param node For `"membership"`, `"effect"` and `"nodes"`, the nodes to show.
#' @param t For `"adjacency"` and `"flow"`, the periods to show, by their values. By default all,
#'   or for `"flow"` at most eight, evenly spaced.
#' @param by For `"effect"`: `"time"`, `"node"`, or `"both"`, which is a panel over time for each
#'   `node` or, without `node`, a heat map of all. The default is `"node"` for a fit of one
#'   period, and otherwise `"both"` if `node` is given and `"time"` if not.
#' @param param For `"coefficients"`, any of `"DyadCoef"`, `"MonadCoef"` and `"MonadContrast"`, as
#'   in [tidy.mmsbm()]. The default is the first two. For `"nodes"`, `"NodeActivity"` or
#'   `"NodeLeaning"`. The default is the first that the fit has. For `"trace"`, any of `"DyadCoef"`,
#'   `"MonadCoef"`, `"BlockModel"` and `"Dispersion"`.
#' @param level For `"coefficients"` and `"nodes"`, the confidence level.
#' @param group.names Names for the groups in this picture alone, given as to [relabel_groups()].
#' @param mode With [two kinds of node][mmsbm_two_modes], which of them `"membership"`, `"flow"`,
#'   `"effect"` and `"nodes"` show: 1 or `"sender"`, 2 or `"receiver"`.
#' @param ... Must be empty.
#' @return A ggplot.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' plot(fit, "blockmodel", group.names = c("Hawks", "Doves"))
#' plot(fit, "membership", node = 1:4)
#' plot(fit, "flow")
#' plot(fit, "effect", FX = covFX(fit, "x", shift = 1), by = "node")
#' plot(fit, "adjacency", t = 9) + ggplot2::labs(title = "The last period")
#' @importFrom rlang .data
#' @method plot mmsbm
#' @export
plot.mmsbm <- function(x, type = "groups", FX = NULL, node = NULL, t = NULL, by = NULL,
                       param = NULL, level = 0.95, group.names = NULL, ..., mode = NULL) {
  x <- open_fit(x)
  check_no_dots(...)
  type <- match_choice(type, names(picture_arguments))
  check_level(level)
  check_picture_arguments(type, list(FX = FX, node = node, t = t, by = by, param = param,
                                     level = if (level != 0.95) level, group.names = group.names,
                                     mode = mode))
  if (!is.null(names(node))) {
    abort_input("{.arg node} must have no names, as nodes are shown by their IDs.",
                "dynmmsbm_error_option")
  }
  groups <- group_key(x, group.names)
  call <- rlang::current_env()
  mode <- chosen_mode(x, mode) %||% default_mode(x, FX, node)
  view <- mode_views(x)[[mode]]
  own <- mode_groups(groups, mode)
  picture <- switch(type,
    groups = plot_group_graph(x, groups),
    blockmodel = plot_blockmodel(x, groups),
    membership = plot_membership(view, own, node, call),
    effect = plot_effect(x, FX, node, by, mode, call),
    hmm = plot_states(x),
    adjacency = plot_adjacency(x, groups, t, call),
    coefficients = plot_coefficients(x, groups, param, level, call),
    convergence = plot_convergence(x),
    evidence = plot_evidence(x, call),
    trace = plot_trace(x, param, call),
    flow = plot_flow(view, own, t, call),
    nodes = plot_node_effects(view, own, param, node, level, call)
  )
  if (!is_two_mode(x) || !type %in% c("membership", "flow", "nodes")) return(picture)
  picture + ggplot2::labs(subtitle = paste0(capitalized(mode_names[[mode]]), "s"))
}

# That of an effect's covariate, or else the senders, unless only the receivers have the chosen
# nodes.
default_mode <- function(fit, effect, node) {
  has_nodes <- vapply(mode_views(fit), function(view) {
    is.atomic(node) && all(id_keys(node %||% character()) %in% fit_nodes(view)$node)
  }, NA)
  preferred <- c(attr(effect, "mode", exact = TRUE), seq_along(has_nodes))
  c(preferred[has_nodes[preferred] %in% TRUE], 1L)[[1L]]
}

#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

#' @rdname plot.mmsbm
#' @method autoplot mmsbm
#' @export
autoplot.mmsbm <- function(object, ...) {
  plot.mmsbm(object, ...)
}

# The arguments that each picture uses.
picture_arguments <- list(
  groups = "group.names", blockmodel = "group.names",
  membership = c("node", "group.names", "mode"), effect = c("FX", "node", "by", "mode"), hmm = NULL,
  adjacency = c("t", "group.names"), coefficients = c("param", "level", "group.names"),
  convergence = NULL, evidence = NULL, trace = "param", flow = c("t", "group.names", "mode"),
  nodes = c("node", "param", "level", "group.names", "mode")
)

# Ignored in silence, a selection would make a picture of everything pass for one of a part.
check_picture_arguments <- function(type, arguments, call = rlang::caller_env()) {
  unused <- setdiff(names(Filter(Negate(is.null), arguments)), picture_arguments[[type]])
  why <- "on the picture {.val {type}}"
  # A script for NetMix may give its two to any picture.
  if (!all(unused %in% c("FX", "node"))) abort_unused(unused, why, call)
  inform_unused(unused, why)
}

# The objective by iteration. Its first rise dwarfs the rest, so the second half has its own panel.
plot_convergence <- function(fit) {
  n <- length(fit$LowerBound_full)
  late <- if (n >= 10) seq(n %/% 2 + 1, n)
  iteration <- c(seq_len(n), late)
  trace <- data.frame(
    iteration = iteration, objective = unname(fit$LowerBound_full)[iteration],
    part = rep(c("All iterations", "Second half"), c(n, length(late)))
  )
  outcome <- if (fit$converged) "Converged after" else "Not converged after"
  ggplot2::ggplot(trace, ggplot2::aes(.data$iteration, .data$objective)) +
    (if (n > 1) ggplot2::geom_line()) +
    (if (n <= 30) ggplot2::geom_point(size = 1)) +
    ggplot2::facet_wrap("part", scales = "free") +
    ggplot2::scale_x_continuous("Iteration", breaks = function(x) unique(round(pretty(x)))) +
    ggplot2::scale_y_continuous("Objective", labels = function(x) plain_numbers(x, digits = 12)) +
    ggplot2::labs(subtitle = paste(outcome, count_of(fit$niter, "iteration"))) +
    theme_figure()
}
