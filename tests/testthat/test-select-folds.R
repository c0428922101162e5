test_that("folds share out the observed dyads, and each period's ties", {
  dyads <- with_cells(tidy_dyads, "y", 1:20, NA)
  held_out <- tables_held_out(tables_model(dyads), folds = 4L)
  expect_setequal(held_out$rows, 21:nrow(dyads))
  scored <- dyads[held_out$rows, ]
  spread <- function(...) max(apply(table(paste(...), held_out$fold), 1, \(n) diff(range(n))))
  expect_lte(spread(scored$y), 1)
  expect_lte(spread(scored$y, scored$time), 1)
  hidden <- which(is.na(training_design(held_out, 2L)$y))
  expect_setequal(hidden, c(1:20, held_out$rows[held_out$fold == 2L]))
})

test_that("a forecast's fit sees the earlier periods alone", {
  held_out <- tables_held_out(tables_model(), last.periods = 1L)
  expect_setequal(held_out$rows, which(tidy_dyads$time == 3))
  earlier <- tables_model(tidy_dyads[tidy_dyads$time < 3, ])$data$design
  fields <- c("n_periods", "node_period", "node_id", "sender", "receiver", "y")
  expect_equal(training_design(held_out, 1L)[fields], earlier[fields])
})

test_that("too little data to hold out is refused", {
  rare <- with_column(tidy_dyads, y = as.numeric(seq_len(nrow(tidy_dyads)) <= 2))
  expect_refusal(select_tables(rare, folds = 3), "size", "3 `folds`", "2 ties")
  expect_refusal(select_tables(rare, last.periods = 1), "size", "periods to forecast")
  expect_refusal(select_tables(with_column(rare, y = rev(rare$y)), last.periods = 1), "size",
                 "left to fit")
  expect_refusal(select_tables(last.periods = 3), "size", "only 3 periods")
})

# Periods of 5, 1, 4 and 6 nodes, with a tie, an unobserved pair and a listed non-tie.
edge_design <- function(directed) {
  list(complete = TRUE, directed = directed, n_periods = 4L, node_period = rep(1:4, c(5, 1, 4, 6)),
       sender = c(2L, 7L, 12L), receiver = c(1L, 9L, 16L), y = c(1, NA, 0), d = list())
}

test_that("a small edge list is scored on every pair that it does not list", {
  for (directed in c(TRUE, FALSE)) {
    design <- edge_design(directed)
    name <- function(p, q) if (directed) paste(p, q) else paste(pmin(p, q), pmax(p, q))
    all <- subset(expand.grid(p = 1:16, q = 1:16), design$node_period[p] == design$node_period[q])
    for (first in c(1L, 3L)) {
      wanted <- all[all$p != all$q & design$node_period[all$p] >= first, ]
      sample <- sample_absent_pairs(design, first)
      absent <- setdiff(name(wanted$p, wanted$q), name(design$sender, design$receiver))
      expect_identical(sort(name(sample$sender, sample$receiver)), sort(absent))
      expect_identical(sample$weight, 1)
    }
  }
})

test_that("a large edge list is scored on an even sample, whose weights stand for the rest", {
  withr::local_seed(1)
  size <- c(1e5, 2e5)
  design <- list(complete = TRUE, directed = TRUE, n_periods = 2L, node_period = rep(1:2, size),
                 sender = 1:10, receiver = 2:11, y = rep(1, 10), d = list(), family = "binomial")
  held_out <- hold_out(design, list(folds = 2L))
  scored <- slice_design(held_out$design, held_out$rows)
  expect_lt(length(scored$y), 1.1e5)
  expect_equal(sum(held_out$weight), sum(size * (size - 1)))
  expect_identical(held_out$weight[scored$y == 1], rep(1, 10))
  expect_identical(design$node_period[scored$sender], design$node_period[scored$receiver])
  expect_equal(mean(scored$sender <= 1e5), 0.2, tolerance = 0.03)
  expect_equal(mean(scored$sender < scored$receiver), 0.5, tolerance = 0.02)
  # Half of the ties are hidden, and next to none of the non-ties.
  expect_identical(sum(training_design(held_out, 1L)$y == 1, na.rm = TRUE), 5L)
  expect_equal(thinning(held_out, 1L), log(2), tolerance = 1e-4)
})

fold_log_odds <- function(model, held_out, fold = 1L) {
  shared <- list(held_out = held_out, control = model$control)
  predict_series(list(jobs = list(model$job), folds = fold), shared, 1L)[[1]]$log_odds
}

flat_priors <- list(var_gamma = 1e8, var_block = 1e8, conv_tol = 1e-7)

test_that("with one group, folds and forecasts are those of a logistic regression", {
  dyads <- with_column(tidy_dyads, d = 50 + 10 * tidy_dyads$d, e = sin(seq_len(nrow(tidy_dyads))))
  model <- tables_model(dyads, formula = y ~ d + offset(e), n.blocks = 1, control = flat_priors)
  for (scheme in list(list(folds = 3L), list(last.periods = 1L))) {
    held_out <- hold_out(model$data$design, scheme)
    rows <- held_out$rows[held_out$fold == 1L]
    logit <- glm(y ~ d + offset(e), binomial, dyads[-rows, ])
    expect_equal(fold_log_odds(model, held_out), unname(predict(logit, dyads[rows, ])),
                 tolerance = 1e-3)
  }
})

test_that("predictions are those of predict(), for a fold and for a forecast", {
  net <- small_network()
  model <- tables_model(net$dyads, net$nodes, y ~ 1, ~member, n.hmmstates = 2)
  fit_to <- function(dyads) {
    fit_small_network(y ~ 1, ~member, net = list(dyads = dyads, nodes = net$nodes),
                      control = list(hessian = FALSE))
  }
  held_out <- tables_held_out(model, folds = 3L)
  rows <- held_out$rows[held_out$fold == 1L]
  expect_equal(fold_log_odds(model, held_out),
               predict(fit_to(with_cells(net$dyads, "y", rows, NA)), net$dyads[rows, ]))

  # These periods have the same nodes, so the covariate's scaling is the same without the last.
  net$dyads <- net$dyads[net$dyads$time > 2003, ]
  model <- tables_model(net$dyads, net$nodes, y ~ 1, ~member, n.hmmstates = 2)
  held_out <- tables_held_out(model, last.periods = 1L)
  ahead <- predict(fit_to(net$dyads[net$dyads$time < 2006, ]), net$dyads[held_out$rows, ],
                   net$nodes, forecast = TRUE)
  expect_equal(fold_log_odds(model, held_out), ahead, tolerance = 1e-4)
})

test_that("a fold's predictions do not depend on its own outcomes", {
  model <- tables_model()
  held_out <- flipped <- tables_held_out(model, folds = 3L)
  rows <- held_out$rows[held_out$fold == 1L]
  flipped$design$y[rows] <- 1 - flipped$design$y[rows]
  expect_identical(fold_log_odds(model, flipped), fold_log_odds(model, held_out))
})
