# 200 nodes in two pure groups, with the ties that these `rates` and each node's `activity` give.
two_groups <- function(rates, activity = NULL, intercepts = c(-5, -5), ...) {
  simulate_network(n.nodes = 200, n.periods = 1, BlockModel = stats::qlogis(rates), seed = 1,
                   MonadCoef = rbind(intercepts, 0, deparse.level = 0), directed = FALSE,
                   activity = activity, ...)
}

fit_groups_of <- function(net, formula = y ~ 1, ...) {
  fit_tables(net$dyads, net$nodes, formula, ~1, list(vi_iter = NULL), # nolint: object_usage_linter.
             directed = FALSE, ...)
}

hubs <- two_groups(matrix(0.02, 2, 2), activity = 1.3)

test_that("groups that sort by degree are reported, and the advice suits the method", {
  expect_message(fit <- fit_groups_of(hubs), class = "dynmmsbm_message_activity")
  expect_match(printed(fit), "sort the nodes by degree. Try `activity = TRUE`.", fixed = TRUE)
  expect_says(fit_groups_of(hubs, method = "collapsed"), "activity = TRUE`, which needs the")
  expect_no_match(printed(fit_groups_of(hubs, activity = TRUE)), "by degree")
})

test_that("a core and a periphery differ in degree, but are not reported", {
  net <- two_groups(rbind(c(0.8, 0.08), c(0.08, 0.008)), intercepts = c(-7, -5))
  found <- fit_groups_of(net)$diagnostics
  expect_gt(found$degree_share, 0.95)
  expect_gt(found$degree_spread[["overall"]], 0.9)
  expect_lt(found$degree_spread[["within"]], 0.1)
  expect_false(found$needs_activity)
})

test_that("the share is one for rates that factor, and zero for groups of equal degree", {
  share <- function(rates) {
    degree_share(list(block = qlogis(rates), membership = diag(2)), list(family = "binomial"))
  }
  expect_equal(share(outer(c(0.1, 0.5), c(0.9, 0.3))), 1)
  expect_equal(share(rbind(c(0.3, 0.1), c(0.1, 0.3))), 0)
  expect_identical(share(matrix(0.2, 2, 2)), NA_real_)
})

test_that("the spread is that of the true degrees, from a table, an edge list or a sample", {
  net <- two_groups(matrix(0.05, 2, 2), activity = 0.6, DyadCoef = numeric())
  net$dyads$y[net$dyads$sender <= 10 & net$dyads$receiver > 60] <- NA
  a <- net$truth$NodeActivity[1, ]
  net$dyads$known <- a[net$dyads$sender] + a[net$dyads$receiver]
  spread <- function(dyads, formula = y ~ 1, ...) {
    design <- tables_model(dyads, net$nodes, formula, directed = FALSE, ...)$data$design
    one_group <- list(block = matrix(qlogis(0.05)), gamma = numeric(), membership = t(rep(1, 200)))
    degree_spread(one_group, design)
  }
  degrees <- rowMeans(plogis(qlogis(0.05) + outer(a, a, "+")))
  expect_within_factor(spread(net$dyads), sd(degrees) / mean(degrees), 1.25)
  expect_equal(spread(as_edge_list(net)$dyads, absent.dyads = "zero"), spread(net$dyads))
  expect_within_factor(spread(case_control(net$dyads, 0.3), weights = "w"), spread(net$dyads), 1.15)
  expect_identical(spread(net$dyads, y ~ offset(known)), 0)
})

test_that("memberships that last are reported in the printout alone", {
  net <- simulate_network("medium", n.nodes = 40, n.periods = 5, states = rep(1, 5), seed = 1,
                          persistence = c(sd = 2, rho = 0.95))
  fit_with <- function(...) fit_tables(net$dyads, net$nodes, control = list(vi_iter = NULL), ...)
  expect_silent(fit <- fit_with())
  expect_match(printed(fit), "resemble their earlier selves .* Try `persistence = TRUE`\\.")
  expect_match(printed(fit_with(method = "collapsed")), "persistence = TRUE`, which needs the")
  expect_no_match(printed(fit_with(persistence = TRUE)), "resemble")
})

test_that("the resemblance is a squared correlation that ignores a swap of labels", {
  withr::local_seed(1)
  first <- rnorm(5000)
  second <- 0.6 * first + 0.8 * rnorm(5000)
  found <- resemblance(cbind(first, -first), cbind(-second, second))
  expect_equal(found[["shared"]] / found[["most"]], cor(first, second)^2, tolerance = 0.01)
  unrelated <- replicate(2000, resemblance(matrix(runif(90), 30), matrix(runif(90), 30)))
  z <- unrelated["shared", ] / sqrt(unrelated["chance", ])
  expect_lt(abs(mean(z)), 0.3)
  expect_within_factor(sd(z), 1, 1.15)
})

test_that("no scenario needs either option", {
  for (scenario in c("easy", "medium", "hard", "rare")) {
    net <- simulate_network(scenario, n.nodes = 50, seed = 1)
    found <- suppressMessages(fit_simulated(net, nstart = 1, hessian = FALSE))$diagnostics
    expect_false(found$needs_activity || found$needs_persistence, label = scenario)
  }
})

test_that("the blogs need activity, and the ants and students persistence", {
  skip_if_not_installed("igraph")
  quick <- list(nstart = 1, hessian = FALSE)
  expect_true(fit_sides(political_blogs(TRUE), control = quick)$diagnostics$needs_activity)
  for (name in c("ants", "students")) {
    net <- dynamic_networks[[name]]()
    fit <- mmsbm(net$dyad, net$node, "from", "to", "node", "time", net$dyads, net$nodes, 2,
                 directed = net$directed, mmsbm.control = c(quick, seed = 1, threads = 2))
    expect_true(fit$diagnostics$needs_persistence, label = name)
  }
})

test_that("the other diagnostics allow for the effects", {
  fit <- effect_fit()
  alpha <- exp(t(cbind(1, fit$monadic.data$x) %*% fit$MonadCoef[, , 1]) + fit$NodeLeaning)
  expect_equal(fit$diagnostics$concentration, median(colSums(alpha)))

  tight <- list(mu_beta = array(8, c(1, 2, 1), list("(Intercept)")), var_beta = 0.01, vi_iter = 50)
  expect_true(fit_effects("none", control = tight)$diagnostics$runaway)
  expect_false(fit_effects("persistence", control = tight)$diagnostics$runaway)

  one_group <- fit_effects("both", n.blocks = 1)
  expect_lt(abs(fit$diagnostics$gain - (fit$log_lik - one_group$log_lik)), 1)
})
