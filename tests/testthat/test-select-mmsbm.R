test_that("two clear groups are found, and fitted to all the data as mmsbm() fits them", {
  selection <- clear_selection()
  expect_identical(selection$scores$n.blocks, rep(1:3, each = 3))
  expect_identical(selection$scores$n.blocks[selection$scores$chosen], 2L)
  tables <- withr::with_seed(1, clear_tables(1))
  expect_same_fit(selection$best, fit_tables(tables$dyads, tables$nodes, n.blocks = 2,
                                             n.hmmstates = selection$best$n_states,
                                             control = list(vi_iter = NULL)))
})

test_that("the chosen fit's call is a call of mmsbm() that makes it again", {
  options <- list(seed = 4, nstart = 1, threads = 1)
  best <- select_mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", tidy_dyads, tidy_nodes,
                       n.blocks = 2, n.hmmstates = 1, folds = 2, mmsbm.control = options)$best
  expect_identical(best$call$data.dyad, quote(tidy_dyads))
  expect_identical(eval(best$call), best)
})

test_that("a model that fails does not lose the others", {
  expect_warning(scores <- select_tables(n.blocks = c(1, 11), folds = 2)$scores,
                 "1 of 2 models", class = "dynmmsbm_warning_selection")
  expect_match(scores$error[2], "only 10 nodes")
  expect_identical(is.na(scores$log.loss), c(FALSE, TRUE))
  expect_refusal(select_tables(n.blocks = 11:12), "selection", "No model", "only 10 nodes")
  expect_warning(chosen <- refit_chosen(tables_model(), model_grid(11, 1), quote(select_mmsbm())),
                 "only 10 nodes")
  expect_null(chosen)
})

test_that("fits that stop early are reported", {
  warnings <- capture_warnings(
    selection <- select_tables(n.blocks = 2, folds = 2, control = list(vi_iter = 2))
  )
  expect_match(warnings, "1 of 1 models did not converge", all = FALSE)
  expect_false(selection$scores$converged)
})

test_that("the order of rows, and a pair's second row, change nothing", {
  once <- tidy_tables(directed = FALSE)$dyads
  twice <- rbind(once, with_column(once, sender = once$receiver, receiver = once$sender))
  scores <- function(dyads) select_tables(dyads, directed = FALSE, folds = 2)$scores
  expect_equal(scores(twice[order(twice$d), ]), scores(once), tolerance = 1e-3)
})

test_that("a seed leaves R's generator alone, and without one set.seed() works", {
  run <- function(seed) select_tables(n.blocks = 1, folds = 2, control = list(seed = seed))
  withr::local_seed(1)
  before <- .Random.seed
  given <- run(7)
  expect_identical(.Random.seed, before)
  drawn <- run(NULL)
  expect_false(identical(drawn$scores, given$scores))
  expect_identical(run(drawn$seed)$scores, drawn$scores)
  expect_identical(withr::with_seed(1, run(NULL))$scores, drawn$scores)
})

test_that("with one period to fit, the default is one state", {
  selection <- select_mmsbm(y ~ d, senderID = "sender", receiverID = "receiver", timeID = "time",
                            data.dyad = tidy_dyads, n.blocks = 1, last.periods = 2)
  expect_identical(selection$scores$n.hmmstates, 1L)
})

test_that("bad arguments are refused before any fit", {
  expect_refusal(select_tables(n.blocks = c(2, 2.5)), "option", "`n.blocks`", "2.5")
  expect_refusal(select_tables(n.hmmstates = NULL), "option", "`n.hmmstates`")
  expect_refusal(select_tables(folds = 1), "option", "`folds`")
  expect_refusal(select_tables(folds = 2, last.periods = 1), "option", "not both")
  expect_refusal(select_tables(control = list(b_init_t = diag(2))), "option", "`b_init_t`")
  expect_refusal(select_mmsbm(y ~ d), "option", "`senderID`")
})

test_that("an edge list and its full table get the same scores", {
  tables <- withr::with_seed(1, clear_tables(1))
  ties <- tables$dyads[tables$dyads$y == 1, ]
  for (scheme in list(list(folds = 2), list(last.periods = 1))) {
    scores <- function(...) do.call(select_tables, c(list(..., tables$nodes, y ~ 1), scheme))$scores
    edges <- scores(ties, absent.dyads = "zero")
    table <- scores(tables$dyads)
    expect_equal(edges[1:7], table[1:7], tolerance = 0.01)
    # Errors can be smaller than that tolerance.
    errors <- function(scores) with(scores, c(log.loss.se, max(excess.se), auroc.se[[2]]))
    expect_within_factor(errors(edges), errors(table), 1.02)
  }
})

test_that("on a sample of an edge list's non-ties, one group scores the entropy of the density", {
  n <- 2000
  ties <- data.frame(sender = seq_len(n), receiver = c(2:n, 1))
  scores <- select_mmsbm(~1, senderID = "sender", receiverID = "receiver", data.dyad = ties,
                         absent.dyads = "zero", n.blocks = 1, folds = 2,
                         mmsbm.control = list(seed = 1, threads = 1, hessian = FALSE))$scores
  density <- 1 / (n - 1)
  # Odds that were not corrected for the hidden half of the ties would lose 2% more.
  expect_equal(scores$log.loss / -sum(c(density, 1 - density) * log(c(density, 1 - density))), 1,
               tolerance = 1e-3)
})

test_that("weights count in the fits and in the scores", {
  dyads <- with_column(tidy_dyads, w = ifelse(tidy_dyads$y == 1, 1, 4 + tidy_dyads$sender))
  selection <- select_tables(dyads, n.blocks = 1, last.periods = 1, weights = w,
                             control = list(var_gamma = 1e8, var_block = 1e8, conv_tol = 1e-7))
  last <- dyads[dyads$time == 3, ]
  ahead <- predict(glm(y ~ d, binomial, dyads[dyads$time < 3, ], weights = w), last, "response")
  expect_equal(selection$scores$log.loss, -weighted.mean(dbinom(last$y, 1, ahead, TRUE), last$w),
               tolerance = 1e-3)
  expect_identical(selection$best$weights, dyads$w)
})
