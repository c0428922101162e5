#' Goodness of fit
#'
#' Simulates networks from a fit, and draws their structure beside that of the observed network.
#' An observed count outside its interval is a feature that the model does not reproduce.
#'
#' Every statistic is counted within each period, among the nodes present in it, and summed over
#' the periods. An unobserved dyad is a non-tie in the observed and the simulated networks alike.
#' A share of trials is a tie from one half up. Networks are drawn as by [simulate.mmsbm()].
#' For edge lists and weights, see [mmsbm_edge_lists].
#'
#' @section Statistics:
#' * `"Geodesics"`: pairs, by the length of the shortest path from one node to the other. It is
#'   `Inf` where there is none.
#' * `"Degree"`, `"Indegree"`, `"Outdegree"`: nodes, by their number of ties in all, received, and
#'   sent. The three are the same in an undirected network.
#' * `"3-Motifs"`: triples of nodes, by the pattern of their ties. There are four patterns in an
#'   undirected network. The 16 directed ones are named by their numbers of mutual, one-way and
#'   absent ties, with a letter for down, up, cyclic or transitive.
#' * `"Dyad Shared Partners"`: pairs, by the number of nodes that lie on a path of two ties from
#'   the first to the second. `"Edge Shared Partners"` counts only the pairs that are tied.
#' * `"Incoming K-stars"`: sets of k ties into one node, for k from 1 to 6.
#'
#' With [two kinds of node][mmsbm_two_modes] there are `"Geodesics"`, `"Sender Degree"` and
#' `"Receiver Degree"`, for which `"Degree"` is short, and `"Sender Shared Partners"` and
#' `"Receiver Shared Partners"`: pairs of one kind, by how many of the other both are tied to. The
#' default is the degrees and the senders' shared partners.
#'
#' [Counts and amounts][mmsbm_families] add two, which are their default. `"Outcomes"` counts the
#' dyads by their outcome, and `"Strength"` the nodes by the total of theirs, in bins. For the other
#' statistics a tie is a count above zero, or an amount from the observed mean up.
#'
#' @param x A fit from [mmsbm()].
#' @param gof_stat Any of the statistics below, or `"all"`.
#' @param level The share of the simulated counts that an interval holds.
#' @param samples The number of networks to simulate.
#' @param new.data.dyad,new.data.monad Data to check the fit against in place of its own, as in
#'   [simulate.mmsbm()]. `new.data.dyad` needs the outcome, and rows for non-ties as well as ties.
#'   It may hold periods after those of the fit.
#' @inheritParams simulate.mmsbm
#' @return A ggplot. Its `$data` holds the numbers: a data frame with the `statistic`, its `value`
#'   (such as a degree), the `observed` count, and the `lower` limit, `median` and `upper` limit
#'   of the simulated counts.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' check <- gof(fit, c("Indegree", "3-Motifs"), samples = 20, seed = 1)
#' check
#' subset(check$data, observed < lower | observed > upper)
#' @export
gof <- function(x, ...) {
  UseMethod("gof")
}

#' @rdname gof
#' @export
gof.mmsbm <- function(x, gof_stat = c("Geodesics", "Degree"), level = 0.95, samples = 50,
                      new.data.dyad = NULL, new.data.monad = NULL, seed = NULL, ...) {
  x <- open_fit(x)
  check_no_dots(...)
  check_level(level)
  check_count(samples)
  statistics <- chosen_statistics(if (missing(gof_stat)) default_statistics(x) else gof_stat, x)
  design <- prediction_design(x, new.data.dyad, new.data.monad, forecast = TRUE,
                              call = rlang::current_env())
  with_user_call(environment(), {
    networks <- if (is_edge_list(x) && is.null(new.data.dyad)) {
      edge_list_networks(x, design, statistics)
    } else {
      row_networks(x, design, !is.null(new.data.dyad))
    }
    cut <- tie_threshold(x, design$y, names(statistics))
    measure <- network_measurer(design, networks, x, cut, statistics)
    observed <- measure(networks$observed)
    draw <- function() measure(networks$draw())
    # compare_counts() lines the counts up in copies of them.
    simulated <- with_optional_seed(seed, repeat_draws(draw, samples, "samples", copies = 3))
  })
  plot_gof(compare_counts(observed, simulated, level), level)
}

# The least outcome that counts as a tie.
tie_threshold <- function(fit, y, statistics) {
  if (is_binary(fit) && has_shares(y)) {
    inform_input("The outcome has fractions: those from one half up count as ties.")
  }
  if (fit_family(fit) != "gaussian") return(0.5)
  cut <- mean(y, na.rm = TRUE)
  if (!all(grepl("Outcomes|Strength", statistics))) {
    inform_input("Amounts from their mean of {format(cut, digits = 3)} up count as ties.")
  }
  cut
}

# The dyads that were `observed`, a function to `draw` others, the node-periods `present`, and the
# number of `n_dyads`. Dyads are their ends and `y`, and zeros may be left out. A node-period with
# no counted dyad is left out, as it is not known to be an isolate.
row_networks <- function(fit, design, is_new) {
  require_every_pair(fit, design, is_new)
  counted <- counted_dyads(design, fit$directed, is_new)
  ends <- design[c("sender", "receiver")]
  present <- logical(length(design$period))
  for (end in ends) present[end[counted]] <- TRUE
  ties_of <- function(outcome) {
    rows <- which(outcome != 0 | fit_family(fit) == "gaussian")
    lapply(c(ends, list(y = outcome)), `[`, rows[counted[rows]])
  }
  draw <- row_sampler(fit, design)
  list(present = present, observed = ties_of(design$y), draw = function() ties_of(draw()),
       n_dyads = sum(counted))
}

default_statistics <- function(fit) {
  if (!is_binary(fit)) return(c("Outcomes", "Strength"))
  if (is_two_mode(fit)) c("Degree", "Sender Shared Partners") else c("Geodesics", "Degree")
}

chosen_statistics <- function(gof_stat, fit, call = rlang::caller_env()) {
  statistics <- c(if (is_two_mode(fit)) two_mode_statistics() else network_statistics(),
                  if (!is_binary(fit)) valued_statistics(is_two_mode(fit)))
  sets <- list(all = names(statistics))
  for (name in if (is_two_mode(fit)) c("Degree", if (!is_binary(fit)) "Strength")) {
    sets[[name]] <- paste(capitalized(mode_names), name)
  }
  # No choice at all gets the same error as a wrong one.
  if (length(gof_stat) == 0) gof_stat <- NA
  chosen <- vapply(gof_stat, match_choice, "", c(names(statistics), names(sets)), "gof_stat", call)
  if ("all" %in% chosen) chosen <- "all"
  statistics[unique(unlist(lapply(chosen, function(name) sets[[name]] %||% name)))]
}

# Which rows are part of the network. New data may hold a pair twice, and self-pairs, which have
# no sender in the design.
counted_dyads <- function(design, directed, is_new) {
  counted <- !is.na(design$y) & !is.na(design$sender)
  if (!any(counted)) {
    abort_input("{.arg new.data.dyad} must hold observed outcomes to compare with.",
                "dynmmsbm_error_option")
  }
  if (is_new) {
    pair <- dyad_codes(design$sender, design$receiver, design$period, directed)[counted]
    y <- design$y[counted]
    if (any(y != y[match(pair, pair)])) {
      abort_input("{.arg new.data.dyad} holds a dyad twice, with different outcomes.",
                  "dynmmsbm_error_option")
    }
    if (all(y == 1)) {
      warn_fit(c("Every row of {.arg new.data.dyad} is a tie, so only those pairs are compared.",
                 i = "If it is an edge list, add rows for the pairs without a tie."))
    }
    counted[counted] <- !duplicated(pair)
  }
  counted
}

# A function from a network's dyads to its statistics. Outcomes from `cut` up are ties.
network_measurer <- function(design, networks, fit, cut, statistics) {
  present <- networks$present
  position <- cumsum(present)
  as_graph <- function(dyads) {
    ends <- lapply(dyads[c("sender", "receiver")], function(end) position[end])
    ties <- lapply(ends, `[`, if (is.null(dyads$y)) seq_along(ends$sender) else dyads$y >= cut)
    require_room_for_paths(names(statistics), ties, design$period)
    graph <- tie_graph(ties$sender, ties$receiver, design$period[present],
                       fit$directed && !is_two_mode(fit))
    graph$mode <- design[["mode"]][present]
    if (is_binary(fit)) return(graph)
    c(graph, valued_graph(ends, dyads$y, sum(present), networks$n_dyads))
  }
  observed <- if (!is_binary(fit)) as_graph(networks$observed)
  function(dyads) {
    graph <- c(as_graph(dyads),
               list(observed = observed, has_counts = fit_family(fit) != "gaussian"))
    lapply(statistics, function(statistic) statistic(graph))
  }
}

compare_counts <- function(observed, simulated, level) {
  tables <- lapply(names(observed), function(statistic) {
    counts <- align_counts(lapply(c(list(observed), simulated), `[[`, statistic))
    limits <- apply(counts[, -1, drop = FALSE], 1, stats::quantile, 0.5 + c(-1, 0, 1) * level / 2)
    data.frame(
      statistic = factor(statistic, names(observed)), value = rownames(counts),
      observed = counts[, 1], lower = limits[1, ], median = limits[2, ], upper = limits[3, ],
      row.names = NULL
    )
  })
  do.call(rbind, tables)
}

# A column for each network. Numbered values span those that any of them has.
align_counts <- function(networks) {
  values <- unique(unlist(lapply(networks, names)))
  numbered <- all(is_count_label(values))
  if (numbered) values <- values[order(as.numeric(values))]
  counts <- do.call(cbind, lapply(networks, function(counts) counts[values]))
  counts[is.na(counts)] <- 0
  rownames(counts) <- values
  seen <- which(rowSums(counts) > 0)
  if (numbered && length(seen) > 0) counts[seq(min(seen), max(seen)), , drop = FALSE] else counts
}

# Triads have names such as "003", which are not numbers.
is_count_label <- function(labels) {
  grepl("^(0|[1-9][0-9]*|Inf)$", labels)
}

# gof() where the rows are not the whole network: an edge list, or a weighted sample.

# As row_networks(), for every pair of an edge list's nodes.
edge_list_networks <- function(fit, design, statistics) {
  code <- function(pairs) dyad_codes(pairs$sender, pairs$receiver, design$period, fit$directed)
  ends <- design[c("sender", "receiver")]
  unseen <- lapply(ends, `[`, is.na(design$y) & !is.na(design$sender))
  mode <- design[["mode"]]
  n_partners <- if (is.null(mode)) {
    (tabulate(design$period)[design$period] - 1) * (1 + fit$directed)
  } else {
    mode_sizes(design$period, mode)[cbind(design$period, 3L - mode)]
  }
  present <- tabulate(unlist(unseen, use.names = FALSE), length(design$period)) < n_partners
  observed <- lapply(c(ends, design["y"]), `[`, which(design$y >= 0.5 & !is.na(design$sender)))
  if ("Geodesics" %in% names(statistics)) check_geodesics_affordable(design$period)
  draw <- edge_list_sampler(fit, design)
  n_dyads <- sum(count_pairs(design$period, fit$directed, mode)) - length(unseen$sender)
  list(present = present, observed = observed, n_dyads = n_dyads, draw = function() {
    ties <- draw()
    lapply(ties, `[`, !code(ties) %in% code(unseen))
  })
}

cheap_statistics <- "Degrees and stars work at any size: try {.code gof_stat = \"Degree\"}."

# Geodesics visit every pair that is connected.
check_geodesics_affordable <- function(period, most_pairs = 2.5e7) {
  n_pairs <- sum(count_pairs(period, directed = TRUE))
  if (n_pairs <= most_pairs) return(invisible())
  abort_input(c(
    "Geodesics need a path for each of {big_number(n_pairs)} ordered pairs, and the limit is
     {big_number(most_pairs)}.", i = cheap_statistics
  ), "dynmmsbm_error_size")
}

# Motifs and partners visit every path of two ties. A drawn network may have far more of them.
require_room_for_paths <- function(names, ties, period) {
  if (!any(grepl("Motifs|Partners", names))) return(invisible())
  n_paths <- sum(tabulate(c(ties$sender, ties$receiver))^2)
  require_memory(80 * min(n_paths, sum(count_pairs(period, directed = TRUE))),
                 c(i = cheap_statistics))
}

# The structure of a sample of the pairs says nothing of the network's.
require_every_pair <- function(fit, design, is_new) {
  if (!absent_are_zero(fit) && !is_weighted(fit)) return(invisible())
  listed <- which(!is.na(design$sender))
  codes <- dyad_codes(design$sender[listed], design$receiver[listed], design$period, fit$directed)
  n_pairs <- sum(count_pairs(design$period, fit$directed, design[["mode"]]))
  if (length(unique(codes)) == n_pairs) return(invisible())
  abort_input(c(
    if (is_new) {
      "{.arg new.data.dyad} lacks some pairs of its nodes, so it is not a whole network."
    } else {
      "The rows of a weighted fit are a sample of the pairs, not the whole network."
    },
    i = "Give {.arg new.data.dyad} a row for every pair of some nodes and periods, with the outcome
         {.code NA} where it was not observed."
  ), "dynmmsbm_error_sample")
}
