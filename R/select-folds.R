# Which dyads of a design are held out, and the design that each fold's fit sees.

# Gives the `design`, the `rows` of it that are scored with the `fold` and `weight` of each,
# `n_folds`, and the `n_periods` that a fit sees. Later periods are forecast. With a lagged outcome,
# each fold has its own `covariates`.
hold_out <- function(design, scheme) {
  source <- design[["source"]]
  design$source <- NULL
  n_periods <- design$n_periods - (scheme$last.periods %||% 0L)
  if (n_periods < 1L) {
    abort_input(c(
      "{.arg last.periods} is {scheme$last.periods}, but the data have only {design$n_periods}
       period{?s}.", i = "At least one must be left to fit."
    ), "dynmmsbm_error_size")
  }
  first_scored <- if (is.null(scheme$folds)) n_periods + 1L else 1L
  weight <- trial_weights(design$weight, design[["trials"]])
  if (isTRUE(design$complete)) {
    design <- without_listed_zeros(design)
    sample <- sample_absent_pairs(design, first_scored)
    weight <- rep(c(1, sample$weight), c(length(design$y), length(sample$sender)))
    design <- with_zeros(design, sample)
  }
  period <- design$node_period[design$sender]
  rows <- which(!is.na(design$y) & period >= first_scored)
  # In this order, the folds do not depend on the order of the user's rows.
  rows <- rows[order(design_codes(design)[rows])]
  check_held_out(design, rows, scheme)
  n_folds <- scheme$folds %||% 1L
  fold <- deal_folds(design$y[rows], period[rows], n_folds)
  covariates <- if (!is.null(source) && !is.null(scheme$folds)) {
    require_memory(8 * n_folds * (length(design$y) * (length(design$d) + 1) + length(design$x)),
                   c(i = "With a lagged outcome each fold has its own covariates.",
                     i = "Use fewer {.arg folds}."))
    lapply(unname(split(rows, fold)), covariates_without, design, source)
  }
  list(design = design, rows = rows, fold = fold, covariates = covariates,
       weight = weight[rows] %||% rep(1, length(rows)), n_folds = n_folds, n_periods = n_periods)
}

fold_design <- function(held_out, fold) {
  design <- held_out$design
  own <- held_out[["covariates"]][[fold]]
  design$d[names(own[["d"]])] <- own[["d"]]
  own$d <- NULL
  replace(design, names(own), own)
}

# Dealt in turn from a sorted pack, each fold gets its share of each period's ties and non-ties.
deal_folds <- function(y, period, n_folds) {
  fold <- integer(length(y))
  fold[order(y, period, stats::runif(length(y)))] <- rep_len(seq_len(n_folds), length(y))
  fold
}

check_held_out <- function(design, rows, scheme) {
  # Counts and amounts need only vary.
  if (!is_binary(design)) design$y <- as.numeric(design$y > mean(design$y, na.rm = TRUE))
  count <- function(y) c(sum(y > 0, na.rm = TRUE), sum(y < 1, na.rm = TRUE))
  held <- count(design$y[rows])
  if (!is.null(scheme$folds) && min(held) < scheme$folds) {
    abort_input(c(
      "Each of the {scheme$folds} {.arg folds} needs a tie and a non-tie.",
      x = "The data have {held[1]} tie{?s} and {held[2]} non-tie{?s}."
    ), "dynmmsbm_error_size")
  }
  earlier <- count(design$y) - held + c(0, isTRUE(design$complete))
  if (is.null(scheme$folds) && min(held, earlier) == 0) {
    abort_input(c(
      "The {if (min(held) == 0) 'periods to forecast' else 'periods left to fit'} need both ties
       and non-ties.", i = "Change {.arg last.periods}."
    ), "dynmmsbm_error_size")
  }
}

# Non-ties of an edge list, drawn evenly from the periods from `first` on, and the `weight` of each.
sample_absent_pairs <- function(design, first, per_tie = 5, at_least = 1e5) {
  size <- tabulate(design$node_period, design$n_periods)
  n_pairs <- count_pairs(design$node_period, design$directed,
                         design[["node_mode"]]) * (seq_along(size) >= first)
  n_listed <- sum(design$node_period[design$sender] >= first)
  n_absent <- sum(n_pairs) - n_listed
  share <- min(1, max(per_tie * n_listed, at_least) / n_absent)
  total <- sum(n_pairs)
  require_memory(100 * share * total, c(i = "Several non-ties are sampled for each tie."))
  # Taking all draws nothing, so a small edge list gets the folds of its full table.
  drawn <- if (share == 1) {
    seq_len(total) - 1
  } else {
    sample.int(total, ceiling(share * total), useHash = share < 0.25) - 1
  }
  before <- cumsum(n_pairs) - n_pairs
  period <- findInterval(drawn, before)
  drawn <- drawn - before[period]
  n <- size[period]
  ends <- if (is.null(design[["node_mode"]])) {
    # With a period's nodes on a circle, a pair is a node and a number of steps onward. The first
    # half of these numbers names every undirected pair once.
    list(sender = drawn %% n, receiver = (drawn + drawn %/% n + 1) %% n)
  } else {
    n <- mode_sizes(design$node_period, design$node_mode)[period, 1L]
    list(sender = drawn %% n, receiver = n + drawn %/% n)
  }
  pairs <- lapply(ends, function(end) as.integer((cumsum(size) - size)[period] + end + 1))
  absent <- which(!design_codes(design, pairs) %in% design_codes(design))
  c(lapply(pairs, `[`, absent), list(weight = n_absent / length(absent)))
}

with_zeros <- function(design, pairs) {
  design$sender <- c(design$sender, pairs$sender)
  design$receiver <- c(design$receiver, pairs$receiver)
  design$y <- c(design$y, numeric(length(pairs$sender)))
  design
}

without_listed_zeros <- function(design) {
  slice_design(design, which(is.na(design$y) | design$y > 0))
}

training_design <- function(held_out, fold) {
  design <- fold_design(held_out, fold)
  design$y[held_out$rows[held_out$fold == fold]] <- NA
  if (isTRUE(design$complete)) design <- without_listed_zeros(design)
  if (held_out$n_periods == design$n_periods) return(design)
  # Node-periods are sorted by period, so those that stay keep their positions.
  kept <- which(design$node_period <= held_out$n_periods)
  design <- slice_design(design, which(design$sender <= length(kept)))
  design$n_periods <- held_out$n_periods
  design$node_period <- design$node_period[kept]
  design$node_mode <- design[["node_mode"]][kept]
  design$node_id <- match(design$node_id[kept], sort(unique(design$node_id[kept])))
  design$x <- design$x[kept, , drop = FALSE]
  design
}

# A fold of an edge list hides its share of the ties, but only of the sampled non-ties. What its
# fit sees has lower odds or counts than the network, by this much on the log scale.
thinning <- function(held_out, fold) {
  design <- held_out$design
  if (!isTRUE(design$complete) || held_out$n_periods < design$n_periods) return(0)
  y <- design$y[held_out$rows]
  log_kept <- function(mass) log1p(-sum(mass[held_out$fold == fold]) / sum(held_out$weight * mass))
  log_kept(pmax(1 - y, 0)) - log_kept(y)
}
