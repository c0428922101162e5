# Networks of each kind that are drawn from the model, and their fits' distance from the truth.
# bench/kinds.R uses these too.

kind_slopes <- list(cbind(c(-0.5, 0.6), c(-0.5, -0.6)),
                    cbind(c(-0.7, 0.6), c(-0.7, 0), c(-0.7, -0.6)))

# For one mode and for two. Of the receivers' groups in `two`, the first and the last are much
# alike.
kind_blocks <- list(one = rbind(c(1, -0.6), c(-1, 0.5)),
                    two = rbind(c(1, -1, 0.3), c(-0.8, 0.8, -1.2)),
                    distinct = rbind(c(1, -1, -0.8), c(-0.8, 0.8, -1.2)))

kind_scales <- list(binomial = c(0, 2), poisson = c(1, 1), negbin = c(1.5, 1.5),
                    gaussian = c(10, 4))

draw_kind <- function(family, bipartite, seed, n.nodes = if (bipartite) c(60, 90) else 70,
                      n.periods = 2, DyadCoef = 0.2, block = 1 + bipartite, ...) {
  scale <- kind_scales[[family]]
  simulate_network(
    n.nodes = n.nodes, n.periods = n.periods, DyadCoef = DyadCoef, seed = seed, family = family,
    BlockModel = scale[1] + scale[2] * kind_blocks[[block]], bipartite = bipartite,
    MonadCoef = if (bipartite) kind_slopes else kind_slopes[[1]],
    dispersion = switch(family, negbin = 3, gaussian = 2), ...
  )
}

# Most tests are of one solution. `control = list(rounds = NULL)` gives the default search.
fit_kind <- function(network, formula = y ~ d, monad = ~x, ..., control = list()) {
  truth <- network$truth
  is_two <- !is.null(truth$MonadCoef2)
  arguments <- list(
    formula.dyad = formula, formula.monad = monad, senderID = "sender", receiverID = "receiver",
    nodeID = "node", timeID = "time", data.dyad = network$dyads, data.monad = network$nodes,
    n.blocks = dim(truth$BlockModel)[seq_len(1 + is_two)], directed = truth$directed,
    bipartite = is_two, family = if (is.null(truth$family)) "binomial" else truth$family,
    mmsbm.control = utils::modifyList(list(seed = 1, threads = 2, rounds = 0), control)
  )
  given <- list(...)
  do.call(mmsbm, replace(arguments, names(given), given))
}

# A field of a fit or of the truth, for each mode.
of_each_mode <- function(x, name) {
  if (is.null(x[["MonadCoef1"]])) list(x[[name]]) else unname(unclass(x)[paste0(name, 1:2)])
}

# For each mode, the fit's group for each true one.
kind_labels <- function(fit, truth) {
  Map(function(found, true) {
    overlap <- found %*% t(true[, colnames(found), drop = FALSE])
    orders <- all_orders(nrow(found)) # nolint: object_usage_linter.
    orders[[which.max(vapply(orders, function(own) sum(diag(overlap[own, , drop = FALSE])), 0))]]
  }, of_each_mode(fit, "MixedMembership"), of_each_mode(truth, "MixedMembership"))
}

membership_error <- function(fit, truth) {
  errors <- Map(function(found, true, own) found[own, ] - true[, colnames(found)],
                of_each_mode(fit, "MixedMembership"), of_each_mode(truth, "MixedMembership"),
                kind_labels(fit, truth))
  sqrt(mean(unlist(errors)^2))
}

true_start <- function(truth) {
  one_or_two <- function(name) {
    values <- of_each_mode(truth, name)
    if (length(values) == 1) values[[1]] else values
  }
  list(b_init_t = truth$BlockModel, beta_init = one_or_two("MonadCoef"),
       mm_init_t = one_or_two("MixedMembership"))
}

# Each kind of parameter's distances from the truth, in standard errors. There is one state.
kind_z_scores <- function(fit, truth) {
  fit <- as_reported(fit) # nolint: object_usage_linter.
  labels <- kind_labels(fit, truth)
  cells <- function(x) matrix(x, nrow(fit$BlockModel))[labels[[1]], labels[[length(labels)]]]
  contrasts <- Map(function(beta, true, covariance, own) {
    to_contrasts <- kronecker(cbind(-1, diag(ncol(beta) - 1)), diag(nrow(beta)))
    at <- c(matrix(seq_along(beta), nrow(beta))[, own])
    c(to_contrasts %*% (beta[at] - c(true))) /
      sqrt(diag(to_contrasts %*% covariance[at, at] %*% t(to_contrasts)))
  }, of_each_mode(fit, "MonadCoef"), of_each_mode(truth, "MonadCoef"),
  of_each_mode(fit, "vcov_monad"), labels)
  list(
    gamma = unname((fit$DyadCoef - truth$DyadCoef) / sqrt(diag(fit$vcov_dyad))),
    block = c((cells(fit$BlockModel) - truth$BlockModel) / sqrt(cells(diag(fit$vcov_blockmodel)))),
    contrast = unlist(contrasts),
    dispersion = if (!is.null(fit$Dispersion)) {
      c((fit$Dispersion - truth$Dispersion) / sqrt(fit$vcov_dispersion))
    }
  )
}
