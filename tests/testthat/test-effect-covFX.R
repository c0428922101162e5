net <- small_network()

test_that("effects are differences of the plain formula, averaged in each way", {
  for (name in c("directed", "undirected", "collapsed")) {
    fit <- with_uncertain_states(small_fit(name))
    data <- small_network(fit$directed)
    dyads <- data$dyads
    expected <- plain_effect(fit, data, transform(data$nodes, x = x + 1.5))
    mean_by <- function(...) c(tapply(c(expected, expected), paste0(...), mean))
    ends <- c(dyads$sender, dyads$receiver)
    effect <- covFX(fit, "x", 1.5)
    expect_equal(effect[["Overall Avg. Effect"]], mean(expected))
    expect_equal(effect[["Avg. Effect by Time"]], c(tapply(expected, dyads$time, mean)))
    expect_equal(effect[["Avg. Effect by Node"]], mean_by(ends))
    pair <- paste0(dyads$sender, "_", dyads$receiver)
    expect_mapequal(effect[["Avg. Effect by Dyad"]], c(tapply(expected, pair, mean)))
    expect_equal(effect[["Avg. Effect Dyad-Time"]], setNames(expected, pair))
    by_node_time <- mean_by(ends, "@", dyads$time)
    expect_mapequal(effect[["Avg. Effect by Node-Time"]], by_node_time)
    table <- effect$Intervals$node_time
    expect_equal(table$estimate, unname(by_node_time[paste0(table$node, "@", table$time)]))
  }
})

test_that("the elements come in NetMix's order, and the intervals as data frames", {
  effect <- covFX(small_fit(), "x", 1)
  expect_named(effect, c("Overall Avg. Effect", "Avg. Effect by Time", "Avg. Effect by Node",
                         "Avg. Effect by Dyad", "Avg. Effect Dyad-Time",
                         "Avg. Effect by Node-Time", "Intervals"))
  limits <- c("estimate", "lower", "upper")
  expect_equal(lapply(effect$Intervals, names), list(
    overall = limits, time = c("time", limits), node = c("node", limits),
    node_time = c("node", "time", limits)
  ))
  expect_equal(effect$Intervals$time$time, 2001:2006)
})

test_that("a shift of zero gives exactly zero, intervals too", {
  effect <- covFX(small_fit(), "size", 0)
  limits <- lapply(effect$Intervals, `[`, c("estimate", "lower", "upper"))
  expect_identical(unique(unlist(c(effect[1:6], limits), use.names = FALSE)), 0)
})

test_that("an undirected pair is one dyad, whichever end each row lists first", {
  data <- small_network(directed = FALSE)
  swap <- data$dyads$time == 2003
  data$dyads[swap, c("sender", "receiver")] <- data$dyads[swap, c("receiver", "sender")]
  effect <- covFX(fit_small_network(directed = FALSE, net = data), "x", 1)
  expect_length(effect[["Avg. Effect by Dyad"]], choose(18, 2))
  pair <- data$dyads$sender %in% c("A", "B") & data$dyads$receiver %in% c("A", "B")
  first <- transform(data$dyads[pair, ][1, ], label = paste0(sender, "_", receiver))
  expect_equal(effect[["Avg. Effect by Dyad"]][[first$label]],
               mean(effect[["Avg. Effect Dyad-Time"]][pair]))
})

test_that("without standard errors the estimates remain", {
  effect <- covFX(small_fit("no errors"), "x", 1)
  expect_equal(effect[["Overall Avg. Effect"]],
               mean(plain_effect(small_fit("no errors"), net, transform(net$nodes, x = x + 1))))
  expect_equal(colSums(is.na(effect$Intervals$node[-1])), c(estimate = 0, lower = 18, upper = 18))
  expect_output(print(effect), "hessian = TRUE")
})

test_that("level = NULL skips the intervals and changes no estimate", {
  quick <- covFX(small_fit(), "x", 1, level = NULL)
  expect_equal(quick[1:6], covFX(small_fit(), "x", 1)[1:6])
  expect_true(is.na(quick$Intervals$overall$lower))
})

test_that("a weighted fit's averages are weighted", {
  fit <- with_uncertain_states(small_fit("weighted"))
  data <- sampled_network()
  expected <- plain_effect(fit, data, transform(data$nodes, x = x + 1))
  effect <- covFX(fit, "x", 1)
  expect_equal(effect[["Overall Avg. Effect"]], weighted.mean(expected, data$dyads$w))
  own <- data$dyads$sender == "B" | data$dyads$receiver == "B"
  expect_equal(effect[["Avg. Effect by Node"]][["B"]],
               weighted.mean(expected[own], data$dyads$w[own]))
  expect_equal(unname(effect[["Avg. Effect Dyad-Time"]]), expected)
})

test_that("intervals are the delta method's, by finite differences of predict()", {
  for (name in c("directed", "undirected")) {
    fit <- with_uncertain_states(small_fit(name))
    data <- small_network(fit$directed)
    dyads <- data$dyads
    designs <- lapply(list(data$nodes, transform(data$nodes, size = size + 2)), function(nodes) {
      prediction_design(fit, dyads, nodes)
    })
    jacobian <- numeric_jacobian(fit, function(fit) {
      probability <- lapply(designs, tie_means, fit = fit, type = "response")
      probability[[2]] - probability[[1]]
    })
    margin <- function(node, time) {
      rows <- (dyads$sender %in% node | dyads$receiver %in% node) & dyads$time %in% time
      gradient <- colMeans(jacobian[rows, ])
      qnorm(0.95) * sqrt(drop(gradient %*% fit$vcov_joint %*% gradient))
    }
    intervals <- covFX(fit, "size", 2, level = 0.9)$Intervals
    expect_length(intervals, 4)
    for (table in intervals) {
      expected <- unname(mapply(margin, table$node %||% list(LETTERS),
                                table$time %||% list(2001:2006)))
      expect_equal(table$upper - table$estimate, expected, tolerance = 1e-6)
      expect_equal(table$estimate - table$lower, expected, tolerance = 1e-6)
    }
  }
})

test_that("sums by node-period count a dyad as often as it is listed", {
  fit <- small_fit()
  design <- prediction_design(fit)
  sums <- function(design) {
    sum_effects(fit, design, list(name = "x", level = "node"), shift_number("x", 0.5, NULL, NULL),
                gradient = TRUE)
  }
  once <- sums(design)
  per_dyad <- c("sender", "receiver", "d", "offset")
  rows <- rep(seq_along(design$sender), 6)
  design[per_dyad] <- lapply(design[per_dyad], slice_column, rows)
  repeated <- sums(design)
  expect_equal(repeated$parts[[1]]$sums, 6 * once$parts[[1]]$sums)
  expect_equal(repeated$dyad, once$dyad[rows])
})

test_that("where alpha is held at its bound, its coefficients add nothing to an interval", {
  for (fit in twin_fits()) {
    fit$MonadCoef["(Intercept)", , ] <- 19
    mean_effect <- function(fit) suppressMessages(covFX(fit, "x", 1, level = NULL))[[1]]
    gradient <- numeric_jacobian(fit, mean_effect, step = 1e-7)
    found <- suppressMessages(covFX(fit, "x", 1))$Intervals$overall
    expect_within_factor(found$upper - found$estimate,
                         qnorm(0.975) * sqrt(gradient %*% fit$vcov_joint %*% t(gradient)), 1.001)
  }
})

test_that("an edge list's effects and intervals are those of its full table", {
  for (directed in c(TRUE, FALSE)) {
    fits <- twin_fits(directed)
    effects <- lapply(fits, covFX, "x", 1.5, max.val = 2)
    expect_lt(effects$table$Intervals$overall$lower, effects$table$Intervals$overall$upper)
    expect_equal(effects$edges$Intervals, effects$table$Intervals)
    expect_equal(covFX(fits$edges, "x", 1.5, 2, level = NULL)[1:3], effects$table[1:3])
    rows <- lapply(fits, function(fit) paste(fit$NodeIndex[, 1], fit$NodeIndex[, 2]))
    expect_equal(effects$edges[[5]], effects$table[[5]][match(rows$edges, rows$table)])
  }
})

test_that("a shift of zero gives exactly zero over all pairs", {
  limits <- covFX(small_fit("edge list"), "x", 0)$Intervals$node_time[-(1:2)]
  expect_identical(unique(unlist(limits, use.names = FALSE)), 0)
})

test_that("labels that are spelt out late behave as any other text", {
  keys <- c("a", "Z\u00fcrich", iconv("Gen\u00e8ve", "UTF-8", "latin1"))
  from <- rep(1:3, 40)
  to <- rep(c(3L, 1L), 60)
  plain <- paste0(enc2utf8(keys)[from], "_", enc2utf8(keys)[to])
  late <- function() pair_labels(keys, from, to)
  expect_identical(late(), plain)
  expect_identical(late()[c(5, 200)], plain[c(5, 200)])
  expect_identical(unserialize(serialize(late(), NULL)), plain)
  expect_identical(sort(late()), sort(plain))
  expect_identical(rlang::set_names(seq_along(from), late())[["a_a"]], 4L)
  first <- late()
  second <- replace(first, 2:3, c("", NA))
  expect_identical(list(first, second), list(plain, replace(plain, 2:3, c("", NA))))
  expect_identical(pair_labels(keys, integer(), integer()), character())
  expect_error(pair_labels(keys, 4L, 1L), "length\\(keys\\)")
})

test_that("with activities, an effect on counts is as sure as in glm() with a term for each node", {
  withr::local_seed(1)
  dyads <- subset(expand.grid(sender = 1:14, receiver = 1:14, time = 1:2), sender != receiver)
  dyads$d <- rnorm(364)
  activity <- rnorm(14)
  dyads$y <- rpois(364, exp(2 + activity[dyads$sender] + activity[dyads$receiver] + dyads$d / 3))
  for (kind in c("directed", "undirected", "modes")) {
    own <- dyads[kind != "undirected" | dyads$sender < dyads$receiver, ]
    ends <- lapply(own[1:2], function(end) diag(14)[end, ])
    nodes <- if (kind == "undirected") ends[[1]] + ends[[2]] else do.call(cbind, ends)[, -1]
    x <- cbind(own$d, nodes)
    plain <- glm(own$y ~ 0 + x, poisson)
    gradient <- (exp(coef(plain)[[1]]) - 1) * colMeans(fitted(plain) * x)
    gradient[1] <- gradient[1] + exp(coef(plain)[[1]]) * mean(fitted(plain))
    fit <- fit_tables(own, NULL, n.blocks = 1, family = "poisson", activity = TRUE,
                      directed = kind != "undirected", bipartite = kind == "modes",
                      control = list(hessian = TRUE, vi_iter = 500))
    limits <- covFX(fit, "d", 1)$Intervals$overall
    expect_within_factor((limits$upper - limits$lower) / (2 * qnorm(0.975)),
                         sqrt(gradient %*% vcov(plain) %*% gradient), 1.1)
  }
})
