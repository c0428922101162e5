# Known truths, and the real networks of bench/kinds.R.

for (family in names(kind_scales)) {
  for (bipartite in c(if (family != "binomial") FALSE, TRUE)) {
    test_that(paste("a cold start finds the truth:", family, if (bipartite) "with two modes"), {
      network <- draw_kind(family, bipartite, 1)
      fit <- fit_kind(network, control = list(rounds = NULL))
      informed <- fit_kind(network, control = c(true_start(network$truth), hessian = FALSE))
      expect_gt(fit$LowerBound, informed$LowerBound - objective_error(fit))
      errors <- vapply(list(fit, informed), membership_error, 1, network$truth)
      expect_lt(errors[1], errors[2] + 0.02)
      expect_lt(max(abs(unlist(kind_z_scores(fit, network$truth)))), 4)
    })
  }
}

test_that("with activities, the senators' groups follow party", {
  data <- senate()
  fit <- mmsbm(Y ~ lreciprocity_prop + reciprocity_prop0, ~1, "node1", "node2", n.blocks = c(2, 4),
               data.dyad = data$dyads, bipartite = TRUE, activity = TRUE,
               mmsbm.control = list(seed = 1, threads = 2, hessian = FALSE, rounds = 0))
  share <- fit$MixedMembership1[1, paste0(1:100, "@1")]
  by_party <- auroc(data$senators$party == "Democrat", share)
  expect_gt(max(by_party, 1 - by_party), 0.85)
})

for (name in c("hospital", "parasites")) {
  test_that(paste("groups predict left-out counts better than the regression:", name), {
    skip_if_not_installed("igraph")
    network <- valued_networks[[name]]()
    out <- withr::with_seed(1, sample(nrow(network$dyads), nrow(network$dyads) / 5))
    score <- function(n.blocks) {
      fit <- suppressMessages(mmsbm(
        network$formula, ~1, "from", "to", data.dyad = network$dyads[-out, ], n.blocks = n.blocks,
        directed = FALSE, family = network$family,
        mmsbm.control = list(seed = 1, threads = 2, hessian = FALSE)
      ))
      mean(predict(fit, network$dyads[out, ], type = "score"))
    }
    expect_gt(score(4), score(1) + 0.1)
  })
}

test_that("a dense network without dyad covariates converges, though its roundings add up", {
  fit <- suppressMessages(mmsbm(
    y ~ 1, ~1, "state", "organization", timeID = "year", data.dyad = organizations(2010:2014),
    n.blocks = 4, bipartite = TRUE,
    mmsbm.control = list(seed = 1, threads = 2, hessian = FALSE, rounds = 0)
  ))
  expect_true(fit$converged)
})
