tables <- changing_tables(share = 1)

test_that("a fold's predictions do not depend on the outcomes that it holds out", {
  formulas <- history_formulas$terms
  formulas[[1]] <- update(formulas[[1]], . ~ . + lag(y))
  for (directed in c(TRUE, FALSE)) {
    tables <- changing_tables(directed)
    if (!directed) formulas[[1]] <- y ~ lag(y) + absdiff(degree(lag(y)))
    model <- function(dyads) {
      suppressMessages(tables_model(dyads, tables$nodes, formulas[[1]], formulas[[2]],
                                    directed = directed, control = list(vi_iter = 5)))
    }
    log_odds <- function(model) {
      # The folds are dealt by outcome, so both models get those of the first.
      design <- held_out$design <- model$data$design
      held_out$covariates[[1]] <- covariates_without(hidden, design, design$source)
      predict_series(list(jobs = list(model$job), folds = 1L),
                     list(held_out = held_out, control = model$control), 1L)[[1]]$log_odds
    }
    first <- model(tables$dyads)
    held_out <- tables_held_out(first, folds = 3L)
    hidden <- held_out$rows[held_out$fold == 1L]
    flipped <- with_cells(tables$dyads, "y", hidden, 1 - tables$dyads$y[hidden])
    expect_equal(log_odds(model(flipped)), log_odds(first))
  }
})

test_that("a fold is fitted as the table in which its outcomes are unobserved", {
  design <- function(dyads) {
    suppressMessages(tables_model(dyads, tables$nodes, y ~ d + lag(y), ~ degree(lag(y))))
  }
  held_out <- tables_held_out(design(tables$dyads), folds = 3L)
  hidden <- held_out$rows[held_out$fold == 2L]
  expected <- design(with_cells(tables$dyads, "y", hidden, NA))$data$design
  fields <- c("y", "d", "d_centre", "d_scale", "x")
  expect_equal(training_design(held_out, 2L)[fields], expected[fields])
})

test_that("a fold of an edge list hides its ties from the degrees", {
  ties <- tables$dyads[tables$dyads$y == 1, ]
  model <- function(dyads) {
    suppressMessages(tables_model(dyads, tables$nodes, y ~ 1, ~ degree(lag(y)),
                                  absent.dyads = "zero"))
  }
  held_out <- tables_held_out(model(ties), folds = 2L)
  hidden <- intersect(held_out$rows[held_out$fold == 1L], seq_len(nrow(ties)))
  expect_equal(training_design(held_out, 1L)$x, model(ties[-hidden, ])$data$design$x)
})
