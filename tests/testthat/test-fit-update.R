quick <- list(seed = 1, nstart = 1, hessian = FALSE, threads = 1)

# Made where update() can find the names in its call.
plain_fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", tidy_dyads, tidy_nodes,
                   n.blocks = 2, mmsbm.control = quick)

test_that("a change of model gives the fit that mmsbm() gives", {
  fresh <- function(...) fit_tables(..., control = list(vi_iter = NULL))
  expect_identical(update(plain_fit), plain_fit)
  expect_same_fit(update(plain_fit, . ~ . + I(d^2)), fresh(formula = y ~ d + I(d^2)))
  expect_same_fit(update(plain_fit, formula.monad = . ~ . - x), fresh(node_formula = ~1))
  expect_same_fit(update(plain_fit, n.blocks = 1, method = "collapsed"),
                  fresh(n.blocks = 1, method = "collapsed"))
  fewer <- tidy_dyads[tidy_dyads$time < 3, ]
  expect_same_fit(update(plain_fit, data.dyad = fewer), fresh(fewer))
})

test_that("evaluate = FALSE gives the call, in which NULL removes an argument", {
  call <- update(plain_fit, ~ . - d, ~1, n.b = 1 + 2, data.monad = NULL, evaluate = FALSE)
  expect_identical(deparse(call), deparse(quote(mmsbm(
    formula.dyad = y ~ 1, formula.monad = ~1, senderID = "sender", receiverID = "receiver",
    nodeID = "node", timeID = "time", data.dyad = tidy_dyads, n.blocks = 1 + 2,
    mmsbm.control = quick
  ))))
})

test_that("a dot in the old formula is spelt out, and a constant in a new one is looked up anew", {
  power <- 2
  fit <- fit_tables(formula = y ~ . + I(d^power))
  power <- 3
  changed <- function(change) update(fit, change, evaluate = FALSE)$formula.dyad
  expect_identical(deparse(changed(. ~ . - d)), "y ~ I(d^power)")
  expect_identical(get("power", environment(changed(. ~ . - d))), 2)
  expect_identical(get("power", environment(changed(y ~ I(d^power)))), 3)
})

test_that("settings come from the fit, whatever their names have come to mean", {
  k <- 1
  fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", tidy_dyads, tidy_nodes,
               n.blocks = k, mmsbm.control = quick)
  k <- 2
  expect_identical(update(fit)$n_blocks, 1L)
})

test_that("a fit read from disk, or made in a function, needs nothing else", {
  half <- function(x) x / 2
  fit <- fit_tables(formula = y ~ half(d), n.blocks = 1,
                    control = list(var_gamma = 0.01, vi_iter = 99))
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  rm(half)
  saved <- readRDS(path)
  expect_same_fit(expect_silent(update(saved)), fit)
  expect_refusal(update(saved, . ~ . + other), "option", "`data.dyad` was `dyads`", "other")
  saved$blueprint$tables <- NULL
  expect_refusal(update(saved), "option", "`data.dyad` was `dyads`", "Give `data.dyad`")
  expect_same_fit(update(saved, data.dyad = tidy_dyads, data.monad = tidy_nodes), fit)
})

test_that("a saved stochastic fit hands on the user's options, and none that were chosen", {
  fit <- fit_tables(n.blocks = 1, method = "collapsed", control = list(svi = TRUE, eta = 2))
  fit$call$mmsbm.control <- quote(options_that_are_gone)
  options <- update(fit, evaluate = FALSE)$mmsbm.control
  expect_identical(options$eta, 2)
  expect_false(any(c("svi", "conv_tol", "init_gibbs") %in% names(options)))
})

test_that("arguments that mmsbm() would not take are refused", {
  expect_refusal(update(plain_fit, vi_iter = 10), "option", "put it in `mmsbm.control`")
  expect_refusal(update(plain_fit, . ~ ., ~., 3), "option", "needs a name")
  expect_refusal(update(plain_fit, tidy_dyads), "option", "`formula.dyad` must be a formula")
  expect_refusal(update(plain_fit, evaluate = NA), "option", "`evaluate`")
})

test_that("rows that were left out, weights, and a node table that was NULL come back too", {
  dyads <- with_cells(tidy_dyads, "d", 1:5, NA)
  w <- rep_len(1:2, 270)
  fit <- fit_tables(dyads, NULL, weights = w,
                    control = list(missing = "listwise deletion", vi_iter = NULL))
  expected <- fit_tables(dyads, NULL, weights = w, control = list(vi_iter = NULL))
  rm(dyads, w)
  expect_same_fit(suppressMessages(update(fit, mmsbm.control = quick)), expected)
})

test_that("a table, weights or options that have changed are used, with a warning", {
  rows <- tidy_dyads
  traits <- tidy_nodes
  w <- rep(1, 270)
  options <- quick
  fit_now <- function() {
    mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", rows, traits, n.blocks = 1,
          mmsbm.control = options, weights = w)
  }
  fit <- fit_now()
  rows$unused <- 1
  expect_silent(update(fit))
  changes <- rlang::exprs(rows$y <- rev(rows$y), traits$x <- -traits$x, w[1] <- 9,
                          options$var_gamma <- 0.01)
  for (change in changes) {
    eval(change)
    expect_warning(later <- update(fit), paste0(all.vars(change)[1], "` has changed"),
                   class = "dynmmsbm_warning_changed")
    fit <- fit_now()
    expect_same_fit(later, fit)
  }
})

test_that("a fit whose tables are gone is refitted with terms that read the other table", {
  fit <- local({
    gone <- list(dyads = tidy_dyads, nodes = tidy_nodes)
    suppressMessages(mmsbm(
      y ~ sender(x), ~ degree(d), "sender", "receiver", "node", "time", gone$dyads, gone$nodes, 2,
      mmsbm.control = list(seed = 1, nstart = 1, threads = 1)
    ))
  })
  expect_same_fit(suppressMessages(update(fit)), fit)
  expect_refusal(update(fit, . ~ . + sender(age)), "option", "The fit has no \"age\"")
  expect_refusal(update(fit, . ~ . + x), "column", "x")
})
