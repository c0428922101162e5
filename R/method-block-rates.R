#' The chance of a tie between each two groups
#'
#' `BlockModel` is the log-odds of a tie with every dyad covariate at zero, which may be far from
#' any real dyad. This gives rates that can be read: the probability of a tie if the sender acts in
#' one group and the receiver in another, averaged over the covariates of the fit's complete rows.
#' For [counts and amounts][mmsbm_families], the rate is their mean.
#'
#' The average counts each row of the fit by its weight, and includes any offset. It is the same set
#' of dyads for every pair of groups, so the rates differ only by the groups. The intervals come
#' from the delta method, on the scale of log-odds. With `activity`, the rates are those between
#' nodes of average activity, which is zero.
#'
#' @param fit A fit from [mmsbm()].
#' @param at A list of values for columns that the dyad formula uses, such as `list(border = 1)`, to
#'   give every dyad, or every node for a column of `data.monad`. The other covariates are averaged
#'   over. A data frame gives the rates at each of its rows.
#' @param level The confidence level.
#' @return A data frame with a row for each ordered pair of groups, and the columns `sender` and
#'   `receiver` (factors), `estimate`, `lower` and `upper`. The columns of `at` follow if it has
#'   several rows. The limits are `NA` [without standard errors][mmsbm-object]. All three numbers
#'   are `NA` for an empty group (see [mmsbm_diagnostics]), of which the data say nothing.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' block_rates(fit)
#' block_rates(fit, at = data.frame(d = c(-5, 5)))
#' @export
block_rates <- function(fit, at = NULL, level = 0.95) {
  fit <- open_fit(fit)
  check_level(level)
  with_user_call(environment(), {
    at <- require_settings(fit, at)
    tables <- lapply(seq_len(max(nrow(at), 1L)), function(row) {
      settings <- lapply(at, `[`, row)
      changes <- Map(function(level, cov, value) setter(fit, level, cov, value, "at"),
                     attr(at, "levels"), names(at), settings)
      changes <- split(rlang::set_names(changes, names(at)), attr(at, "levels"))
      described <- toString(paste(names(at), "at", vapply(settings, format, "")))
      rates <- rate_table(fit, changed_dyads(fit, changes, described), level)
      if (nrow(at) > 1L) data.frame(rates, settings, check.names = FALSE) else rates
    })
    do.call(rbind, tables)
  })
}

require_settings <- function(fit, at) {
  if (is.null(at) || is.atomic(at)) at <- as.list(at)
  is_table <- is.list(at) && all(rlang::is_named2(at), !anyDuplicated(names(at)),
                                 vapply(at, is.atomic, NA),
                                 lengths(at) %in% c(1L, max(lengths(at), 1L)))
  if (!is_table) abort_option("at", "a list of values, named by column", at)
  found <- lapply(names(at), function(cov) find_covariate(fit, cov, "dyad", "at"))
  n <- max(lengths(at), 0L)
  at <- rlang::set_names(lapply(at, rep, length.out = n), vapply(found, `[[`, "", "name"))
  structure(bare_data_frame(at, n), levels = vapply(found, `[[`, "", "level"))
}

rate_table <- function(fit, dyads, level) {
  cells <- block_links(fit, dyads, level)
  groups <- lapply(block_groups(fit), function(own) fit_groups(fit)[own])
  inverse <- family_of(fit)$inverse
  data.frame(sender = factor(fit_groups(fit)[cells$from], groups[[1L]]),
             receiver = factor(fit_groups(fit)[cells$to], groups[[2L]]),
             estimate = inverse(cells$link), lapply(cells[c("lower", "upper")], inverse))
}

# The cells row by row: their groups `from` and `to`, and the `link` of their rate over `dyads`,
# with its `lower` and `upper` limits.
block_links <- function(fit, dyads = changed_dyads(fit), level = 0.95) {
  k <- max(fit$n_blocks)
  cells <- data.frame(from = rep(seq_len(k), each = k), to = seq_len(k))
  position <- cells$from + k * (cells$to - 1L)
  if (is_sampled(fit) && ncol(dyads$d) == 0L && is.null(dyads$offset)) {
    # Every draw of the parameters can then be used.
    links <- join_modes(fit)$draws[position, , drop = FALSE]
    links[is.na(links)] <- 0
    weights <- rep(1 / ncol(links), ncol(links))
  } else {
    each <- over_components(fit, NULL, function(own, none) cell_links(own, dyads, position))
    links <- by_component(each, "link")
    weights <- mixture_weights(fit)
  }
  cells$link <- mean_link(fit, links, weights)
  cells[c("lower", "upper")] <- if (is_sampled(fit)) {
    quantile_interval(links, level)
  } else {
    mixture_interval(links, by_component(each, "error"), weights, level)
  }
  cells[c("from", "to")] <- Map(`[`, block_groups(fit), cells[c("from", "to")])
  cells <- vctrs::vec_slice(cells, !is.na(cells$from + cells$to))
  is_empty <- empty_groups(fit)
  cells[is_empty[cells$from] | is_empty[cells$to], c("link", "lower", "upper")] <- NA
  cells
}

# The `link` and its `error` for the cells at each `position` of the joined blockmodel.
cell_links <- function(fit, dyads, position) {
  n <- length(position)
  link <- join_parameters(fit)$BlockModel[position]
  gradient <- cbind(diag(n)[position, ], matrix(0, n, ncol(dyads$d)))
  if (ncol(dyads$d) > 0L || !is.null(dyads$offset)) {
    weight <- (fit$weights %||% 1) * !is_apart(fit, dyads$d, "dyad")
    means <- matrix(ask_core("block rates", fit, c(dyads, list(weight = weight))), n)
    rate <- means[, 1L]
    # A rate that rounds to 0 or 1 has no log-odds.
    if (is_binary(fit)) {
      rate <- scales::squish(rate, c(.Machine$double.xmin, 1 - .Machine$double.neg.eps))
    }
    link <- family_of(fit)$link(rate)
    gradient <- cbind(gradient[, seq_len(n)] * means[, 2L], means[, -(1:2), drop = FALSE]) /
      family_of(fit)$slope(link)
  }
  list(link = link, error = rep_len(delta_error(fit, gradient), n))
}

# How a printout or a picture says where its rates hold.
rates_basis <- function(fit) {
  basis <- c(
    if (length(fit$blueprint$dyad$calls) > 0L) "averaged over the data's dyad covariates",
    if (has_effect(fit, "activity")) "at average activity"
  )
  if (length(basis) > 0L) toString(basis)
}
