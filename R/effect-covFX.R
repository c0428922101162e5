#' The effect of a covariate on ties
#'
#' Changes a covariate for every node or dyad in every period, and reports how the probability of a
#' tie changes: on average, and by period, node, dyad, and node and period.
#'
#' For a covariate of the node formula, both the changed and the unchanged values go through the
#' membership regression, as in [predict.mmsbm()] with `new.data.monad`. For one that only the dyad
#' formula uses, the nodes keep their fitted memberships. A shift of zero gives exactly zero.
#'
#' The change is made in the raw column, before the formulas' transforms, terms and interactions. So
#' a column that both formulas read, as through `sender()` or `degree()`, changes in both at once. A
#' missing number that is shifted stays missing.
#'
#' The averages run over all the dyads of the fit, observed or not, and a node's average over those
#' that it sends or receives. They include the pairs that an edge list leaves out, and use a fit's
#' weights. The two effects by dyad cover only the rows of the fit. Under the default for
#' [missing covariates][mmsbm_control], incomplete rows have no effect, and are left out.
#'
#' The intervals come from the delta method, with the joint covariance of the blockmodel and
#' both sets of coefficients. They take the state probabilities, fitted memberships and each
#' node's own effects as known, and those effects stay as they are when the covariate changes. On an
#' edge list with `activity` they err on the wide side.
#' They are `NA` [without standard errors][mmsbm-object], and the collapsed estimator's too narrow.
#' With `method = "mcmc"`, the effects are means and quantiles over about 200 draws of all of these.
#'
#' @param fm A fit from [mmsbm()].
#' @param cov The name of a column that a formula uses: of `data.monad`, or else of `data.dyad`.
#' @param shift For a numeric column, the amount to add. For a factor, text or logical column,
#'   the level to set every row to. For a numeric column inside `factor()`, give the level as
#'   text. Two values, as in `c("no", "yes")` or `c(0, 1)`, compare every row at the first with
#'   every row at the second.
#' @param max.val,min.val A cap and a floor for the shifted values of a numeric column, or
#'   `FALSE` for none. They apply also to values that lay beyond them before the shift.
#' @param level The confidence level, or `NULL` to skip the intervals, which is faster.
#' @param mode With [two kinds of node][mmsbm_two_modes] that both have `cov`, whose to change: 1 or
#'   `"sender"`, 2 or `"receiver"`.
#' @return A list of class `"mmsbm_effect"`, of changes in the probability of a tie, or in the mean
#' of a count or an amount:
#'
#' * `Overall Avg. Effect`, a number.
#' * `Avg. Effect by Time`, `Avg. Effect by Node`, `Avg. Effect by Dyad`,
#'   `Avg. Effect Dyad-Time` (one for each row of `fm$dyadic.data`) and
#'   `Avg. Effect by Node-Time`. These are vectors, named by period, by node,
#'   `"sender_receiver"` (both kinds of dyad) and `"node@time"`.
#' * `Intervals`, a list of the data frames `overall`, `time`, `node` and `node_time`, with the
#'   columns `estimate`, `lower` and `upper`. The limits are `NA` if there are no intervals.
#'
#' NetMix's names for the first five, such as `Overall Avg. Effect of x`, select them too.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' effect <- covFX(fit, "x", shift = 1, max.val = 10)
#' effect
#' effect$Intervals$time
#' covFX(fit, "d", shift = c(from = -1, to = 1))$Intervals$overall
#' @export
covFX <- function(fm, cov, shift, max.val = FALSE, min.val = FALSE, level = 0.95, mode = NULL) {
  fm <- open_fit(fm)
  rlang::check_required(cov)
  rlang::check_required(shift)
  if (!is.null(level)) check_level(level)
  if (!has_standard_errors(fm)) level <- NULL
  if (!is.null(level)) require_precise_errors(fm)
  mode <- chosen_mode(fm, mode)
  design <- prediction_design(fm)
  with_user_call(environment(), {
    found <- find_covariate(fm, cov, c("node", "dyad"), "cov", mode)
    change <- covariate_change(fm, found$level, found$name, shift, max.val, min.val)
    effects <- sum_effects(fm, design, found, change, !is.null(level))
    warn_of_huge_means(fm, effects$parts[[1L]]$sums[1L, ])
  })
  mode <- level_mode(found$level)
  structure(effect_elements(fm, design, effects, level, mode), covariate = cov,
            mode = if (is_two_mode(fm)) mode, rate = if (!is_binary(fm)) family_of(fm)$rate,
            change = change$description, level = level, caveat = standard_error_caveat(fm),
            class = "mmsbm_effect")
}

# `dyad` has the effect for each row. Each component of the fit has a part, whose `sums` have a
# column per node-period, summed over its `count` dyads: the effect, and then perhaps the gradient,
# in the order of the part's `covariance`.
sum_effects <- function(fit, design, covariate, change, gradient) {
  gradient <- gradient && !is_sampled(fit)
  uses <- vapply(all_recipes(fit$blueprint), function(recipe) {
    covariate$name %in% columns_read(recipe, formula_level(covariate$level))
  }, NA)
  uses[["node"]] <- any(uses[-1L])
  n_copies <- if (uses[["node"]] && uses[["dyad"]]) 3 else 1.5
  n_copies <- n_copies + length(solution_fits(fit)) - 1
  require_memory(8 * n_copies * gradient * NROW(fit$vcov_joint) * nrow(design$x),
                 c(i = "Use {.code level = NULL}."))
  changed <- function(when) {
    changes <- rlang::set_names(list(rlang::set_names(change[when], covariate$name)),
                                covariate$level)
    c(if (uses[["dyad"]]) changed_dyads(fit, changes, change$description),
      if (uses[["node"]]) list(x = changed_nodes(fit, design, changes, change$description)))
  }
  before <- if (!is.null(change$before)) changed("before")
  after <- changed("after")
  # No change reaches a row that is set apart, so it would only dilute the averages.
  nodes_apart <- uses[["node"]] & is_apart(fit, design$x, "node")
  apart <- nodes_apart[design$sender] | nodes_apart[design$receiver] |
    uses[["dyad"]] & is_apart(fit, design$d, "dyad")
  weight <- if (any(apart)) (fit$weights %||% 1) * !apart else fit$weights
  asked <- c(replace(design, names(before), before),
             list(changed = after, gradient = gradient, weight = weight))
  ask <- function(fit, asked) ask_for_effects(fit, asked, uses)
  effects <- fold_components(fit, asked, ask, function(so_far, own, weight) {
    list(dyad = (so_far$dyad %||% 0) + weight * own$dyad, count = own$count,
         parts = c(so_far$parts, list(own[names(own) %in% c("sums", "covariance")])))
  })
  effects$dyad[apart] <- NA
  effects$count[nodes_apart] <- 0
  effects
}

# `uses` says whether the change reaches the formula of the `dyad` and of the `node`.
ask_for_effects <- function(fit, asked, uses) {
  if (asked$gradient && !is_edge_list(fit)) {
    asked$activity_response <- join_modes(fit)$activity_response
  }
  ask <- function(question, asked) {
    ask_core(question, fit, asked, if (!is_sampled(fit)) "Computing effects")
  }
  effects <- if (!uses[["node"]]) {
    ask("dyad effects", asked)
  } else if (!uses[["dyad"]]) {
    ask(if (is_edge_list(fit)) "effects on all pairs" else "effects", asked)
  } else {
    # The dyads change, and then the nodes. Both steps take memberships from the regression, so they
    # add up to the whole change.
    first <- ask("dyad effects", asked[names(asked) != "known"])
    second <- ask("effects", replace(asked, c("d", "offset"), asked$changed[c("d", "offset")]))
    list(dyad = first$dyad + second$dyad, sums = first$sums + second$sums, count = first$count)
  }
  if (asked$gradient) effects$covariance <- effect_covariance(fit, effects)
  effects
}

# The vectors by node are for one `mode`, as IDs may be shared between two.
effect_elements <- function(fit, design, effects, level, mode) {
  used <- which(effects$count > 0)
  average <- function(group, ids) {
    means <- average_effects(fit, effects, used, match(group, unique(group)), level)
    vctrs::vec_cbind(vctrs::vec_slice(ids, !duplicated(group)), means)
  }
  ids <- vctrs::vec_slice(node_period_table(fit), used)
  period <- design$period[used]
  node <- design$node[used]
  intervals <- list(
    overall = average(rep(1L, length(used)), ids[0]), time = average(period, ids["time"]),
    node = average(node, ids[names(ids) != "time"]), node_time = average(used, ids)
  )
  intervals$node <- intervals$node[match(sort_ids(node), unique(node)), ]
  rownames(intervals$node) <- NULL
  dyads <- effects_by_dyad(effects$dyad, design, fit$directed)
  in_mode <- function(rows, names) {
    rlang::set_names(rows$estimate, plain_keys(names))[(rows[["mode"]] %||% 1L) == mode]
  }
  list(
    "Overall Avg. Effect" = intervals$overall$estimate,
    "Avg. Effect by Time" =
      rlang::set_names(intervals$time$estimate, colnames(fit$Kappa)[unique(period)]),
    "Avg. Effect by Node" = in_mode(intervals$node, intervals$node$node),
    "Avg. Effect by Dyad" = dyads$pairs,
    "Avg. Effect Dyad-Time" = dyads$rows,
    "Avg. Effect by Node-Time" = in_mode(intervals$node_time, design$label[used]),
    Intervals = intervals
  )
}

# Activities that follow B leave the level of the ties only as sure as their own mean is, in which
# each node counts by its part in the effect.
effect_covariance <- function(fit, effects) {
  fit <- join_modes(fit)
  if (is.null(fit[["activity_response"]]) || is_edge_list(fit)) return(fit$vcov_joint)
  cells <- seq_along(fit$BlockModel)
  part <- abs(colSums(effects$sums[1L + cells, , drop = FALSE]))
  ends <- seq_len(nrow(fit$NodeActivity))
  share <- 2 * part / max(sum(part), .Machine$double.xmin) / if (is_two_mode(fit)) 1 else max(ends)
  errors <- rowsum(share * sqrt(t(fit$NodeVariance[ends, , drop = FALSE])), fit$blueprint$node_keys)
  fit$vcov_joint[cells, cells] <- fit$vcov_joint[cells, cells] + sum(errors^2)
  fit$vcov_joint
}

# The `estimate` and its limits for each `group` of the node-periods that are `used`.
average_effects <- function(fit, effects, used, group, level) {
  each <- lapply(effects$parts, function(own) {
    if (is.null(own[["covariance"]])) {
      return(list(estimate = c(group_means(own$sums[1L, used], group, effects$count[used]))))
    }
    ask_core("average effects", fit, c(own, list(
      count = effects$count, group = replace(integer(length(effects$count)), used, group)
    )))
  })
  means <- by_component(each, "estimate")
  weights <- mixture_weights(fit)
  limits <- if (is.null(level)) {
    list(lower = NA_real_, upper = NA_real_)
  } else if (is_sampled(fit)) {
    quantile_interval(means, level)
  } else {
    mixture_interval(means, by_component(each, "error"), weights, level)
  }
  data.frame(estimate = c(means %*% weights), limits, row.names = NULL)
}

# The `values` of the `rows`, and their means for the distinct `pairs` of nodes, both with names. An
# undirected pair is one pair whichever end a row lists first, and is named as its first row has it.
effects_by_dyad <- function(values, design, directed) {
  nodes <- sort_ids(design$node)
  node <- match(design$node, nodes)
  from <- node[design$sender]
  to <- node[design$receiver]
  pairs <- sorted_pairs(node_pair_code(from, to, length(nodes), directed))
  means <- values[pairs$first]
  # In a large network few pairs have a second row.
  again <- pairs$again
  pair <- unique(pairs$pair)
  repeated <- c(means[pair], values[again])
  sums <- rowsum(cbind(repeated, !is.na(repeated)), c(pair, pairs$pair), na.rm = TRUE)
  means[pair] <- sums[, 1L] / replace(sums[, 2L], sums[, 2L] == 0, NA)
  from[again] <- from[pairs$first[pairs$pair]]
  to[again] <- to[pairs$first[pairs$pair]]
  nodes <- plain_keys(nodes)
  names(means) <- pair_labels(nodes, from[pairs$first], to[pairs$first])
  names(values) <- pair_labels(nodes, from, to)
  list(pairs = means, rows = values)
}

# The `first` row of each pair, in the order of their `codes`, and the rows that have a pair
# `again`, with the number of that `pair`.
sorted_pairs <- function(codes) {
  rows <- order(codes, method = "radix")
  codes <- codes[rows]
  again <- which(codes == c(0, codes)[seq_along(codes)])
  list(first = if (length(again) > 0L) rows[-again] else rows, again = rows[again],
       pair = again - seq_along(again))
}

# As paste0(keys[from], "_", keys[to]), but each is spelt out only when it is read.
pair_labels <- function(keys, from, to) {
  stopifnot(is.character(keys), is.integer(from), is.integer(to), length(from) == length(to),
            min(from, to, 1L) >= 1L, max(from, to, 0L) <= length(keys))
  .External("C_pair_labels", list(enc2utf8(keys), from, to), PACKAGE = "dynmmsbm")
}
