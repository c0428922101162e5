# Two kinds of node, counts and amounts: on networks drawn from the model, and on real ones.
#
#   Rscript bench/kinds.R recovery [networks, 20]
#   Rscript bench/kinds.R senate [seed, 1]
#   Rscript bench/kinds.R organizations
#   Rscript bench/kinds.R valued [seed, 1]    beside blockmodels and amen, if they are installed

source("bench/common.R")
for (name in c("data", "recovery", "real-networks", "kinds")) {
  source(paste0("tests/testthat/helper-", name, ".R"))
}
source("bench/peers.R")
arguments <- commandArgs(trailingOnly = TRUE)
number <- function(default) if (length(arguments) > 1) as.numeric(arguments[2]) else default
show <- function(table, digits = 3) print(round(table, digits), width = 200)
control <- function(...) list(seed = number(1), threads = 2, ...)

# nolint start: object_usage_linter. It cannot see the helpers in other files.
recovered <- function() {
  kinds <- expand.grid(family = names(kind_scales), block = names(kind_blocks),
                       stringsAsFactors = FALSE)
  kinds <- kinds[-1, ]
  table <- t(mapply(function(family, block) {
    rowMeans(vapply(seq_len(number(20)), function(seed) {
      network <- draw_kind(family, block != "one", seed, block = block)
      fit <- fit_kind(network, control = list(rounds = NULL))
      informed <- fit_kind(network, control = c(true_start(network$truth), hessian = FALSE))
      c(error = membership_error(fit, network$truth),
        from_truth = membership_error(informed, network$truth),
        vapply(kind_z_scores(fit, network$truth), function(z) mean(abs(c(z, numeric())) < 1.96), 0))
    }, numeric(6)))
  }, kinds$family, kinds$block))
  rownames(table) <- paste(kinds$family, kinds$block)
  show(table)
}

# The makeshift is a directed network of one mode, in which the bills have their own IDs.
cosponsors <- function() {
  data <- senate()
  left_out <- withr::with_seed(number(1), sample(nrow(data$dyads), nrow(data$dyads) / 4))
  formula <- Y ~ lreciprocity_prop + reciprocity_prop0
  study <- function(dyads, ...) {
    time <- seconds(fit <- suppressMessages(mmsbm(
      formula, senderID = "node1", receiverID = "node2", data.dyad = dyads[-left_out, ], ...,
      mmsbm.control = control()
    )))
    risk <- predict(fit, dyads[left_out, ], type = "response")
    main <- max.col(t((fit$MixedMembership1 %||% fit$MixedMembership)[, paste0(1:100, "@1")]),
                    "first")
    c(log_loss = log_loss(dyads$Y[left_out], risk), auroc = auroc(dyads$Y[left_out], risk),
      seconds = time, by_party = share_on_side(main, data$senators$party))
  }
  two_modes <- function(...) study(data$dyads, bipartite = TRUE, ...)
  with_traits <- function(...) {
    two_modes(formula.monad = list(~ party + ideol1, ~billsponsor_party),
              nodeID = list("node1", "node2"), data.monad = data[-1], ...)
  }
  show(digits = 4, rbind(
    `makeshift, 3` = study(transform(data$dyads, node2 = node2 + 100), n.blocks = 3),
    `3 by 3` = two_modes(n.blocks = 3),
    `3 by 3, traits` = with_traits(n.blocks = 3),
    `4 by 4, traits` = with_traits(n.blocks = 4),
    `2 by 4, activity` = two_modes(n.blocks = c(2, 4), activity = TRUE),
    `4 by 4, activity` = two_modes(n.blocks = 4, activity = TRUE),
    `4 by 4, activity, traits` = with_traits(n.blocks = 4, activity = TRUE)
  ))
}

# The logit has the same dyads, and each state's and organization's share of ties in the year.
memberships_of_states <- function() {
  dyads <- organizations()
  report("Dyads", nrow(dyads))
  shares <- lapply(dyads[c("state", "organization")],
                   function(end) stats::ave(dyads$y, end, dyads$year))
  logit <- seconds(stats::glm(dyads$y ~ shares$state + shares$organization, stats::binomial))
  report("Seconds of a logit", logit)
  time <- seconds(fit <- mmsbm(y ~ 1, ~1, "state", "organization", timeID = "year",
                               data.dyad = dyads,
                               n.blocks = c(4, 4), n.hmmstates = 2, bipartite = TRUE,
                               mmsbm.control = control()))
  report("Seconds of the fit, with errors", time, paste("under", signif(max(60, 12 * logit), 3)))
  report("Peak MB", peak_megabytes())
  print(fit)
}

# The mean log score of a fifth of the dyads that is left out.
valued <- function() {
  show(sapply(valued_networks, function(read) {
    network <- read()
    left_out <- withr::with_seed(number(1), sample(nrow(network$dyads), nrow(network$dyads) / 5))
    ours <- function(...) {
      fit <- suppressMessages(mmsbm(
        network$formula, ~1, "from", "to", data.dyad = network$dyads[-left_out, ], ...,
        directed = network$directed, family = network$family,
        mmsbm.control = control(hessian = FALSE)
      ))
      mean(predict(fit, network$dyads[left_out, ], type = "score"))
    }
    c(regression = regression_score(network, left_out),
      `with node effects` = regression_score(network, left_out, by_node = TRUE),
      blockmodels = blockmodels_score(network, left_out), amen = amen_score(network, left_out),
      `four groups` = ours(n.blocks = 4), `with activity` = ours(n.blocks = 4, activity = TRUE))
  }))
}
# nolint end

switch(arguments[1], recovery = recovered(), senate = cosponsors(),
       organizations = memberships_of_states(), valued = valued(),
       stop("Name a study: see the top."))
