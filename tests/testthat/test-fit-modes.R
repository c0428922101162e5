two_modes <- draw_kind("binomial", TRUE, 1, n.nodes = c(30, 45))
two_mode_fit <- fit_kind(two_modes)

test_that("a two-mode fit has each mode's fields, and the same ID may be on both sides", {
  fit <- two_mode_fit
  expect_identical(lapply(unclass(fit)[c("BlockModel", "MixedMembership1", "MixedMembership2",
                                         "MonadCoef1", "MonadCoef2", "vcov_monad1", "vcov_monad2",
                                         "vcov_joint")], dim) |> unname(),
                   list(2:3, c(2L, 60L), c(3L, 90L), c(2L, 2L, 1L), c(2L, 3L, 1L), c(4L, 4L),
                        c(6L, 6L), c(17L, 17L)))
  expect_equal(nobs(fit), 2 * 30 * 45)
  expect_identical(colnames(fit$MixedMembership2)[fit$NodeIndex[, 2] + 1],
                   with(two_modes$dyads, paste0(receiver, "@", time)))
  table <- tidy(fit, "MonadCoef")
  expect_identical(table$mode, rep(1:2, c(4, 6)))
  expect_equal(table$estimate, c(fit$MonadCoef1, fit$MonadCoef2))
  expect_equal(table$std.error, unname(sqrt(c(diag(fit$vcov_monad1), diag(fit$vcov_monad2)))))
  expect_equal(split_modes(join_modes(fit))[names(fit)], unclass(fit)[names(fit)])
})

test_that("predictions and effects are those of the model's equations", {
  fit <- two_mode_fit
  dyads <- two_modes$dyads
  risk <- function(sender, receiver) {
    sender <- sender[, paste0(dyads$sender, "@", dyads$time)]
    receiver <- receiver[, paste0(dyads$receiver, "@", dyads$time)]
    vapply(seq_len(nrow(dyads)), function(i) {
      c(sender[, i] %*% stats::plogis(fit$BlockModel + fit$DyadCoef * dyads$d[i]) %*% receiver[, i])
    }, 1)
  }
  implied <- function(mode, shift = 0) {
    nodes <- two_modes$nodes[[mode]]
    alpha <- exp(cbind(1, nodes$x + shift) %*% fit[[paste0("MonadCoef", mode)]][, , 1])
    `colnames<-`(t(alpha / rowSums(alpha)), paste0(nodes$node, "@", nodes$time))
  }
  expect_equal(fitted(fit), risk(fit$MixedMembership1, fit$MixedMembership2))
  plain <- risk(implied(1), implied(2))
  expect_equal(predict(fit, dyads, two_modes$nodes, type = "response"), plain)
  expect_equal(predict(fit, dyads, list(NULL, two_modes$nodes[[2]]), type = "response"),
               risk(fit$MixedMembership1, implied(2)))
  expect_equal(covFX(fit, "x", 1, mode = "sender")[[1]],
               mean(risk(implied(1, 1), implied(2)) - plain))
  expect_equal(covFX(fit, "x", 1, mode = 2)[[1]], mean(risk(implied(1), implied(2, 1)) - plain))
})

test_that("covFX() finds the mode that has a covariate", {
  nodes <- two_modes$nodes
  names(nodes[[2]])[3] <- "z"
  fit <- fit_kind(two_modes, monad = list(~x, ~z), data.monad = nodes)
  expect_equal(covFX(fit, "z", 1)[[1]], covFX(two_mode_fit, "x", 1, mode = 2)[[1]])
  expect_equal(covFX(fit, "x", 1)[[1]], covFX(two_mode_fit, "x", 1, mode = 1)[[1]])
})

test_that("exchanging the sides transposes the fit", {
  # So few nodes hardly bound two of the rates, and a flat maximum magnifies the integrals' error.
  firm <- list(var_block = 5)
  fit <- fit_kind(two_modes, control = firm)
  turned <- fit_kind(two_modes, senderID = "receiver", receiverID = "sender", n.blocks = c(3, 2),
                     data.monad = rev(two_modes$nodes), control = firm)
  # Groups of nearly one size may come in either order.
  like <- turned
  like[paste0("MixedMembership", 1:2)] <- fit[paste0("MixedMembership", 2:1)]
  turned <- relabel_groups(turned, like = like)
  expect_lt(abs(turned$LowerBound - fit$LowerBound), objective_error(fit))
  expect_lt(max(abs(t(turned$BlockModel) - fit$BlockModel) / sqrt(diag(fit$vcov_blockmodel))), 0.5)
  expect_lt(max(abs(turned$MixedMembership1 - fit$MixedMembership2)), 2 * share_error)
  # The errors of each fit may be off by 15%.
  expect_within_factor(sqrt(diag(turned$vcov_monad2)), sqrt(diag(fit$vcov_monad1)), 1.15^2)
})

test_that("a side may have a single node, or a single group", {
  lone <- two_modes$dyads[two_modes$dyads$sender == 1, ]
  fit <- suppressMessages(fit_kind(two_modes, monad = list(~1, ~x), data.dyad = lone,
                                   n.blocks = c(1, 2)))
  expect_identical(dim(fit$MixedMembership1), c(1L, 2L))
  expect_true(all(is.finite(c(fit$vcov_joint, fitted(fit)))))
  expect_equal(mean(fitted(fit)), mean(lone$y), tolerance = 0.05)
})

test_that("relabelling moves each mode's groups, and no prediction", {
  fit <- two_mode_fit
  start <- list(b_init_t = unname(fit$BlockModel[2:1, c(2, 3, 1)]),
                mm_init_t = Map(function(own, order) `rownames<-`(own[order, ], NULL),
                                of_each_mode(fit, "MixedMembership"), list(2:1, c(2, 3, 1))))
  moved <- relabel_groups(fit, like = fit_kind(two_modes, control = start))
  expect_equal(unname(moved$BlockModel), unname(fit$BlockModel[2:1, c(2, 3, 1)]))
  expect_equal(unname(moved$MonadCoef2), unname(fit$MonadCoef2[, c(2, 3, 1), , drop = FALSE]))
  expect_equal(predict(moved, two_modes$dyads, two_modes$nodes, se.fit = TRUE),
               predict(fit, two_modes$dyads, two_modes$nodes, se.fit = TRUE))
  expect_equal(unname(relabel_groups(moved, like = fit)$BlockModel), unname(fit$BlockModel))
})

test_that("a two-mode edge list gives the fit of its table", {
  network <- simulate_network(
    n.nodes = c(150, 200), n.periods = 1, BlockModel = 2.5 * kind_blocks$two - 4.5, seed = 1,
    MonadCoef = lapply(kind_slopes, `*`, 2), DyadCoef = numeric(), bipartite = TRUE
  )
  table <- fit_kind(network, y ~ 1)
  edges <- fit_kind(network, ~1, data.dyad = network$dyads[network$dyads$y == 1, ],
                    absent.dyads = "zero")
  expect_equal(nobs(edges), 150 * 200)
  expect_lt(max(abs(edges$BlockModel - table$BlockModel) / sqrt(diag(table$vcov_blockmodel))), 0.5)
  expect_lt(mean(abs(edges$MixedMembership2 - table$MixedMembership2)), 0.01)
  drawn <- simulate(edges, 1, 1)[[1]]
  expect_within_factor(nrow(drawn), sum(network$dyads$y), 1.1)
  expect_identical(vapply(drawn[1:2], function(id) max(as.integer(id)) > 150, NA),
                   c(sender = FALSE, receiver = TRUE))
})

test_that("a Gibbs start keeps a node without ties among its own mode's groups", {
  unseen <- with_column(two_modes$dyads,
                        y = replace(two_modes$dyads$y, two_modes$dyads$receiver == 3, NA))
  fit <- fit_kind(two_modes, data.dyad = unseen, control = list(init_gibbs = TRUE))
  expect_lt(membership_error(fit, two_modes$truth), 0.2)
})

test_that("selection covers both numbers of groups", {
  network <- draw_kind("poisson", TRUE, 1, n.nodes = c(30, 40), n.periods = 1)
  selection <- suppressMessages(select_mmsbm(
    y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes, folds = 3,
    n.blocks = list(1:2, 1:3), bipartite = TRUE, family = "poisson",
    mmsbm.control = list(seed = 1, threads = 1)
  ))
  expect_setequal(with(selection$scores, paste(n.blocks1, n.blocks2)), outer(1:2, 1:3, paste))
  expect_identical(dim(selection$best$BlockModel), 2:3)
  plain <- stats::glm(y ~ d, stats::poisson, network$dyads)
  expect_within_factor(selection$scores$log.loss[1], -logLik(plain) / nobs(plain), 1.01)
  expect_match(printed(selection), "2 by 3|2 sender")
})
